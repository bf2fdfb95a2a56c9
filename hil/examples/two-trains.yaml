# A fast train follows a slow one, and its authority grows block by block.
format: 1
name: Two trains
duration_s: 600
line:
  level: 2
  length_m: 9000
  speeds: [{from_m: 0, kmh: 140}]
  balise_groups:
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 1850}
    - {id: 3, at_m: 3350}
    - {id: 4, at_m: 4850}
    - {id: 5, at_m: 6350}
    - {id: 6, at_m: 7850}
  signals:
    - {id: S1, at_m: 1000}
    - {id: S2, at_m: 3500}
    - {id: S3, at_m: 5000}
    - {id: S4, at_m: 6500}
    - {id: S5, at_m: 8000, aspect: stop}
trains:
  - {id: Freight, start_m: 1800, length_m: 600, max_kmh: 80, brake_percent: 80, brake_position: freight_p, acceleration_mps2: 0.3}
  - {id: Express, start_m: 300}
expect:
  - {train: Freight, standstill: true, from_m: 7990, to_m: 8000}
  - {train: Express, standstill: true, from_m: 6490, to_m: 6500}
  - {train: Express, brake: any, never: true}
