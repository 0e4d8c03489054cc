"""A liquid barrier: a ditch or a wall along a route, which shortens the reach of spills."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from riskcore.findings import Finding
from riskcore.inputs.fields import Along, Flag, Within, key
from riskcore.inputs.ledger import Ledger
from riskcore.inputs.people import Side
from riskcore.measures.base import Credit, Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.spills import AgainstSpills
from riskcore.measures.situation import PlannedUse, Setting, Situation, rounded_up
from riskcore.method.types.scenario import SIDES, Barrier, Route, Scenario
from riskcore.sources.base import Line, Place
from riskcore.sources.shared.spills import along_the_plan, behind_barriers, is_spill

_THICKNESS_M = 1.0
"""The room that the barrier itself takes. Assumed."""


class LiquidBarrier(AgainstSpills):
    """A ditch or wall that limits a spill."""

    credit_is_uncertain: ClassVar[bool] = True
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
    volume_m3: Annotated[float, Within(high=10_000, positive=True)] | None = key(
        "The spill that it holds.", None, unit="m³"
    )
    within_plan: Flag | None = key("All its length lies in the plan area, on your word.", None)
    credited: Flag | None = key("False: it is a provision, but lowers no risk or limit.", None)

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.along_m is not None and self.length_m is None:
            raise ValueError("has a place but no length. Give length_m too.")
        if self.within_plan and not self.length_m:
            raise ValueError("lies within the plan, but has no length. Give length_m too.")
        if self.within_plan and (self.side == "both" or not self._is_in_the_plan):
            raise ValueError("has a side or land outside the plan. Remove within_plan.")
        return self

    def to_sign(self, path: str) -> Iterator[Finding]:
        if not self.land:
            yield Finding("barrier_land", {"keys": [f"{path}.land"]})
        if not self.volume_m3:
            yield Finding("barrier_volume", {"keys": [f"{path}.volume_m3"]})
        if not self.party:
            yield Finding("barrier_party", {"keys": [f"{path}.party"]})
        yield Finding("road_consent")

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        return source.is_route and is_spill(scenario)

    @property
    def is_relied_on(self) -> bool:
        return self.credited is not False

    def credit(self, scenarios: Sequence[Scenario], sources: Sequence[Line | Place]) -> Credit:
        earned = super().credit(scenarios, sources)
        return "qualitative" if earned == "calculated" and not self.is_relied_on else earned

    def on_scenario(self, scenario: Scenario, setting: Setting) -> Scenario:
        """The spill happens as often, but reaches less far where the barrier stands."""
        barriers = self._barriers(setting.routes[scenario.source], setting.ledger)
        return behind_barriers(scenario, barriers, setting.ledger)

    def _barriers(self, route: Route, ledger: Ledger) -> tuple[Barrier, ...]:
        """Where it stands. What the study leaves out follows its format."""
        follows_the_plan = ledger.spec.format > 1
        side = self.side or ("plan" if follows_the_plan or self.within_plan else "both")
        extent = -math.inf, math.inf, 0.0
        if self.length_m:
            middle_m = self.along_m or 0.0
            extent = middle_m - self.length_m / 2, middle_m + self.length_m / 2, 0.0
        elif follows_the_plan:
            extent = along_the_plan(route, ledger)
        return tuple(Barrier(own, *extent) for own in SIDES if side in (own, "both"))

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        if any(s.contained for s in situation.scenarios if s.source == source.name):
            return None
        return cls.made_for(source.name, situation)

    def fitted(self, situation: Situation, earlier: Sequence[Measure]) -> Self:
        """It needs room between the route and what it protects."""
        with_room = [name for name in situation.routes if _room_m(situation, name) >= 0]
        return self if len(with_room) == len(situation.routes) else self.only_for(with_room)

    def figures(self, terms: Terms) -> dict[str, Any]:
        if not self.length_m:
            return {}
        start_m = (self.along_m or 0.0) - self.length_m / 2
        return {"length_m": self.length_m, "start_m": start_m, "end_m": start_m + self.length_m}

    def limit_m(self, use: PlannedUse, source: str, terms: Terms) -> float:
        """Every use stands behind it, since the calculation gives its credit to all."""
        if not use.peopled or source not in self.sources_in(terms.before):
            return 0.0
        return rounded_up(terms.method["barrier.from_edge_m"] + _THICKNESS_M)

    @property
    def _is_in_the_plan(self) -> bool:
        """Whether the plan can regulate it. Land that is not given is taken to be the plan's."""
        return self.side != "opposite" and self.land not in ("road", "other")

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        if not self._is_in_the_plan:
            return
        sources = self.sources_in(terms.before)
        for source in sources:
            yield self._placed("liquid_barrier", source, terms)
        if self.volume_m3 and self.volume_m3 > _least_volume_m3(self.provision or ""):
            yield Draft("barrier_volume", sources, {"volume_m3": self.volume_m3})
        # PBL 4 kap. 14 §: a start can wait only for a measure that lies on the plot.
        if self.land != "public":
            yield Draft("before_start", sources, phrases={"what": "barrier_built"})

    def _placed(self, form: str, source: str, terms: Terms) -> Draft:
        """A draft that says where the barrier stands beside that source, and how high it is."""
        values = self.figures(terms)
        values["from_edge_m"] = min(
            terms.method["barrier.from_edge_m"], _room_m(terms.after, source)
        )
        values["height_m"] = terms.method["barrier.height_m"]
        phrases = {"extent": "along_stretch" if self.length_m else "along_plan", "from_facade": ""}
        if source in terms.behind_barrier:
            values["from_facade_m"] = terms.method["facade.behind_barrier_m"]
            phrases["from_facade"] = "from_facade"
        return Draft(form, [source], values, phrases)

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        sources = self.sources_in(terms.before)
        if self.within_plan:
            yield Draft("barrier_kept", sources)
            return
        if not self._is_in_the_plan:
            yield from (self._placed("barrier_outside", source, terms) for source in sources)
        barriers = [
            barrier
            for scenario in terms.after.scenarios
            if scenario.source in sources
            for barrier in scenario.barriers
        ]
        run_out_m = max((barrier.run_out_m for barrier in barriers), default=0.0)
        if not self.is_relied_on:
            run_out_m = terms.method["barrier.run_out_m"]
        side = self.side or ("plan" if barriers or run_out_m else "both")
        sides = {"sides": f"side_{side}"}
        if self.length_m:
            yield Draft("barrier_own", sources, self.figures(terms), sides)
        elif run_out_m:
            yield Draft("barrier_run_out", sources, {"run_out_m": run_out_m}, sides)
        else:
            yield Draft("barrier_everywhere", sources, phrases=sides)

    def without_agreements(self, terms: Terms) -> list[Measure]:
        """The part that stands along the plan, on its side."""
        if not self._is_in_the_plan:
            return []
        own = self.figures(terms)
        parts: list[Measure] = []
        for source in self.sources_in(terms.before):
            keys: dict[str, Any] = {"source": source, "side": "plan"}
            if plan_m := terms.before.routes[source].plan_m:
                start_m = max(plan_m[0], own.get("start_m", -math.inf))
                end_m = min(plan_m[1], own.get("end_m", math.inf))
                if end_m <= start_m:
                    continue
                keys |= {"length_m": end_m - start_m, "along_m": (start_m + end_m) / 2}
            parts.append(self.model_copy(update=keys))
        return parts


def _room_m(situation: Situation, source: str) -> float:
    """The furthest from the route that a barrier can stand and still be before every use."""
    distances_m = [use.distances_m[source] for use in situation.uses if use.peopled]
    return math.floor(min(distances_m)) - _THICKNESS_M if distances_m else math.inf


def _least_volume_m3(wording: str) -> float:
    """The least volume that a provision's wording asks for, or 0.

    >>> [_least_volume_m3(text) for text in ("minst 7,5 m³", "högst 80 m3", "ett dike")]
    [7.5, 0.0, 0.0]
    """
    volumes = re.findall(r"minst\s+(\d+(?:[,.]\d+)?)\s*(?:m³|m3|kubikmeter)", wording)
    return min((float(volume.replace(",", ".")) for volume in volumes), default=0.0)
