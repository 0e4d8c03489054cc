"""The chapters, each through its Jinja template. Notebooks import `Report` from here."""

from riskcore.report.chapters.report import Report

__all__ = ["Report"]
