"""How often each scenario happens."""
