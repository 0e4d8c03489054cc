"""What the measures in the plan's buildings share."""

from typing import ClassVar, Self

from riskcore.inputs.fields import Distance, Fraction, key
from riskcore.measures.base import Measure
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Harm, Scenario
from riskcore.sources.base import Line, Place


class InBuildings(Measure):
    """Lowers the share that dies indoors, by the user's own factor."""

    in_the_plan: ClassVar[bool] = True
    harms: ClassVar[tuple[Harm, ...]]
    """What it shelters from."""

    indoor_lethality_factor: Fraction | None = key("Needs `reason`.", None)
    within_m: Distance | None = key(
        "From each source. Left out: all the plan's buildings.", None, unit="m"
    )

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        return scenario.harm in self.harms

    @classmethod
    def candidate_in_plan(cls, situation: Situation) -> Self | None:
        measure = cls.made()
        return measure if measure.reaches_buildings(situation) else None
