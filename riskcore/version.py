"""The release, and the version of the formats it reads and writes."""

__version__ = "0.1.0"
FORMAT = 1
