"""A guard rail, which lowers a frequency by the user's own factor."""

from collections.abc import Iterator
from typing import Literal, Self

from riskcore.inputs.fields import Fraction, Name, key
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.on_traffic import OnTraffic
from riskcore.measures.situation import Situation
from riskcore.sources.base import Line, Place


class GuardRail(OnTraffic):
    """A guard rail: on a railway against derailment, on a road against every scenario."""

    kind: Literal["guard_rail"] = key("A guard rail.")
    frequency_factor: Fraction | None = key("Needs `reason`.", None)
    scenarios: list[Name] = key("Ids, in place of the usual ones.", list)

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        return cls.made_for(source.name, situation) if source.top_speed_kmh else None

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        yield self.with_factors(self.draft("guard_rail", terms))
