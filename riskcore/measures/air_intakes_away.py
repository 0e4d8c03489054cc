"""Air intakes on a side that faces away from the source."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from riskcore.inputs.fields import key
from riskcore.measures.base import Effort
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.in_buildings import InBuildings
from riskcore.method.types.scenario import Harm


class AirIntakesAway(InBuildings):
    """Air intakes facing away, against toxic gas."""

    effort: ClassVar[Effort] = "customary"
    harms: ClassVar[tuple[Harm, ...]] = ("toxic",)

    kind: Literal["air_intakes_away"] = key("Air intakes facing away.")

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        yield self.draft("air_intakes_away", terms)
