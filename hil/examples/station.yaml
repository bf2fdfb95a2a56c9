# Two trains cross at a station on a single line.
format: 1
name: Crossing at a station
duration_s: 400
line:
  level: 2
  length_m: 7000
  speeds:
    - {from_m: 0, kmh: 120}
    - {from_m: 3000, kmh: 60, track: loop}
  layout:
    sections:
      - {id: West, from_m: 0, to_m: 2800}
      - {id: WP, from_m: 2800, to_m: 3000}
      - {id: 1W, from_m: 3000, to_m: 3100}
      - {id: "1", from_m: 3100, to_m: 3700}
      - {id: 1E, from_m: 3700, to_m: 3800}
      - {id: 2W, from_m: 3000, to_m: 3100, track: loop}
      - {id: "2", from_m: 3100, to_m: 3700, track: loop}
      - {id: 2E, from_m: 3700, to_m: 3800, track: loop}
      - {id: EP, from_m: 3800, to_m: 4000}
      - {id: East, from_m: 4000, to_m: 7000}
    points:
      - {id: P1, toe: WP, normal: 1W, reverse: 2W}
      - {id: P2, toe: EP, normal: 1E, reverse: 2E}
  signals:
    - {id: A, at_m: 2800}
    - {id: E1, at_m: 3700, track: main, danger_point_m: 80}
    - {id: E2, at_m: 3700, track: loop, danger_point_m: 80}
    - {id: B, at_m: 4000, direction: down}
    - {id: W1, at_m: 3100, direction: down, track: main, danger_point_m: 80}
    - {id: W2, at_m: 3100, direction: down, track: loop, danger_point_m: 80}
  balise_groups:
    - {id: 1, at_m: 450}
    - {id: 2, at_m: 1600}
    - {id: 3, at_m: 2700}
    - {id: 11, at_m: 3200, track: main}
    - {id: 12, at_m: 3600, track: main}
    - {id: 21, at_m: 3200, track: loop}
    - {id: 22, at_m: 3600, track: loop}
    - {id: 4, at_m: 4100}
    - {id: 5, at_m: 5300}
    - {id: 6, at_m: 6450}
trains:
  - {id: Up, start_m: 400, itinerary: [E1, East]}
  - {id: Down, start_m: 6700, cab: B, itinerary: [W2, West]}
expect:
  - {route: {id: E1-East, state: refused, reason: section East is occupied}}
  - {points: {id: P2, state: reverse}, by_s: 7}
  - {route: {id: A-E1, state: released}, after_s: 150}
  - {train: Up, standstill: true, from_m: 6950}
  - {train: Down, standstill: true, to_m: 50}
