"""A fire-rated facade, and the rule for where radiation from a pool fire calls for one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, Literal, Self

from riskcore.inputs.fields import key
from riskcore.measures.base import Effort, Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.shared.in_buildings import InBuildings
from riskcore.measures.situation import BySource, PlannedUse, Situation, rounded_up
from riskcore.method.types.scenario import Harm, Scenario, covered


class FireRatedFacade(InBuildings):
    """A fire-rated facade, against fire."""

    effort: ClassVar[Effort] = "needed"
    harms: ClassVar[tuple[Harm, ...]] = ("pool_fire", "fire")

    kind: Literal["fire_rated_facade"] = key("A fire-rated facade.")

    @classmethod
    def needed(cls, situation: Situation) -> Iterator[tuple[Self, str]]:
        for source, limit_m in radiated_m(situation).items():
            yield cls.made_for(source, situation, within_m=rounded_up(limit_m)), "radiation"

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        """Not beside a source that no building may come that near, if there is another."""
        sources = self.sources_in(terms.before)
        near = [name for name in sources if _nearest_m(terms, name) < self.applies_within_m]
        for source in near or sources:
            yield Draft("fire_rated_facade", [source], self.figures(terms))

    @classmethod
    def standing_terms(cls, terms: Terms, rejected: Sequence[Measure]) -> Terms:
        """Where a design fire reaches a building, a barrier protects it, or else a provision."""
        radiated = radiated_m(terms.after)
        behind = []
        if not cls.among(terms.taken):
            room_m = terms.method["facade.behind_barrier_m"]
            behind = [name for name in radiated if _is_behind_barrier(terms.after, name, room_m)]
        exposed_m = {name: m for name, m in radiated.items() if name not in behind}
        return replace(terms, facade_m=cls.unless_among(rejected, exposed_m), behind_barrier=behind)

    @classmethod
    def standing_limit_m(cls, use: PlannedUse, source: str, terms: Terms) -> float:
        fire_m = terms.after.design_fire_m(source)
        if not use.built or not fire_m or source in terms.facade_m:
            return 0.0
        if any(m.is_for(source) and m.applies_within_m >= fire_m for m in cls.among(terms.taken)):
            return 0.0
        if source in terms.behind_barrier:
            return rounded_up(terms.method["facade.behind_barrier_m"])
        return rounded_up(fire_m)

    @classmethod
    def standing_provisions(cls, terms: Terms, chosen: Sequence[Self]) -> Iterator[Draft]:
        for source, limit_m in terms.facade_m.items():
            if not any(m.is_for(source) and m.applies_within_m >= limit_m for m in chosen):
                yield Draft("fire_rated_facade", [source], {"distance_m": rounded_up(limit_m)})


def _nearest_m(terms: Terms, source: str) -> float:
    """How near the source the limits let any building stand."""
    limits = [own for use, own in terms.nearest_m.items() if not use.outdoor]
    nearest_m = min((own[source] for own in limits), default=0.0)
    if not terms.after.parallel or not limits:
        return nearest_m
    first = terms.after.sources[0].name
    # A band on the far side lies nearer that route than the first.
    gap_m = min(use.distances_m[source] - use.distances_m[first] for use in terms.after.uses)
    return max(nearest_m, min(own[first] for own in limits) + gap_m)


def radiated_m(situation: Situation) -> BySource:
    """The sources whose design fire reaches a building, each with how far it threatens a facade."""
    built = [use for use in situation.uses if use.built]
    result: BySource = {}
    for source in situation.routes:
        limit_m = situation.design_fire_m(source)
        if limit_m and any(use.distances_m[source] < limit_m for use in built):
            result[source] = limit_m
    return result


def _is_behind_barrier(situation: Situation, source: str, room_m: float) -> bool:
    """Whether a barrier along the whole plan has room to keep a pool from the facades."""
    first_m, last_m = situation.routes[source].plan_m or (0.0, 0.0)

    def is_held(scenario: Scenario) -> bool:
        stretches = covered(scenario.barriers, "plan", run_out=True)
        along_the_plan = any(start <= first_m and last_m <= end for start, end in stretches)
        return along_the_plan or scenario.reach_past_barrier is scenario.reach

    held = any(is_held(s) for s in situation.scenarios if s.source == source and s.contained)
    return held and min(use.distances_m[source] for use in situation.uses if use.built) >= room_m
