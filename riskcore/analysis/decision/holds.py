"""Drafts the provisions that hold the plan itself: its limits, its extent and its ground."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from riskcore.analysis.decision.judging import is_too_close
from riskcore.analysis.decision.permitted import Group, Limit, Permitted, group_of, has_own_place
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.uses import drawn_uses
from riskcore.analysis.decision.zones import ZoneStart
from riskcore.analysis.screening import Screened
from riskcore.inputs.uses import in_sentence, kinds_in_zone, names_of, parts_of
from riskcore.measures.drafts import Draft
from riskcore.measures.situation import BySource, PlannedUse, is_nearer
from riskcore.method.types.scenario import Route
from riskcore.sources.base import Line

Limits = Mapping[PlannedUse, Sequence[Limit]]
_BY_RISK = ("individual_risk", "societal_risk")


def strips_m(plan: Plan, limits: Limits, zones: Sequence[ZoneStart]) -> BySource:
    """From each source, the strip without buildings: out to the least limit of any building.

    With no building in the plan it ends where zone B begins. Behind the first of parallel routes
    there is a strip only if it reaches further.
    """
    buildings = [use for use in limits if not use.outdoor]
    if not buildings:
        return {start.source: start.from_m_with_measures for start in zones if start.zone == "B"}
    return _binding_m(plan, buildings, limits, min)


def _binding_m(
    plan: Plan, uses: Sequence[PlannedUse], limits: Limits, pick: Callable[[Iterable[float]], float]
) -> BySource:
    """The least or the greatest of the uses' limits, from each source where it binds."""
    each = [_general_m(plan, use, limits) for use in uses]
    return _that_bind(plan, {name: pick(own[name] for own in each) for name in plan.after.routes})


def _general_m(plan: Plan, use: PlannedUse, limits: Limits) -> BySource:
    """The limits of the use wherever it is built. With no place there can be no exception."""
    has_place = has_own_place(plan.after.variant, use)
    return {own.source: own.needed_m if has_place else own.distance_m for own in limits[use]}


def _that_bind(plan: Plan, distances_m: BySource) -> BySource:
    """Without those from a parallel route that the distance from the first makes idle."""
    if not plan.after.parallel:
        return distances_m
    first, *others = plan.after.routes.values()
    first_m = distances_m[first.name]

    def behind_m(route: Route) -> float:
        """A band on the far side lies nearer that route than the first."""
        gaps_m = (u.distances_m[route.name] - u.distances_m[first.name] for u in plan.after.uses)
        return min(route.offset_m, *gaps_m)

    further = [
        each for each in others if is_nearer(first_m, distances_m[each.name] - behind_m(each))
    ]
    return {route.name: distances_m[route.name] for route in (first, *further)}


def _nearer(
    plan: Plan, uses: Iterable[PlannedUse], source: str, distance_m: float
) -> list[PlannedUse]:
    nearer = (use for use in uses if is_nearer(use.distances_m[source], distance_m))
    return [
        use
        for use in nearer
        if has_own_place(plan.after.variant, use) and not is_too_close(plan, use)
    ]


def is_on_own_land(use: PlannedUse, permitted: Permitted) -> bool:
    """Whether the use must stay where it is drawn."""
    return bool(permitted.extent_matters or permitted.on_own_land) and use.is_placed and use.peopled


def placement(
    plan: Plan, limits: Limits, permitted: Permitted, free_m: BySource, outdoor_m: BySource
) -> Iterator[Draft]:
    """The strip, and a provision for each use whose limit lies beyond what is barred for all.

    From format 3, a provision that would be idle is left out.
    """
    buildings = [use for use in limits if not use.outdoor]
    for source, distance_m in free_m.items():
        if distance_m:
            excepted = _nearer(plan, buildings, source, distance_m)
            yield Draft("building_free", [source], {"distance_m": distance_m}, excepted=excepted)
    groups: dict[Group, list[PlannedUse]] = {}
    for use in limits:
        groups.setdefault(group_of(use), []).append(use)
    for group, uses in groups.items():
        barred_m = free_m
        if group.outdoor:
            barred_m = {} if any(use.zone == "A" for use in uses) else outdoor_m
        for draft in _placement_of(plan, group, uses, limits, barred_m):
            if plan.before.format < 3 or not _is_idle(draft, limits, permitted):
                yield draft


def _placement_of(
    plan: Plan, group: Group, uses: Sequence[PlannedUse], limits: Limits, barred_m: BySource
) -> Iterator[Draft]:
    """One for each source from which the group must keep more than `barred_m`."""
    form = "outdoor_placement" if group.outdoor else "placement"
    zone = max(use.zone for use in uses)
    # The provision for homes binds a house with homes and shops too.
    bound = [use for use in limits if group_of(use).allows(group)]
    for source, distance_m in _binding_m(plan, uses, limits, max).items():
        if is_nearer(barred_m.get(source, 0.0), distance_m):
            values = {"distance_m": distance_m, "zone": zone}
            excepted = _nearer(plan, bound, source, distance_m)
            yield Draft(form, [source], values, uses=uses, excepted=excepted)


def _is_idle(draft: Draft, limits: Limits, permitted: Permitted) -> bool:
    """Whether its uses are all held on their own land beyond a limit that the risk does not set.

    A limit that the risk sets must outlast a redrawing of the land.
    """
    by_risk = any(own.needed_by in _BY_RISK for use in draft.uses for own in limits[use])
    is_held = all(is_on_own_land(use, permitted) for use in draft.uses)
    return is_held and not draft.excepted and not by_risk


def with_held_extent(plan: Plan, limits: Limits, permitted: Permitted) -> list[PlannedUse]:
    """The buildings whose floor area must be a provision: all, or those that are excepted."""
    is_asked = plan.study.spec.limit_floor_area
    holds_all = is_asked or permitted.extent_matters or permitted.on_own_land
    return [
        use
        for use, own in limits.items()
        if use.rows
        and not use.outdoor
        and ((holds_all and use.peopled) or any(each.set_by == "as_drawn" for each in own))
    ]


def people_factor(plan: Plan, limits: Limits, permitted: Permitted) -> int:
    """How many times the plan's people the outcome holds for.

    It is 2 where that is shown to keep the level, and no floor area or land is held.
    """
    is_held = permitted.extent_matters or permitted.on_own_land
    if is_held or with_held_extent(plan, limits, permitted):
        return 1
    is_tolerable = permitted.societal_zone in ("low", "alarp")
    return 2 if is_tolerable and drawn_uses(plan.before.variant) else 1


def extent(plan: Plan, limits: Limits, permitted: Permitted) -> Iterator[Draft]:
    """A plan cannot regulate a number of people, only floor area and land."""
    first = [plan.after.sources[0].name]
    held = [use for use in limits if is_on_own_land(use, permitted)]
    if buildings := [use for use in held if not use.outdoor]:
        yield Draft("own_land", first, uses=buildings)
    if yards := [use for use in held if use.outdoor]:
        yield Draft("own_outdoor_land", first, uses=yards)
    parts_by_group = Counter(map(group_of, limits))
    for use in with_held_extent(plan, limits, permitted):
        if use.floor_area_m2:
            # A building that is free to move takes its limit along, if the use tells it apart.
            is_free = use not in held and all(own.set_by != "as_drawn" for own in limits[use])
            by_use = is_free and use.letters and parts_by_group[group_of(use)] == 1
            land = {"land": "of_use" if by_use else "of_footprints"}
            yield Draft("floor_area", first, {"area_m2": use.floor_area_m2}, land, uses=[use])


def specified_uses(plan: Plan) -> Iterator[Draft]:
    """A use that the study specifies, or puts in the lower of its two zones, stays of that kind."""
    first = [plan.after.sources[0].name]
    given = {block.name: block.specified for block in plan.study.spec.plan if block.specified}
    kept: dict[tuple[str, str], list[PlannedUse]] = {}
    for use in plan.after.uses:
        kinds = kinds_in_zone(use.letters, use.outdoor, use.zone)
        if use.rows and use.name in given:
            kinds.append((parts_of(use.letters)[0], in_sentence(given[use.name])))
        for designation_and_kind in kinds:
            kept.setdefault(designation_and_kind, []).append(use)
    for (designation, kind), uses in kept.items():
        alike = [use for use in plan.after.uses if designation in parts_of(use.letters)]
        land = {"land": "of_use" if uses == alike else "of_placing"}
        words = {"designation": designation, "use": names_of(designation)[0], "kind": kind}
        words["heading"] = kind[0].upper() + kind[1:]
        # A yard is part of its building's use.
        named = [use for use in uses if not use.outdoor] if uses == alike else []
        yield Draft("specified_use", first, phrases=land, words=words, uses=named or uses)


def ground(plan: Plan) -> Iterator[Draft]:
    """Ground that rises from a route and earns credit for it must stay as it is."""
    for source in plan.before.sources:
        if not isinstance(source, Line) or not source.height:
            continue
        if (source.height.reach_factor or 1) < 1:
            height_m = -source.height.above_plan_m
        elif any(s.contained for s in plan.before.scenarios if s.source == source.name):
            height_m = plan.study.method["barrier.least_rise_m"]
        else:
            continue
        yield Draft("ground_level", [source.name], {"height_m": height_m})
        yield Draft("ground_unchanged", [source.name])


def neighbours(inventory: Sequence[Screened]) -> Iterator[Draft]:
    """The condition of each neighbour that is acceptable only on one."""
    for item in inventory:
        neighbour = item.neighbour
        if item.status == "judged" and neighbour.judgement == "conditional":
            words = {"name": neighbour.name, "ground": neighbour.ground or ""}
            yield Draft("neighbour", [], words=words, own_wording=neighbour.provision)
