"""The keys of a study. The JSON Schema and the reference of keys are generated from here."""
