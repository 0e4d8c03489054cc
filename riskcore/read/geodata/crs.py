"""The coordinate systems that a Swedish map can be in, and moving between them."""

import re

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskcore.read.geodata.features import FloatArray

# EPSG codes.
SWEREF_99_TM = 3006
WGS_84 = 4326
_SWEREF_99_ZONES = range(3007, 3019)
_RT_90_ZONES = range(3019, 3025)

_GRS_80_RADIUS_M = 6_378_137.0
"""Of SWEREF 99's ellipsoid, and WGS 84's. The datums on them agree within about a metre."""

# A box around Sweden, in degrees. Coordinates outside it are in some other system than stated.
_WEST, _EAST = 10.0, 25.0
_SOUTH, _NORTH = 55.0, 69.5
_ABROAD_DEGREES = 20.0
"""A road may run on over the border. This far beyond the box, a feature is a mistake."""


def map_crs(written: str) -> CRS:
    """SWEREF 99 TM, a local zone or WGS 84, by its EPSG code or name. Raises ValueError.

    >>> [map_crs(name).to_epsg() for name in ("EPSG:3006", "SWEREF 99 18 00", "wgs84")]
    [3006, 3011, 4326]
    """
    return _named(written, [SWEREF_99_TM, *_SWEREF_99_ZONES, WGS_84])


def layer_crs(written: str) -> CRS:
    """As `map_crs`, but an older file may also be in a zone of RT 90.

    >>> layer_crs("RT 90 2.5 gon V").to_epsg()
    3021
    """
    return _named(written, [SWEREF_99_TM, *_SWEREF_99_ZONES, WGS_84, *_RT_90_ZONES])


def _named(written: str, codes: list[int]) -> CRS:
    squeezed = re.sub(r"[\s_]|^epsg:", "", written.lower()).replace(",", ".")
    for code in codes:
        crs = CRS.from_epsg(code)
        if squeezed in (str(code), crs.name.lower().replace(" ", "")):
            return crs
    raise ValueError(
        f"{written} is not SWEREF 99 or WGS 84. Write EPSG:3006 to EPSG:3018, or EPSG:4326."
    )


def has_known_datum(crs: CRS) -> bool:
    """Whether there is a real transformation to SWEREF 99.

    Without one PROJ leaves out the shift between the datums, which for RT 90 is over 150 m.
    """
    try:
        Transformer.from_crs(crs.to_2d(), SWEREF_99_TM, allow_ballpark=False)
    except ProjError:
        return False
    return True


def has_modern_ellipsoid(crs: CRS) -> bool:
    """Whether the system lies on the ellipsoid of SWEREF 99 or WGS 84."""
    return crs.ellipsoid is not None and crs.ellipsoid.semi_major_metre == _GRS_80_RADIUS_M


def off_the_map(xy: FloatArray, crs: CRS) -> NDArray[np.bool_]:
    """Which of the points, as (n, 2), lie nowhere near Sweden or are no numbers."""
    longitude, latitude = Transformer.from_crs(crs, WGS_84, always_xy=True).transform(*xy.T)
    beyond = np.max([_WEST - longitude, longitude - _EAST, _SOUTH - latitude, latitude - _NORTH], 0)
    return np.asarray(~(beyond < _ABROAD_DEGREES))


def reproject(xy: FloatArray, source: CRS, target: CRS, what: str) -> FloatArray:
    """Coordinates, as (n, 2) with the easting first, in the target system.

    Raises ValueError with the likely cause if they are not in Sweden. Its message starts with
    `what`.
    """
    to_degrees = Transformer.from_crs(source, WGS_84, always_xy=True)

    def in_sweden(x: float, y: float) -> bool:
        longitude, latitude = to_degrees.transform(x, y)
        return bool(_WEST < longitude < _EAST and _SOUTH < latitude < _NORTH)

    if not np.isfinite(xy).all():
        raise ValueError(f"{what} has a coordinate that is no number. Mend the geometry.")
    x, y = np.median(xy, axis=0)
    if not in_sweden(x, y):
        if in_sweden(y, x):
            raise ValueError(
                f"{what} has swapped axes: ({x:.7g}, {y:.7g}) gives the northing first. "
                "Put the easting (x, longitude) first."
            )
        raise ValueError(
            f"{what} lies outside Sweden when ({x:.7g}, {y:.7g}) is read as {source.name}. "
            "Give the CRS that the coordinates are really in."
        )
    if source == target:
        return xy
    moved = np.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*xy.T))
    if not np.isfinite(moved).all():
        raise ValueError(f"{what} has coordinates outside {source.name}. Mend the geometry.")
    return moved
