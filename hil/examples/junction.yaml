# A double junction: a branch train crosses the path of one on the down main line.
format: 1
name: Double junction
duration_s: 340
line:
  level: 2
  length_m: 6000
  speeds:
    - {from_m: 0, kmh: 120}
    - {from_m: 2800, kmh: 70, track: up-branch}
    - {from_m: 2800, kmh: 70, track: down-branch}
  layout:
    sections:
      - {id: U1, from_m: 0, to_m: 1200, track: up}
      - {id: U2, from_m: 1200, to_m: 2500, track: up}
      - {id: U3, from_m: 2500, to_m: 2650, track: up}
      - {id: U4, from_m: 2650, to_m: 2800, track: up}
      - {id: U5, from_m: 2800, to_m: 3000, track: up}
      - {id: U6, from_m: 3000, to_m: 6000, track: up}
      - {id: D1, from_m: 3200, to_m: 6000, track: down}
      - {id: D2, from_m: 3000, to_m: 3200, track: down}
      - {id: D3, from_m: 2800, to_m: 3000, track: down}
      - {id: D4, from_m: 2650, to_m: 2800, track: down}
      - {id: D5, from_m: 1500, to_m: 2650, track: down}
      - {id: D6, from_m: 0, to_m: 1500, track: down}
      - {id: UB1, from_m: 2800, to_m: 3000, track: up-branch, crosses: [D3]}
      - {id: UB2, from_m: 3000, to_m: 5000, track: up-branch}
      - {id: DB1, from_m: 3200, to_m: 5000, track: down-branch}
      - {id: DB2, from_m: 3000, to_m: 3200, track: down-branch}
      - {id: DB3, from_m: 2800, to_m: 3000, track: down-branch}
    points:
      - {id: P1, toe: U4, normal: U5, reverse: UB1}
      - {id: P2, toe: D4, normal: D3, reverse: DB3}
  signals:
    - {id: S1, at_m: 1200, track: up, danger_point_m: 100}
    - {id: S3, at_m: 2500, track: up, danger_point_m: 150}
    - {id: S2, at_m: 3200, track: down, direction: down, danger_point_m: 180}
    - {id: S4, at_m: 3200, track: down-branch, direction: down, danger_point_m: 180}
    - {id: S6, at_m: 1500, track: down, direction: down, danger_point_m: 100}
  balise_groups:
    - {id: 1, at_m: 450, track: up}
    - {id: 2, at_m: 2300, track: up}
    - {id: 3, at_m: 4000, track: up}
    - {id: 4, at_m: 5700, track: up}
    - {id: 11, at_m: 5450, track: down}
    - {id: 12, at_m: 3400, track: down}
    - {id: 13, at_m: 1700, track: down}
    - {id: 14, at_m: 300, track: down}
    - {id: 21, at_m: 3400, track: up-branch}
    - {id: 22, at_m: 4700, track: up-branch}
    - {id: 31, at_m: 4450, track: down-branch}
    - {id: 32, at_m: 3400, track: down-branch}
trains:
  - {id: Branch, start_m: 400, track: up, itinerary: [UB2]}
  - {id: Main, start_m: 5700, track: down, cab: B, itinerary: [D6]}
expect:
  - {points: {id: P2, state: reverse}, by_s: 7}  # they protect the flank of the branch train
  - {signal: {id: S2, aspect: proceed}, never: true, train: Branch, to_m: 3200}
  - {train: Branch, standstill: true, from_m: 4950}
  - {train: Main, standstill: true, to_m: 50}
