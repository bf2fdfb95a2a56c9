# A whole level 2 mission: speed changes, gradients, an on sight area and a stop at a signal.
format: 1
name: Level 2 mission
seed: 1
duration_s: 600
line:
  level: 2
  length_m: 15000
  speeds: [{from_m: 0, kmh: 160}, {from_m: 6500, kmh: 100}, {from_m: 10500, kmh: 120}]
  gradients:
    - {from_m: 0, permille: 0}
    - {from_m: 2000, permille: 8}
    - {from_m: 5000, permille: -12}
    - {from_m: 8000, permille: 0}
  balise_groups:                # two balises 3 m apart, and linked, unless told otherwise
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 2350}
    - {id: 3, at_m: 4350, balises: 3, link_reaction: trip}
    - {id: 4, at_m: 6000}
    - {id: 5, at_m: 8800}
    - {id: 6, at_m: 11000}
    - {id: 7, at_m: 12800, location_accuracy_m: 1}
  signals:
    - {id: S1, at_m: 5000, aspect: stop}
    - {id: S2, at_m: 13000, aspect: stop, danger_point_m: 200, release_kmh: calculated}
  areas: [{mode: OS, from_m: 9000, to_m: 9300, kmh: 30}]
  national_values: {T_NVCONTACT: 20, M_NVCONTACT: service_brake}
trains:
  - {id: T1, start_m: 300, length_m: 200, max_kmh: 160, brake_percent: 135, odometry: {scale: 1.02}}
events:
  - {at_m: 1500, signal: {id: S1, aspect: proceed}}
expect:
  - {mode: FS, by_s: 60}
  - {mode: OS, from_m: 8700, to_m: 9000}
  - {standstill: true, from_m: 12990, to_m: 13000}
  - {brake: any, never: true}
