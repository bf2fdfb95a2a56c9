format: 1
devices:
  - name: odometer
    roles: [odometry]
    link: serial:///tmp/tty-bench?baud=115200
    profile: native
    odometer: {under_test: true}
