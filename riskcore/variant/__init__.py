"""Puts one variant of a study together: its sources, people and measures."""
