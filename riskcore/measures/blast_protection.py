"""Walls and glazing that stand the pressure of a gas explosion."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from riskcore.inputs.fields import Distance, key
from riskcore.measures.base import Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Line, Place


class BlastProtection(Measure):
    """Walls and glazing against a gas explosion. With no published effect, it changes no number."""

    in_the_plan: ClassVar[bool] = True
    changes_numbers: ClassVar[bool] = False

    kind: Literal["blast_protection"] = key("Protection against a gas explosion.")
    within_m: Distance | None = key(
        "From each source. Left out: all the plan's buildings.", None, unit="m"
    )

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        """A flammable cloud, or a blast of the study's own that does not come from explosives."""
        is_cloud = scenario.harm == "fire" and scenario.footprint == "plume"
        return is_cloud or (scenario.harm == "blast" and bool(source.own_scenarios))

    def bears_on(self, situation: Situation) -> NDArray[np.bool_]:
        """It is designed for a gas explosion, but may help in any, so all count in its worth."""
        blasts = [s.harm == "blast" and self.is_for(s.source) for s in situation.scenarios]
        return super().bears_on(situation) | np.array(blasts, bool)

    @classmethod
    def candidate_in_plan(cls, situation: Situation) -> Self | None:
        measure = cls.made()
        return measure if situation.format >= 3 and measure.reaches_buildings(situation) else None

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        for source in self.sources_in(terms.before):
            yield Draft("blast_protection", [source], self.figures(terms))
