"""From blocks or geodata to the site that the method calculates."""
