"""How far each scenario kills.

Equations, tables and sections with no author named are those of Briab (2024), appendix B. A number
that is printed in an equation stands in the code as printed. `physical` runs the other modules'
formulas over the accidents that `variation` lays out.

Where that appendix is misprinted or silent, it is read as follows.

- Eq. 1 and 2: Y = 1 / (1 + (p/p_F − 1) · M_air/M_F), and B = Y / (1 − Y).
- Eq. 9 and 10: ρ_f is specific volume, the tank's pressure is absolute, and momentum is the flow
  times the exit speed.
- Eq. 13 does not give the jet's radius. It is assumed to be √(F / (π ρ_air)) / u.
- Eq. 14 to 21: β, z₀₃, Ks and the roughness are assumed. A gas lighter than air has no heavy
  stage, but if it has a boiling point, its cold cloud takes the `dense` model.
- Eq. 18 with 23 and 24: beyond 1 km in stable air, a larger release can reach less far. The reach
  is that of the worst release up to the given size.
- Eq. 22: the two vertical terms are added, not multiplied.
- Eq. 25 to 29: eq. 23 and 24 are inverted numerically, as eq. 29 is misprinted and approximate.
- Eq. 33: the transmissivity is at most 1.
- Figur 13 is assumed to be Kinney and Graham's free-air curve. 260 kPa is read as reflected
  pressure, since that gives Tabell 15, though the text says incident.
- Tabell 9: the wind is assumed to be Weibull with shape 2, and at least 1 m/s. The stability
  classes are B, D and E.
- Tabell 12: LPG keeps its printed molar mass of 76.53 g/mol, though propane's is 44.
- Appendix E: a and b are the flame's half sides.
"""
