"""How a site's files were understood, for `check`, the warnings and the report."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from riskcore.findings import Finding
from riskcore.inputs.map import Purpose
from riskcore.method.types.scenario import Route
from riskcore.method.types.site import Site
from riskcore.read.geodata.account import Account
from riskcore.read.geodata.routes import Course


class ByPurpose(NamedTuple):
    """The buildings of one layer that got their people from one purpose."""

    file: str
    purpose: Purpose
    buildings: int
    floor_m2: float
    people_day: float
    people_night: float


@dataclass(frozen=True)
class Reading:
    """What was made of a map's files, beyond the geometry that the method needs."""

    courses: dict[str, Course] = field(default_factory=dict)
    """By source."""
    accounts: list[Account] = field(default_factory=list)
    """What became of the features of each layer."""
    purposes: list[ByPurpose] = field(default_factory=list)
    windows_m: dict[str, float] = field(default_factory=dict)
    """How far from the plan each large file was read."""
    findings: list[Finding] = field(default_factory=list)
    mended: set[str] = field(default_factory=set)
    """What an earlier release read in another way."""

    def width_m(self, source: str, stated_m: float) -> float:
        """A route's width over all its carriageways or tracks, given the one in the study."""
        return self.courses[source].width_m(stated_m) if source in self.courses else stated_m

    def widened(self, route: Route) -> Route:
        """The route, as wide as its links on the map show it to be."""
        return replace(route, width_m=self.width_m(route.name, route.width_m))


@dataclass(frozen=True, eq=False)
class StudySite(Site):
    """A site, and how it was read. That of blocks has an empty reading."""

    reading: Reading = field(default_factory=Reading)
