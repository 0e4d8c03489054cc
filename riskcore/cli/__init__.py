"""The command line: its commands, the printed results, and a whole run."""

from riskcore.cli.commands import app, main

__all__ = ["app", "main"]
