# One train, for an outside RBC.
format: 1
name: A train for an outside RBC
duration_s: 60
line: line.yaml
trains: [{id: T1, start_m: 330, engine: 76000}]
expect:
  - {mode: SR}
  - {mode: FS}
