# The line of both scenarios here.
level: 2
length_m: 6000
country: 1
rbc: {id: 1}
speeds: [{from_m: 0, kmh: 120}]
balise_groups: [{id: 1, at_m: 350}, {id: 2, at_m: 1500}, {id: 3, at_m: 3000}]
signals: [{id: S1, at_m: 5000, aspect: stop}, {id: S2, at_m: 5500, aspect: stop}]
national_values: {T_NVCONTACT: 20, M_NVCONTACT: service_brake}
