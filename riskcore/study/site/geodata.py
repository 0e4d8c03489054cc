"""The features that a study's layer picks, in the map's coordinates."""

import hashlib
import io
import json
import re
import sys
import warnings
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskcore import limits
from riskcore.inputs.map import Layer
from riskcore.method.types.distributions import FloatArray
from riskcore.read.files import Folder
from riskcore.read.geodata.features import Features, Kind, Picker, together
from riskcore.read.geodata.geojson import GeoJson, as_geojson
from riskcore.read.geodata.layers import Source, opened, parts_of, size_of

SWEREF_99_TM, WGS_84 = 3006, 4326
WINDOW_M = limits.REACH_M + 3000.0
"""Nothing further from the plan than this can be reached from the kilometre beside it."""

_SWEDEN = (10.0, 55.0, 25.0, 69.5)
_BATCH = 5000
_ATTRIBUTE_BYTES = 100 * limits.MIB
"""Of an excerpt, in memory. It is copied a few times on its way."""

Box = tuple[float, ...]


def map_crs(written: str) -> CRS:
    """
    >>> [map_crs(name).to_epsg() for name in ("EPSG:3006", "SWEREF 99 18 00", "wgs84")]
    [3006, 3011, 4326]
    """
    squeezed = re.sub(r"[\s_]|^epsg:", "", written.lower())
    for code in (*range(SWEREF_99_TM, 3019), WGS_84):
        crs = CRS.from_epsg(code)
        if squeezed in (str(code), crs.name.lower().replace(" ", "")):
            return crs
    raise ValueError(
        f"{written} is not SWEREF 99 or WGS 84. Write EPSG:3006 to EPSG:3018, or EPSG:4326."
    )


def reproject(xy: FloatArray, source: CRS, target: CRS, what: str) -> FloatArray:
    """Coordinates in the target system. Refuses those that are not in Sweden, naming the cause."""
    to_degrees = Transformer.from_crs(source, WGS_84, always_xy=True)

    def in_sweden(x: float, y: float) -> bool:
        longitude, latitude = to_degrees.transform(x, y)
        return bool(_SWEDEN[0] < longitude < _SWEDEN[2] and _SWEDEN[1] < latitude < _SWEDEN[3])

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


def is_large(layer: Layer, folder: Folder) -> bool:
    """Whether only an excerpt is used. In a run's inputs, that is all that there is of the file."""
    if layer.file in folder.pinned or layer.file in folder.contents:
        return False
    try:
        return size_of(parts_of(layer.file, folder)) > limits.WHOLE_GEODATA_BYTES
    except ValueError:
        return True


def read_features(
    layer: Layer, kind: Kind, folder: Folder, target: CRS, plan: shapely.Geometry | None = None
) -> Features:
    """Of a large file, those near the plan. Raises ValueError with the remedy."""
    if not is_large(layer, folder):
        return _read(layer, kind, folder, target, None, whole=True)
    box = tuple(np.round(plan.bounds, -1).tolist()) if plan else None
    asked = json.dumps([layer.layer, layer.where, layer.crs, kind, target.to_epsg(), box])
    name = f"{layer.file}.utdrag-{hashlib.sha256(asked.encode()).hexdigest()[:8]}.geojson"
    if name not in folder.contents:
        if not (folder.root / layer.file).exists() and (folder.root / name).exists():
            folder.find(name)
        else:
            found = _read(layer, kind, folder, target, box, whole=False)
            folder.contents[name] = as_geojson(found, target.to_epsg() or SWEREF_99_TM)
            folder.excerpted |= parts_of(layer.file, folder)
            folder.attachments[name] = folder.root / name
    # Always from the excerpt, so that a rerun of the package reads the very same.
    try:
        text = io.TextIOWrapper(io.BytesIO(folder.contents[name]), "utf-8")
        excerpt = GeoJson(text, io.BytesIO())
        about, found = excerpt.members["riskcore"], excerpt.take(np.arange(excerpt.count))
        rows = np.array(about["rows"], np.intp).reshape(excerpt.count)
        return replace(found, rows=rows, within_m=about["within_m"], missed=about["missed"])
    except (ValueError, LookupError, TypeError):
        raise ValueError(f"{name} is damaged. Put {layer.file} in its place.") from None


def _read(
    layer: Layer, kind: Kind, folder: Folder, target: CRS, box: Box | None, whole: bool
) -> Features:
    parts_of(layer.file, folder)  # The message for a missing file names the file by itself.
    try:
        with (
            warnings.catch_warnings(),
            opened(layer.file, layer.layer, kind, folder, whole) as source,
        ):
            warnings.simplefilter("ignore")
            if not source.count:
                raise ValueError("is empty. Export it again.")
            bounds = source.bounds()
            crs = _crs_of(source, layer, bounds)
            found = _picked(
                source, layer, _distances_m(bounds, crs, target, box) if box else None, whole
            )
        if (
            empty := found.rows[shapely.is_missing(found.shapes) | shapely.is_empty(found.shapes)]
        ).size:
            raise ValueError(f"has no geometry in feature {empty[0] + 1}. Delete it in GIS.")
        shapes = shapely.transform(found.shapes, lambda xy: reproject(xy, crs, target, ""))
    except (RuntimeError, ProjError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = re.sub(r"'[^']*[/\\]", "'", str(error).split(";")[0])[:200]  # A copy's folder
        message = f"{layer.file} cannot be read as geodata ({cause}). Export it again."
        raise ValueError(message) from None
    except ValueError as error:
        raise ValueError(f"{layer.file} {str(error).lstrip()}") from None
    return replace(found, shapes=shapes)


def _crs_of(source: Source, layer: Layer, bounds: FloatArray) -> CRS:
    named = source.crs and not re.search("undefined", source.crs, re.IGNORECASE)
    own, in_metres = CRS(source.crs) if named else None, np.nanmax(np.abs(bounds)) > 360
    if own and own.is_geographic and in_metres:
        own = None
    if layer.crs and own and own.to_2d().to_epsg() not in (None, map_crs(layer.crs).to_epsg()):
        raise ValueError(f"says that it is in {own.name}, not {layer.crs}. Remove crs, or mend it.")
    if not own and not layer.crs and (in_metres or not isinstance(source, GeoJson)):
        raise ValueError(
            "has no CRS that fits its coordinates. State it beside the file, as in "
            "crs: SWEREF 99 18 00, or export the file with its coordinate system."
        )
    return own or map_crs(layer.crs or str(WGS_84))


def _distances_m(bounds: FloatArray, crs: CRS, target: CRS, box: Box) -> FloatArray:
    """From the plan's box to each feature's, east-west or north-south. NaN with no geometry."""
    reproject(np.nanmedian(bounds[:, :2], axis=0)[None], crs, target, "")
    to_map = Transformer.from_crs(crs, target, always_xy=True).transform
    low, high = np.full((2, len(bounds)), np.inf), np.full((2, len(bounds)), -np.inf)
    for x, y in ((0, 1), (0, 3), (2, 1), (2, 3)):
        corner = np.array(to_map(bounds[:, x], bounds[:, y]))
        low, high = np.minimum(low, corner), np.maximum(high, corner)
    beyond = np.maximum(low.T - box[2:], box[:2] - high.T)
    return np.asarray(beyond.max(axis=1))


def _picked(source: Source, layer: Layer, away_m: FloatArray | None, whole: bool) -> Features:
    """The nearest first, so that the window can be drawn in where a town fills it."""
    rows, picker, parts = np.arange(source.count), Picker(layer.where or {}), []
    if away_m is not None:
        rows = np.flatnonzero(away_m <= WINDOW_M)
        rows = rows[np.argsort(away_m[rows], kind="stable")]
        if not len(rows):
            raise ValueError(
                f"has nothing within {WINDOW_M / 1000:g} km of the plan. Check that it is the "
                "right file, and its CRS and zone."
            )
    count = corners = size = 0
    for start in range(0, len(rows), _BATCH):
        parts.append(picker.pick(source.take(rows[start : start + _BATCH])))
        count += len(parts[-1].rows)
        corners += int(shapely.get_num_coordinates(parts[-1].shapes).sum())
        size += sum(sum(map(sys.getsizeof, column)) for column in parts[-1].columns.values())
        if not whole and size > _ATTRIBUTE_BYTES:
            raise ValueError(
                f"has over {_ATTRIBUTE_BYTES >> 20} MiB of attributes in what is read of it. "
                "Delete those that are not needed, pick with where, or clip the file."
            )
        if not whole and (count > 5 * limits.MAP_FEATURES or corners > limits.MAP_CORNERS):
            raise ValueError(
                "holds too much to be read. Give plan_area or a point, so that only what is near "
                "the plan is read; or pick with where, or clip the file."
            )
        if away_m is not None and count > limits.MAP_FEATURES:
            break
    picker.require_found(whole_file=away_m is None)
    found = together(parts)
    if not len(found.rows):
        raise ValueError("has no feature that meets all of where. Remove a condition.")
    if away_m is not None:
        within_m = WINDOW_M
        if count > limits.MAP_FEATURES:
            within_m = float(np.ceil(away_m[found.rows[limits.MAP_FEATURES]] / 100) - 1) * 100
        found = replace(found.only(away_m[found.rows] <= within_m), within_m=within_m)
    return found.only(np.argsort(found.rows))
