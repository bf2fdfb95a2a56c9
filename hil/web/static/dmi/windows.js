// Generated from etcs/dmi.py and dmi_windows.py by tests/hil/web/test_dmi_windows.py.
export const DISPLAY_DEFAULTS = {"speed_mps":0.0,"brake_commanded":false,"radio":"none","texts":[],"window":{},"override_active":false,"reversing_permitted":false,"track_conditions":[],"level_crossing_unprotected":false,"slippery_rail":false,"text_details":[],"condition_symbols":[],"time_s":0,"info_sounds":0,"toggled_on":false,"dial_kmh":180,"desk_open":true,"level_valid":true,"volume":3,"brightness":3};
export const VALIDATED = {"name":"validated","keyboard":"yes_no","longest":9,"keys":[{"label":"No","fields":{"validated":"no"}},{"label":"Yes","fields":{"validated":"yes"}}]};
export const WINDOWS = {
  main: {"title":"Main","kind":"menu","echoes":true, buttons: [
    {"button":"start","label":"Start","place":1,"is_delayed":false},
    {"button":"driver_id","label":"Driver ID","place":2,"is_delayed":false},
    {"button":"train_data","label":"Train data","place":3,"is_delayed":false},
    {"button":"level","label":"Level","place":5,"is_delayed":false},
    {"button":"train_running_number","label":"Train running number","place":6,"is_delayed":false},
    {"button":"shunting","label":"Shunting","place":7,"is_delayed":true},
    {"button":"exit_shunting","label":"Exit Shunting","place":7,"is_delayed":true},
    {"button":"non_leading","label":"Non-Leading","place":8,"is_delayed":true},
    {"button":"maintain_shunting","label":"Maintain Shunting","place":9,"is_delayed":true},
    {"button":"radio_data","label":"Radio data","place":10,"is_delayed":false},
  ]},
  override: {"title":"Override","kind":"menu","echoes":true, buttons: [
    {"button":"override","label":"EOA","place":1,"is_delayed":false},
  ]},
  special: {"title":"Special","kind":"menu","echoes":true, buttons: [
    {"button":"adhesion","label":"Adhesion","place":1,"is_delayed":false},
    {"button":"sr_limits","label":"SR speed/distance","place":2,"is_delayed":false},
    {"button":"train_integrity","label":"Train integrity","place":3,"is_delayed":true},
  ]},
  settings: {"title":"Settings","kind":"menu","echoes":true, buttons: [
    {"button":"language","label":"Language","place":1,"is_delayed":false},
    {"button":"volume","label":"Volume","place":2,"is_delayed":false},
    {"button":"brightness","label":"Brightness","place":3,"is_delayed":false},
    {"button":"system_version","label":"System version","place":4,"is_delayed":false},
    {"button":"set_vbc","label":"Set VBC","place":5,"is_delayed":false},
    {"button":"remove_vbc","label":"Remove VBC","place":6,"is_delayed":false},
  ]},
  rbc_contact: {"title":"Radio data","kind":"menu","echoes":true, buttons: [
    {"button":"contact_last_rbc","label":"Contact last RBC","place":1,"is_delayed":false},
    {"button":"use_short_number","label":"Use short number","place":2,"is_delayed":false},
    {"button":"enter_rbc_data","label":"Enter RBC data","place":3,"is_delayed":false},
    {"button":"radio_network","label":"Radio Network ID","place":4,"is_delayed":true},
  ]},
  driver_id: {"title":"Driver ID","kind":"entry","echoes":true, fields: [
    {"name":"driver_id","label":"Driver ID","keyboard":"alphanumeric","longest":16},
  ]},
  level: {"title":"Level","kind":"entry","echoes":true, fields: [
    {"name":"level","label":"Level","keyboard":"dedicated","longest":9},
  ]},
  train_running_number: {"title":"Train running number","kind":"entry","echoes":true, fields: [
    {"name":"number","label":"Train running number","keyboard":"numeric","longest":8},
  ]},
  radio_network: {"title":"Radio network ID","kind":"entry","echoes":true, fields: [
    {"name":"network","label":"Radio network ID","keyboard":"numeric","longest":6},
  ]},
  adhesion: {"title":"Adhesion","kind":"entry","echoes":true, fields: [
    {"name":"slippery","label":"Adhesion","keyboard":"dedicated","longest":9,"keys":[{"label":"Non slippery rail","fields":{"slippery":"no"}},{"label":"Slippery rail","fields":{"slippery":"yes"}}]},
  ]},
  language: {"title":"Language","kind":"entry","echoes":true, fields: [
    {"name":"language","label":"Language","keyboard":"dedicated","longest":9,"keys":[{"label":"English","fields":{"language":"en"}}]},
  ]},
  volume: {"title":"Volume","kind":"entry","echoes":true, fields: [
    {"name":"volume","label":"Volume","keyboard":"dedicated","longest":9,"keys":[{"label":"1","fields":{"volume":"1"}},{"label":"2","fields":{"volume":"2"}},{"label":"3","fields":{"volume":"3"}},{"label":"4","fields":{"volume":"4"}},{"label":"5","fields":{"volume":"5"}}]},
  ]},
  brightness: {"title":"Brightness","kind":"entry","echoes":true, fields: [
    {"name":"brightness","label":"Brightness","keyboard":"dedicated","longest":9,"keys":[{"label":"1","fields":{"brightness":"1"}},{"label":"2","fields":{"brightness":"2"}},{"label":"3","fields":{"brightness":"3"}},{"label":"4","fields":{"brightness":"4"}},{"label":"5","fields":{"brightness":"5"}}]},
  ]},
  rbc_data: {"title":"RBC data","kind":"full_entry","echoes":false, fields: [
    {"name":"rbc_id","label":"RBC ID","keyboard":"numeric","longest":9,"allowed":[0,16777214,1]},
    {"name":"phone_number","label":"RBC phone number","keyboard":"numeric","longest":16},
  ]},
  train_data: {"title":"Train data","kind":"full_entry","echoes":true, fields: [
    {"name":"cant_deficiency_mm","label":"Train category","keyboard":"dedicated","longest":9,"keys":[{"label":"PASS 1","fields":{"cant_deficiency_mm":"80","brake_position":"passenger_p"}},{"label":"PASS 2","fields":{"cant_deficiency_mm":"130","brake_position":"passenger_p"}},{"label":"PASS 3","fields":{"cant_deficiency_mm":"150","brake_position":"passenger_p"}},{"label":"TILT 1","fields":{"cant_deficiency_mm":"165","brake_position":"passenger_p"}},{"label":"TILT 2","fields":{"cant_deficiency_mm":"180","brake_position":"passenger_p"}},{"label":"TILT 3","fields":{"cant_deficiency_mm":"210","brake_position":"passenger_p"}},{"label":"TILT 4","fields":{"cant_deficiency_mm":"225","brake_position":"passenger_p"}},{"label":"TILT 5","fields":{"cant_deficiency_mm":"245","brake_position":"passenger_p"}},{"label":"TILT 6","fields":{"cant_deficiency_mm":"275","brake_position":"passenger_p"}},{"label":"TILT 7","fields":{"cant_deficiency_mm":"300","brake_position":"passenger_p"}},{"label":"FP 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_p"}},{"label":"FP 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_p"}},{"label":"FP 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_p"}},{"label":"FP 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_p"}},{"label":"FG 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_g"}},{"label":"FG 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_g"}},{"label":"FG 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_g"}},{"label":"FG 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_g"}}]},
    {"name":"length_m","label":"Length (m)","keyboard":"numeric","longest":9,"allowed":[1,4095,1]},
    {"name":"brake_percent","label":"Brake percentage","keyboard":"numeric","longest":9,"allowed":[10,250,1]},
    {"name":"max_kmh","label":"Max speed (km/h)","keyboard":"numeric","longest":9,"allowed":[5,600,5]},
    {"name":"axle_load_category","label":"Axle load category","keyboard":"dedicated","longest":9,"keys":[{"label":"A","fields":{"axle_load_category":"A"}},{"label":"HS17","fields":{"axle_load_category":"HS17"}},{"label":"B1","fields":{"axle_load_category":"B1"}},{"label":"B2","fields":{"axle_load_category":"B2"}},{"label":"C2","fields":{"axle_load_category":"C2"}},{"label":"C3","fields":{"axle_load_category":"C3"}},{"label":"C4","fields":{"axle_load_category":"C4"}},{"label":"D2","fields":{"axle_load_category":"D2"}},{"label":"D3","fields":{"axle_load_category":"D3"}},{"label":"D4","fields":{"axle_load_category":"D4"}},{"label":"D4XL","fields":{"axle_load_category":"D4XL"}},{"label":"E4","fields":{"axle_load_category":"E4"}},{"label":"E5","fields":{"axle_load_category":"E5"}}]},
    {"name":"airtight","label":"Airtight","keyboard":"yes_no","longest":9,"keys":[{"label":"No","fields":{"airtight":"no"}},{"label":"Yes","fields":{"airtight":"yes"}}]},
    {"name":"loading_gauge","label":"Loading gauge","keyboard":"dedicated","longest":9,"keys":[{"label":"G1","fields":{"loading_gauge":"G1"}},{"label":"GA","fields":{"loading_gauge":"GA"}},{"label":"GB","fields":{"loading_gauge":"GB"}},{"label":"GC","fields":{"loading_gauge":"GC"}},{"label":"Out of GC","fields":{"loading_gauge":"other"}}]},
  ]},
  sr_limits: {"title":"SR speed/distance","kind":"full_entry","echoes":true, fields: [
    {"name":"kmh","label":"SR speed (km/h)","keyboard":"numeric","longest":9,"allowed":[0,600,5]},
    {"name":"distance_m","label":"SR distance (m)","keyboard":"numeric","longest":9,"allowed":[0,100000,1]},
  ]},
  set_vbc: {"title":"Set VBC","kind":"full_entry","echoes":true, fields: [
    {"name":"code","label":"VBC code","keyboard":"numeric","longest":9,"allowed":[0,16777215,1]},
  ]},
  remove_vbc: {"title":"Remove VBC","kind":"full_entry","echoes":true, fields: [
    {"name":"code","label":"VBC code","keyboard":"numeric","longest":9,"allowed":[0,16777215,1]},
  ]},
  train_data_validation: {"title":"Validate train data","kind":"validation","echoes":true, fields: [
    {"name":"cant_deficiency_mm","label":"Train category","keyboard":"dedicated","longest":9,"keys":[{"label":"PASS 1","fields":{"cant_deficiency_mm":"80","brake_position":"passenger_p"}},{"label":"PASS 2","fields":{"cant_deficiency_mm":"130","brake_position":"passenger_p"}},{"label":"PASS 3","fields":{"cant_deficiency_mm":"150","brake_position":"passenger_p"}},{"label":"TILT 1","fields":{"cant_deficiency_mm":"165","brake_position":"passenger_p"}},{"label":"TILT 2","fields":{"cant_deficiency_mm":"180","brake_position":"passenger_p"}},{"label":"TILT 3","fields":{"cant_deficiency_mm":"210","brake_position":"passenger_p"}},{"label":"TILT 4","fields":{"cant_deficiency_mm":"225","brake_position":"passenger_p"}},{"label":"TILT 5","fields":{"cant_deficiency_mm":"245","brake_position":"passenger_p"}},{"label":"TILT 6","fields":{"cant_deficiency_mm":"275","brake_position":"passenger_p"}},{"label":"TILT 7","fields":{"cant_deficiency_mm":"300","brake_position":"passenger_p"}},{"label":"FP 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_p"}},{"label":"FP 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_p"}},{"label":"FP 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_p"}},{"label":"FP 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_p"}},{"label":"FG 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_g"}},{"label":"FG 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_g"}},{"label":"FG 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_g"}},{"label":"FG 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_g"}}]},
    {"name":"length_m","label":"Length (m)","keyboard":"numeric","longest":9,"allowed":[1,4095,1]},
    {"name":"brake_percent","label":"Brake percentage","keyboard":"numeric","longest":9,"allowed":[10,250,1]},
    {"name":"max_kmh","label":"Max speed (km/h)","keyboard":"numeric","longest":9,"allowed":[5,600,5]},
    {"name":"axle_load_category","label":"Axle load category","keyboard":"dedicated","longest":9,"keys":[{"label":"A","fields":{"axle_load_category":"A"}},{"label":"HS17","fields":{"axle_load_category":"HS17"}},{"label":"B1","fields":{"axle_load_category":"B1"}},{"label":"B2","fields":{"axle_load_category":"B2"}},{"label":"C2","fields":{"axle_load_category":"C2"}},{"label":"C3","fields":{"axle_load_category":"C3"}},{"label":"C4","fields":{"axle_load_category":"C4"}},{"label":"D2","fields":{"axle_load_category":"D2"}},{"label":"D3","fields":{"axle_load_category":"D3"}},{"label":"D4","fields":{"axle_load_category":"D4"}},{"label":"D4XL","fields":{"axle_load_category":"D4XL"}},{"label":"E4","fields":{"axle_load_category":"E4"}},{"label":"E5","fields":{"axle_load_category":"E5"}}]},
    {"name":"airtight","label":"Airtight","keyboard":"yes_no","longest":9,"keys":[{"label":"No","fields":{"airtight":"no"}},{"label":"Yes","fields":{"airtight":"yes"}}]},
    {"name":"loading_gauge","label":"Loading gauge","keyboard":"dedicated","longest":9,"keys":[{"label":"G1","fields":{"loading_gauge":"G1"}},{"label":"GA","fields":{"loading_gauge":"GA"}},{"label":"GB","fields":{"loading_gauge":"GB"}},{"label":"GC","fields":{"loading_gauge":"GC"}},{"label":"Out of GC","fields":{"loading_gauge":"other"}}]},
  ]},
  set_vbc_validation: {"title":"Validate set VBC","kind":"validation","echoes":true, fields: [
    {"name":"code","label":"VBC code","keyboard":"numeric","longest":9,"allowed":[0,16777215,1]},
  ]},
  remove_vbc_validation: {"title":"Validate remove VBC","kind":"validation","echoes":true, fields: [
    {"name":"code","label":"VBC code","keyboard":"numeric","longest":9,"allowed":[0,16777215,1]},
  ]},
  data_view: {"title":"Data view","kind":"view","echoes":true, fields: [
    {"name":"driver_id","label":"Driver ID","keyboard":"alphanumeric","longest":16},
    {"name":"number","label":"Train running number","keyboard":"numeric","longest":8},
    {"name":"cant_deficiency_mm","label":"Train category","keyboard":"dedicated","longest":9,"keys":[{"label":"PASS 1","fields":{"cant_deficiency_mm":"80","brake_position":"passenger_p"}},{"label":"PASS 2","fields":{"cant_deficiency_mm":"130","brake_position":"passenger_p"}},{"label":"PASS 3","fields":{"cant_deficiency_mm":"150","brake_position":"passenger_p"}},{"label":"TILT 1","fields":{"cant_deficiency_mm":"165","brake_position":"passenger_p"}},{"label":"TILT 2","fields":{"cant_deficiency_mm":"180","brake_position":"passenger_p"}},{"label":"TILT 3","fields":{"cant_deficiency_mm":"210","brake_position":"passenger_p"}},{"label":"TILT 4","fields":{"cant_deficiency_mm":"225","brake_position":"passenger_p"}},{"label":"TILT 5","fields":{"cant_deficiency_mm":"245","brake_position":"passenger_p"}},{"label":"TILT 6","fields":{"cant_deficiency_mm":"275","brake_position":"passenger_p"}},{"label":"TILT 7","fields":{"cant_deficiency_mm":"300","brake_position":"passenger_p"}},{"label":"FP 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_p"}},{"label":"FP 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_p"}},{"label":"FP 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_p"}},{"label":"FP 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_p"}},{"label":"FG 1","fields":{"cant_deficiency_mm":"80","brake_position":"freight_g"}},{"label":"FG 2","fields":{"cant_deficiency_mm":"100","brake_position":"freight_g"}},{"label":"FG 3","fields":{"cant_deficiency_mm":"130","brake_position":"freight_g"}},{"label":"FG 4","fields":{"cant_deficiency_mm":"150","brake_position":"freight_g"}}]},
    {"name":"length_m","label":"Length (m)","keyboard":"numeric","longest":9,"allowed":[1,4095,1]},
    {"name":"brake_percent","label":"Brake percentage","keyboard":"numeric","longest":9,"allowed":[10,250,1]},
    {"name":"max_kmh","label":"Max speed (km/h)","keyboard":"numeric","longest":9,"allowed":[5,600,5]},
    {"name":"axle_load_category","label":"Axle load category","keyboard":"dedicated","longest":9,"keys":[{"label":"A","fields":{"axle_load_category":"A"}},{"label":"HS17","fields":{"axle_load_category":"HS17"}},{"label":"B1","fields":{"axle_load_category":"B1"}},{"label":"B2","fields":{"axle_load_category":"B2"}},{"label":"C2","fields":{"axle_load_category":"C2"}},{"label":"C3","fields":{"axle_load_category":"C3"}},{"label":"C4","fields":{"axle_load_category":"C4"}},{"label":"D2","fields":{"axle_load_category":"D2"}},{"label":"D3","fields":{"axle_load_category":"D3"}},{"label":"D4","fields":{"axle_load_category":"D4"}},{"label":"D4XL","fields":{"axle_load_category":"D4XL"}},{"label":"E4","fields":{"axle_load_category":"E4"}},{"label":"E5","fields":{"axle_load_category":"E5"}}]},
    {"name":"airtight","label":"Airtight","keyboard":"yes_no","longest":9,"keys":[{"label":"No","fields":{"airtight":"no"}},{"label":"Yes","fields":{"airtight":"yes"}}]},
    {"name":"loading_gauge","label":"Loading gauge","keyboard":"dedicated","longest":9,"keys":[{"label":"G1","fields":{"loading_gauge":"G1"}},{"label":"GA","fields":{"loading_gauge":"GA"}},{"label":"GB","fields":{"loading_gauge":"GB"}},{"label":"GC","fields":{"loading_gauge":"GC"}},{"label":"Out of GC","fields":{"loading_gauge":"other"}}]},
    {"name":"network","label":"Radio network ID","keyboard":"numeric","longest":6},
    {"name":"rbc_id","label":"RBC ID","keyboard":"numeric","longest":9,"allowed":[0,16777214,1]},
    {"name":"phone_number","label":"RBC phone number","keyboard":"numeric","longest":16},
    {"name":"covers","label":"VBC country/marker","keyboard":"numeric","longest":9},
  ]},
  system_version: {"title":"System version","kind":"view","echoes":true, fields: [
    {"name":"version","label":"Operated system version","keyboard":"numeric","longest":9},
  ]},
};
