# Outside on-boards call the bench's RBC. For other hosts, listen on 0.0.0.0.
format: 1
devices:
  - {roles: [onboard], link: "tcp://127.0.0.1:7911?listen", profile: euroradio, keys: keys.yaml}
