"""Finding the features that lie far from the rest, as one in the wrong zone does."""

import numpy as np
import shapely

from riskcore.findings import Finding
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Shapes
from riskcore.read.geodata.features import Features
from riskcore.read.geodata.reader import WINDOW_M
from riskcore.study.site.reading import Reading

FAR_M = 2000.0
"""A route, a layer or a polygon further than this from the site is taken for a mistake."""

_FEW = 0.1
"""A larger share of a layer's buildings that lies apart is another village, and no mistake."""


def gaps_m(shapes: Shapes, sources: list[shapely.Geometry]) -> FloatArray:
    """For each shape, the widest empty ring between it and the shape that is nearest a source.

    Shapes that spread without a break have small gaps, however far they spread.

    >>> houses = shapely.box([0, 900, 50_000], 40, [30, 930, 50_030], 80)
    >>> gaps_m(houses, [shapely.Point(0, 0)]).round(-2).tolist()
    [0.0, 800.0, 49000.0]
    """
    west, south, east, north = shapely.bounds(shapes).T
    middles = shapely.points((west + east) / 2, (south + north) / 2)
    radius_m = np.hypot(east - west, north - south) / 2
    to_source_m = shapely.distance(middles, shapely.geometrycollections(sources)) - radius_m
    away_m = shapely.distance(middles, middles[to_source_m.argmin()])
    outward = np.argsort(away_m - radius_m)
    reached_m = np.maximum.accumulate((away_m + radius_m)[outward])
    steps_m = (away_m - radius_m)[outward][1:] - reached_m[:-1]
    gaps = np.empty(len(shapes))
    gaps[outward] = np.maximum.accumulate(np.r_[0, steps_m])
    return gaps


def check_plan(found: Features, gaps: FloatArray, file: str, reading: Reading) -> None:
    """Note a polygon of the plan that lies apart. Refuse one so far off that it would not count."""
    if (lost := gaps > WINDOW_M).any():
        raise ValueError(
            f"{file} has {found.label(lost)} over {gaps[lost][0] // 1000:.0f} km from the rest of "
            "the plan. Check its coordinates and zone, and move or delete it."
        )
    _note_far(found, gaps, file, reading)


def check_buildings(found: Features, gaps: FloatArray, file: str, reading: Reading) -> None:
    """Note the few buildings of a layer that lie apart from the others."""
    if np.sum(gaps > FAR_M) <= max(1, _FEW * len(gaps)):
        _note_far(found, gaps, file, reading)


def _note_far(found: Features, gaps: FloatArray, file: str, reading: Reading) -> None:
    if (far := gaps > FAR_M).any():
        about = {"file": file, "count": int(far.sum()), "first": found.label(far)}
        finding = Finding("far_feature", about)
        if finding not in reading.findings:
            reading.findings.append(finding)
