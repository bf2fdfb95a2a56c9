# A train loses its last wagons in hybrid level 3, and the next one stops short of them.
format: 1
name: Loss of train integrity
duration_s: 200
line:
  level: 3
  level_3: {blocks: virtual, block_m: 200}
  length_m: 5000
  speeds: [{from_m: 0, kmh: 80}]
  balise_patterns: [{from_m: 350, every_m: 600}]
  signals: [{id: M1, at_m: 1400}, {id: M2, at_m: 2800}]   # they bound the detection sections
trains:
  - {id: Freight, start_m: 900, length_m: 400}
  - {id: Local, start_m: 300}
events:
  - {at_m: 2200, parting: {length_m: 100}}
expect:
  - {train: Local, standstill: true, from_m: 1550, to_m: 1800, after_s: 60}
  - {train: Local, brake: any, never: true}
