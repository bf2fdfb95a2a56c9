format: 1
name: T_NVCONTACT brakes the train
duration_s: 40
line: line.yaml
trains: [{id: T1, start_m: 300}]
events:
  - {at_s: 15, radio: {outage_s: 60}}
expect:
  - {message: 3, fields: {NID_PACKET: 27, V_STATIC: 12}}   # 60 km/h, in steps of 5
  - sequence:
      - {event: radio}
      - {brake: any, never: true, within_s: 10}
      - {brake: service, reason: radio contact, within_s: 21}
