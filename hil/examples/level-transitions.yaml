# From level 0 through level 1 into level 2, with each border announced and no braking.
format: 1
name: Level 0 to 1 to 2
duration_s: 380
line:
  level: 0
  length_m: 9000
  speeds: [{from_m: 0, kmh: 140}]
  levels:
    - {from_m: 2000, level: 1}
    - {from_m: 5000, level: 2, priority: [2, 1]}
  balise_groups:
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 1400}   # announces level 1, with the first authority
    - {id: 3, at_m: 2000}
    - {id: 4, at_m: 3800}   # announces level 2, and orders the call to the RBC
    - {id: 5, at_m: 5000}
    - {id: 6, at_m: 7700}
  signals: [{id: S1, at_m: 8000, aspect: stop}]
trains:
  - {id: T1, start_m: 300}
expect:
  - {mode: UN, to_m: 350}
  - {mode: FS, condition: 25, from_m: 1990, to_m: 2020}
  - {message: 3, from_m: 3800, to_m: 5000}
  - {level: 2, from_m: 4990, to_m: 5020}
  - {standstill: true, from_m: 7990, to_m: 8000}
  - {brake: any, never: true}
