# A start of mission in level 2, and every window, at standstill.
format: 1
duration_s: 78
line:
  level: 2
  length_m: 2000
  speeds: [{from_m: 0, kmh: 80}]
  balise_groups: [{id: 1, at_m: 1000}]
trains:
  - {id: T1, start_m: 300, auto_start: false}
events:
  - {at_s: 0, driver: {manual: true}}
  - {at_s: 1, driver: {touch: {button: enter, fields: {driver_id: 4711}}}}
  - {at_s: 2, driver: {touch: {button: enter, fields: {level: 2}}}}
  - {at_s: 3, driver: {touch: {button: radio_network}}}
  - {at_s: 4, driver: {touch: {button: enter, fields: {network: 26210}}}}
  - {at_s: 5, driver: {touch: {button: enter_rbc_data}}}
  - {at_s: 6, driver: {touch: {button: enter, fields: {rbc_id: 16385, phone_number: 7911}}}}
  - {at_s: 10, driver: {touch: {button: train_data}}}
  - at_s: 11
    driver:
      touch:
        button: enter
        fields: {length_m: 180, max_kmh: 140, airtight: "yes", loading_gauge: GB}
  - {at_s: 12, driver: {touch: {button: enter, fields: {validated: "no"}}}}
  - {at_s: 13, driver: {touch: {button: enter}}}
  - {at_s: 14, driver: {touch: {button: enter, fields: {validated: "yes"}}}}
  - {at_s: 15, driver: {touch: {button: enter, fields: {number: 8042}}}}
  - {at_s: 19, driver: {touch: {button: driver_id}}}
  - {at_s: 20, driver: {touch: {button: close}}}
  - {at_s: 21, driver: {touch: {button: level}}}
  - {at_s: 22, driver: {touch: {button: close}}}
  - {at_s: 23, driver: {touch: {button: train_running_number}}}
  - {at_s: 23.5, driver: {touch: {button: enter, fields: {number: 123456789}}}}
  - {at_s: 24, driver: {touch: {button: close}}}
  - {at_s: 25, driver: {touch: {button: train_data}}}
  - {at_s: 27, driver: {touch: {button: close}}}
  - {at_s: 28, driver: {touch: {button: radio_data}}}
  - {at_s: 29, driver: {touch: {button: use_short_number}}}
  - {at_s: 33, driver: {touch: {button: radio_data}}}
  - {at_s: 34, driver: {touch: {button: contact_last_rbc}}}
  - {at_s: 38, driver: {touch: {button: radio_data}}}
  - {at_s: 39, driver: {touch: {button: close}}}
  - {at_s: 40, driver: {touch: {button: close}}}
  - {at_s: 41, driver: {touch: {button: data_view}}}
  - {at_s: 42, driver: {touch: {button: close}}}
  - {at_s: 43, driver: {touch: {button: settings}}}
  - {at_s: 44, driver: {touch: {button: language}}}
  - {at_s: 45, driver: {touch: {button: enter, fields: {language: en}}}}
  - {at_s: 46, driver: {touch: {button: volume}}}
  - {at_s: 47, driver: {touch: {button: enter, fields: {volume: 4}}}}
  - {at_s: 48, driver: {touch: {button: brightness}}}
  - {at_s: 49, driver: {touch: {button: enter, fields: {brightness: 5}}}}
  - {at_s: 49.3, driver: {touch: {button: brightness}}}
  - {at_s: 49.6, driver: {touch: {button: enter, fields: {brightness: 3}}}}
  - {at_s: 50, driver: {touch: {button: system_version}}}
  - {at_s: 51, driver: {touch: {button: close}}}
  - {at_s: 52, driver: {touch: {button: set_vbc}}}
  - {at_s: 53, driver: {touch: {button: enter, fields: {code: 131141}}}}
  - {at_s: 54, driver: {touch: {button: enter, fields: {validated: "yes"}}}}
  - {at_s: 55, driver: {touch: {button: remove_vbc}}}
  - {at_s: 56, driver: {touch: {button: enter, fields: {code: 5121}}}}
  - {at_s: 57, driver: {touch: {button: enter, fields: {validated: "yes"}}}}
  - {at_s: 58, driver: {touch: {button: close}}}
  - {at_s: 59, driver: {touch: {button: main}}}
  - {at_s: 60, driver: {touch: {button: start}}}
  - {at_s: 64, driver: {touch: {button: acknowledge}}}
  - {at_s: 65, driver: {touch: {button: speed_information}}}
  - {at_s: 66, driver: {touch: {button: special}}}
  - {at_s: 67, driver: {touch: {button: sr_limits}}}
  - {at_s: 68, driver: {touch: {button: enter, fields: {kmh: 25, distance_m: 800}}}}
  - {at_s: 69, driver: {touch: {button: train_integrity}}}
  - {at_s: 70, driver: {touch: {button: special}}}
  - {at_s: 71, driver: {touch: {button: close}}}
  - {at_s: 72, driver: {touch: {button: override_menu}}}
  - {at_s: 73, driver: {touch: {button: close}}}
  - {at_s: 74, driver: {touch: {button: override_menu}}}
  - {at_s: 75, driver: {touch: {button: override}}}
