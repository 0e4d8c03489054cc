"""Maps and drawings."""
