# A GNSS receiver, set to five fixes a second or more.
format: 1
devices:
  - name: gnss
    roles: [odometry]
    link: serial:///dev/ttyACM0?baud=115200
    profile: nmea
