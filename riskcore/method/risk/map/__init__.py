"""Risk where things are drawn: on a map, or as a plan's blocks. The scenarios are the same."""
