"""The study's files: changing them a value at a time, and losing nothing."""
