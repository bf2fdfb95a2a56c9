# The open SDL DMI of cesarBLG/ETCS. It connects to this port by default. See docs/cesarblg.md.
format: 1
wait_s: 120
devices:
  - {roles: [dmi], link: "tcp://127.0.0.1:5070?listen", profile: cesarblg}
