"""One variant of a study: its sources, people and measures, put together."""
