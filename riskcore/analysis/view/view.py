"""The view's top level."""

from functools import cached_property
from typing import Any

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.sensitivity import Trial
from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.view.cases import Case, cases_of
from riskcore.analysis.view.decision import ShownDecision, shown_decision
from riskcore.analysis.view.hand_check import HandCheck, hand_check_of
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.site import Backdrop, backdrop_of
from riskcore.analysis.view.sources import Source
from riskcore.findings import Finding
from riskcore.inputs.ledger import Entry
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.simulation import Simulated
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
    def by_counting(self) -> dict[str, Risks]:
        """With each way to count the deaths of an accident."""
        base = self._calculation.base
        return {way: Risks(base.counted(counting=way)) for way in ("round_up", "mean", "poisson")}

    @property
    def backdrop(self) -> Backdrop | None:
        """The image under the map, if there is one."""
        return backdrop_of(self._calculation.study)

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
    def trials_with_measures(self) -> list[Trial]:
        """Whether the zones with measures hold when the method's choices are changed."""
        return self._calculation.robustness[1]

    @cached_property
    def hand_check(self) -> HandCheck:
        """The inputs of one scenario's individual risk, for a reader to work it out."""
        return hand_check_of(self._calculation.base)

    @property
    def simulated(self) -> Simulated:
        """The F/N curve by simulated accidents. Raises StudyError for a study that has none."""
        return self._calculation.simulated

    @property
    def inputs(self) -> list[Entry]:
        """Every value that the calculation read, and where it comes from."""
        return self._calculation.inputs_used

    @property
    def caveats(self) -> list[Finding]:
        """The warnings that stand beside the verdict."""
        return self._calculation.caveats
