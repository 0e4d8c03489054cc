"""Runs the master notebook, and a study's own."""
