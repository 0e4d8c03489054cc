"""How far each scenario kills. Equation numbers are those of Briab (2024), appendix B."""
