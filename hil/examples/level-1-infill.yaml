# Three signals that clear late, with infill by balise, by Euroloop and by radio. Then an LEU fails.
format: 1
name: Level 1 infill
duration_s: 520
line:
  level: 1
  length_m: 14000
  speeds: [{from_m: 0, kmh: 120}]
  balise_groups:
    - {id: 1, at_m: 350}
    - {id: 2, at_m: 2300}    # repeats what group 3 says
    - {id: 3, at_m: 3000}    # at S1; it also announces the loop
    - {id: 4, at_m: 6000}    # at S2; it also orders the call to unit 7
    - {id: 5, at_m: 9000}
    - {id: 6, at_m: 12000}
  signals:
    - {id: S1, at_m: 3000, aspect: stop, infill: {groups: [2]}}
    - {id: S2, at_m: 6000, aspect: stop, infill: {loop: {id: 1, length_m: 800}}}
    - {id: S3, at_m: 9000, aspect: stop, infill: {radio: {unit: 7, length_m: 2500}}}
    - {id: S4, at_m: 12000}
trains:
  - {id: T1, start_m: 300}
events:
  - {at_m: 2100, signal: {id: S1, aspect: proceed}}
  - {at_m: 5300, signal: {id: S2, aspect: proceed}}
  - {at_m: 8200, signal: {id: S3, aspect: proceed}}
  - {at_m: 11000, leu: {signal: S4}}
expect:
  - {message: 37, from_m: 6500, to_m: 9000}
  - {standstill: true, from_m: 400, to_m: 12000, never: true}
  - {brake: any, to_m: 11990, never: true}
  - {text: Trackside malfunction, from_m: 12000}
  - {mode: TR, condition: 18}
