"""One module for each kind of measure."""
