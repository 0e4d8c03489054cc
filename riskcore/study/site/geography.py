"""From a study's geodata to a site: lines, plan area, points and people."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from riskcore import limits
from riskcore.errors import Fault, Location, StudyError, dotted
from riskcore.findings import Finding
from riskcore.inputs.map import Background, Layer, Map, PeopleLayer
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import STRETCH_M
from riskcore.method.types.site import Areas, Mask, shared
from riskcore.read.files import Folder
from riskcore.read.geodata.account import Account
from riskcore.read.geodata.crs import SWEREF_99_TM, map_crs, reproject
from riskcore.read.geodata.features import Features, Kind
from riskcore.read.geodata.reader import WINDOW_M, is_large, read_features
from riskcore.read.geodata.routes import GAP_M, Course, course_of
from riskcore.read.geodata.shapes import lines_of, polygons_of
from riskcore.sources.base import Place
from riskcore.sources.kinds import AnySource
from riskcore.study.schema.root import Spec
from riskcore.study.site.attributes import (
    each_once,
    joined,
    marks,
    read_areas,
    stated_people,
    with_residents,
)
from riskcore.study.site.doubts import note_link_going_on, note_reading, note_shared_outlines
from riskcore.study.site.reading import Reading, StudySite
from riskcore.study.site.strays import FAR_M, check_buildings, check_plan, gaps_m

_LEAST_STRETCH_M = STRETCH_M * (1 - 1e-3)
"""The kilometre that F/N is counted for. A drawn one may be a metre short."""


class _People(NamedTuple):
    """A layer with people: where the study names it, its keys, and its polygons."""

    location: Location
    layer: PeopleLayer
    found: Features

    @property
    def is_buildings(self) -> bool:
        return self.location[1] == "buildings"


def read_site(spec: Spec, folder: Folder, fault: Callable[[Location, str], Fault]) -> StudySite:
    """The site that the study's map shows, in metres in SWEREF 99. Raises StudyError."""
    assert spec.map
    return shared(_MapReader(spec, spec.map, folder, fault).site())


class _MapReader:
    """Reads a map step by step. A step gathers all its faults before the reading stops."""

    def __init__(
        self, spec: Spec, keys: Map, folder: Folder, fault: Callable[[Location, str], Fault]
    ) -> None:
        self.spec = spec
        self.map = keys
        self.folder = folder
        self.fault = fault
        self.faults: list[Fault] = []
        with self._at("map", "crs"):
            self.written_crs = map_crs(keys.crs)
        self._stop_at_faults()
        in_degrees = self.written_crs.is_geographic
        self.crs = CRS.from_epsg(SWEREF_99_TM) if in_degrees else self.written_crs
        self.reading = Reading()
        self.points: dict[str, FloatArray] = {}
        self.plan_area: shapely.Geometry | None = None
        self.people: list[_People] = []
        self.plan_layers: list[tuple[Location, Layer, Features]] = []
        """The plan area, and the polygons of each layer that are marked as new."""
        self.places: dict[str, shapely.Point] = {}

    def site(self) -> StudySite:
        self._read_points_and_plan_area()
        self._read_people()
        drawn_plan = self._drawn_plan()
        self._read_sources(drawn_plan)
        if self.map.background:
            self._check_background(self.map.background)
        self._stop_at_faults()

        plan = drawn_plan or self._middle_of_first_source()
        self._check_distances(plan)
        self._stop_at_faults()
        self._check_strays()
        self._stop_at_faults()

        areas = self._areas(plan)
        note_shared_outlines(areas, self.reading)
        if self.map.plan_area and self.plan_area:
            name = f"map.plan_area, {self.map.plan_area.file}"
            self.folder.understood.setdefault(name, f"{self.plan_area.area:.0f} m²")
        weather = self.spec.weather
        if weather.scaled_rose != weather.wind_rose:
            self.reading.findings.append(Finding("rose_scaled", {"total": weather.rose_total}))
        return StudySite(
            epsg=self.crs.to_epsg() or SWEREF_99_TM,
            crs_name=self.crs.name,
            centre=shapely.get_coordinates(plan.centroid)[0],
            size_m=self.map.size_m,
            grid_m=self.map.grid_m,
            lines=self._lines,
            places=self.places,
            points=self.points,
            plan_area=self.plan_area,
            areas=areas,
            wind_rose=weather.scaled_rose,
            presumes_new=self.spec.presumes_new and not areas.new.any(),
            marker=plan,
            reading=self.reading,
        )

    @contextmanager
    def _at(self, *location: str | int) -> Iterator[None]:
        """Turn a ValueError into a fault at this key, and go on after the block."""
        try:
            yield
        except ValueError as error:
            self.faults.append(self.fault(location, str(error)))

    def _stop_at_faults(self) -> None:
        if self.faults:
            raise StudyError(*self.faults)

    @property
    def _lines(self) -> dict[str, shapely.LineString]:
        return {name: course.line for name, course in self.reading.courses.items()}

    @property
    def _sources(self) -> dict[str, shapely.Geometry]:
        return {**self._lines, **self.places}

    def _on_map(self, x: float | None, y: float | None, what: str) -> FloatArray:
        """A place that the study writes out, in the site's coordinates."""
        return np.asarray(reproject(np.array([[x, y]]), self.written_crs, self.crs, what)[0])

    def _features(self, layer: Layer, kind: Kind, near: shapely.Geometry | None) -> Features:
        found = read_features(layer, kind, self.folder, self.crs, near)
        if isinstance(layer, PeopleLayer):
            found = with_residents(found, layer)
        try:
            kept = lines_of(found) if kind == "lines" else polygons_of(found)
        except ValueError as error:
            raise ValueError(f"{layer.file} {error}") from None
        if isinstance(layer, PeopleLayer):
            _require_nobody_in(found.only(~np.isin(found.rows, kept.rows)), layer.file)
        note_reading(kept, layer, self.reading)
        return kept

    def _account_for(self, found: Features, layer: Layer, location: Location) -> None:
        """Note what became of the layer's features, once no more of them will be dropped."""
        account = Account(layer.file, layer.layer, len(found.rows), found.set_aside)
        self.reading.accounts.append(account)
        name = f"{dotted(location)}, features of {layer.file}"
        self.folder.understood.setdefault(name, str(account))

    def _read_points_and_plan_area(self) -> None:
        for index, point in enumerate(self.map.points):
            with self._at("map", "points", index):
                self.points[point.name] = self._on_map(point.x, point.y, point.name)
        if self.map.plan_area:
            with self._at("map", "plan_area"):
                found = self._features(self.map.plan_area, "polygons", None)
                self.plan_area = shapely.union_all(found.shapes)
                self.plan_layers.append((("map", "plan_area"), self.map.plan_area, found))
                self._account_for(found, self.map.plan_area, ("map", "plan_area"))

    def _read_people(self) -> None:
        """A large file is read round the plan, so it waits until the others show where that is."""
        layers: dict[Location, PeopleLayer] = {
            ("map", kind, index): layer
            for kind in ("buildings", "population")
            for index, layer in enumerate(getattr(self.map, kind))
        }
        waiting = {
            location: layer
            for location, layer in layers.items()
            if not layer.new and is_large(layer, self.folder)
        }
        for location, layer in layers.items():
            if location not in waiting:
                self._read_people_layer(location, layer, None)
        plan = self._drawn_plan()
        for location, layer in waiting.items():
            self._read_people_layer(location, layer, plan)
        self.people.sort(key=lambda people: people.location)

    def _read_people_layer(
        self, location: Location, layer: PeopleLayer, near: shapely.Geometry | None
    ) -> None:
        with self._at(*location):
            found = self._features(layer, "polygons", near)
            new = np.array(marks(found, layer), bool)
            self.plan_layers.append((location, layer, found.only(new)))
            self.people.append(_People(location, layer, found))

    def _drawn_plan(self) -> shapely.Geometry | None:
        """What shows where the plan is: the best of what is read so far, or None."""
        new = []
        presumed_new = []
        buildings = []
        for people in self.people:
            marked = marks(people.found, people.layer)
            for shape, mark in zip(people.found.shapes, marked, strict=True):
                if mark:
                    new.append(shape)
                if people.is_buildings:
                    buildings.append(shape)
                    if mark is None and self.spec.presumes_new:
                        presumed_new.append(shape)
        plan_area = [self.plan_area] if self.plan_area else []
        points = [shapely.Point(xy) for xy in self.points.values()]
        shapes = plan_area or new or presumed_new or points or buildings
        return shapely.geometrycollections(shapes) if shapes else None

    def _middle_of_first_source(self) -> shapely.Geometry:
        """Stands in for the plan on a map that has nothing but sources."""
        if self.people:
            message = "nothing shows where the plan is. Add plan_area, buildings or a point."
            raise StudyError(self.fault(("map",), message))
        middles = [line.interpolate(0.5, normalized=True) for line in self._lines.values()]
        return shapely.geometrycollections([*middles, *self.places.values()][:1])

    def _read_sources(self, plan: shapely.Geometry | None) -> None:
        """A large file is left unread if a fault has made the plan's place uncertain."""
        plan_is_known = not self.faults
        for index, source in enumerate(self.spec.sources):
            with self._at("sources", index, "line" if source.line else "at"):
                if isinstance(source, Place):
                    assert source.at
                    xy = self._on_map(source.at.x, source.at.y, source.name)
                    self.places[source.name] = shapely.Point(xy)
                elif source.line and (plan_is_known or not is_large(source.line, self.folder)):
                    found = self._features(source.line, "lines", plan)
                    course = _course(found, source, plan, self.reading, self.folder)
                    self.reading.courses[source.name] = course
                    found = found.without(_off_route(found, course), "off_route")
                    self._account_for(found, source.line, ("sources", index, "line"))

    def _check_background(self, image: Background) -> None:
        with self._at("map", "background"):
            if self.written_crs.is_geographic:
                raise ValueError("an image cannot be placed in degrees. Use a SWEREF 99 crs.")
            self._on_map(image.west, image.south, "the image")

    def _check_distances(self, plan: shapely.Geometry) -> None:
        """Each source is near the plan and long enough, and each point is near some source."""
        shapes = self._sources
        site = self._site_as_drawn(plan)
        for index, source in enumerate(self.spec.sources):
            with self._at("sources", index, "line" if source.line else "at"):
                shape = shapes[source.name]
                what = f"the route in {source.line.file}" if source.line else source.name
                _require_near(shape.distance(plan), what, site)
                if self.people and source.line and shape.length < _LEAST_STRETCH_M:
                    raise ValueError(
                        f"the route is {shape.length:.0f} m long, and F/N needs "
                        f"{STRETCH_M:.0f} m. Draw it further on both sides of the plan."
                    )
        for index, (name, xy) in enumerate(self.points.items()):
            with self._at("map", "points", index):
                nearest_m = min(shape.distance(shapely.Point(xy)) for shape in shapes.values())
                _require_near(nearest_m, name, "every source", limits.REACH_M)

    def _site_as_drawn(self, plan: shapely.Geometry) -> str:
        """Words for the site that name the files which place it, since the fault may be theirs."""
        if self.map.plan_area:
            return f"the site in {self.map.plan_area.file}"
        drawn = set(shapely.to_wkb(shapely.get_parts(plan)))
        files = dict.fromkeys(
            people.layer.file
            for people in self.people
            if not drawn.isdisjoint(shapely.to_wkb(people.found.shapes))
        )
        return f"the site in {' and '.join(files)}" if files else "the site"

    def _check_strays(self) -> None:
        """Name each polygon that lies far from the rest of the plan, or of its layer."""
        sources = list(self._sources.values())
        shapes = [shape for _, _, found in self.plan_layers for shape in found.shapes]
        gaps = gaps_m(np.array(shapes), sources) if shapes else np.empty(0)
        for location, layer, found in self.plan_layers:
            own, gaps = np.split(gaps, [len(found.rows)])
            with self._at(*location):
                check_plan(found, own, layer.file, self.reading)
        for people in self.people:
            if people.is_buildings and people.found.within_m is None:
                gaps = gaps_m(people.found.shapes, sources)
                check_buildings(people.found, gaps, people.layer.file, self.reading)

    def _building_free_strips(self) -> shapely.Geometry:
        strips = []
        for source in self.spec.sources:
            width_m = self.reading.width_m(source.name, source.paved_width_m)
            strips.append(self._sources[source.name].buffer(source.building_free_m + width_m / 2))
        return shapely.union_all(strips)

    def _areas(self, plan: shapely.Geometry) -> Areas:
        """The polygons of all layers, with their people."""
        strips = self._building_free_strips()
        parts = []
        for people in self.people:
            with self._at(*people.location):
                parts.append(self._areas_of(people, plan, strips))
        self._stop_at_faults()
        return joined(parts)

    def _areas_of(self, people: _People, plan: shapely.Geometry, strips: shapely.Geometry) -> Areas:
        location, layer, found = people
        nearest_m = shapely.distance(found.shapes, plan).min()
        _require_near(nearest_m, layer.file, self._site_as_drawn(plan))
        # People count to the depth, beside half the kilometre each way from the plan.
        needed_m = self.spec.societal_risk.depth_m + STRETCH_M / 2
        if found.within_m is not None and found.within_m < needed_m:
            raise ValueError(
                f"{layer.file} has over {limits.MAP_FEATURES} polygons within "
                f"{found.within_m:.0f} m of the plan. Pick those with people by where."
            )
        found = found.without(~shapely.dwithin(found.shapes, plan.envelope, WINDOW_M), "far")
        found = each_once(found, layer, self.reading)
        areas = read_areas(
            found, layer, None if people.is_buildings else strips, self.reading, self.spec.format
        )
        if people.is_buildings and self.spec.format >= 3:
            self._require_clear_of_sources(areas, layer.file)
        day, night = areas.people.sum(axis=1)
        self.folder.understood.setdefault(
            f"{dotted(location)}, {layer.file}",
            f"{len(areas.shapes)} polygons{_window(found)}, {areas.new.sum()} of them new, with "
            f"{day:.0f} people by day and {night:.0f} by night",
        )
        self._account_for(found, layer, location)
        return areas

    def _require_clear_of_sources(self, areas: Areas, file: str) -> None:
        """Earlier formats took such a building to stand 0 m from the source."""
        rows = np.flatnonzero(areas.new & ~areas.outdoor)
        for name, source in self._sources.items():
            inside = shapely.relate_pattern(areas.shapes[rows], source, "T********")
            if inside.any():
                raise ValueError(
                    f"{file} has the new building {areas.names[rows[inside][0]]} on top of {name}. "
                    "Move one of them, or check the CRS of both."
                )


def _require_near(distance_m: float, what: str, of: str, limit_m: float = FAR_M) -> None:
    if distance_m > limit_m:
        raise ValueError(
            f"{what} lies {distance_m / 1000:.1f} km from {of}, too far to belong there. "
            "Check that it is the right one, and the CRS and zone of both."
        )


def _window(found: Features) -> str:
    """How much of a large file was read, as the end of a phrase. Empty for a small one."""
    return f" within {found.within_m / 1000:g} km" if found.within_m else ""


def _require_nobody_in(dropped: Features, file: str) -> None:
    """Refuse a point or a line that has people, who would be lost with it."""
    if (peopled := stated_people(dropped, file) > 0).any():
        raise ValueError(
            f"{file} has people in {dropped.label(peopled)}, which is no polygon. Draw its "
            "outline, or give its people to the building that it stands in."
        )


def _course(
    found: Features,
    source: AnySource,
    plan: shapely.Geometry | None,
    reading: Reading,
    folder: Folder,
) -> Course:
    """A source's route from its links. What was made of them is noted for `check`."""
    assert source.line
    file = source.line.file
    try:
        course = course_of(found.shapes, plan)
    except ValueError as error:
        raise ValueError(f"{file} {error}") from None
    if not course.used.is_empty:
        reading.mended.add("route_once")
    if plan:
        note_link_going_on(found, file, course, plan, reading)
    if course.nearer:
        x, y = map(round, course.nearer)
        about = {"source": source.name, "x": x, "y": y}
        reading.findings.append(Finding("nearer_link", about))
    width_m = course.width_m(source.paved_width_m)
    folder.understood.setdefault(f"{source.name}, {file}", _described(course, found, width_m, plan))
    return course


def _off_route(found: Features, course: Course) -> Mask:
    """The links that are no part of the route, as told by their middles."""
    if course.used.is_empty:
        return np.zeros(len(found.rows), bool)
    middles = shapely.line_interpolate_point(found.shapes, 0.5, normalized=True)
    return np.asarray(~shapely.dwithin(middles, course.used, GAP_M))


def _described(
    course: Course, found: Features, width_m: float, plan: shapely.Geometry | None
) -> str:
    """What `check` says of a route."""
    links = f" from {len(found.rows)} links" if len(found.rows) > 1 else ""
    told = [f"a route of {course.line.length:.0f} m{links}{_window(found)}"]
    if course.apart_m:
        told.append(f"its outer lines are {course.apart_m:g} m apart, its width {width_m:g} m")
    if course.left_out.length:
        told.append(f"{course.left_out.length:.0f} m of links are left out")
    if plan:
        told.append(f"the plan is {max(course.line.distance(plan) - width_m / 2, 0):.1f} m from it")
    return "; ".join(told)
