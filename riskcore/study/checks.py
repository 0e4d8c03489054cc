"""Faults that lie between keys, which no single key's type can catch."""

from collections.abc import Iterator
from typing import Any

from riskcore import limits
from riskcore.errors import Location
from riskcore.inputs.people import Criteria
from riskcore.inputs.validation import Problem, repeats
from riskcore.measures.base import Measure
from riskcore.read.spelling import suggestion
from riskcore.study.schema.root import Spec
from riskcore.study.substances import substance_problems


def problems_between_keys(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    """Every such fault of a study. `values` has the value of each default."""
    yield from _sources(spec, values)
    yield from repeats(("cases",), "name", spec.cases)
    yield from _plan(spec)
    yield from _compared_distances(spec)
    yield from _measures(spec)
    yield from _criteria(spec, values)
    yield from _guideline(spec, values)
    yield from _map(spec)
    yield from substance_problems(spec, values["air.pressure_kpa"])
    yield from _bands(spec)


def _sources(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    yield from repeats(("sources",), "name", spec.sources)
    count = sum(len(source.own_scenarios) for source in spec.sources)
    if limits.too_much_work(count, limits.OWN_SCENARIOS):
        message = f"have {count} scenarios, over the limit of {limits.OWN_SCENARIOS} in all."
        yield ("sources",), f"{message} Merge those that are alike. {limits.OR_ANY_SIZE}"
    if spec.sources[0].offset_m:
        message = "is measured from the first source. List the nearest first, with offset_m: 0."
        yield ("sources", 0, "offset_m"), message
    for index, source in enumerate(spec.sources):
        for location, message in source.problems(spec, values):
            yield ("sources", index, *location), message


def _compared_distances(spec: Spec) -> Iterator[Problem]:
    """People who are placed can be moved back for a comparison, but not forwards."""
    least_m = 0.0
    if spec.map or spec.plan or (spec.population and spec.population.bands):
        buildings_m = (block.distance_m for block in spec.plan if not block.outdoor)
        least_m = min(buildings_m, default=spec.sources[0].building_free_m)
    for index, distance_m in enumerate(spec.societal_risk.compare_building_free_m):
        if not least_m <= distance_m < spec.societal_risk.depth_m:
            message = f"is not between {least_m:g} m and depth_m. Choose a distance there."
            yield ("societal_risk", "compare_building_free_m", index), message


def _bands(spec: Spec) -> Iterator[Problem]:
    if not spec.population:
        return
    for index, band in enumerate(spec.population.bands):
        if not band.new and band.from_m >= spec.societal_risk.depth_m:
            message = "lies beyond societal_risk.depth_m and would not count. Raise the depth."
            yield ("population", "bands", index), message


def _guideline(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    if not spec.guideline:
        return
    for lower, upper in _lines_in_wrong_order(values, spec.guideline.criteria, spec.criteria):
        yield ("guideline",), f"its {lower} is above {upper}. Give both."


def _lines_in_wrong_order(values: dict[str, Any], *own: Criteria) -> Iterator[tuple[str, str]]:
    """The keys of each such pair. A line is the first of `own` that gives it, or the default."""

    def line(name: str) -> float:
        given = (getattr(criteria, name) for criteria in own)
        return float(next(filter(None, given), values[f"criteria.{name}"]))

    for risk in ("individual", "societal"):
        lower = f"{risk}_lower_per_year"
        upper = f"{risk}_upper_per_year"
        if line(lower) > line(upper):
            yield lower, upper


def _plan(spec: Spec) -> Iterator[Problem]:
    yield from repeats(("plan",), "name", spec.plan)
    if spec.plan and spec.map:
        yield ("plan",), "has no place on a map. Draw the blocks as polygons in map.buildings."
    for index, block in enumerate(spec.plan):
        for source in spec.sources:
            if message := source.overlap_with(block.distance_m):
                yield ("plan", index, "distance_m"), message


def _plain(measure: Measure) -> dict[str, Any]:
    return {k: v for k, v in measure if k not in ("reason", "cost_sek", "annual_cost_sek")}


def _measures(spec: Spec) -> Iterator[Problem]:
    chosen = [_plain(measure) for measure in spec.own_measures]
    for index, measure in enumerate(spec.own_measures):
        yield from _measure(spec, measure, ("measures", index))
    for index, measure in enumerate(spec.rejected_measures):
        here = "rejected_measures", index
        if not measure.reason and not measure.has_cost:
            yield here, "has no reason. Add reason: the report prints why it is set aside."
        if _plain(measure) in chosen:
            yield here, "is among the chosen measures too. Remove one of them."
        yield from _measure(spec, measure, here)


def _measure(spec: Spec, measure: Measure, here: Location) -> Iterator[Problem]:
    sources = [source for source in spec.sources if measure.is_for(source.name)]
    if not sources:
        names = [source.name for source in spec.sources]
        yield (*here, "source"), f"is no source. {suggestion(measure.source or '', names)}"
        return
    for location, message in measure.problems(sources, spec):
        yield (*here, *location), message


def _criteria(spec: Spec, values: dict[str, Any]) -> Iterator[Problem]:
    for lower, upper in _lines_in_wrong_order(values, spec.criteria):
        keys = (f"criteria.{lower}", f"criteria.{upper}")
        overridden = (("overrides", key) for key in keys if key in spec.overrides)
        yield next(overridden, ("criteria",)), f"{lower} is above {upper}. Make it the smaller."


def _map(spec: Spec) -> Iterator[Problem]:
    site = spec.map
    points = [point.name for point in site.points] if site else []
    for index, use in enumerate(spec.land_use):
        if use.point and use.point not in points:
            yield ("land_use", index, "point"), f"is no map point. {suggestion(use.point, points)}"
        if site and not use.point:
            message = "says too little on a map, where risk differs along the route. Name a point."
            yield ("land_use", index, "distance_m"), message
    if not site:
        return
    yield from repeats(("map", "points"), "name", site.points)
    if (site.size_m / site.grid_m) ** 2 > limits.MAP_CELLS:
        yield ("map", "grid_m"), f"makes over {limits.MAP_CELLS} cells, the limit. Raise it."
    image = site.background
    if image and (image.west >= image.east or image.south >= image.north):
        yield (
            ("map", "background"),
            "its edges are in the wrong order. Check west, south, east, north.",
        )
