"""The largest accident that the method calculates. Both bounds are riskcore's own.

This module imports nothing, so that the command line can read it without loading numpy.
"""

REACH_M = 10_000
"""A longer reach is placed here. It is ten times the longest in Briab (2024), Tabell 15."""
FATALITIES = 200_000
"""The most deaths in one accident. The work of an F/N curve grows with them."""
