# A driver passes a signal at stop, is tripped, sets back in post trip and starts again.
format: 1
name: Trip and recovery
duration_s: 280
line:
  level: 2
  length_m: 3000
  speeds: [{from_m: 0, kmh: 80}]
  balise_groups: [{id: 1, at_m: 350}, {id: 2, at_m: 900}, {id: 3, at_m: 2000}]
  signals:
    - {id: S1, at_m: 1200, aspect: stop, danger_point_m: 150, release_kmh: 30}
    - {id: S2, at_m: 2200, aspect: stop, danger_point_m: 150}
trains:
  - {id: T1, start_m: 300}
events:
  - {at_m: 1050, driver: {hold_kmh: 25}}
  - {on_mode: PT, after_s: 5, driver: {hold_kmh: null, drive_to_m: 1170}}
  - {on_standstill: true, occurrence: 2, after_s: 5, signal: {id: S1, aspect: proceed}}
  - {on_standstill: true, occurrence: 2, after_s: 10, driver: {press: start}}
expect:
  - {mode: TR, condition: 16, from_m: 1200, to_m: 1230}
  - {mode: PT, condition: 7}
  - {message: 6}                                      # the RBC recognises the exit from trip
  - {mode: FS, condition: 31, from_m: 1168, to_m: 1172}
  - {standstill: true, from_m: 2190, to_m: 2200}
