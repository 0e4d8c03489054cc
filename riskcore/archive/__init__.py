"""Keeping a run: its manifest, its package, and checking and comparing them later."""
