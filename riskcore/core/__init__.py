"""The types that the rest share."""
