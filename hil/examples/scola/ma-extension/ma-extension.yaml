# The failures of a ScOLA model, run as faults: the RBC extends an authority.
format: 1
model: ma-extension.scola
scenario: ma-extension-scenario.yaml
from_s: 30                      # faults wait until the signal clears
components: {rbc: rbc, rtm: rtm, evc: kernel, dmi: dmi}
steps:
  compute: {message: 3, wrong: {L_ENDSECTION: 2500}}    # a wrong authority goes past S2
  send: {message: 3, wrong: {L_ENDSECTION: 2500}}
  pass: {message: 3}
  acknowledge: {message: 146}
  show: {signal: Display}
hazards:
  - {name: the train passes S2 at stop, from_m: 1500}
