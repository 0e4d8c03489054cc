"""From blocks and point sources to a site: straight routes along x, and the plan towards y."""

from typing import Any

import numpy as np
import shapely

from riskcore import limits
from riskcore.inputs.uses import zone_of
from riskcore.method.types.site import Areas, Use, shared
from riskcore.sources.base import Line, Place
from riskcore.study.schema.plan import Block
from riskcore.study.schema.root import Spec
from riskcore.study.site.reading import StudySite

_HALF_LINE_M = 2 * limits.REACH_M
"""A route is drawn this far each way, so that its ends are out of reach."""
_MARGINS_M = 300
"""What the square of the plan's figure is wider than its contents, both sides together."""
_GRID_CELLS = 250
"""Along each side of that square."""


def dwelling_keys(block: Block) -> tuple[str, str]:
    """The keys of the two defaults that turn a block's dwellings into people."""
    return f"people.per_{'small_house' if block.small_houses else 'flat'}", "people.home_by_day"


def _people(block: Block, method: dict[str, Any]) -> tuple[float, float]:
    """The block's people by day and by night."""
    per_dwelling, at_home = (method[key] for key in dwelling_keys(block))
    residents = (block.dwellings or 0) * per_dwelling
    always = block.people or 0
    return (
        always + (block.people_day or 0) + at_home * residents,
        always + (block.people_night or 0) + residents,
    )


def _areas(blocks: list[Block], method: dict[str, Any]) -> Areas:
    """The blocks as rectangles with people. All of them are new."""
    near = np.array([block.distance_m for block in blocks])
    along = np.array([block.along_m for block in blocks])
    length = np.array([block.length_m for block in blocks])
    depth = np.array([block.depth_m for block in blocks])
    people = np.array([_people(block, method) for block in blocks]).reshape(-1, 2).T
    outdoors = [(1, 1) if b.outdoor else (b.outdoors_day, b.outdoors_night) for b in blocks]
    return Areas(
        shapes=shapely.box(along - length / 2, near, along + length / 2, near + depth),
        names=[block.name for block in blocks],
        per_m2=people / (length * depth),
        outdoors=np.array(outdoors, float).reshape(-1, 2).T,
        new=np.ones(len(blocks), bool),
        unmarked=np.zeros(len(blocks), bool),
        building=np.ones(len(blocks), bool),
        uses=[
            Use(b.use, zone_of(b.use, b.outdoor, b.zone), b.outdoor, b.floor_area_m2, b.departure)
            for b in blocks
        ],
    )


def site_of_blocks(spec: Spec, method: dict[str, Any]) -> StudySite:
    """The site of a study with no map. The first source's near edge is at y = 0."""
    areas = _areas(spec.plan, method)
    lines = {
        source.name: shapely.LineString([(-_HALF_LINE_M, y), (_HALF_LINE_M, y)])
        for source in spec.sources
        if isinstance(source, Line)
        for y in [source.centre_line_m]
    }
    places = {
        s.name: shapely.Point(s.beside_blocks_m) for s in spec.sources if isinstance(s, Place)
    }
    # The square holds the plan, the point sources, the first route and any behind, with a margin.
    corners = np.reshape(shapely.total_bounds([*areas.shapes, *places.values()]), (2, 2))
    behind_m = [line.bounds[1] for line in lines.values()]
    corners[:, 1] = min(corners[0, 1], 0), max(corners[1, 1], 0, *behind_m)
    size_m = float(np.ptp(corners, axis=0).max()) + _MARGINS_M
    site = StudySite(
        epsg=None,
        crs_name="",
        centre=corners.mean(axis=0),
        size_m=size_m,
        grid_m=size_m / _GRID_CELLS,
        lines=lines,
        points={},
        plan_area=None,
        areas=areas,
        wind_rose=None,
        presumes_new=spec.presumes_new,
        places=places,
        marker=shapely.Point(corners[:, 0].mean(), 1),
    )
    return shared(site)
