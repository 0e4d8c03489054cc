"""Each use's limits, and the permitted plan: the worst one that those limits allow.

Only the plan map binds, so the drawn plan is not what must be safe. Every use is moved to its
limits and calculated there, and limits are pushed outwards until that plan is no worse.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from riskcore.analysis.decision import zones
from riskcore.analysis.decision.needs import Need, Needs, SetBy, greatest
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.worst_plan.extent import extent_matters
from riskcore.analysis.decision.worst_plan.placements import Placement, Placements, UseLimits
from riskcore.analysis.decision.worst_plan.scan import distances_to_try
from riskcore.analysis.decision.worst_plan.search import Search
from riskcore.analysis.decision.worst_plan.trials import OutOfTrialsError, Reopens, Trials
from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.uses import parts_of
from riskcore.measures.situation import PlannedUse, is_nearer, rounded_up
from riskcore.method.risk.arrays import for_ranking
from riskcore.method.risk.criteria import Criteria, Zone
from riskcore.method.risk.individual import weights
from riskcore.method.types.scenario import STRETCH_M

_MOST_POLYGONS = 200
"""With more there is no search, and each is held on its own land."""
_REFINING_SHARE = 0.7
"""Of the trials. The rest are kept for trying places further out."""
_PAST_THE_PLAN_M = 200.0
"""A limit may lie this far past twice the drawn distance. One that stopped at the drawing would
follow it."""


class Group(NamedTuple):
    """The uses that a plan map cannot tell apart, and that therefore share their limits."""

    parts: frozenset[str]
    outdoor: bool
    label: str
    """Where no use is given: the zone of what is drawn, or the name of an entry of `land_use`."""

    def allows(self, other: "Group") -> bool:
        """Whether the other use may be built on this one's land, as homes may on BK."""
        return other.parts <= self.parts and (other.outdoor, other.label) == (
            self.outdoor,
            self.label,
        )


def group_of(use: PlannedUse) -> Group:
    """The group that the use belongs to."""
    label = "" if use.letters else use.zone if use.is_placed else f"{use.zone}: {use.name}"
    return Group(frozenset(parts_of(use.letters)), use.outdoor, label)


def has_own_place(final: Variant, use: PlannedUse) -> bool:
    """Whether its risk is that of one place, and not of all the land at its distance.

    An entry of `land_use` has one on a map, and where sources lie on several sides.
    """
    return use.is_placed or (bool(use.name) and (final.on_map or not final.one_axis))


GroupLimits = dict[tuple[Group, str], float]
"""By group and source."""


class _Further(NamedTuple):
    """A placement with no use nearer a source than a distance that is beyond some limit."""

    source: str
    distance_m: float
    leave_nearer: bool = False
    """Those that are excepted stay on their footprints."""
    downwind: bool = False
    """They stand together, where the wind from the source most often goes."""
    behind: tuple[int, ...] = ()
    """These polygons stay as drawn, and the others stand in line with the first of them."""


@dataclass(frozen=True)
class Limit:
    """How near one source a use may stand."""

    source: str
    distance_m: float
    """What binds: `needed_m`, or the drawn distance of a use that is excepted on its footprint."""
    needed_m: float
    set_by: SetBy
    needed_by: SetBy
    """What sets `needed_m`, also where the use stands as drawn."""


@dataclass(frozen=True)
class Permitted:
    """The worst plan that the limits allow, with the measures."""

    individual_risk: float
    ratio_to_lower_line: float | None
    individual_zone: Zone
    societal_zone: Zone | None
    on_own_land: Literal["no_distance", "too_large"] | None
    """Why each use is held where it is drawn, if it is: no least distance can hold the plan, or the
    search would be too much work."""
    limits_are_least: bool
    """False if the search was cut short, so that a limit may be longer than it need be."""
    extent_matters: bool
    """Twice the people, half the footprints, or a deep one turned, would worsen a level."""


def permitted_plan(
    plan: Plan, needs: Needs, reopens: Reopens | None, most_trials: int
) -> tuple[dict[PlannedUse, list[Limit]], Permitted]:
    """The limits of each use, by source, and the risks of the worst plan that they allow."""
    placements = Placements(plan)
    trials = Trials(plan, needs, placements, reopens, most_trials)
    finder = _LimitFinder(plan, needs, placements, trials)
    tried = [placements.as_drawn]
    on_own_land: Literal["no_distance", "too_large"] | None = None
    if len(placements.rows) > _MOST_POLYGONS:
        on_own_land = "too_large"
    elif placements.uses:
        try:
            found = finder.find()
            tried += found or []
            on_own_land = None if found else "no_distance"
        except OutOfTrialsError:
            on_own_land = "too_large"
    limits = {use: finder.limits_of(use, bool(on_own_land)) for use in plan.after.uses}
    worst = max(tried, key=trials.ratio)
    ratio = trials.ratio(worst) if plan.after.variant.people else None
    risks = [trials.risks[placement] for placement in tried if placement in trials.risks]
    risk = max(*risks, _risk_of_unplaced(plan, limits))
    free = {
        use: {each.source: each.distance_m for each in own}
        for use, own in limits.items()
        if all(each.set_by != "as_drawn" for each in own)
    }
    criteria = plan.after.criteria
    return limits, Permitted(
        individual_risk=risk,
        ratio_to_lower_line=ratio,
        individual_zone=criteria.individual_zone(risk),
        societal_zone=None if ratio is None else _zone_of(ratio, criteria),
        on_own_land=on_own_land,
        limits_are_least=finder.is_finished,
        extent_matters=ratio is not None and extent_matters(plan, placements, worst, ratio, free),
    )


class _LimitFinder:
    """Starts from what each use needs, and pushes limits until the permitted plan is no worse."""

    def __init__(self, plan: Plan, needs: Needs, placements: Placements, trials: Trials) -> None:
        self._plan = plan
        self._placements = placements
        self._trials = trials
        self._members: dict[Group, list[PlannedUse]] = {}
        for use in plan.after.uses:
            self._members.setdefault(group_of(use), []).append(use)
        self._needs = {
            (group, source.name): greatest(needs.start(use, source) for use in uses)
            for group, uses in self._members.items()
            for source in plan.after.sources
        }
        self._further_out: set[_Further] = set()
        """The places beyond the limits at which too many have been seen to die."""
        self._pushed: dict[tuple[Group, str], Need] = {}
        self.is_finished = True

    def limits_of(self, use: PlannedUse, on_own_land: bool) -> list[Limit]:
        """The use's limit from each source."""
        limits = []
        for source, drawn_m in use.distances_m.items():
            need = self._need(group_of(use), source, self._pushed)
            distance_m = need.distance_m
            if is_nearer(drawn_m, distance_m):
                # Nothing is built nearer than its people were counted from.
                counted_m = (
                    0.0
                    if use.is_placed or use.outdoor
                    else zones.counted_from_m(self._plan, source)
                )
                distance_m = max(drawn_m, counted_m)
            elif on_own_land and use.is_placed and use.peopled:
                distance_m = drawn_m
            set_by = need.set_by if distance_m == need.distance_m else "as_drawn"
            limits.append(Limit(source, distance_m, need.distance_m, set_by, need.set_by))
        return limits

    def _need(self, group: Group, source: str, pushed: Mapping[tuple[Group, str], Need]) -> Need:
        """The greatest among the uses that may be built on the group's land."""
        keys = [(other, source) for other in self._members if group.allows(other)]
        return greatest(pushed.get(key, self._needs[key]) for key in keys)

    def _by_use(self, limits: GroupLimits) -> UseLimits:
        pushed = {key: Need(distance_m, "societal_risk") for key, distance_m in limits.items()}
        by_group = {
            group: {
                name: self._need(group, name, pushed).distance_m for name in self._plan.after.routes
            }
            for group in self._members
        }
        return {use: by_group[group_of(use)] for use in self._placements.uses}

    def find(self) -> list[Placement] | None:
        """Sets the limits, and returns the placements that they allow. None if none will do."""
        while True:  # Each round adds a place to those that are tried, and takes trials.
            search = Search(self._fault, self._may_go_on)
            limits = self._least_limits(search)
            if limits is None:
                return None
            further = self._places_further_out(limits)
            too_many = {place for place, at in further.items() if self._trials.is_too_societal(at)}
            if not too_many:
                self._pushed = {
                    key: Need(distance_m, search.causes.get(key, "societal_risk"))
                    for key, distance_m in limits.items()
                    if distance_m > self._needs[key].distance_m
                }
                self.is_finished &= search.is_finished
                return [*self._allowed(limits), *further.values()]
            self._further_out |= too_many

    def _may_go_on(self) -> bool:
        return self._trials.share_spent < _REFINING_SHARE

    def _least_limits(self, search: Search[tuple[Group, str]]) -> GroupLimits | None:
        """First with every use at its limit, and then with those drawn nearer left where they are.

        The first step does not depend on the drawing. The second only adds what it takes to make up
        for the uses that stand nearer.
        """
        start = {key: self._needs[key].distance_m for key in self._pushable()}
        if not self._fault(start):
            return start
        drawn_m = max(max(use.distances_m.values()) for use in self._placements.uses)
        top = dict.fromkeys(start, rounded_up(2 * drawn_m + _PAST_THE_PLAN_M))
        all_moved = Search(partial(self._fault, leave_nearer=False), self._may_go_on)
        first = all_moved.pushed(start, top) or start
        search.causes |= all_moved.causes
        self.is_finished = all_moved.is_finished
        limits = search.pushed(first, top)
        if limits is None or limits == first:
            return limits
        # With some limits pushed further, others may be able to come back.
        least = {key: first[key] if self._has_nearer(key, first) else start[key] for key in start}
        return search.brought_back(limits, least)

    def _pushable(self) -> list[tuple[Group, str]]:
        """The limits of the groups that can be moved, those with the fewest people first."""
        people: dict[Group, float] = defaultdict(float)
        for use in self._placements.uses:
            people[group_of(use)] += people_in(use, self._plan.after.variant)
        ranks = dict(zip(people, for_ranking(np.array(list(people.values()))), strict=True))
        groups = sorted(people, key=ranks.__getitem__)
        return [(group, source) for group in groups for source in self._placements.approached]

    def _has_nearer(self, key: tuple[Group, str], limits: GroupLimits) -> bool:
        group, source = key
        return any(is_nearer(use.distances_m[source], limits[key]) for use in self._members[group])

    def _allowed(self, limits: GroupLimits, leave_nearer: bool = True) -> list[Placement]:
        by_use = self._by_use(limits)
        found = self._placements.at(by_use, leave_nearer)
        if leave_nearer and len(self._placements.approached) > 1:
            # A use that is excepted beside one source may be built beside another instead.
            found += self._placements.at(by_use, leave_nearer=False)
        return found

    def _fault(self, limits: GroupLimits, leave_nearer: bool = True) -> SetBy | None:
        by_use = self._by_use(limits)
        if self._trials.has_an_exposed_gap(by_use):
            return "individual_risk"
        for placement in self._allowed(limits, leave_nearer):
            if fault := self._trials.fault(placement):
                return fault
        for place in sorted(self._further_out):
            if (place.leave_nearer or place.behind) and not leave_nearer:
                continue
            if self._trials.is_too_societal(self._placements.no_nearer_than(by_use, *place)):
                return "societal_risk"
        return None

    def _places_further_out(self, limits: GroupLimits) -> dict[_Further, Placement]:
        """More can die beyond a limit than at it.

        A plume is narrow at its source, and a measure in the buildings may end at some distance.
        One accident can also reach both a use that is excepted and those built behind it.
        """
        after = self._plan.after
        placements = self._placements
        by_use = self._by_use(limits)
        with_plumes = {s.source for s in after.scenarios if s.footprint == "plume"}
        excepted = placements.to_go_behind(by_use)
        places: list[_Further] = []
        for source in placements.approached:
            start = _Further(source, 0.0)
            ends_m = placements.shelter_ends_m(source)
            places += [_Further(source, end_m, leave_nearer=True) for end_m in ends_m]
            if ends_m or source in with_plumes or (after.parallel and with_plumes):
                places += self._scan(by_use, start, ends_m)
            if not after.routes[source].is_point:
                places += [start._replace(behind=rows) for rows in excepted]
            elif source in with_plumes and placements.can_go_round(source):
                places += self._scan(by_use, start._replace(downwind=True), ends_m)
                for rows in excepted:
                    places += self._scan(by_use, start._replace(behind=rows), ends_m)
        return {place: placements.no_nearer_than(by_use, *place) for place in places}

    def _scan(self, limits: UseLimits, start: _Further, ends_m: Sequence[float]) -> list[_Further]:
        """Placements like `start`, at the distances that are worth trying."""
        source = start.source

        def share_at(distance_m: float) -> float:
            there = self._placements.no_nearer_than(limits, *start._replace(distance_m=distance_m))
            return self._trials.ratio(there) / self._trials.highest_ratio

        limits_m = [own[source] for own in limits.values()]
        far_m = self._placements.far_edge_m(source)
        # Beside a route most accidents are far off already, but a plant's all come from one place.
        is_plant = self._plan.after.routes[source].is_point
        tried_m = distances_to_try(share_at, limits_m, far_m, ends_m, all_the_way=is_plant)
        return [start._replace(distance_m=distance_m) for distance_m in tried_m]


def people_in(use: PlannedUse, variant: Variant) -> float:
    """The most that are there at a time. For a band, along the kilometre."""
    if use.band is None:
        assert variant.site
        return float(variant.site.areas.people[:, list(use.rows)].sum(axis=1).max())
    assert variant.strips
    band = variant.strips.bands[use.band]
    per_km2 = np.array([band.outdoors, band.indoors]).sum(axis=0).max()
    return float(per_km2 * (band.to_m - band.from_m) / STRETCH_M)


def _zone_of(ratio: float, criteria: Criteria) -> Zone:
    return criteria.societal_zone(ratio * criteria.societal_lower_per_year)


def _risk_of_unplaced(plan: Plan, limits: Mapping[PlannedUse, Sequence[Limit]]) -> float:
    """The highest individual risk of an entry of `land_use`, at its limits."""
    final = plan.after.variant
    risks = [0.0]
    for use, own in limits.items():
        if use.is_placed or use.zone == "A":
            continue
        if has_own_place(plan.after.variant, use):
            own = [replace(each, distance_m=each.needed_m) for each in own]
        elif any(each.set_by == "as_drawn" for each in own):
            continue
        if plan.after.parallel:
            first_m = max(each.distance_m - final.routes[each.source].offset_m for each in own)
            risks.append(final.risk_at(first_m))
        elif found := final.exposure.highest_beyond({each.source: each.distance_m for each in own}):
            risks.append(float(weights(final.scenarios) @ found[0]))
    return max(risks)
