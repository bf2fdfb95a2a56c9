# A train reaches a terminus, and the driver changes ends and takes it back.
format: 1
name: Change of cab
duration_s: 360
line:
  level: 2
  length_m: 2500
  speeds: [{from_m: 0, kmh: 90}, {from_m: 1700, kmh: 60}]
  balise_groups: [{id: 1, at_m: 450}, {id: 2, at_m: 1200}, {id: 3, at_m: 2000}]
  signals:
    - {id: Buffer, at_m: 2200, aspect: stop, danger_point_m: 50}
    - {id: Home, at_m: 250, aspect: stop, danger_point_m: 100, direction: down}
trains:
  - {id: T1, start_m: 400, length_m: 120}
events:
  - {on_standstill: true, after_s: 10, driver: {cab: none}}
  - {on_standstill: true, after_s: 40, driver: {cab: B}}
expect:
  - {mode: SB, condition: 28, from_m: 2190, to_m: 2200}
  - {message: 150}                                    # end of mission
  - {mode: FS, condition: 10, from_m: 2070, to_m: 2080}   # the position was kept
  - {standstill: true, from_m: 250, to_m: 260}
  - {brake: any, never: true}
