"""A spill zone, which caps the area of the pools at an unloading place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from riskcore.inputs.fields import Within, key
from riskcore.inputs.ledger import Ledger
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.spills import AgainstSpills
from riskcore.measures.situation import Situation
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Caps, Line, Place


class SpillZone(AgainstSpills):
    """An area at a fuel station's unloading place that drains a spill away."""

    kind: Literal["spill_zone"] = key("A spill zone.")
    area_m2: Annotated[float, Within(1, 1000)] | None = key(
        "The largest pool that it leaves. Left out: 60.", None, unit="m²"
    )

    def problems(self, sources: Sequence[Line | Place], study: StudyKeys) -> Iterator[Problem]:
        if not any(source.unloads for source in sources):
            yield (), "is for a fuel station. Name one with source, or use a custom measure."

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        return source.unloads

    def on_source(self, caps: Caps, source: Line | Place, ledger: Ledger) -> Caps:
        if not source.unloads:
            return caps
        area_m2 = self.area_m2 or ledger.take("station.spill_zone_m2")
        return caps._replace(pool_m2=min(caps.pool_m2, area_m2))

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        return cls.made_for(source.name, situation) if source.unloads else None

    def figures(self, terms: Terms) -> dict[str, Any]:
        return {"area_m2": self.area_m2 or terms.method["station.spill_zone_m2"]}

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        # PBL 4 kap. 14 §: a start can wait only for a measure that lies on the plot.
        if self.land == "plot":
            yield replace(self.draft("before_start", terms), phrases={"what": "spill_zone_built"})

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        yield self.draft("spill_zone", terms)
