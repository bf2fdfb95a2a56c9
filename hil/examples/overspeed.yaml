# A driver ignores the DMI, and the kernel brakes for the ceiling, a restriction and a signal.
format: 1
name: Overspeed
duration_s: 330
line:
  level: 2
  length_m: 7000
  speeds: [{from_m: 0, kmh: 120}, {from_m: 4000, kmh: 60}]
  balise_groups: [{id: 1, at_m: 250}, {id: 2, at_m: 2000}, {id: 3, at_m: 4800}]
  signals: [{id: S1, at_m: 5200, aspect: stop, danger_point_m: 50, release_kmh: none}]
trains:
  - {id: T1, start_m: 220}
events:
  - {at_m: 400, driver: {hold_kmh: 140}}
expect:
  - {brake: service, to_m: 2000}
  - {standstill: true, from_m: 5000, to_m: 5250}
  - {mode: TR, never: true}
