# Study: the smallest T_NVCONTACT for one reaction in 1e9 hours, as messages get lost.
format: 1
study: radio
name: T_NVCONTACT for 1e-9 an hour
runs: 6
search: {reactions_per_hour: 1e-9}
sweep:
  radio.loss: [0.01, 0.1, 0.3]
scenario:
  duration_s: 300
  line:
    level: 2
    length_m: 16000
    speeds: [{from_m: 0, kmh: 160}]
    balise_patterns: [{from_m: 350, every_m: 1500}]
    national_values: {M_NVCONTACT: trip}
  trains: [{id: T1, start_m: 300}]
  radio: {delay_ms: 300, jitter_ms: 50, bit_rate_bps: 4800, bursts_per_hour: 25, burst_s: 0.3}
