"""People by direction and distance, as an accident at a place on the route sees them.

A polygon is the signed sum of the triangles from the accident to each of its edges. Cut into thin
wedges, each triangle is a circular sector, whose part within a radius is known exactly.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.core.distributions import FloatArray
from riskcore.risk.counting import runs
from riskcore.risk.map.wind import TURN

SECTORS = 72
_WEDGES_PER_SECTOR = 10
_WEDGE = TURN / (SECTORS * _WEDGES_PER_SECTOR)


class Edges(NamedTuple):
    start: FloatArray
    end: FloatArray
    owner: NDArray[np.intp]


class Wedges(NamedTuple):
    owner: NDArray[np.intp]
    sector: NDArray[np.intp]
    angle: FloatArray
    """Negative for an edge that faces the accident."""
    radius_m: FloatArray


def edges_of(shapes: NDArray[np.object_]) -> Edges:
    """Anticlockwise round each polygon, clockwise round its holes."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    return Edges(xy[:-1][joined], xy[1:][joined], owner[part[ring[1:][joined]]])


def wedges(edges: Edges, origin: FloatArray, heading: float) -> Wedges:
    """Sectors are counted from `heading`, so that turning the whole site changes nothing."""
    start, end = edges.start - origin, edges.end - origin
    cross = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
    seen = np.abs(cross) > 1e-6
    start, end, cross = start[seen], end[seen], cross[seen]
    sweep = np.arctan2(cross, (start * end).sum(axis=1))
    low = np.arctan2(start[:, 1], start[:, 0]) - heading + np.minimum(sweep, 0)
    high = low + np.abs(sweep)
    first = np.floor(low / _WEDGE).astype(np.intp)
    edge, step = runs(np.floor(high / _WEDGE).astype(np.intp) - first + 1)
    number = first[edge] + step
    a, b = np.maximum(number * _WEDGE, low[edge]), np.minimum((number + 1) * _WEDGE, high[edge])
    along = end - start
    slope = (np.arctan2(along[:, 1], along[:, 0]) - heading)[edge]
    height_m = (np.abs(cross) / np.hypot(*along.T))[edge]
    # The radius of the sector that has the wedge's area.
    squared = np.sinc((b - a) / np.pi) / np.abs(np.sin(slope - a) * np.sin(slope - b))
    sector = number // _WEDGES_PER_SECTOR % SECTORS
    angle = np.sign(cross)[edge] * (b - a)
    return Wedges(edges.owner[seen][edge], sector, angle, height_m * np.sqrt(squared))


def people_within(seen: Wedges, per_m2: FloatArray, radii_m: FloatArray) -> FloatArray:
    """Kinds of people by radius by sector. `per_m2` is kinds by polygons."""
    cell = np.searchsorted(radii_m, seen.radius_m) * SECTORS + seen.sector
    size = (len(radii_m) + 1) * SECTORS
    table = np.empty((len(per_m2), len(radii_m), SECTORS))
    for kind, density in enumerate(per_m2):
        weight = density[seen.owner] * seen.angle / 2
        whole = np.bincount(cell, weight * seen.radius_m**2, size).reshape(-1, SECTORS)
        cut = np.bincount(cell, weight, size).reshape(-1, SECTORS)
        beyond = np.cumsum(cut[::-1], axis=0)[::-1][1:]
        table[kind] = np.cumsum(whole, axis=0)[:-1] + radii_m[:, None] ** 2 * beyond
    # The signed sums leave rounding error where there is nobody, which round_up would count.
    table[table < 1e-8] = 0
    return table
