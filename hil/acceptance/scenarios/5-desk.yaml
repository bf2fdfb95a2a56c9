# The modes that the desk and the main window lead to, a roll-away, and the failures.
format: 1
duration_s: 75
line:
  level: 0
  length_m: 2000
  speeds: [{from_m: 0, kmh: 80}]
trains:
  - {id: T1, start_m: 300}
events:
  - {at_s: 0, driver: {drive: false}}
  - {at_s: 8, driver: {direction: neutral}}
  - {at_s: 9, tow: {kmh: 5}}
  - {at_s: 14, tow: {kmh: null}}
  - {at_s: 20, driver: {auto_start: false, direction: forward, press: shunting}}
  - {at_s: 25, driver: {press: maintain_shunting, passive_shunting: true}}
  - {at_s: 30, driver: {cab: none}}
  - {at_s: 33, driver: {cab: A, passive_shunting: false}}
  - {at_s: 36, driver: {press: exit_shunting}}
  - {at_s: 42, driver: {non_leading: true, press: non_leading}}
  - {at_s: 52, driver: {non_leading: false, cab: none}}
  - {at_s: 55, driver: {sleeping: true}}
  - {at_s: 58, driver: {sleeping: false}}
  - {at_s: 60, driver: {cab: A}}
  - {at_s: 63, odometry: {silent_s: 3}}
  - {at_s: 68, driver: {powered: false}}
  - {at_s: 71, driver: {powered: true, isolated: true}}
