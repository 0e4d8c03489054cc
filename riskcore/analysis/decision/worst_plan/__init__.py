"""The search for the worst plan that a set of limits allows. `permitted.py` directs it."""
