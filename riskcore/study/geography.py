"""From a study's geodata to a site: lines, plan area, points and people."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import shapely
from pyproj import CRS

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.scenario import STRETCH_M
from riskcore.core.site import Shapes, Site, polygons_only
from riskcore.errors import Fault, Location, StudyError
from riskcore.study.attributes import (
    joined,
    marks,
    read_areas,
)
from riskcore.study.files import Folder
from riskcore.study.geodata import SWEREF_99_TM, Features, map_crs, read_features, reproject
from riskcore.study.schema.root import Spec
from riskcore.study.schema.site import PeopleLayer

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
    lines, points, plan_area = {}, {}, None
    layers: list[tuple[Location, PeopleLayer, Features]] = []
    for index, source in enumerate(spec.sources):
        with at("sources", index, "line"):
            assert source.line
            found = read_features(source.line.file, source.line.layer, folder, crs)
            lines[source.name] = _one_line(found, source.line.file)
    for index, point in enumerate(own.points):
        with at("map", "points", index):
            points[point.name] = reproject(np.array([[point.x, point.y]]), given, crs, point.name)[
                0
            ]
    if own.plan_area:
        with at("map", "plan_area"):
            found = read_features(own.plan_area.file, own.plan_area.layer, folder, crs)
            plan_area = shapely.union_all(_polygons(found, own.plan_area.file))
    for kind in ("buildings", "population"):
        for index, people in enumerate(getattr(own, kind)):
            with at("map", kind, index):
                found = read_features(people.file, people.layer, folder, crs)
                found = Features(_polygons(found, people.file), found.columns)
                marks(found, people)
                layers.append((("map", kind, index), people, found))
    if image := own.background:
        with at("map", "background"):
            if given.is_geographic:
                raise ValueError("an image cannot be placed in degrees. Use a SWEREF 99 crs.")
            reproject(np.array([[image.west, image.south]]), given, crs, "the image")
    stop_at_faults()

    with at("map"):
        plan = _plan(plan_area, layers, points, lines, spec.presumes_new)
    stop_at_faults()
    centre = plan.centroid
    for index, source in enumerate(spec.sources):
        with at("sources", index, "line"):
            _require_near(lines[source.name].distance(plan), "the route", "the site")
            if layers and lines[source.name].length < STRETCH_M * (1 - 1e-3):
                raise ValueError(
                    f"the route is {lines[source.name].length:.0f} m long, and F/N needs "
                    f"{STRETCH_M:.0f} m. Draw it further on both sides of the plan."
                )
    for index, (name, xy) in enumerate(points.items()):
        with at("map", "points", index):
            nearest_m = min(line.distance(shapely.Point(xy)) for line in lines.values())
            _require_near(nearest_m, name, "every route", limits.REACH_M)
    stop_at_faults()

    widths = {s.name: s.building_free_m + getattr(s, "width_m", 0.0) / 2 for s in spec.sources}
    strips = shapely.union_all([lines[name].buffer(width) for name, width in widths.items()])
    parts = []
    for location, people, found in layers:
        with at(*location):
            near = shapely.dwithin(found.shapes, plan.envelope, limits.REACH_M + FAR_M + STRETCH_M)
            _require_near(shapely.distance(found.shapes, plan).min(), people.file, "the site")
            parts.append(
                read_areas(found, near, people, None if location[1] == "buildings" else strips)
            )
    stop_at_faults()
    areas = joined(parts)
    return Site(
        epsg=crs.to_epsg() or SWEREF_99_TM,
        crs_name=crs.name,
        centre=shapely.get_coordinates(centre)[0],
        size_m=own.size_m,
        grid_m=own.grid_m,
        lines=lines,
        points=points,
        plan_area=plan_area,
        areas=areas,
        wind_rose=spec.weather.wind_rose,
        presumes_new=spec.presumes_new and not areas.new.any(),
        marker=plan,
    )


def _require_near(distance_m: float, what: str, of: str, limit_m: float = FAR_M) -> None:
    if distance_m > limit_m:
        raise ValueError(
            f"{what} lies {distance_m / 1000:.1f} km from {of}, too far to belong there. "
            "Check that it is the right one, and its CRS and zone."
        )


def _one_line(found: Features, name: str) -> shapely.LineString:
    if not np.isin(shapely.get_type_id(found.shapes), (1, 5)).all():
        raise ValueError(
            f"{name} holds other shapes than lines. Give the route's centre line alone."
        )
    parts = shapely.get_parts(found.shapes)
    line = parts[0] if len(parts) == 1 else shapely.line_merge(shapely.multilinestrings(parts))
    if line.geom_type != "LineString" or line.length < 1:
        raise ValueError(
            f"{name} is not one unbroken line. Join its parts; give a branch or a second track "
            "a source of its own."
        )
    return shapely.remove_repeated_points(line)


def _polygons(found: Features, name: str) -> Shapes:
    if not np.isin(shapely.get_type_id(found.shapes), (3, 6)).all():
        raise ValueError(f"{name} holds other shapes than polygons. Give polygons alone.")
    shapes, broken = found.shapes.copy(), ~shapely.is_valid(found.shapes)
    shapes[broken] = polygons_only(shapely.make_valid(shapes[broken], method="structure"))
    if (flat := np.flatnonzero(shapely.area(shapes) < 0.01)).size:
        raise ValueError(f"{name}, feature {flat[0] + 1}, has no area. Draw it again.")
    return shapes


def _plan(
    plan_area: shapely.Geometry | None,
    layers: list[tuple[Location, PeopleLayer, Features]],
    points: dict[str, FloatArray],
    lines: dict[str, shapely.LineString],
    presumes_new: bool,
) -> shapely.Geometry:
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
        [] if layers else [next(iter(lines.values())).interpolate(0.5, normalized=True)],
    ):
        if shapes:
            return shapely.geometrycollections(shapes)
    raise ValueError("nothing shows where the plan is. Add plan_area, buildings or a point.")
