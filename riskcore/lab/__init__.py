"""A study's results as tables and figures, for a notebook. See docs/notebooks.md."""

from riskcore.lab.by_hand import leading_scenario
from riskcore.lab.for_report import house_style, report_figure, report_table, report_text
from riskcore.lab.steps import (
    compare,
    decision,
    factors,
    individual_risk,
    measures,
    plan,
    reach,
    scenarios,
    societal_risk,
    traffic,
)
from riskcore.table import Table

__all__ = [
    "Table",
    "compare",
    "decision",
    "factors",
    "house_style",
    "individual_risk",
    "leading_scenario",
    "measures",
    "plan",
    "reach",
    "report_figure",
    "report_table",
    "report_text",
    "scenarios",
    "societal_risk",
    "traffic",
]
