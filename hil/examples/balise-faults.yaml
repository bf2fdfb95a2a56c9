# A corrupt balise brings the service brake, and a missing group then trips the train.
format: 1
name: Balise faults
duration_s: 240
line:
  level: 2
  length_m: 6000
  speeds: [{from_m: 0, kmh: 100}]
  balise_groups:
    - {id: 1, at_m: 250}
    - {id: 2, at_m: 1200, link_reaction: service_brake}
    - {id: 3, at_m: 2200}
    - {id: 4, at_m: 3000, link_reaction: trip}
trains:
  - {id: T1, start_m: 220}
events:
  - {at_s: 0, balise: {group: 2, index: 1, fault: corrupt}}
  - {at_s: 0, balise: {group: 4, fault: missing}}
expect:
  - {brake: service, from_m: 1200, to_m: 1250}
  - {mode: TR, condition: 17, from_m: 3000, to_m: 3100}
