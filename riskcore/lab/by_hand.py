"""The inputs of one scenario, so that a notebook can work its individual risk out by hand."""

import math
from dataclasses import dataclass, field

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.assessment import Assessment
from riskcore.errors import RunError
from riskcore.lab.table import Table
from riskcore.method.risk.individual import weights
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach, reach_of

TOLERANCE = 0.005
"""The master notebook's sum has steps of 0.12 % in probability."""
_RAREST = 1e-4
"""A reach that is rarer than this lies too far out in the tail for that sum."""


@dataclass(frozen=True)
class Leading:
    """A scenario, and a person beside its source. As it stands here: one that never happens."""

    about: str
    factors: list[float] = field(default_factory=lambda: [0.0])
    direction_factor: float = 1.0
    reach: Reach = field(default_factory=lambda: reach_of(0.0))
    kind: str = "point"
    """`route`, `derailment` or `point`."""
    distance_m: FloatArray = field(default_factory=lambda: np.zeros(1))
    """From the person to each lane that accidents happen in."""
    lane_share: FloatArray = field(default_factory=lambda: np.ones(1))
    slide_m: float = 0.0
    risk: float | None = None
    """The engine's figure. None where the study has no scenario to check."""

    def compare(self, by_hand: float) -> Table:
        """Both figures side by side. Raises RunError if they differ."""
        if self.risk is None:
            return Table([], "No hand check", [self.about])
        off = float(by_hand) / self.risk - 1
        if not abs(off) <= TOLERANCE:
            raise RunError(
                f"the hand check gives {by_hand:.4g} per year, and riskcore {self.risk:.4g}. "
                f"{self.about} If the notebook is unchanged, report it, with the study."
            )
        row = {
            "by_hand": float(by_hand),
            "riskcore": self.risk,
            "percent_off": round(100 * off, 2) + 0.0,
        }
        return Table([row], f"The hand check agrees within {100 * TOLERANCE:g} %", [self.about])


def ranked(variant: Variant) -> list[int]:
    """The rows of the scenarios, by what they add at the most exposed place, then by frequency."""
    often = weights(variant.scenarios)
    return np.lexsort((-often, -often * variant.unit_risk_at_buildings)).tolist()


def leading_scenario(assessment: Assessment) -> Leading:
    """The scenario that adds most to the individual risk, with a person where the buildings are."""
    base = assessment.base
    plain = (row for row in ranked(base) if not base.scenarios[row].barriers)
    for scenario in (base.scenarios[row] for row in plain):
        curves = base if base.exposure.parallel else base.alone(scenario.source)
        route = curves.routes[scenario.source]
        behind_m, share = np.transpose(route.lanes)
        behind_m = behind_m + scenario.track_offset_m + route.offset_m
        front_m = base.front_m if curves is base else base.to_buildings_m(route)
        at_m = wanted_m = math.ceil(front_m)
        while at_m and scenario.reach.survival(at_m + behind_m.min()) < _RAREST:
            at_m //= 2
        if scenario.reach.survival(at_m + behind_m.min()) < _RAREST:
            continue
        row = next(row for row, own in enumerate(curves.scenarios) if own is scenario)
        at_m = min(at_m, curves.individual.by_scenario.shape[1] - 1)
        if not (risk := float(curves.individual.by_scenario[row, at_m])):
            continue
        name = ", ".join(filter(None, (scenario.name, scenario.part, scenario.source)))
        origin = next(iter(curves.routes))
        about = f"It is the individual risk per year from {name}, at {at_m} m from {origin}."
        about += " That is nearer than the buildings." * (at_m < wanted_m)
        if base.on_map:
            about += " Bends and the wind rose are left out, so the map's own sum is not checked."
        derails = scenario.footprint == "derailment"
        return Leading(
            about,
            [float(factor.value) for factor in scenario.factors],
            float(scenario.direction_factor),
            scenario.reach,
            "point" if scenario.at_point else "derailment" if derails else "route",
            at_m + behind_m,
            share,
            scenario.slide_m,
            risk,
        )
    return Leading("Every scenario either reaches nobody or meets a barrier, which this sum lacks.")
