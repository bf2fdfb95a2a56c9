# On a poor rail the radar holds the position, and the interval widens while it is out.
format: 1
name: Slip and slide
duration_s: 270
line:
  level: 2
  length_m: 5000
  speeds: [{from_m: 0, kmh: 120}]
  balise_groups: [{id: 1, at_m: 250}, {id: 2, at_m: 1800}, {id: 3, at_m: 3000}, {id: 4, at_m: 3800}]
  signals: [{id: S1, at_m: 4000, aspect: stop, danger_point_m: 100}]
trains:
  - id: T1
    start_m: 220
    odometry:
      wear_percent: 2
      noise_percent: 0.5
      slip_percent: 15
      slide_percent: 25
      radar: {noise_percent: 1}
events:
  - {at_m: 500, odometry: {radar_outage_s: 12}}   # under traction
  - {at_m: 3350, odometry: {radar_outage_s: 8}}   # under braking: the wider interval costs a brake
expect:
  - {mode: FS, by_s: 60}
  - {standstill: true, from_m: 3950, to_m: 4000}
  - {mode: TR, never: true}
