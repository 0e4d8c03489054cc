"""What every source produces and every risk measure consumes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from riskcore.core.distributions import Value
from riskcore.core.reach import Reach

Footprint = Literal["circle", "directed", "plume", "derailment"]
Harm = Literal["blast", "pool_fire", "fire", "toxic", "corrosive", "impact", "other"]


@dataclass(frozen=True)
class Factor:
    """One named number in a scenario's frequency."""

    key: str
    label: str
    value: Value
    unit: str = ""


def product(factors: Iterable[Factor]) -> Value:
    return math.prod((factor.value for factor in factors), start=1.0)


@dataclass(frozen=True)
class Shelter:
    """A factor on indoor lethality in the plan's buildings, out to a distance from the route."""

    factor: float
    within_m: float = math.inf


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
    contained: bool = False
    """A liquid barrier has shortened the reach; a second one adds nothing."""

    @property
    def frequency(self) -> Value:
        """Per km and year, before any direction factor."""
        return product(self.factors)

    @property
    def societal_frequency(self) -> Value:
        """Direction enters once: here for a directed release, in the area for a plume."""
        return self.frequency * (self.direction_factor if self.footprint == "directed" else 1.0)

    @property
    def reach_inside(self) -> Reach:
        return self.indoor_reach or self.reach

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

    @property
    def front_m(self) -> float:
        """Where the plan's buildings may start."""
        return max(self.building_free_m, self.setback_m)
