# The radio fails at line speed: T_NVCONTACT trips the train, and the driver starts again.
format: 1
name: Radio outage and recovery
duration_s: 300
line:
  level: 2
  length_m: 9000
  speeds: [{from_m: 0, kmh: 140}]
  balise_groups: [{id: 1, at_m: 250}, {id: 2, at_m: 2000}, {id: 3, at_m: 4000}]
  national_values: {T_NVCONTACT: 15, M_NVCONTACT: trip}
trains:
  - {id: T1, start_m: 220}
events:
  - {at_m: 1800, radio: {outage_s: 50}}
  - {at_s: 200, driver: {press: start}}
expect:
  - {mode: TR, condition: 41}
  - {mode: PT, condition: 7}
  - {mode: FS, after_s: 200}
