# A driver ignores the DMI under the ceiling, before a restriction and at a signal, and is tripped.
format: 1
duration_s: 220
line:
  level: 1
  length_m: 5000
  speeds: [{from_m: 0, kmh: 100}, {from_m: 3000, kmh: 60}]
  gradients: [{from_m: 0, permille: 0}, {from_m: 2200, permille: 4}, {from_m: 3200, permille: -3}]
  balise_groups: [{id: 1, at_m: 210}, {id: 2, at_m: 2400}, {id: 3, at_m: 3450}, {id: 4, at_m: 3700}]
  signals: [{id: S1, at_m: 3700, aspect: stop, danger_point_m: 200, release_kmh: 30}]
trains:
  - {id: T1, start_m: 200, length_m: 100}
events:
  - {on_mode: FS, driver: {hold_kmh: 115}}
  - {at_m: 1300, driver: {hold_kmh: null}}
  - {at_m: 2600, driver: {hold_kmh: 115}}
  - {at_m: 2900, driver: {hold_kmh: null}}
  - {at_m: 3660, driver: {hold_kmh: 45}}
  - {on_mode: TR, driver: {hold_kmh: null}}
