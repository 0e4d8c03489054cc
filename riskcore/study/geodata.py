"""One layer of a GeoJSON, GeoPackage or Shapefile, in the map's coordinates."""

import json
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.site import Shapes
from riskcore.errors import StudyError
from riskcore.study.files import Folder, read_text
from riskcore.study.spelling import suggestion

SWEREF_99_TM, WGS_84 = 3006, 4326
_SWEDEN = (10.0, 55.0, 25.0, 69.5)
_SHAPEFILE_PARTS = {".shx": True, ".dbf": True, ".prj": False, ".cpg": False}
_MAGIC = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}


@dataclass(frozen=True)
class Features:
    shapes: Shapes
    columns: dict[str, Any]
    """By name in lower case."""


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


def read_features(name: str, layer: str | None, folder: Folder, target: CRS) -> Features:
    """Raises ValueError with the remedy."""
    source = _checked_source(name, folder)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = [str(found) for found, kind in pyogrio.list_layers(source) if kind]
            if layer not in layers and (layer or len(layers) != 1):
                raise ValueError(
                    f"{name} needs layer: to name one of its layers. {suggestion('', layers)}"
                )
            meta, _, wkb, values = pyogrio.raw.read(source, layer=layer or layers[0], force_2d=True)
            shapes = shapely.from_wkb(wkb, on_invalid="fix")
        if not len(shapes) or shapely.is_missing(shapes).any() or shapely.is_empty(shapes).any():
            raise ValueError(f"{name} is empty, or has a feature with no geometry. Mend it in GIS.")
        if not meta["crs"] or re.search("undefined", meta["crs"], re.IGNORECASE):
            raise _no_crs(name)
        crs = CRS(meta["crs"])
        if crs.is_geographic and np.abs(shapely.total_bounds(shapes)).max() > 360:
            raise _no_crs(name)
        shapes = shapely.transform(shapes, lambda xy: reproject(xy, crs, target, name))
    except (RuntimeError, ProjError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).split(";")[0][:200]
        raise ValueError(f"{name} cannot be read as geodata ({cause}). Export it again.") from None
    return Features(shapes, dict(zip(map(str.lower, meta["fields"]), values, strict=True)))


def _no_crs(name: str) -> ValueError:
    return ValueError(
        f"{name} has metres for coordinates but no CRS that says which. Export it with its "
        "coordinate system: a .prj beside a Shapefile, or a crs member in GeoJSON."
    )


def _checked_source(name: str, folder: Folder) -> Path | bytes:
    """GDAL goes by content, and some of its formats point to other files or hosts. Ours do not."""
    path = folder.attachments[name]
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return _geojson(name, path)
    if suffix not in _MAGIC:
        raise ValueError(f"{name} is of an unknown kind. Use .geojson, .gpkg or .shp.")
    with path.open("rb") as file:
        if not file.read(16).startswith(_MAGIC[suffix]):
            raise ValueError(f"{name} is not what its ending says. Export it again.")
    for part, required in _SHAPEFILE_PARTS.items() if suffix == ".shp" else ():
        part = part.upper() if path.with_suffix(part.upper()).name in _names(path.parent) else part
        if required or path.with_suffix(part).exists():
            folder.find(name[: -len(suffix)] + part)
    return path


def _names(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()}


def _geojson(name: str, path: Path) -> bytes:
    try:
        data = json.loads(read_text(path, limits.ATTACHMENT_BYTES))
    except StudyError as error:
        raise ValueError(str(error)) from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not JSON ({error}). Export it again as GeoJSON.") from None
    if not isinstance(data, dict) or "type" not in data:
        raise ValueError(f"{name} is JSON but not GeoJSON. Export it again as GeoJSON.")
    listed = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise ValueError(f"{name} has no list of features. Export it again as GeoJSON.")
    features = []
    for item in listed:
        geometry = item.get("geometry") if item.get("type") == "Feature" else item
        if isinstance(geometry, dict):
            geometry = {key: geometry.get(key) for key in ("type", "coordinates")}
        features.append(
            {"type": "Feature", "properties": item.get("properties"), "geometry": geometry}
        )
    clean: dict[str, Any] = {"type": "FeatureCollection", "name": name, "features": features}
    if data.get("crs") and "CRS84" not in str(data["crs"]):
        code = re.search(
            r"(?:EPSG(?::[\d.]*)?:|EPSG/0/|'code': )(\d+)", str(data["crs"]), re.IGNORECASE
        )
        if not code:
            raise ValueError(f"{name} names its CRS without an EPSG code. Write EPSG:3006, say.")
        clean["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code[1]}"}}
    return json.dumps(clean).encode()
