"""Ventilation that can be shut off, so that a gas cloud is not drawn into the building."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from riskcore.inputs.fields import key
from riskcore.measures.base import Effort, Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Line, Place


class VentilationShutoff(Measure):
    """Ventilation that can be shut off. It has no published effect, so it changes no number."""

    effort: ClassVar[Effort] = "customary"
    in_the_plan: ClassVar[bool] = True
    changes_numbers: ClassVar[bool] = False

    kind: Literal["ventilation_shutoff"] = key("Ventilation that can be shut off.")

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        return scenario.harm == "toxic"

    @classmethod
    def candidate_in_plan(cls, situation: Situation) -> Self | None:
        measure = cls.made()
        return measure if situation.format >= 3 and measure.reaches_buildings(situation) else None

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        yield self.draft("ventilation_shutoff", terms)
