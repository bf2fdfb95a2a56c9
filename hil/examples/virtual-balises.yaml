# One physical group to nine virtual ones, under open sky, through a town and a tunnel.
format: 1
name: Virtual balises
seed: 1
duration_s: 480
line:
  level: 2
  length_m: 19000
  speeds: [{from_m: 0, kmh: 160}]
  balise_patterns:
    - {from_m: 350, every_m: 1560, physical: 1, virtual: 9, virtual_link_reaction: none}
  gnss:
    alert_limit_m: 50
    environment: open_sky
    stretches:
      - {from_m: 4000, to_m: 9000, environment: urban}
      - {from_m: 9000, to_m: 10500, environment: tunnel}
trains:
  - {id: T1, start_m: 300, length_m: 200, max_kmh: 160}
events:
  # An error that the protection level does not cover, and then one beyond the alert limit.
  - {at_m: 12000, gnss: {protection_level_m: 10, error_m: 25}}
  - {at_m: 13500, gnss: {error_m: -60}}
  - {at_m: 15000, gnss: {protection_level_m: null, error_m: null}}
expect:
  - {mode: FS, by_s: 60}
  - {virtual_balise: unavailable, from_m: 9000, to_m: 10500}
  - {virtual_balise: misleading}
  - {virtual_balise: hazardous}
  - {brake: any, never: true}
