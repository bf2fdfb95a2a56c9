# From a national system to each level and back: each of these borders is acknowledged.
format: 1
duration_s: 150
line:
  level: NTC
  length_m: 5000
  speeds: [{from_m: 0, kmh: 100}]
  levels:
    - {from_m: 500, level: 0, announcement_m: 250, acknowledgement_m: 100}
    - {from_m: 900, level: NTC, announcement_m: 250, acknowledgement_m: 100}
    - {from_m: 1300, level: 1, announcement_m: 250, acknowledgement_m: 100}
    - {from_m: 1700, level: NTC, announcement_m: 250, acknowledgement_m: 100}
    - {from_m: 2300, level: 2, announcement_m: 450, acknowledgement_m: 100}
    - {from_m: 2700, level: NTC, announcement_m: 250, acknowledgement_m: 100}
    - {from_m: 3600, level: 3, announcement_m: 450, acknowledgement_m: 100}
  balise_groups:
    - {id: 1, at_m: 250}
    - {id: 2, at_m: 500}
    - {id: 3, at_m: 650}
    - {id: 4, at_m: 900}
    - {id: 5, at_m: 1050}
    - {id: 6, at_m: 1300}
    - {id: 7, at_m: 1450}
    - {id: 8, at_m: 1700}
    - {id: 9, at_m: 1850}
    - {id: 10, at_m: 2300}
    - {id: 11, at_m: 2450}
    - {id: 12, at_m: 2700}
    - {id: 13, at_m: 3150}
    - {id: 14, at_m: 3600}
trains:
  - {id: T1, start_m: 200, length_m: 50}
