"""How far each scenario kills.

Equations, tables and sections with no author named are those of Briab (2024), appendix B. A number
that is printed in an equation stands in the code as printed. `physical` runs the other modules'
formulas over the accidents that `variation` lays out.
"""
