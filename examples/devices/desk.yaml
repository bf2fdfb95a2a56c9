# A driver's desk as the train interface: switches in, brake commands out.
format: 1
devices:
  - name: desk
    roles: [tiu]
    link: can://socketcan/can0?bitrate=250000
    profile: dbc
    settings:
      file: desk.dbc
      from_device:
        Switches.Cab: cab                # the file's names for its values are ours
        Switches.Reverser: {field: direction, values: {Off: neutral, Ahead: forward, Astern: backward}}
        Switches.Isolation: isolated
      assume: {powered: true}
      to_device:
        Brakes.EmergencyLoopClosed: {field: emergency, values: {0: true, 1: false}}
        Brakes.ServiceBrake: service
        Brakes.TractionCutOff: traction_cut_off
