"""Development commands. Each writes one page of the docs."""
