# A national profile without shunting, for `verify rules`. An example, not the law of any country.
# Bon, Collart-Dutilleul and Sun (2013) explain refinement with a network that does not use SH.
# The rules are made up, to show what a profile can hold.
format: 1
name: No shunting
modes_not_used: [SH]
# levels_not_used: [NTC, 3]
# national_values: {V_NVONSIGHT: 25, T_NVCONTACT: 20, M_NVCONTACT: trip}
rules:
  - {name: No reversing from an on-sight movement, never: {from: OS, to: RV}}
  - {name: Restart after a trip, procedure: {modes: [TR, PT, SR, FS], conditions: [7, 8, 31]}}
  - {name: Speed under staff responsibility, speed: {mode: SR, max_kmh: 40}}
  - {name: Prompt acknowledgement, acknowledge: {mode: OS, within_s: 3}}
