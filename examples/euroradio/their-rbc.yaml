# The bench's trains call an outside RBC.
format: 1
devices:
  - {roles: [rbc], link: "tcp://127.0.0.1:7911", profile: euroradio, keys: keys.yaml}
