# The driver asks to shunt, then runs to a yard where the RBC orders shunting.
format: 1
name: Shunting
duration_s: 290
line:
  level: 2
  length_m: 3000
  speeds: [{from_m: 0, kmh: 80}]
  balise_groups: [{id: 1, at_m: 500}, {id: 2, at_m: 1200}, {id: 3, at_m: 1700}]
  areas: [{mode: SH, from_m: 1900, to_m: 2600, kmh: 25}]
trains:
  - {id: T1, start_m: 300, length_m: 100, auto_start: false}
events:
  - {at_s: 0, driver: {press: shunting}}
  - {on_mode: SH, driver: {drive_to_m: 450}}
  - {on_standstill: true, after_s: 5, driver: {drive_m: -100}}
  - {on_standstill: true, occurrence: 2, after_s: 5, driver: {press: exit_shunting}}
  - {on_mode: SB, occurrence: 2, after_s: 5, driver: {press: start}}
  - {on_mode: SH, occurrence: 2, driver: {drive_to_m: 2200}}
expect:
  - {mode: SH, condition: 6, by_s: 10}                # granted by the RBC
  - {mode: SB, condition: 19, from_m: 345, to_m: 355}
  - {mode: FS, from_m: 500, to_m: 600}
  - {mode: SH, condition: 50, from_m: 1600, to_m: 1900}   # ordered, and acknowledged
  - {standstill: true, from_m: 2198, to_m: 2202}
  - {brake: any, never: true}
