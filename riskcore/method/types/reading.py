"""How a site's files were understood, for `check`, the warnings and the report."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import shapely

from riskcore.method.types.scenario import Route

_LANE_M = 3.5


@dataclass(frozen=True)
class Course:
    """A source's centre line, and the links that it was made of."""

    line: shapely.LineString
    apart_m: float = 0.0
    """Between the outer carriageways' or tracks' centres, beside the plan."""
    used: shapely.Geometry = field(default_factory=shapely.MultiLineString)
    """The outer carriageways or tracks; empty where the file's own line is the route."""
    left_out: shapely.Geometry = field(default_factory=shapely.MultiLineString)
    nearer: tuple[float, float] | None = None
    """A place on a link that is left out, and nearer some of the plan than the route is."""

    def width_m(self, stated_m: float) -> float:
        """A stated width that cannot span both carriageways is that of one.

        >>> [Course(shapely.LineString(), 6).width_m(stated) for stated in (0, 7, 10)]
        [6, 13, 10]
        """
        return stated_m if stated_m >= self.apart_m + _LANE_M else stated_m + self.apart_m


class ByPurpose(NamedTuple):
    """The buildings of one layer that got their people from one purpose."""

    file: str
    purpose: Any
    buildings: int
    floor_m2: float
    people_day: float
    people_night: float


@dataclass(frozen=True)
class Reading:
    courses: dict[str, Course] = field(default_factory=dict)
    purposes: list[ByPurpose] = field(default_factory=list)
    windows_m: dict[str, float] = field(default_factory=dict)
    """How far from the plan each large file was read."""
    findings: list[Any] = field(default_factory=list)
    """The `Finding`s that the files gave cause for. The method only carries them."""
    mended: set[str] = field(default_factory=set)
    """What release 0.1.0 read in another way."""

    def width_m(self, source: str, stated_m: float) -> float:
        return self.courses[source].width_m(stated_m) if source in self.courses else stated_m

    def widened(self, route: Route) -> Route:
        return replace(route, width_m=self.width_m(route.name, route.width_m))
