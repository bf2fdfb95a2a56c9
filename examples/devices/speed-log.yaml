# A recorded speed moves the train: 20 s at a standstill, up to 36 km/h, and back by 80 s.
format: 1
devices:
  - {name: log, roles: [odometry], link: "capture:speed-log.csv", profile: text}
