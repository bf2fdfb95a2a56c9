# Study: how often T_NVCONTACT brakes a train, on two networks with much interference.
format: 1
study: radio
name: T_NVCONTACT under interference
runs: 20  # enough for a first look; or give alpha and epsilon
sweep:
  line.national_values.T_NVCONTACT: [8, 15, 40]
  radio.burst_s: [1, 3]
scenario:  # or the path of a scenario's file
  duration_s: 300
  line:
    level: 2
    length_m: 16000
    speeds: [{from_m: 0, kmh: 160}]
    balise_patterns: [{from_m: 350, every_m: 1500}]
    national_values: {M_NVCONTACT: service_brake}
  trains: [{id: T1, start_m: 300}]
  radio: {profile: poor}
