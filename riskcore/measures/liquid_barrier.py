"""A liquid barrier: a ditch or a wall along a route, which shortens the reach of spills."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from riskcore.inputs.fields import Along, Within, key
from riskcore.inputs.ledger import Ledger
from riskcore.inputs.people import Side
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.situation import Setting, Situation
from riskcore.measures.spills import AgainstSpills
from riskcore.method.types.scenario import SIDES, Barrier, Route, Scenario
from riskcore.sources.base import Line, Place
from riskcore.sources.shared.spills import along_the_plan, behind_barriers, is_spill


class LiquidBarrier(AgainstSpills):
    """A ditch or wall that limits a spill."""

    defaults_used: ClassVar[tuple[str, ...]] = (
        "facade.behind_barrier_m",
        "barrier.from_edge_m",
        "barrier.height_m",
    )

    kind: Literal["liquid_barrier"] = key("A liquid barrier.")
    side: Side | None = key("Left out: the plan's, or both in format 1.", None)
    length_m: Annotated[float, Within(high=20_000, positive=True)] | None = key(
        "Left out: along the plan, or the whole route in format 1.", None, unit="m"
    )
    along_m: Along | None = key("Of its middle, as for a block. Left out: 0.", None, unit="m")

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.along_m is not None and self.length_m is None:
            raise ValueError("has a place but no length. Give length_m too.")
        return self

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        return source.is_route and is_spill(scenario)

    def on_scenario(self, scenario: Scenario, setting: Setting) -> Scenario:
        """The spill happens as often, but reaches less far where the barrier stands."""
        barriers = self._barriers(setting.routes[scenario.source], setting.ledger)
        return behind_barriers(scenario, barriers, setting.ledger)

    def _barriers(self, route: Route, ledger: Ledger) -> tuple[Barrier, ...]:
        """Where it stands. What the study leaves out follows its format."""
        follows_the_plan = ledger.spec.format > 1
        side = self.side or ("plan" if follows_the_plan else "both")
        extent = -math.inf, math.inf, 0.0
        if self.length_m:
            middle_m = self.along_m or 0.0
            extent = middle_m - self.length_m / 2, middle_m + self.length_m / 2, 0.0
        elif follows_the_plan:
            extent = along_the_plan(route, ledger)
        return tuple(Barrier(own, *extent) for own in SIDES if side in (own, "both"))

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        if source.name in _held_by_the_ground(situation):
            return None
        return cls.made_for(source.name, situation)

    def figures(self, terms: Terms) -> dict[str, Any]:
        return {"length_m": self.length_m} if self.length_m else {}

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        sources = self.sources_in(terms.before)
        if self.side != "opposite":
            values = self.figures(terms)
            values["from_edge_m"] = terms.method["barrier.from_edge_m"]
            values["height_m"] = terms.method["barrier.height_m"]
            extent = "along_stretch" if self.length_m else "along_plan"
            phrases = {"extent": extent, "from_facade": ""}
            if set(sources) & set(terms.behind_barrier):
                values["from_facade_m"] = terms.method["facade.behind_barrier_m"]
                phrases["from_facade"] = "from_facade"
            for source in sources:
                yield Draft("liquid_barrier", [source], values, phrases)
        yield Draft("before_start", sources, phrases={"what": "barrier_built"})

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        sources = self.sources_in(terms.before)
        barriers = [
            barrier
            for scenario in terms.after.scenarios
            if scenario.source in sources
            for barrier in scenario.barriers
        ]
        run_out_m = max((barrier.run_out_m for barrier in barriers), default=0.0)
        if self.length_m:
            yield Draft("barrier_own", sources)
        elif run_out_m:
            yield Draft("barrier_run_out", sources, {"run_out_m": run_out_m})
        else:
            side = self.side or ("plan" if barriers else "both")
            yield Draft("barrier_everywhere", sources, phrases={"sides": f"side_{side}"})

    @classmethod
    def standing_provisions(cls, terms: Terms, chosen: Sequence[Self]) -> Iterator[Draft]:
        """Ground that rises from the route counts as a barrier, so it must stay as it is."""
        for source in _held_by_the_ground(terms.before):
            values = {"height_m": terms.method["barrier.least_rise_m"]}
            yield Draft("ground_level", [source], values)


def _held_by_the_ground(situation: Situation) -> list[str]:
    return list(dict.fromkeys(s.source for s in situation.scenarios if s.contained))
