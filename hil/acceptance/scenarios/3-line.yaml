# Track conditions, texts, on sight and limited supervision areas, and reversing.
format: 1
duration_s: 355
line:
  level: 2
  length_m: 7000
  speeds: [{from_m: 0, kmh: 80}]
  national_values: {Q_NVDRIVER_ADHES: true}
  balise_groups:
    - {id: 1, at_m: 210}
    - {id: 2, at_m: 1400}
    - {id: 3, at_m: 2600}
    - {id: 4, at_m: 3900}
    - {id: 5, at_m: 4900}
  signals: [{id: S1, at_m: 5300, aspect: stop, danger_point_m: 100}]
  kilometres: [{from_m: 0, position_m: 42000}]
  texts:
    - {from_m: 300, to_m: 500, text: Workers on the track}
    - {from_m: 600, to_m: 900, text: Call the signaller, important: true, confirmation: required}
  track_conditions:
    - {from_m: 800, to_m: 900, kind: lower_pantograph}
    - {from_m: 1200, to_m: 1300, kind: main_switch_off}
    - {from_m: 1600, to_m: 1700, kind: air_tightness}
    - {from_m: 1900, to_m: 1950, kind: sound_horn}
    - {from_m: 2000, to_m: 2060, kind: radio_hole}
    - {from_m: 2300, to_m: 2400, kind: no_regenerative_brake}
    - {from_m: 2300, to_m: 2400, kind: no_magnetic_brake}
    - {from_m: 2300, to_m: 2400, kind: no_eddy_service_brake}
    - {from_m: 3000, to_m: 3100, kind: non_stopping}
    - {from_m: 3200, to_m: 3500, kind: tunnel_stopping}
  traction: [{from_m: 2750, voltage: ac_15kv}]
  level_crossings: [{from_m: 3700, to_m: 3720, kmh: 60}]
  areas:
    - {mode: OS, from_m: 4000, to_m: 4250, kmh: 40}
    - {mode: LS, from_m: 4500, to_m: 4800, kmh: 80}
  reversing_areas: [{from_m: 5100, to_m: 5400, distance_m: 400, kmh: 30}]
trains:
  - {id: T1, start_m: 200, length_m: 50}
events:
  - {at_m: 400, driver: {press: geographical_position}}
  - {at_m: 2500, driver: {press: tunnel_stopping_areas}}
  - {at_m: 3550, driver: {press: tunnel_stopping_areas}}
  - {on_mode: OS, after_s: 5, rbc: {track_ahead_free: {from_m: 4000, to_m: 4250}}}
  - {on_standstill: true, after_s: 2, driver: {enter: {slippery: true}}}
  - {on_standstill: true, after_s: 8, driver: {direction: backward}}
