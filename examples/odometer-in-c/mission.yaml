# Start of mission in level 1, a balise group with an authority, and a stop at the signal.
format: 1
name: Odometer in C
duration_s: 25
line:
  level: 1
  length_m: 500
  speeds: [{from_m: 0, kmh: 40}]
  balise_groups: [{id: 1, at_m: 202}]
  signals: [{id: S1, at_m: 221, aspect: stop, danger_point_m: 100}]
trains:
  - {id: T1, start_m: 200, acceleration_mps2: 1.5}
expect:
  - {mode: FS}
  - {standstill: true, from_m: 210, to_m: 221}
  - {mode: TR, never: true}
