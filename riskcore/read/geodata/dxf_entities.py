"""The geometry of each type of DXF entity, in three dimensions, in its own block's coordinates.

Height is kept until the entity has been placed, since a block may be tilted.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely
from ezdxf.entities import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.lldxf import const
from ezdxf.math import (
    OCS,
    BSpline,
    Vec3,
    arc_angle_span_deg,
    ellipse_param_span,
    fit_points_to_cad_cv,
)

from riskcore.read.geodata.features import FloatArray

Role = Literal["line", "fill", "faces", "mask"]
"""Lines as drawn; a filled area; the rims of a body's faces; the rim of a WIPEOUT."""

ANNOTATION = frozenset(
    {
        *("TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE"),
        *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"),
        *("LEADER", "MLEADER", "MULTILEADER"),
        *("POINT", "XLINE", "RAY", "VIEWPORT", "LIGHT", "POSITIONMARKER"),
    }
)
"""Types that say something about a drawing, and never show a building or a route."""

# Curves are divided as GDAL divides them, so that QGIS shows the same areas.
_ARC_STEP = math.radians(4)
_SPLINE_POINTS_PER_CONTROL_POINT = 8

_LEAST_BULGE = 1e-9
"""A flatter arc is a straight line, whose centre cannot be worked out."""
_MOST_SPLINE_DEGREE = 25
"""The time to evaluate a spline grows with the square of its degree."""
_HATCH_GAP = 0.01
"""The widest gap in a hatch's boundary that is bridged, as a share of the boundary's width."""
_CURVED_MESH = "it is smoothed"


class Figure(NamedTuple):
    """What an entity draws."""

    role: Role
    shape: shapely.Geometry


class Unreadable(Exception):
    """An entity whose geometry is not known. The message says why, as a clause."""


def figure_of(entity: Any) -> Figure:
    """What an ezdxf entity of a type in `READERS` draws. Raises Unreadable."""
    return READERS[entity.dxftype()](entity)


def _checked(points: Any) -> FloatArray:
    """The points as (n, 3). Refuses NaN, which shapely would drop or pass on."""
    array = np.array([tuple(point) for point in points] if isinstance(points, list) else points)
    if not np.isfinite(array).all():
        raise Unreadable("one of its coordinates is no number")
    return array.reshape(-1, 3)


def _line(points: Any, closed: bool = False) -> Figure:
    return Figure("line", _path(points, closed))


def _path(points: Any, closed: bool) -> shapely.LineString:
    xyz = _checked(points)
    if not len(xyz):
        raise Unreadable("it has no corners")
    if len(xyz) == 1 or (closed and (xyz[0] != xyz[-1]).any()):
        xyz = np.vstack([xyz, xyz[0]])
    return shapely.linestrings(xyz)


def _faces(faces: Iterable[Sequence[Any]]) -> Figure:
    rims = [_path(list(face), closed=True) for face in faces]
    if not rims:
        raise Unreadable("it has no faces")
    return Figure("faces", shapely.MultiLineString(rims))


def _from_plane(xy: FloatArray, ocs: OCS, elevation: float) -> FloatArray:
    """Points in an entity's own plane (its OCS), as (n, 3) in its block."""
    xyz = np.column_stack([xy, np.full(len(xy), elevation)])
    return xyz @ np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz]) if ocs.transform else xyz


def _angles(start: float, sweep: float) -> FloatArray:
    """Equal steps along an arc, in radians, with both ends."""
    steps = math.ceil(round(abs(sweep) / _ARC_STEP, 9))
    return np.linspace(start, start + sweep, max(steps, 1) + 1)


def _oval(centre: Any, major: Any, minor: Any, start: float, sweep: float) -> FloatArray:
    """Points on an ellipse with these half axes. A whole one ends exactly where it starts."""
    angles = _angles(start, sweep)[:, None]
    points = np.array(centre) + np.cos(angles) * major + np.sin(angles) * minor
    if math.isclose(abs(sweep), math.tau):
        points[-1] = points[0]
    return np.asarray(points)


def _round(centre: Any, radius: float, start_degrees: float, end_degrees: float) -> FloatArray:
    sweep = math.radians(arc_angle_span_deg(start_degrees, end_degrees))
    return _oval((centre.x, centre.y), (radius, 0), (0, radius), math.radians(start_degrees), sweep)


def _bulged(corners: Any, closed: bool) -> FloatArray:
    """A polyline's points, as (n, 2), from rows of x, y and bulge.

    A bulge is the tangent of a quarter of the arc from that corner to the next.
    """
    rows = _checked(np.array(corners, float))
    if not rows[:, 2].any():
        return rows[:, :2]
    if closed:
        rows = np.vstack([rows, rows[0]])
    points = [rows[:1, :2]]
    for (*start, bulge), (*end, _) in pairwise(rows):
        if abs(bulge) > _LEAST_BULGE:
            chord = np.subtract(end, start)
            to_centre = chord / 2 + _left_of(chord) * (1 / bulge - bulge) / 4
            arc = _oval(
                start + to_centre, -to_centre, -_left_of(to_centre), 0, 4 * math.atan(bulge)
            )
            points.append(arc[1:-1])
        points.append(np.array([end]))
    return np.concatenate(points)


def _left_of(direction: FloatArray) -> FloatArray:
    return np.array([-direction[1], direction[0]])


def _along(spline: BSpline) -> FloatArray:
    if spline.degree > _MOST_SPLINE_DEGREE:
        raise Unreadable(f"its degree is over {_MOST_SPLINE_DEGREE}")
    knots = spline.knots()
    count = spline.count * _SPLINE_POINTS_PER_CONTROL_POINT
    # A periodic spline has knots beyond both ends of the curve.
    parameters = np.linspace(knots[spline.degree], knots[spline.count], count)
    return _checked(list(spline.points(parameters)))


def _lwpolyline(entity: Any) -> Figure:
    xy = _bulged(entity.get_points("xyb"), entity.closed)
    return _line(_from_plane(xy, entity.ocs(), entity.dxf.elevation), entity.closed)


def _polyline(entity: Any) -> Figure:
    if entity.is_poly_face_mesh:
        return _faces(list(face.points()) for face in entity.indexed_faces()[1])
    if entity.is_polygon_mesh:
        return _polygon_mesh(entity)
    frame = const.VTX_SPLINE_FRAME_CONTROL_POINT
    vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & frame]
    if entity.is_3d_polyline:
        return _line([vertex.dxf.location for vertex in vertices], entity.is_closed)
    xy = _bulged([vertex.format("xyb") for vertex in vertices], entity.is_closed)
    return _line(_from_plane(xy, entity.ocs(), Vec3(entity.dxf.elevation).z), entity.is_closed)


def _polygon_mesh(entity: Any) -> Figure:
    """A grid of m by n corners."""
    if entity.dxf.smooth_type:
        raise Unreadable(_CURVED_MESH)
    corners = _checked([vertex.dxf.location for vertex in entity.vertices])
    grid = corners.reshape(entity.dxf.m_count, entity.dxf.n_count, 3)
    if entity.is_m_closed:
        grid = np.concatenate([grid, grid[:1]])
    if entity.is_n_closed:
        grid = np.concatenate([grid, grid[:, :1]], axis=1)
    faces = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    return _faces(faces.reshape(-1, 4, 3))


def _mesh(entity: Any) -> Figure:
    if entity.dxf.subdivision_levels:
        raise Unreadable(_CURVED_MESH)
    return _faces([entity.vertices[corner] for corner in face] for face in entity.faces)


def _arc(entity: Any) -> Figure:
    dxf = entity.dxf
    angles = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    xy = _round(dxf.center, dxf.radius, *angles)
    return _line(_from_plane(xy, entity.ocs(), dxf.center.z))


def _ellipse(entity: Any) -> Figure:
    dxf = entity.dxf
    sweep = ellipse_param_span(dxf.start_param, dxf.end_param)
    axes = (dxf.major_axis.xyz, entity.minor_axis.xyz)
    return _line(_oval(dxf.center.xyz, *axes, dxf.start_param, sweep))


def _spline(entity: Any) -> Figure:
    if entity.closed and not entity.control_point_count():
        first, *_, last = map(tuple, entity.fit_points)
        if first != last:
            entity.fit_points.append(first)
    return _line(_along(entity.construction_tool()))


def _multiline(entity: Any) -> Figure:
    """Each of its parallel lines lies at an offset along every corner's mitre."""
    corners = [
        [vertex.location + vertex.miter_direction * offsets[0] for offsets in vertex.line_params]
        for vertex in entity.vertices
    ]
    lines = [_path(list(line), entity.is_closed) for line in zip(*corners, strict=True)]
    segments = [segment for line in lines for segment in pairwise(line.coords)]
    if not segments:
        raise Unreadable("it has no corners")
    return Figure("line", shapely.MultiLineString(segments))


def _solid(entity: Any) -> Figure:
    """A filled triangle or quadrangle."""
    corners = _checked(list(entity.vertices()))
    return _fill(_filled(corners[:, :2]), entity.ocs(), corners[0, 2])


def _filled(xy: FloatArray) -> shapely.Geometry:
    if len(xy) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(xy), method="structure", keep_collapsed=False)


def _fill(area: shapely.Geometry, ocs: OCS, elevation: float) -> Figure:
    def lifted(xyz: FloatArray) -> FloatArray:
        return _checked(_from_plane(xyz[:, :2], ocs, elevation))

    return Figure("fill", shapely.transform(shapely.force_3d(area), lifted, include_z=True))


def _hatch(entity: Any) -> Figure:
    """A loop inside another is a hole, unless it is only there to keep a text clear."""
    loops = []
    for path in entity.paths:
        if path.path_type_flags & const.BOUNDARY_PATH_TEXTBOX:
            continue
        if isinstance(path, PolylinePath):
            loops.append(_bulged(path.vertices, closed=True))
        else:
            loops += _chained([_edge(edge) for edge in path.edges])
    if not loops:
        raise Unreadable("it has no boundary")
    is_hatch = entity.dxftype() == "HATCH"
    offset = Vec3() if is_hatch else Vec3(entity.dxf.get("offset_vector", Vec3()))
    fills_holes = is_hatch and entity.dxf.hatch_style == const.HATCH_STYLE_IGNORE
    areas = [_filled(loop + offset.xyz[:2]) for loop in loops]
    distinct = list({shapely.normalize(area).wkb: area for area in areas}.values())
    area = reduce(shapely.union if fills_holes else shapely.symmetric_difference, distinct)
    return _fill(area, entity.ocs(), Vec3(entity.dxf.elevation).z)


def _edge(edge: Any) -> FloatArray:
    """The points of one edge of a hatch's boundary, as (n, 2), in either direction."""
    if isinstance(edge, LineEdge):
        return np.array([tuple(edge.start), tuple(edge.end)])
    if isinstance(edge, ArcEdge):
        return _round(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    if isinstance(edge, EllipseEdge):
        major = np.array(tuple(edge.major_axis))
        whole = math.isclose(arc_angle_span_deg(edge.start_angle, edge.end_angle), 360)
        sweep = math.tau if whole else ellipse_param_span(edge.start_param, edge.end_param)
        return _oval(
            tuple(edge.center), major, _left_of(major) * edge.ratio, edge.start_param, sweep
        )
    if not edge.control_points:
        return _along(fit_points_to_cad_cv(edge.fit_points))[:, :2]
    spline = BSpline(edge.control_points, edge.degree + 1, edge.knot_values, edge.weights or None)
    return _along(spline)[:, :2]


def _chained(edges: list[FloatArray]) -> list[FloatArray]:
    """The loops that edges in any order and direction form, each end going on to the nearest."""
    ends = np.array([(edge[0], edge[-1]) for edge in edges]).reshape(-1, 2, 2)
    if not np.isfinite(ends).all():
        raise Unreadable("one of its coordinates is no number")
    loops = []
    loop: list[FloatArray] = []
    for _ in edges:
        tip = loop[-1][-1] if loop else ends[np.isfinite(ends[:, 0, 0])][0, 0]
        gaps = np.linalg.norm(ends - tip, axis=2)
        number, backwards = np.unravel_index(gaps.argmin(), gaps.shape)
        if loop and math.dist(tip, loop[0][0]) < gaps.min():
            loops.append(loop)
            loop = []
        loop.append(edges[number][::-1] if backwards else edges[number])
        ends[number] = np.inf
    return [_without_gaps(each) for each in [*loops, loop] if each]


def _without_gaps(loop: list[FloatArray]) -> FloatArray:
    points = np.concatenate(loop)
    widest = max(math.dist(one[-1], other[0]) for one, other in pairwise([*loop, loop[0]]))
    if widest > _HATCH_GAP * np.ptp(points, axis=0).max():
        raise Unreadable("its boundary is not closed")
    return points


READERS: dict[str, Callable[[Any], Figure]] = {
    "LINE": lambda entity: _line([entity.dxf.start, entity.dxf.end]),
    "LWPOLYLINE": _lwpolyline,
    "POLYLINE": _polyline,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
    "MLINE": _multiline,
    "SOLID": _solid,
    "TRACE": _solid,
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
    "3DFACE": lambda entity: _faces([entity.wcs_vertices()]),
    "MESH": _mesh,
    "WIPEOUT": lambda entity: Figure("mask", _path(entity.boundary_path_wcs(), closed=True)),
}
"""By type. Any other type that is not `ANNOTATION` is refused."""
