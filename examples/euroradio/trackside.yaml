# An RBC for outside on-boards. A scenario needs a train, so one stands unpowered out of the way.
format: 1
name: An RBC for outside on-boards
duration_s: 3600
line: line.yaml
trains: [{id: Parked, start_m: 5950, powered: false, auto_start: false}]
