"""The distances and verdicts that the proposed recommendation is written from."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from riskcore.consequence.evaporation import pool_diameter_m
from riskcore.consequence.fire import facade_distance_m
from riskcore.risk.criteria import ZONES, Zone, worst
from riskcore.study.schema.measures import LandUse
from riskcore.study.schema.sources import AnySource
from riskcore.variant.guidance import Guidance
from riskcore.variant.variant import Variant

Suitability = Literal["suitable", "with_measures", "too_close", "unsuitable"]


@dataclass(frozen=True)
class Clearance:
    """What one source asks of the plan, apart from the criteria. Distances run from that source."""

    source: str
    buildings_m: float
    low_beyond_m: int
    tolerable_beyond_m: int
    """Of this source's individual risk alone."""
    facade_m: int | None
    track_m: float | None


@dataclass(frozen=True)
class JudgedUse:
    use: LandUse
    risk: float
    zone: Zone
    suitability: Suitability
    near_track: bool
    needs_facade: bool


@dataclass(frozen=True)
class Advice:
    societal_low_from_m: float | None
    societal_tolerable_from_m: float | None
    """The building-free distance at which F/N passes under each line; None if none does."""
    searched_to_m: float
    flame_m: float | None
    """From the design fire's flame to an unprotected facade."""
    clearances: list[Clearance]
    land_use: list[JudgedUse]


def advise(variant: Variant, guidance: Guidance, uses: Sequence[LandUse]) -> Advice:
    # Pushing buildings towards the depth would pass any line, by leaving nobody to count.
    end_m = min(guidance.screening_m, 2 * variant.census.depth_m / 3)
    end_m = max(end_m, variant.front_m)
    low_m, tolerable_m = _societal_distances(variant, end_m)
    flame_m = None
    if fire := guidance.fire:
        allowed = fire.critical_flux_kw_m2 / fire.flame_emission_kw_m2
        flame_m = facade_distance_m(fire.flame_width_m, fire.flame_height_m, allowed)
    clearances = [_clearance(variant, source.spec, flame_m, guidance) for source in variant.sources]
    judged = [_judge(variant, use, clearances) for use in uses]
    return Advice(low_m, tolerable_m, end_m, flame_m, clearances, judged)


def _societal_distances(variant: Variant, end_m: float) -> list[float | None]:
    if not variant.people:
        return [None, None]
    step = 5 if variant.site else 1
    start = step * (math.floor(variant.front_m / step) + 1)
    distances = [variant.front_m, *map(float, range(start, math.floor(end_m) + 1, step))]

    @cache
    def zone_at(distance_m: float) -> int:
        societal = (
            variant if distance_m == variant.front_m else variant.built_from(distance_m)
        ).societal
        assert societal
        return ZONES.index(societal.zone)

    def first_within(zone: int) -> float | None:
        if zone_at(distances[0]) <= zone:
            return distances[0]
        if zone_at(distances[-1]) > zone:
            return None
        return distances[bisect_left(distances, True, key=lambda d: zone_at(d) <= zone)]

    return [first_within(0), first_within(1)]


def _clearance(
    variant: Variant, source: AnySource, flame_m: float | None, guidance: Guidance
) -> Clearance:
    route = variant.routes[source.name]
    alone = variant.alone(route.name)
    facade_m = None
    if (
        guidance.fire
        and flame_m is not None
        and any(scenario.harm == "pool_fire" for scenario in alone.scenarios)
    ):
        # The pool may spread its whole diameter towards the buildings.
        facade_m = math.ceil(flame_m + pool_diameter_m(guidance.fire.pool_area_m2))
    return Clearance(
        source=route.name,
        buildings_m=variant.to_buildings_m(route),
        low_beyond_m=alone.individual.low_beyond_m,
        tolerable_beyond_m=alone.individual.tolerable_beyond_m,
        facade_m=facade_m,
        track_m=guidance.track_m if source.kind == "rail" else None,
    )


def _judge(variant: Variant, use: LandUse, clearances: list[Clearance]) -> JudgedUse:
    routes = variant.routes.values()
    if use.point and variant.site:
        risk = variant.point_risks[use.point]
        distances_m = [variant.site.point_distance_m(use.point, route) for route in routes]
    else:
        assert use.distance_m is not None
        risk = variant.risk_at(use.distance_m)
        distances_m = [use.distance_m + route.offset_m for route in routes]
    zone = variant.criteria.individual_zone(risk)
    # Zone A has no lasting stay and no buildings, so it adds nothing to societal risk.
    built = use.zone != "A"
    decisive = worst(zone, variant.verdict.societal if built else None)
    suitability: Suitability = "suitable" if decisive == "low" else "with_measures"
    if decisive == "intolerable":
        suitability = "unsuitable"
    elif built and any(d < route.front_m for d, route in zip(distances_m, routes, strict=True)):
        suitability = "too_close"
    near_track = any(d < (c.track_m or 0) for d, c in zip(distances_m, clearances, strict=True))
    near_fire = any(d < (c.facade_m or 0) for d, c in zip(distances_m, clearances, strict=True))
    return JudgedUse(use, risk, zone, suitability, built and near_track, built and near_fire)
