"""Reading a study: YAML, tables, text and geodata, with faults that name file, line and remedy."""
