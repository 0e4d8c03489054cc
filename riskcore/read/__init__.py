"""Files into plain data, with no idea of risk."""
