# S1 clears while the train approaches it. S2 stays at stop.
format: 1
name: MA extension
duration_s: 150
line:
  level: 2
  length_m: 4000
  speeds: [{from_m: 0, kmh: 80}]
  balise_groups: [{id: 1, at_m: 320}, {id: 2, at_m: 900}, {id: 3, at_m: 1400}]
  signals: [{id: S1, at_m: 1000, aspect: stop}, {id: S2, at_m: 1500, aspect: stop}]
  national_values: {T_NVCONTACT: 20, M_NVCONTACT: service_brake}
trains: [{id: T1, start_m: 300}]
events: [{at_s: 30, signal: {id: S1, aspect: proceed}}]
expect:
  - {standstill: true, from_m: 1490, to_m: 1500}
  - {brake: any, never: true}
