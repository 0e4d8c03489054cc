"""What a source or a measure may ask of the study that it is in."""

from typing import Any, Protocol

from riskcore.inputs.map import Map
from riskcore.inputs.people import Population, SocietalRisk
from riskcore.inputs.physics import Substance, Thresholds, Weather


class StudyKeys(Protocol):
    """The keys of `study.schema.root.Spec`, which is built on the sources and the measures."""

    format: int
    project: Any
    sources: list[Any]
    plan: list[Any]
    population: Population | None
    societal_risk: SocietalRisk
    substances: dict[str, Substance]
    thresholds: Thresholds
    terrain: Any
    weather: Weather
    map: Map | None
    overrides: dict[str, Any]
    reasons: dict[str, str]

    @property
    def presumes_new(self) -> bool:
        """Whether measures reach people who are not marked as the plan's."""
