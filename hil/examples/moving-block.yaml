# One train follows another in level 3, with no train detection. `etcs-hil headway` runs this too.
format: 1
name: Moving block
duration_s: 180
line:
  level: 3
  level_3: {blocks: moving, block_m: 500, detection: false, margin_m: 50}
  rbc: {position_report_s: 2}
  length_m: 12500
  speeds: [{from_m: 0, kmh: 160}]
  balise_patterns: [{from_m: 350, every_m: 500}]
  signals:   # the blocks of level 2
    - {id: S1, at_m: 500, danger_point_m: 50}
    - {id: S2, at_m: 2000, danger_point_m: 50}
    - {id: S3, at_m: 3500, danger_point_m: 50}
    - {id: S4, at_m: 5000, danger_point_m: 50}
    - {id: S5, at_m: 6500, danger_point_m: 50}
    - {id: S6, at_m: 8000, danger_point_m: 50}
    - {id: S7, at_m: 9500, danger_point_m: 50}
    - {id: S8, at_m: 11000, danger_point_m: 50}
trains:
  - {id: Leader, start_m: 800}
  - {id: Follower, start_m: 300}
expect:
  - {train: Follower, mode: FS, by_s: 30}
  - {train: Follower, brake: any, never: true}
