"""YAML, own text and own notebooks."""
