# A stand-in plays the DMI. For a real one, give its link, such as serial:///dev/ttyUSB0?baud=1000000.
format: 1
devices:
  - {roles: [dmi], link: "loopback://dmi"}
