"""The release, and the newest format that it reads."""

__version__ = "0.3.0"
FORMAT = 3
