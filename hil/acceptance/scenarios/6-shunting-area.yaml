# The RBC orders shunting, and is lost.
format: 1
duration_s: 110
line:
  level: 2
  length_m: 2000
  speeds: [{from_m: 0, kmh: 60}]
  balise_groups: [{id: 1, at_m: 210}]
  areas: [{mode: SH, from_m: 600, to_m: 1000, kmh: 25, acknowledgement_m: 100}]
trains:
  - {id: T1, start_m: 200, length_m: 50}
events:
  - {on_mode: FS, after_s: 2, radio: {outage_s: 100}}
