# An obstruction is reported at 1,400 m, and the RBC stops the train that runs towards it.
format: 1
name: Emergency stop
duration_s: 100
line:
  level: 2
  length_m: 5000
  speeds: [{from_m: 0, kmh: 80}]
  balise_groups: [{id: 1, at_m: 320}]
  national_values: {T_NVCONTACT: 10, M_NVCONTACT: trip}
trains: [{id: T1, start_m: 300}]
events: [{at_m: 800, rbc: {emergency_stop: unconditional}}]
expect:
  - {mode: TR, condition: 20}
  - {standstill: true, from_m: 800, to_m: 1200}
