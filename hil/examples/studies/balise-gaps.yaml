# Study: which balise gaps of a line break the bound. It fails, and names those in the cutting.
format: 1
study: balises
name: Balise gaps through a cutting
risk: 1e-5
max_error_m: 105
line:  # or the path of a line's file
  level: 2
  length_m: 40000
  speeds: [{from_m: 0, kmh: 160}]
  balise_patterns: [{from_m: 400, every_m: 1500, physical: 1, virtual: 9}]
  gnss:
    alert_limit_m: 60
    environment: open
    stretches: [{from_m: 17000, to_m: 24000, environment: cutting}]
    environments:
      open: {normal: {mean_m: 5, std_m: 3, min_m: 3}}
      cutting: {log_normal: {median_m: 12, sigma: 0.3}}
