# A vehicle's wheel-based speed moves the train. It has no direction: the train goes towards cab A.
format: 1
devices:
  - name: wheel-speed
    roles: [odometry]
    link: can://socketcan/can0?bitrate=250000
    profile: dbc
    settings:
      file: j1939.dbc
      from_device:
        CCVS1.WheelBasedVehicleSpeed: speed_mps
