"""The view's top level."""

from functools import cached_property
from typing import Any

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.view.cases import Case, cases_of
from riskcore.analysis.view.decision import ShownDecision, shown_decision
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.sources import Source
from riskcore.findings import Finding
from riskcore.inputs.ledger import Entry
from riskcore.method.risk.criteria import Criteria
from riskcore.study.schema.root import Spec


class View:
    """All that can be shown of a study. Each section is worked out when it is first read."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation

    @property
    def study(self) -> Spec:
        """The study's own keys."""
        return self._calculation.study.spec

    @property
    def defaults(self) -> dict[str, Any]:
        """The method's values by key, with the study's overrides."""
        return self._calculation.study.method

    @property
    def checksum(self) -> str:
        """SHA-256 of the resolved study."""
        return self._calculation.checksum

    @property
    def criteria(self) -> Criteria:
        """The lines that the risks are judged by."""
        return self.risks.criteria

    @property
    def sources(self) -> list[Source]:
        """In the study's order, without measures."""
        return self.risks.sources

    @cached_property
    def risks(self) -> Risks:
        """Without measures."""
        return Risks(self._calculation.base)

    @property
    def measured(self) -> bool:
        """Whether any measure changes a number."""
        return self._calculation.final is not self._calculation.base

    @cached_property
    def with_measures(self) -> Risks:
        """With all the measures; `risks` itself where none changes a number."""
        return Risks(self._calculation.final) if self.measured else self.risks

    @cached_property
    def before_plan(self) -> Risks | None:
        """With only the people who are there already, where the study tells them apart."""
        variant = self._calculation.before_plan
        return Risks(variant) if variant else None

    @cached_property
    def by_distance(self) -> dict[float, Risks]:
        """With the buildings starting at the study's distance and at others, in m, rising."""
        return {m: Risks(variant) for m, variant in self._calculation.by_distance.items()}

    @cached_property
    def cases(self) -> list[Case]:
        """The study with some inputs changed."""
        return cases_of(self._calculation)

    @cached_property
    def decision(self) -> ShownDecision:
        """The outcome, zones, measures and provisions."""
        return shown_decision(self._calculation.decision)

    @property
    def bands(self) -> Bands:
        """What the uncertain inputs do to the risks, without measures."""
        return self._calculation.bands[0]

    @property
    def inputs(self) -> list[Entry]:
        """Every value that the calculation read, and where it comes from."""
        return self._calculation.inputs_used

    @property
    def caveats(self) -> list[Finding]:
        """The warnings that stand beside the verdict."""
        return self._calculation.caveats
