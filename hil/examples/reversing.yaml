# A train is stopped in a tunnel, and backs out of it in reversing mode.
format: 1
name: Reversing
duration_s: 320
line:
  level: 2
  length_m: 5000
  speeds: [{from_m: 0, kmh: 100}]
  balise_groups: [{id: 1, at_m: 350}, {id: 2, at_m: 1300}, {id: 3, at_m: 2100}]
  signals: [{id: S1, at_m: 2300, aspect: stop, danger_point_m: 100}]
  # The distance counts back from the end of the area.
  reversing_areas: [{from_m: 1500, to_m: 2500, distance_m: 1500, kmh: 50}]
trains:
  - {id: T1, start_m: 300}
events:
  - {on_standstill: true, after_s: 10, driver: {direction: backward}}
  - {on_standstill: true, occurrence: 2, after_s: 10, driver: {cab: none}}
expect:
  - {mode: RV, condition: 59, from_m: 2290, to_m: 2300}
  - {standstill: true, from_m: 1000, to_m: 1100}
  - {mode: SB, condition: 28}
  - {brake: any, never: true}
