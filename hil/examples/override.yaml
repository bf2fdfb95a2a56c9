# A signal fails at stop, and the driver passes it with Override, in staff responsible.
format: 1
name: Override
duration_s: 330
line:
  level: 1
  length_m: 4000
  speeds: [{from_m: 0, kmh: 100}]
  balise_groups: [{id: 1, at_m: 400}, {id: 2, at_m: 1200}, {id: 3, at_m: 1500}, {id: 4, at_m: 2100}]
  signals:
    - {id: S1, at_m: 400}
    - {id: S2, at_m: 1500, aspect: stop, danger_point_m: 100}
    - {id: S3, at_m: 2100}
    - {id: S4, at_m: 3200, aspect: stop, danger_point_m: 100}
trains:
  - {id: T1, start_m: 300}
events:
  - {on_standstill: true, after_s: 15, driver: {press: override}}
expect:
  - {mode: SR, condition: 37, from_m: 1490, to_m: 1500}
  - {mode: FS, condition: 32, from_m: 2100, to_m: 2130}
  - {mode: TR, never: true}
  - {brake: any, never: true}
