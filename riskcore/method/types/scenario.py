"""What every source produces and every risk measure consumes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.method.types.distributions import FloatArray, Value
from riskcore.method.types.reach import Reach

STRETCH_M = 1000.0
"""The length of route that the F/N criteria apply to."""
SIDES = ("plan", "opposite")

Footprint = Literal["circle", "directed", "plume", "derailment"]
Harm = Literal["blast", "pool_fire", "fire", "toxic", "corrosive", "impact", "other"]


@dataclass(frozen=True)
class Factor:
    """One named number in a scenario's frequency."""

    key: str
    label: str
    """Words for the report. The method leaves them empty, with the unit, in those that it makes."""
    value: Value
    unit: str = ""
    branch: str = ""
    """Where it is what a fork's other branches leave, the key of its branch."""


def product(factors: Iterable[Factor]) -> Value:
    return math.prod((factor.value for factor in factors), start=1.0)


@dataclass(frozen=True)
class Shelter:
    """A factor on indoor lethality in the plan's buildings, out to a distance from the route."""

    factor: float
    within_m: float = math.inf


@dataclass(frozen=True)
class Barrier:
    """A liquid barrier on one side. It holds the spills of accidents that happen beside it."""

    side: str
    from_m: float = -math.inf
    to_m: float = math.inf
    run_out_m: float = 0.0
    """It must run this much further at each end. Individual risk counts on that; F/N does not."""


def covered(barriers: Iterable[Barrier], side: str, run_out: bool) -> list[tuple[float, float]]:
    """The stretches that have a barrier on the side, in order and apart.

    >>> covered([Barrier("plan", 0, 50, 10), Barrier("plan", 55, 90)], "plan", run_out=True)
    [(-10, 90.0)]
    """
    own = [(b, b.run_out_m * run_out) for b in barriers if b.side == side]
    return merged((b.from_m - more_m, b.to_m + more_m) for b, more_m in own)


def held_at(barriers: Iterable[Barrier], along_m: FloatArray, run_out: bool) -> NDArray[np.bool_]:
    """For each of `SIDES` and each place on the route, whether a barrier stands there."""
    held = np.zeros((len(SIDES), len(along_m)), bool)
    for index, side in enumerate(SIDES):
        for from_m, to_m in covered(barriers, side, run_out):
            held[index] |= (from_m <= along_m) & (along_m <= to_m)
    return held


def merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Spans that touch or overlap, as one."""
    result: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return result


@dataclass(frozen=True)
class Scenario:
    """One way to an accident outcome. Ways to the same outcome share `id` and differ in `part`."""

    source: str
    id: str
    name: str
    factors: tuple[Factor, ...]
    reach: Reach
    harm: Harm
    indoor_lethality: Value
    footprint: Footprint = "circle"
    direction_factor: Value = 1.0
    """A plume's angle over 360, or the share of directed releases that point at people."""
    part: str = ""
    indoor_reach: Reach | None = None
    slide_m: float = 0.0
    """How far a derailed train can run along the track."""
    shelters: tuple[Shelter, ...] = ()
    reach_past_barrier: Reach | None = None
    """The reach past a liquid barrier. It is `reach` too if the barrier stands everywhere."""
    barriers: tuple[Barrier, ...] = ()
    """Those that do not stand everywhere."""
    track_offset_m: float = 0.0
    """How far its track or carriageway lies behind the nearest."""
    day_share: float | None = None
    """Of its accidents, where they are not even over the hours."""
    at_point: bool = False

    @property
    def contained(self) -> bool:
        return self.reach_past_barrier is not None

    @property
    def frequency(self) -> Value:
        """Per km and year, or per year at a point, before any direction factor."""
        return product(self.factors)

    @property
    def societal_frequency(self) -> Value:
        """Direction enters once: here for a directed release, in the area for a plume."""
        return self.frequency * (self.direction_factor if self.footprint == "directed" else 1.0)

    @property
    def reach_inside(self) -> Reach:
        return self.indoor_reach or self.reach

    def reaches(self, held: bool) -> tuple[Reach, Reach]:
        """Outdoors and indoors, on a side where a barrier holds the spill or where none does."""
        return (
            (self.reach_past_barrier, self.reach_past_barrier)
            if held and self.reach_past_barrier
            else (self.reach, self.reach_inside)
        )

    def lethality_inside(self, distance_m: float, planned: bool) -> Value:
        """Indoor lethality in a building at a distance from the route, after any shelter."""
        reached = (s.factor for s in self.shelters if planned and distance_m < s.within_m)
        return self.indoor_lethality * math.prod(reached)


@dataclass(frozen=True)
class Route:
    """Where a source's accidents happen, in cross-section."""

    name: str
    building_free_m: float
    people_free_m: float = 0.0
    offset_m: float = 0.0
    width_m: float = 0.0
    lanes: tuple[tuple[float, float], ...] = ((0.0, 1.0),)
    """Distance behind the near edge, and the share of accidents there, for individual risk."""
    setback_m: float = 0.0
    """A longer building-free distance that a measure sets for the plan's buildings."""
    clear_m: float = 0.0
    """Buildings of the plan that are drawn nearer than this are moved back to it."""
    plan_m: tuple[float, float] | None = None
    """The ends of the plan along the route, if it is drawn."""
    span_m: float = 0.0
    """From its nearest track or carriageway to its furthest."""
    along_m: float | None = None
    """A point source's place along the routes. Its `offset_m` is negative on the plan's side."""

    @property
    def is_point(self) -> bool:
        return self.along_m is not None

    @property
    def front_m(self) -> float:
        """Where the plan's buildings may start."""
        return max(self.building_free_m, self.setback_m)
