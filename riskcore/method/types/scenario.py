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
"""The two sides of a route, in the order that arrays have them."""

Footprint = Literal["circle", "directed", "plume", "derailment"]
"""The shape of the land that a scenario covers. Briab (2024), Tabell 4 and section C.2.1."""
Harm = Literal["blast", "pool_fire", "fire", "toxic", "corrosive", "impact", "other"]
"""How a scenario kills, which decides the measures that act on it."""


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
    """The factors' values multiplied together; 1 if there are none."""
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
    """The stretches, in m along the route, that have a barrier on the side: in order and apart.

    >>> covered([Barrier("plan", 0, 50, 10), Barrier("plan", 55, 90)], "plan", run_out=True)
    [(-10, 90.0)]
    """
    spans = []
    for barrier in barriers:
        if barrier.side == side:
            more_m = barrier.run_out_m if run_out else 0.0
            spans.append((barrier.from_m - more_m, barrier.to_m + more_m))
    return merged(spans)


def held_at(barriers: Iterable[Barrier], along_m: FloatArray, run_out: bool) -> NDArray[np.bool_]:
    """Whether a barrier stands at each place on the route: (`SIDES`, places)."""
    held = np.zeros((len(SIDES), len(along_m)), bool)
    for index, side in enumerate(SIDES):
        for from_m, to_m in covered(barriers, side, run_out):
            held[index] |= (from_m <= along_m) & (along_m <= to_m)
    return held


def merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The spans in order, with those that touch or overlap made one."""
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
    """The share of those indoors, within reach, who die."""
    footprint: Footprint = "circle"
    direction_factor: Value = 1.0
    """A plume's angle over 360, or the share of directed releases that point at people."""
    part: str = ""
    indoor_reach: Reach | None = None
    """Where it is not the same as outdoors."""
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
    """It happens at a point source, and not along a route."""

    @property
    def contained(self) -> bool:
        """Whether a liquid barrier shortens its reach anywhere."""
        return self.reach_past_barrier is not None

    @property
    def frequency(self) -> Value:
        """Per km and year, or per year at a point, before any direction factor."""
        return product(self.factors)

    @property
    def societal_frequency(self) -> Value:
        """The frequency that F/N counts, in the same unit.

        Direction enters once: here for a directed release, and in the area for a plume.
        """
        return self.frequency * (self.direction_factor if self.footprint == "directed" else 1.0)

    @property
    def reach_inside(self) -> Reach:
        """The reach for people indoors."""
        return self.indoor_reach or self.reach

    def reaches(self, held: bool) -> tuple[Reach, Reach]:
        """The reach outdoors and indoors, where a barrier holds the spill or where none does."""
        if held and self.reach_past_barrier:
            return self.reach_past_barrier, self.reach_past_barrier
        return self.reach, self.reach_inside

    def lethality_inside(self, distance_m: float, planned: bool) -> Value:
        """Indoor lethality in a building at a distance from the route, after any shelter."""
        reached = (s.factor for s in self.shelters if planned and distance_m < s.within_m)
        return self.indoor_lethality * math.prod(reached)


@dataclass(frozen=True)
class Route:
    """Where a source's accidents happen, in cross-section."""

    name: str
    building_free_m: float
    """From its edge to where buildings may stand."""
    people_free_m: float = 0.0
    """From its edge to where people may be outdoors."""
    offset_m: float = 0.0
    """How far it lies behind the first source."""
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
    at_m: float | None = None
    """For a route behind the plan's blocks: from the first source to its near edge. Its other
    distances run from that edge, as on a map."""

    @property
    def beside_the_first(self) -> bool:
        """Whether it is a route on the first source's side of the plan, where `offset_m` lies."""
        return not self.is_point and self.at_m is None

    @property
    def is_point(self) -> bool:
        """Whether it is a point source."""
        return self.along_m is not None

    @property
    def front_m(self) -> float:
        """Where the plan's buildings may start."""
        return max(self.building_free_m, self.setback_m)
