"""The inputs of one scenario, so that a notebook can work its individual risk out by hand."""

import math
from dataclasses import dataclass, field

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.method.risk.individual import weights
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import Scenario

_RAREST = 1e-4
"""A reach that is rarer than this lies too far out in the tail for the notebook's sum."""


@dataclass(frozen=True)
class HandCheck:
    """A scenario, and a person beside its source. By default: a scenario that never happens."""

    about: str
    """In English: which risk this is, or why there is none to check."""
    factors: list[float] = field(default_factory=lambda: [0.0])
    """Their product is the frequency: per km and year, or per year at a point."""
    direction_factor: float = 1.0
    """The share of the accidents that are aimed at the person."""
    reach: Reach = field(default_factory=lambda: reach_of(0.0))
    """How far it kills outdoors, in m."""
    kind: str = "point"
    """Which formula applies: `route`, `derailment` or `point`."""
    distance_m: FloatArray = field(default_factory=lambda: np.zeros(1))
    """From the person to each lane that accidents happen in."""
    lane_share: FloatArray = field(default_factory=lambda: np.ones(1))
    """Each lane's share of the accidents."""
    slide_m: float = 0.0
    """How far a derailed train slides along the track."""
    risk: float | None = None
    """The engine's figure, per year. None where the study has no scenario to check."""


def ranked(variant: Variant) -> list[Scenario]:
    """The scenarios by what they add at the most exposed place, and then by frequency."""
    often = weights(variant.scenarios)
    order = np.lexsort((-often, -often * variant.unit_risk_at_buildings))
    return [variant.scenarios[row] for row in order]


def hand_check_of(variant: Variant) -> HandCheck:
    """The scenario that adds most to individual risk, of those that a plain sum can check."""
    for scenario in ranked(variant):
        if not scenario.barriers and (check := _at_buildings(variant, scenario)):
            return check
    return HandCheck(
        "Every scenario either reaches nobody or meets a barrier, which this sum lacks."
    )


def _at_buildings(variant: Variant, scenario: Scenario) -> HandCheck | None:
    """With the person at the buildings, or nearer if it hardly reaches them. None with no risk."""
    straight = variant if variant.exposure.parallel else variant.alone(scenario.source)
    route = straight.routes[scenario.source]
    lane_offset_m, lane_share = np.transpose(route.lanes)
    behind_m = lane_offset_m + scenario.track_offset_m + route.offset_m
    front_m = math.ceil(variant.front_m if straight is variant else variant.to_buildings_m(route))

    at_m = front_m
    while scenario.reach.survival(at_m + behind_m.min()) < _RAREST:
        if not at_m:
            return None
        at_m //= 2
    row = next(row for row, own in enumerate(straight.scenarios) if own is scenario)
    curve = straight.individual.by_scenario[row]
    at_m = min(at_m, len(curve) - 1)
    if not curve[at_m]:
        return None

    name = ", ".join(filter(None, (scenario.name, scenario.part, scenario.source)))
    origin = next(iter(straight.routes))
    about = f"It is the individual risk per year from {name}, at {at_m} m from {origin}."
    if at_m < front_m:
        about += " That is nearer than the buildings."
    if variant.on_map:
        about += " Bends and the wind rose are left out, so the map's own sum is not checked."
    along_route = "derailment" if scenario.footprint == "derailment" else "route"
    return HandCheck(
        about=about,
        factors=[float(factor.value) for factor in scenario.factors],
        direction_factor=float(scenario.direction_factor),
        reach=scenario.reach,
        kind="point" if scenario.at_point else along_route,
        distance_m=at_m + behind_m,
        lane_share=lane_share,
        slide_m=scenario.slide_m,
        risk=float(curve[at_m]),
    )
