"""Ways to draw a house in a DXF. Each takes a layout, corners (x, y) and DXF attributes."""

from itertools import pairwise

import numpy as np
import shapely

HEIGHT = 9


def _sides(corners):
    return list(pairwise([*corners, corners[0]]))


def _box_faces(corners):
    """A floor of triangles, a roof of other triangles, and the walls."""
    floor = shapely.constrained_delaunay_triangles(shapely.Polygon(corners))
    roof = shapely.constrained_delaunay_triangles(shapely.Polygon([*corners[1:], corners[0]]))
    return [
        *([(x, y, 0) for x, y in each.exterior.coords[:3]] for each in floor.geoms),
        *([(x, y, HEIGHT) for x, y in each.exterior.coords[:3]] for each in roof.geoms),
        *_walls(corners),
    ]


def _walls(corners):
    return [[(*a, 0), (*b, 0), (*b, HEIGHT), (*a, HEIGHT)] for a, b in _sides(corners)]


def polyline(layout, corners, **dxf):
    return layout.add_lwpolyline(corners, close=True, dxfattribs=dxf)


def polyline_from_below(layout, corners, **dxf):
    """As MIRROR leaves it: with the z axis down, x runs the other way."""
    return polyline(layout, [(-x, y) for x, y in corners], extrusion=(0, 0, -1), **dxf)


def old_polyline(layout, corners, **dxf):
    layout.add_polyline2d(corners, close=True, dxfattribs=dxf)


def polyline_3d(layout, corners, **dxf):
    sloping = [(x, y, z) for z, (x, y) in enumerate(corners)]
    layout.add_polyline3d(sloping, close=True, dxfattribs=dxf)


def lines(layout, corners, **dxf):
    for start, end in _sides(corners):
        layout.add_line(end, start, dxfattribs=dxf)


def multiline(layout, corners, **dxf):
    """A wall of no thickness."""
    layout.add_mline(corners, close=True, dxfattribs=dxf | {"scale_factor": 1e-9})


def hatch(layout, corners, **dxf):
    layout.add_hatch(dxfattribs=dxf).paths.add_polyline_path(corners)


def hatch_of_edges(layout, corners, **dxf):
    """Seen from below, with its edges out of order."""
    path = layout.add_hatch(dxfattribs=dxf | {"extrusion": (0, 0, -1)}).paths.add_edge_path()
    sides = _sides([(-x, y) for x, y in corners])
    for start, end in sides[::2] + [side[::-1] for side in sides[1::2]]:
        path.add_line(start, end)


def hatched_outline(layout, corners, **dxf):
    hatch(layout, corners, **dxf)
    polyline(layout, corners, **dxf)
    layout.add_text("Hus", dxfattribs=dxf | {"insert": corners[0]})


def mpolygon(layout, corners, **dxf):
    layout.add_mpolygon(dxfattribs=dxf).paths.add_polyline_path(corners)


def faces(layout, corners, **dxf):
    for face in _box_faces(corners):
        layout.add_3dface(face, dxfattribs=dxf)


def polyface_mesh(layout, corners, **dxf):
    layout.add_polyface(dxfattribs=dxf).append_faces(_box_faces(corners))


def mesh(layout, corners, **dxf):
    with layout.add_mesh(dxfattribs=dxf).edit_data() as data:
        for face in _box_faces(corners):
            data.add_face(face)


def polygon_mesh_of_walls(layout, corners, **dxf):
    walls = layout.add_polymesh((len(corners), 2), dxfattribs=dxf)
    walls.close(m_close=True)
    for row, column in np.ndindex(len(corners), 2):
        walls.set_mesh_vertex((row, column), (*corners[row], column * HEIGHT))


def region(layout, corners, **dxf):
    """Its shape would be in ACIS data, which no reader here knows."""
    entity = layout.add_region(dxfattribs=dxf)
    entity.sat = ["700 0 1 0"]
    return entity


READABLE = (
    polyline,
    polyline_from_below,
    old_polyline,
    polyline_3d,
    lines,
    multiline,
    hatch,
    hatch_of_edges,
    hatched_outline,
    mpolygon,
    faces,
    polyface_mesh,
    mesh,
    polygon_mesh_of_walls,
)
