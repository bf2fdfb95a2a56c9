# A CANopen multi-turn encoder, node 5, on the axle of a 920 mm wheel.
format: 1
devices:
  - name: encoder
    roles: [odometry]
    link: can://socketcan/can0?bitrate=250000
    profile: dbc
    settings:
      file: canopen-encoder.dbc
      from_device:
        TPDO1.Position: pulses
      constants: {NMT.Command: Start, NMT.Node: 5}
      cycle_ms: {NMT: 500}               # starts it again after a reset
    odometer:
      metres_per_pulse: 0.00070563       # pi * 0.92 m / 4096
      counter_bits: 24
