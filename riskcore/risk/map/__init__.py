"""Risk on the real map, from the same scenarios."""
