"""Every figure of the report. Templates reach these as `draw`."""

from riskcore.report.figures.bars import contributions, reaches, tornado
from riskcore.report.figures.curves import (
    comparison,
    individual,
    individual_by_scenario,
    societal,
    societal_variants,
)
from riskcore.report.figures.decision import decision_map
from riskcore.report.figures.plan import risk_map
from riskcore.report.figures.sketches import event_tree, section

__all__ = [
    "comparison",
    "contributions",
    "decision_map",
    "event_tree",
    "individual",
    "individual_by_scenario",
    "reaches",
    "risk_map",
    "section",
    "societal",
    "societal_variants",
    "tornado",
]
