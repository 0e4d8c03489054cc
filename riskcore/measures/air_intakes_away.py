"""Air intakes on a side that faces away from the source."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, Self

from riskcore.findings import Finding
from riskcore.inputs.fields import key
from riskcore.measures.base import Effort, Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.in_buildings import InBuildings
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Harm


class AirIntakesAway(InBuildings):
    """Air intakes facing away, against toxic gas."""

    effort: ClassVar[Effort] = "customary"
    harms: ClassVar[tuple[Harm, ...]] = ("toxic",)

    kind: Literal["air_intakes_away"] = key("Air intakes facing away.")

    def fitted(self, situation: Situation, earlier: Sequence[Measure]) -> Self:
        """An intake sits on one side, so it can face away only from sources that lie together."""
        claimed = [
            name
            for other in self.among(earlier)
            if other.bears_on(situation).any()
            for name in other.sources_in(situation)
        ]
        wanted = self.sources_in(situation)
        kept: list[str] = []
        # Those whose gas reaches the plan go first.
        for name in sorted(wanted, key=lambda name: not self._reaches(name, situation)):
            if situation.has_side_away([*claimed, *kept, name]):
                kept.append(name)
        return self if len(kept) == len(wanted) else self.only_for(kept)

    def _reaches(self, source: str, situation: Situation) -> bool:
        pairs = zip(situation.scenarios, situation.at_buildings, strict=True)
        return any(reaches and s.source == source and s.harm in self.harms for s, reaches in pairs)

    def shortfalls(self, before: Situation, after: Situation) -> Iterator[Finding]:
        for name in before.routes:
            is_left_out = self.source in (None, name) and not self.is_for(name)
            if is_left_out and self._reaches(name, before):
                yield Finding("no_side_away", {"source": name})

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        yield self.draft("air_intakes_away", terms)
