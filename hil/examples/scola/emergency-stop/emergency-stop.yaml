# The failures of a ScOLA model, run as faults: the RBC stops a train.
format: 1
model: emergency-stop.scola
scenario: emergency-stop-scenario.yaml
components: {rbc: rbc, evc: kernel, tiu: tiu, brakes: vehicle}
steps:
  order: {message: 16}
  command: {signal: BrakeCommand, when: {emergency: true}, wrong: {emergency: false}}
  vent: {signal: BrakeLines, when: {emergency: true}, wrong: {emergency: false}}
  confirm: {message: 147}
hazards:
  - {name: the train reaches the obstruction, from_m: 1400}
