# A train is handed from one RBC to the next at line speed, holding two calls at once.
format: 1
name: RBC handover
duration_s: 350
line:
  level: 2
  length_m: 10000
  speeds: [{from_m: 0, kmh: 160}]
  rbc: {id: 1}
  handovers: [{from_m: 4500, id: 2}]
  balise_groups:
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 2500}
    - {id: 3, at_m: 4500}   # the border
    - {id: 4, at_m: 6500}
    - {id: 5, at_m: 8700}
  signals:
    - {id: S1, at_m: 7500, aspect: stop}
    - {id: S2, at_m: 9000, aspect: stop}
  national_values: {T_NVCONTACT: 10, M_NVCONTACT: trip}
trains:
  - {id: T1, start_m: 300}
events:
  - {at_m: 5200, signal: {id: S1, aspect: proceed}}   # only the second RBC can pass this on
expect:
  - {message: 155, from_m: 3000, to_m: 4400}   # the second session begins before the border
  - {message: 156, from_m: 4700, to_m: 5000}   # the first ends once the rear has crossed it
  - {standstill: true, from_m: 8990, to_m: 9000}
  - {brake: any, never: true}
