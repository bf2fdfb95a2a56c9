# The line of every test here.
level: 2
length_m: 3000
speeds: [{from_m: 0, kmh: 60}]
balise_groups: [{id: 1, at_m: 305}, {id: 2, at_m: 900}]
national_values: {T_NVCONTACT: 20, M_NVCONTACT: service_brake}
