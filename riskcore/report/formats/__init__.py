"""From the executed notebook to each file of a run."""
