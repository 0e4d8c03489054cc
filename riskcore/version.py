"""The release, and the newest format that it reads."""

__version__ = "0.2.0"
FORMAT = 2
