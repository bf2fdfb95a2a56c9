# For an on-board without cryptography, on the port that cesarBLG/ETCS dials for its short number.
format: 1
devices:
  - {roles: [onboard], link: "tcp://127.0.0.1:30993?listen", profile: euroradio, zero_macs: true}
