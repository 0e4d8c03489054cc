"""The study's cases: the same study with some inputs changed."""

from dataclasses import dataclass

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.view.risks import Risks


@dataclass(frozen=True, eq=False)
class Case:
    """One case, and its risks."""

    name: str
    """As the study gives it."""
    risks: Risks
    """Without measures."""
    with_measures: Risks
    """With the case's measures."""
    measured: bool
    """Whether any of them changes a number."""


def cases_of(calculation: Calculation) -> list[Case]:
    """In the study's order."""
    return [
        Case(name, Risks(case.base), Risks(case.final), case.final is not case.base)
        for name, case in calculation.cases.items()
    ]
