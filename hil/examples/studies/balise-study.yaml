# Study: the largest spacing of virtual balises, for setting B of Himrane et al. (2023).
format: 1
study: balises
name: Spacing of virtual balises
environment: {normal: {mean_m: 10, std_m: 3, min_m: 3}}
physical: 1
virtual: 9
virtual_per_run: 500  # the paper gives none; this one fits its table
risk: 1e-5
max_error_m: 105
