"""What the measures that act on a road's or a railway's traffic share."""

from collections.abc import Iterator, Sequence

from riskcore.findings import Finding
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.measures.base import Measure
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Line, Place


class OnTraffic(Measure):
    """On a railway it acts on derailment alone, and on a road on every scenario."""

    def problems(self, sources: Sequence[Line | Place], study: StudyKeys) -> Iterator[Problem]:
        yield from super().problems(sources, study)
        if len({source.kind for source in sources if source.top_speed_kmh}) > 1:
            yield (), "would apply to both road and railway. Name one with source."

    def to_sign(self, path: str) -> Iterator[Finding]:
        yield Finding("road_consent")

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        if source.can_derail:
            return scenario.footprint == "derailment"
        return source.is_route
