# Level 1: authorities from balises, a signal that clears in time, a work site and a stop.
format: 1
name: Level 1 mission
duration_s: 400
line:
  level: 1
  length_m: 9000
  speeds: [{from_m: 0, kmh: 120}, {from_m: 6000, kmh: 100}]
  gradients: [{from_m: 2000, permille: 6}, {from_m: 5000, permille: -4}]
  balise_groups:
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 1500, balises: 1}   # renews the authority well before S1
    - {id: 3, at_m: 3500}               # at S1: it gives the trip order while S1 shows stop
    - {id: 4, at_m: 5500}
    - {id: 5, at_m: 7200}
    - {id: 6, at_m: 7500}
  signals:
    - {id: S1, at_m: 3500, aspect: stop}
    - {id: S2, at_m: 7500, aspect: stop, danger_point_m: 150, release_kmh: 20}
  temporary_speeds: [{from_m: 4400, to_m: 4700, kmh: 60}]
trains:
  - {id: T1, start_m: 300}
events:
  - {at_m: 1000, signal: {id: S1, aspect: proceed}}
expect:
  - {mode: SR, to_m: 350}
  - {mode: FS, condition: 32, to_m: 400}
  - {standstill: true, from_m: 400, to_m: 7400, never: true}
  - {standstill: true, from_m: 7490, to_m: 7500}
  - {brake: any, never: true}
