"""A lower speed: another row of a road's tables, and a shorter derailment on a railway."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

from riskcore.inputs.fields import Within, key
from riskcore.inputs.ledger import Ledger
from riskcore.measures.base import Credit
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.on_traffic import OnTraffic
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Caps, Line, Place

_SHARE_OF_SPEED = 0.75
"""The candidate takes a quarter off, to the nearest 10 km/h. Assumed."""
_LOWEST_KMH = 30
"""No candidate is slower than the first row of the road's tables."""


class LowerSpeed(OnTraffic):
    """A lower speed limit. On a railway it changes derailment only."""

    kind: Literal["lower_speed"] = key("A lower speed.")
    speed_kmh: Annotated[float, Within(5, 400)] = key("The new limit.", unit="km/h")

    def credit(self, scenarios: Sequence[Scenario], sources: Sequence[Line | Place]) -> Credit:
        return "calculated"

    def asks_nothing_new(self, situation: Situation) -> bool:
        own = [source for source in situation.sources if self.is_for(source.name)]
        return all((source.top_speed_kmh or 0) <= self.speed_kmh for source in own)

    def on_source(self, caps: Caps, source: Line | Place, ledger: Ledger) -> Caps:
        return caps._replace(speed_kmh=min(caps.speed_kmh, self.speed_kmh))

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        speed_kmh = 10.0 * round(_SHARE_OF_SPEED * (source.top_speed_kmh or 0) / 10)
        if speed_kmh < _LOWEST_KMH:
            return None
        return cls.made_for(source.name, situation, speed_kmh=speed_kmh)

    def figures(self, terms: Terms) -> dict[str, Any]:
        return {"speed_kmh": self.speed_kmh}

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        yield self.draft("lower_speed", terms)
