"""The places where the plan lets people stay, and the individual risk at their worst points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from riskcore.method.risk.individual import unit_risk, weights
from riskcore.method.risk.strips import Strips, as_for_a_block_m, offset_on_side_m
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import SIDES, STRETCH_M, Route, Scenario
from riskcore.study.schema.measures import LandUse

if TYPE_CHECKING:
    from riskcore.method.risk.map.individual import Field
    from riskcore.method.types.site import Shapes, Site


_PLACES_IN_A_BAND = 25
"""Between two routes the worst place can be anywhere across a band, so this many are tried."""
_TIE = 1e-8
"""Risks this near each other, as a share, differ only by rounding."""
_MAP_STEPS = 1.005
"""Beside a straight line a map agrees with the closed form to this factor."""


class Exposed(NamedTuple):
    """A place of the plan, and the risk there."""

    name: str
    """None for land that may be built on."""
    unit: FloatArray
    """Each scenario's risk there, per unit of frequency and direction factor."""


class NewBand(NamedTuple):
    """One side of a band that the plan brings."""

    number: int
    """Its place in `population.bands`."""
    name: str
    side: str
    front_m: float
    """From the outermost route on its side, after any setback."""
    back_m: float


@dataclass(frozen=True, eq=False)
class Exposure:
    """Individual risk at the plan's blocks, polygons, bands and uses."""

    scenarios: Sequence[Scenario]
    routes: Mapping[str, Route]
    site: "Site | None"
    strips: Strips | None
    uses: Sequence[LandUse]

    @cached_property
    def field(self) -> "Field":
        """Individual risk at any point of the site."""
        from riskcore.method.risk.map.individual import Field

        assert self.site
        return Field(self.site, self.scenarios, self.routes)

    @cached_property
    def shapes(self) -> "Shapes":
        """The site's polygons, where any setback has put them."""
        from riskcore.method.types.setback import clearances, set_back

        assert self.site
        return set_back(self.site, clearances(self.routes.values()))

    @property
    def parallel(self) -> bool:
        """Whether all sources are straight routes side by side, on one side of the plan."""
        if any(route.at_m is not None for route in self.routes.values()):
            return False
        return not self.site or not (self.site.epsg or self.site.places)

    @property
    def _first(self) -> Route:
        return next(iter(self.routes.values()))

    def at(
        self, distance_m: float, along_m: tuple[float, float] | None = None, side: str = "plan"
    ) -> FloatArray:
        """Unit risks beside straight routes, at a distance from the outermost one on that side."""
        seen = {name: self._seen(route, distance_m, side) for name, route in self.routes.items()}
        units = []
        for scenario in self.scenarios:
            route, own_m, own_side = seen[scenario.source]
            units.append(unit_risk(scenario, route, own_m, 1, along_m, own_side)[0])
        return np.array(units)

    def _seen(self, route: Route, distance_m: float, side: str) -> tuple[Route, float, str]:
        """The route, the distance and the side that `unit_risk` takes for a place of `at`."""
        if route.at_m is None:
            offset_m = offset_on_side_m(route, self.routes, side)
            return replace(route, offset_m=offset_m), distance_m, side
        beyond_m = as_for_a_block_m(distance_m, self.routes, side) - route.at_m
        if beyond_m <= 0:
            return route, -beyond_m, "plan"
        return route, max(beyond_m - route.span_m - route.width_m, 0.0), "opposite"

    def to_band_m(self, band: NewBand, route: Route) -> float:
        """From a source to the nearest edge of the band."""
        if route.is_point:
            return band.front_m
        if route.at_m is None:
            return band.front_m + offset_on_side_m(route, self.routes, band.side)
        return self._seen(route, self._nearest_in_m(band, route.at_m), band.side)[1]

    def to_new_bands_m(self, route: Route) -> list[float]:
        """From a route behind the plan to each band that the plan brings on its side."""
        if route.at_m is None:
            return []
        return [self.to_band_m(band, route) for band in self.new_bands() if band.side == "plan"]

    def _nearest_in_m(self, band: NewBand, at_m: float) -> float:
        """The place in the band that is nearest a route behind the plan."""
        return min(max(at_m, band.front_m), band.back_m) if band.side == "plan" else band.front_m

    def new_bands(self) -> Iterator[NewBand]:
        """Each band that the plan brings, once for each side that it lies on."""
        if not self.strips:
            return
        for side in SIDES:
            for band, moved_m in self.strips.placed(self.routes, side):
                if band.new and band.peopled:
                    index = next(i for i, each in enumerate(self.strips.bands) if each is band)
                    edges_m = band.from_m + (moved_m or 0), band.to_m + (moved_m or 0)
                    yield NewBand(index, band.name, side, *edges_m)

    def of_band(self, band: NewBand) -> FloatArray:
        """Unit risks at the band's worst point: its front, or towards a route behind the plan."""
        places_m = [band.front_m]
        for route in self.routes.values():
            if route.at_m is not None:
                nearest_m = self._nearest_in_m(band, route.at_m)
                places_m += np.linspace(band.front_m, nearest_m, _PLACES_IN_A_BAND).tolist()
        whole = -STRETCH_M / 2, STRETCH_M / 2
        units = np.column_stack([self.at(place_m, whole, band.side) for place_m in places_m])
        return units[:, self._highest(units)]

    @cached_property
    def worst(self) -> Exposed:
        """The most exposed of all the places where people may stay."""
        site = self.site
        found = [self.worst_of(site.stays) if site and len(site.stays) else self._buildable()]
        found += [Exposed(band.name, self.of_band(band)) for band in self.new_bands()]
        found += [Exposed(use.name, self.of_use(use)[0]) for use in self.uses if use.zone != "A"]
        return found[self._highest(np.column_stack([each.unit for each in found]))]

    def _highest(self, units: FloatArray) -> int:
        """The first of those that tie."""
        risks = weights(self.scenarios) @ units
        return int(np.argmax(risks >= risks.max() * (1 - _TIE)))

    def of_areas(self, rows: Any) -> FloatArray:
        """Unit risks at the worst point of each of the site's polygons: scenarios by rows."""
        assert self.site
        if not self.parallel:
            return self._of_shapes(self.shapes[rows])
        bounds = (shape.bounds for shape in self.shapes[rows])
        return np.column_stack([self.at(round(y, 6), (x, end)) for x, y, end, _ in bounds])

    def _of_shapes(self, shapes: "Shapes") -> FloatArray:
        from riskcore.method.risk.map.worst import worst_points

        return self.field.unit_risk(worst_points(self.field, shapes))

    def worst_of(self, rows: Any) -> Exposed:
        """The most exposed point of these polygons of the site."""
        return self.worst_of_each([rows])[0]

    def worst_of_each(self, groups: Sequence[Any]) -> list[Exposed]:
        """The most exposed point of each group of the site's polygons."""
        if not groups:
            return []
        from riskcore.method.risk.map.worst import contenders

        assert self.site
        if not self.parallel:
            groups = [rows[contenders(self.field, self.shapes[rows])] for rows in groups]
        ends = np.cumsum([len(rows) for rows in groups])
        by_group = np.split(self.of_areas(np.concatenate(groups)), ends[:-1], axis=1)
        found = []
        for rows, units in zip(groups, by_group, strict=True):
            best = self._highest(units)
            found.append(Exposed(self.site.areas.names[rows[best]], units[:, best]))
        return found

    def _buildable(self) -> Exposed:
        """With nothing drawn, a building may stand anywhere that the distances allow."""
        site = self.site
        if not site or self.parallel or (len(self.routes) == 1 and not site.epsg):
            return Exposed("", self.at(self._first.front_m))
        if (in_plan_area := self.in_plan_area) is not None:
            return Exposed("", in_plan_area)
        routes = self.routes
        at_once = np.array(
            [unit_risk(s, routes[s.source], routes[s.source].front_m)[0] for s in self.scenarios]
        )
        near = self._beyond_fronts(site.vicinity)
        if not site.epsg and near is not None:
            return Exposed("", near)
        on_map = near is not None and weights(self.scenarios) @ (near - _MAP_STEPS * at_once) > 0
        return Exposed("", near if on_map and near is not None else at_once)

    @cached_property
    def in_plan_area(self) -> FloatArray | None:
        """Unit risks at the worst point of the plan area that may be built on."""
        return (
            self._beyond_fronts(self.site.plan_area) if self.site and self.site.plan_area else None
        )

    def _beyond(self, land: Any, distances_m: Mapping[str, float]) -> Any:
        assert self.site
        for name, distance_m in distances_m.items():
            strip_m = distance_m + self.routes[name].width_m / 2
            land = land.difference(self.site.source(name).buffer(strip_m)) if strip_m else land
        return land

    def _beyond_fronts(self, land: Any) -> FloatArray | None:
        land = self._beyond(land, {name: route.front_m for name, route in self.routes.items()})
        return None if land.is_empty else self._of_shapes(np.array([land]))[:, 0]

    @cached_property
    def _towards_sources(self) -> Any:
        """The plan, and the land between it and each source."""
        import shapely

        assert self.site
        corners = shapely.points(shapely.get_coordinates(self.site.plan.convex_hull))
        ways = [shapely.shortest_line(corners, self.site.source(name)) for name in self.routes]
        # One hull for each source: a common one would span land that the plan cannot come to.
        return shapely.union_all([shapely.multilinestrings(own).convex_hull for own in ways])

    def highest_beyond(
        self, distances_m: Mapping[str, float]
    ) -> tuple[FloatArray, dict[str, float]] | None:
        """The worst point that the plan could come to past these distances: risks and distances."""
        import shapely

        from riskcore.method.risk.map.worst import roughly_worst

        site = self.site
        assert site
        land = self._beyond(self._towards_sources if site.has_plan else site.vicinity, distances_m)
        if land.is_empty:
            return None
        xy = roughly_worst(self.field, land)
        apart_m = {n: site.from_edge_m(shapely.Point(xy), r) for n, r in self.routes.items()}
        return self.field.unit_risk(xy[None])[:, 0], apart_m

    def of_use(self, use: LandUse, moved: bool = True) -> tuple[FloatArray, list[float]]:
        """Its unit risks, and its distance to each source. A setback moves it, if it is built."""
        routes = self.routes.values()
        built = moved and use.zone != "A"
        if self.parallel or not self.site:
            distance_m = use.distance_m or 0.0
            if built:
                distance_m = max(distance_m, self._first.clear_m)
            return self.at(distance_m), [distance_m + route.offset_m for route in routes]
        import shapely

        from riskcore.method.types.setback import clearances, shift_m

        xy = self.site.points[use.point] if use.point else np.array([0.0, use.distance_m or 0.0])
        if built:
            xy = xy + shift_m(self.site, shapely.Point(xy), clearances(routes))
        distances_m = [self.site.from_edge_m(shapely.Point(xy), route) for route in routes]
        return self.field.unit_risk(xy[None])[:, 0], distances_m
