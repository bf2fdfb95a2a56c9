# The short mission that `etcs-hil demo` plays live.
format: 1
name: Demo
seed: 1
duration_s: 50
line:
  level: 2
  length_m: 1000
  speeds: [{from_m: 0, kmh: 60}, {from_m: 190, kmh: 40}]
  gradients: [{from_m: 0, permille: 0}, {from_m: 120, permille: -8}, {from_m: 210, permille: 6}]
  balise_groups:
    - {id: 1, at_m: 55}
    - {id: 2, at_m: 140, location_accuracy_m: 1}
    - {id: 3, at_m: 220, location_accuracy_m: 1}
  signals:
    - {id: S1, at_m: 180, aspect: stop, danger_point_m: 50}
    - {id: S2, at_m: 260, aspect: stop, danger_point_m: 100, release_kmh: 20}
trains:
  - id: T1
    start_m: 50
    length_m: 40
    max_kmh: 120
    acceleration_mps2: 1.3
    traction_cut_off_s: 0.3
    gamma:
      emergency_mps2: [[0, 2.0]]
      service_mps2: [[0, 1.5]]
      emergency_build_up_s: 0.8
      service_build_up_s: 1
    odometry: {scale: 1.02}
events:
  - {at_s: 10, signal: {id: S1, aspect: proceed}}
expect:
  - {mode: SR, by_s: 10}
  - {mode: FS, condition: 31}
  - {standstill: true, from_m: 250, to_m: 260}
  - {brake: any, never: true}
