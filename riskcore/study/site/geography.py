"""From a study's geodata to a site: lines, plan area, points and people."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from riskcore import limits
from riskcore.errors import Fault, Location, StudyError, dotted
from riskcore.findings import Finding
from riskcore.inputs.map import Layer, PeopleLayer
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reading import Course, Reading
from riskcore.method.types.scenario import STRETCH_M
from riskcore.method.types.site import Areas, Site, polygons_only, shared
from riskcore.read.files import Folder
from riskcore.read.geodata.crs import SWEREF_99_TM, map_crs, reproject
from riskcore.read.geodata.features import Features, Kind
from riskcore.read.geodata.reader import WINDOW_M, is_large, read_features
from riskcore.read.geodata.routes import course_of
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import AnySource, Place
from riskcore.study.site.attributes import joined, marks, outlines, read_areas

_Read = tuple[Location, PeopleLayer, Features]

FAR_M = 2000.0
"""A route or a layer further from the site than this is taken for a mistake."""


def read_site(spec: Spec, folder: Folder, fault: Callable[[Location, str], Fault]) -> Site:
    assert spec.map
    own, faults = spec.map, []

    @contextmanager
    def at(*location: str | int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            faults.append(fault(location, str(error)))

    def stop_at_faults() -> None:
        if faults:
            raise StudyError(*faults)

    with at("map", "crs"):
        given = map_crs(own.crs)
        crs = CRS.from_epsg(SWEREF_99_TM) if given.is_geographic else given
    stop_at_faults()
    reading, points, plan_area = Reading(), {}, None
    layers: list[_Read] = []
    places: dict[str, shapely.Point] = {}

    def read(layer: Layer, kind: Kind, near: shapely.Geometry | None) -> Features:
        found = read_features(layer, kind, folder, crs, near)
        _note_picking(found, layer, reading)
        return found if kind == "lines" else _polygons(found, layer.file)

    for index, point in enumerate(own.points):
        with at("map", "points", index):
            xy = np.array([[point.x, point.y]])
            points[point.name] = reproject(xy, given, crs, point.name)[0]
    if own.plan_area:
        with at("map", "plan_area"):
            plan_area = shapely.union_all(read(own.plan_area, "polygons", None).shapes)
    asked: list[tuple[Location, PeopleLayer]] = [
        (("map", kind, index), people)
        for kind in ("buildings", "population")
        for index, people in enumerate(getattr(own, kind))
    ]
    # A large file is read round the plan, so it waits until the others have shown where that is.
    later = [place for place, people in asked if not people.new and is_large(people, folder)]
    for windowed in (False, True):
        near = _plan(plan_area, layers, points, spec.presumes_new) if windowed else None
        for location, people in (each for each in asked if (each[0] in later) == windowed):
            with at(*location):
                found = read(people, "polygons", near)
                marks(found, people)
                layers.append((location, people, found))
    layers.sort(key=lambda each: each[0])
    plan, plan_is_known = _plan(plan_area, layers, points, spec.presumes_new), not faults
    for index, source in enumerate(spec.sources):
        with at("sources", index, "line" if source.line else "at"):
            if isinstance(source, Place):
                assert source.at
                xy = np.array([[source.at.x, source.at.y]])
                places[source.name] = shapely.Point(reproject(xy, given, crs, source.name)[0])
            elif source.line and (plan_is_known or not is_large(source.line, folder)):
                found = read(source.line, "lines", plan)
                reading.courses[source.name] = _course(found, source, plan, reading, folder)
    lines = {name: course.line for name, course in reading.courses.items()}
    if image := own.background:
        with at("map", "background"):
            if given.is_geographic:
                raise ValueError("an image cannot be placed in degrees. Use a SWEREF 99 crs.")
            reproject(np.array([[image.west, image.south]]), given, crs, "the image")
    stop_at_faults()

    if not plan and layers:
        message = "nothing shows where the plan is. Add plan_area, buildings or a point."
        raise StudyError(fault(("map",), message))
    if not plan:
        middles = [line.interpolate(0.5, normalized=True) for line in lines.values()]
        plan = shapely.geometrycollections([*middles, *places.values()][:1])
    sources = {**lines, **places}
    centre = plan.centroid
    for index, source in enumerate(spec.sources):
        with at("sources", index, "line" if source.line else "at"):
            what = "the route" if source.line else source.name
            _require_near(sources[source.name].distance(plan), what, "the site")
            if layers and source.line and lines[source.name].length < STRETCH_M * (1 - 1e-3):
                raise ValueError(
                    f"the route is {lines[source.name].length:.0f} m long, and F/N needs "
                    f"{STRETCH_M:.0f} m. Draw it further on both sides of the plan."
                )
    for index, (name, xy) in enumerate(points.items()):
        with at("map", "points", index):
            nearest_m = min(shape.distance(shapely.Point(xy)) for shape in sources.values())
            _require_near(nearest_m, name, "every source", limits.REACH_M)
    stop_at_faults()

    widths_m = {
        s.name: s.building_free_m + reading.width_m(s.name, getattr(s, "width_m", 0.0)) / 2
        for s in spec.sources
    }
    strips = shapely.union_all([sources[name].buffer(width) for name, width in widths_m.items()])
    parts = []
    for location, people, found in layers:
        with at(*location):
            _require_near(shapely.distance(found.shapes, plan).min(), people.file, "the site")
            if found.within_m is not None and found.within_m < spec.societal_risk.depth_m + 500:
                raise ValueError(
                    f"{people.file} has over {limits.MAP_FEATURES} polygons within "
                    f"{found.within_m:.0f} m of the plan. Pick those with people by where."
                )
            found = found.only(shapely.dwithin(found.shapes, plan.envelope, WINDOW_M))
            part = read_areas(
                found, people, None if location[1] == "buildings" else strips, reading
            )
            parts.append(part)
            day, night = part.people.sum(axis=1)
            folder.understood.setdefault(
                f"{dotted(location)}, {people.file}",
                f"{len(part.shapes)} polygons{_window(found)}, {part.new.sum()} of them new, with "
                f"{day:.0f} people by day and {night:.0f} by night",
            )
    stop_at_faults()
    areas = joined(parts)
    _note_shared_outlines(areas, reading)
    if own.plan_area and plan_area:
        name = f"map.plan_area, {own.plan_area.file}"
        folder.understood.setdefault(name, f"{plan_area.area:.0f} m²")
    site = Site(
        epsg=crs.to_epsg() or SWEREF_99_TM,
        crs_name=crs.name,
        centre=shapely.get_coordinates(centre)[0],
        size_m=own.size_m,
        grid_m=own.grid_m,
        lines=lines,
        places=places,
        points=points,
        plan_area=plan_area,
        areas=areas,
        wind_rose=spec.weather.wind_rose,
        presumes_new=spec.presumes_new and not areas.new.any(),
        marker=plan,
        reading=reading,
    )
    return shared(site)


def _require_near(distance_m: float, what: str, of: str, limit_m: float = FAR_M) -> None:
    if distance_m > limit_m:
        raise ValueError(
            f"{what} lies {distance_m / 1000:.1f} km from {of}, too far to belong there. "
            "Check that it is the right one, and its CRS and zone."
        )


def _window(found: Features) -> str:
    return f" within {found.within_m / 1000:g} km" if found.within_m else ""


def _note_picking(found: Features, layer: Layer, reading: Reading) -> None:
    if found.within_m:
        reading.windows_m[layer.file] = min(found.within_m, reading.windows_m.get(layer.file, 1e9))
    if found.missed:
        stem = found.missed.rstrip("0123456789")
        about = {"file": layer.file, "attribute": found.missed, "stem": stem}
        reading.findings.append(Finding("missed_links", about))


def _note_shared_outlines(areas: Areas, reading: Reading) -> None:
    rows = np.flatnonzero(areas.peopled & areas.building).tolist()
    first: dict[bytes, int] = {}
    keys = outlines(areas.shapes[rows])
    if again := [r for r, key in zip(rows, keys, strict=True) if first.setdefault(key, r) != r]:
        about = {"count": len(again), "first": areas.names[again[0]]}
        reading.findings.append(Finding("shared_outlines", about))


def _course(
    found: Features,
    source: AnySource,
    plan: shapely.Geometry | None,
    reading: Reading,
    folder: Folder,
) -> Course:
    assert source.line
    file = source.line.file
    if not np.isin(shapely.get_type_id(found.shapes), (1, 5)).all():
        raise ValueError(f"{file} holds other shapes than lines. Pick the route's with where.")
    try:
        course = course_of(found.shapes, plan)
    except ValueError as error:
        raise ValueError(f"{file} {error}") from None
    if not course.used.is_empty:
        reading.mended.add("route_once")
    if course.nearer:
        x, y = map(round, course.nearer)
        about = {"source": source.name, "x": x, "y": y}
        reading.findings.append(Finding("nearer_link", about))
    width_m = course.width_m(getattr(source, "width_m", 0.0))
    links = f" from {len(found.rows)} links" * (len(found.rows) > 1)
    told = [f"a route of {course.line.length:.0f} m{links}{_window(found)}"]
    if course.apart_m:
        told.append(f"its outer lines are {course.apart_m:g} m apart, its width {width_m:g} m")
    if course.left_out.length:
        told.append(f"{course.left_out.length:.0f} m of links are left out")
    if plan:
        told.append(f"the plan is {max(course.line.distance(plan) - width_m / 2, 0):.1f} m from it")
    folder.understood.setdefault(f"{source.name}, {file}", "; ".join(told))
    return course


def _polygons(found: Features, name: str) -> Features:
    if not np.isin(shapely.get_type_id(found.shapes), (3, 6)).all():
        raise ValueError(f"{name} holds other shapes than polygons. Give polygons alone.")
    shapes, broken = found.shapes.copy(), ~shapely.is_valid(found.shapes)
    shapes[broken] = polygons_only(shapely.make_valid(shapes[broken], method="structure"))
    if (flat := found.rows[shapely.area(shapes) < 0.01]).size:
        raise ValueError(f"{name}, feature {flat[0] + 1}, has no area. Draw it again.")
    return replace(found, shapes=shapes)


def _plan(
    plan_area: shapely.Geometry | None,
    layers: list[_Read],
    points: dict[str, FloatArray],
    presumes_new: bool,
) -> shapely.Geometry | None:
    """What marks the plan's place: the first that the study has of these."""
    drawn = [
        (shape, mark, at[1] == "buildings")
        for at, layer, found in layers
        for shape, mark in zip(found.shapes, marks(found, layer), strict=True)
    ]
    for shapes in (
        [plan_area] if plan_area else [],
        [shape for shape, mark, _ in drawn if mark],
        [shape for shape, mark, building in drawn if building and presumes_new and mark is None],
        [shapely.Point(xy) for xy in points.values()],
        [shape for shape, _, building in drawn if building],
    ):
        if shapes:
            return shapely.geometrycollections(shapes)
    return None
