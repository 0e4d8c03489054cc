"""The distances and verdicts that the proposed recommendation is written from."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from riskcore.analysis.variant.guidance import Guidance
from riskcore.analysis.variant.variant import Variant
from riskcore.method.consequence.evaporation import pool_diameter_m
from riskcore.method.consequence.fire import facade_distance_m
from riskcore.method.risk.criteria import ZONES, Zone, worst
from riskcore.method.risk.individual import weights
from riskcore.sources.base import Line, Place
from riskcore.study.schema.measures import LandUse

Suitability = Literal["suitable", "with_measures", "too_close", "unsuitable"]

_SEARCHED_THIRDS = 2
"""Of the depth. Pushing buildings all the way would pass any line, by leaving nobody to count."""
_STEP_M = 1
_DRAWN_STEP_M = 5
"""Each step among drawn people takes far more work."""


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
    """An entry of `land_use`, with its individual risk per year and its verdict."""

    use: LandUse
    risk: float
    zone: Zone
    suitability: Suitability
    near_track: bool
    needs_facade: bool


@dataclass(frozen=True)
class Advice:
    """The distances that a variant asks for, in m."""

    societal_low_from_m: float | None
    societal_tolerable_from_m: float | None
    """The building-free distance at which F/N passes under each line; None if none does."""
    searched_to_m: float
    flame_m: float | None
    """From the design fire's flame to an unprotected facade."""
    clearances: list[Clearance]
    land_use: list[JudgedUse]


def advise(variant: Variant, guidance: Guidance, uses: Sequence[LandUse]) -> Advice:
    """How far off buildings must start, and the verdict on each of `uses`."""
    end_m = min(guidance.screening_m, _SEARCHED_THIRDS * variant.counting_rules.depth_m / 3)
    end_m = max(end_m, variant.front_m)
    low_m, tolerable_m = _societal_distances(variant, end_m)
    clearances = [_clearance(variant, source.spec, guidance) for source in variant.sources]
    judged = [_judge(variant, use, clearances) for use in uses]
    return Advice(low_m, tolerable_m, end_m, _flame_m(guidance), clearances, judged)


def _societal_distances(variant: Variant, end_m: float) -> list[float | None]:
    """Where buildings must start for F/N to be low, and to be under the upper line."""
    if not variant.people:
        return [None, None]
    step = _DRAWN_STEP_M if variant.site else _STEP_M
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

    return [first_within(ZONES.index("low")), first_within(ZONES.index("alarp"))]


def _flame_m(guidance: Guidance) -> float | None:
    if not (fire := guidance.fire):
        return None
    allowed = fire.critical_flux_kw_m2 / fire.flame_emission_kw_m2
    return facade_distance_m(fire.flame_width_m, fire.flame_height_m, allowed)


def facade_m(variant: Variant, source: str, guidance: Guidance) -> int | None:
    """How far from a source its design fire threatens a facade, if it has pool fires."""
    pools = [s for s in variant.scenarios if s.source == source and s.harm == "pool_fire"]
    if not pools or not guidance.fire or (flame_m := _flame_m(guidance)) is None:
        return None
    # A pool may spread its whole diameter from a route, and lies round a point source.
    spread_m = pool_diameter_m(guidance.fire.pool_area_m2) / (2 if pools[0].at_point else 1)
    return math.ceil(flame_m + spread_m)


def _clearance(variant: Variant, source: Line | Place, guidance: Guidance) -> Clearance:
    route = variant.routes[source.name]
    alone = variant.alone(route.name)
    return Clearance(
        source=route.name,
        buildings_m=variant.to_buildings_m(route),
        low_beyond_m=alone.individual.low_beyond_m,
        tolerable_beyond_m=alone.individual.tolerable_beyond_m,
        facade_m=facade_m(variant, source.name, guidance),
        track_m=guidance.track_m if source.can_derail else None,
    )


def _judge(variant: Variant, use: LandUse, clearances: list[Clearance]) -> JudgedUse:
    routes = variant.routes.values()
    unit, distances_m = variant.exposure.of_use(use, moved=False)
    risk = float(weights(variant.scenarios) @ unit)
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
