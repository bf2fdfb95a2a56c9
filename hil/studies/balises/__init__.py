"""How far apart virtual balises may be, by the method of Himrane et al. (2023)."""
