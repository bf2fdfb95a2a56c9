format: 1
name: Overspeed is warned of, then braked
duration_s: 45
line: line.yaml
trains: [{id: T1, start_m: 300}]
events:
  - {on_mode: FS, driver: {hold_kmh: 70}}
expect:
  - sequence:
      - {dmi: {status: overspeed, permitted_kmh: 60}}
      - {dmi: {status: warning}, within_s: 3}
      - {brake: service, within_s: 2}
  - {always: true, position_error_m: {max: 5}}
  - {never: true, mode: TR}
