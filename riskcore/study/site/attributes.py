"""People, from the attributes of a layer's polygons."""

import difflib
import re
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely

from riskcore import limits
from riskcore.findings import Finding
from riskcore.inputs.map import PeopleLayer
from riskcore.inputs.uses import use_letters, zone_of
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reading import Reading
from riskcore.method.types.site import Areas, Shapes, Use, outside
from riskcore.read.geodata.features import Features, as_text, blank
from riskcore.read.spelling import Bounds, yes_or_no
from riskcore.study.site.purposes import heads_by_purpose

_COLUMNS = {
    "day": ("people_day", "personer_dag"),
    "night": ("people_night", "personer_natt"),
    "always": ("people", "personer", "beftotalt"),
    "density": ("density_per_km2", "täthet", "tathet"),
    "night_density": ("night_density_per_km2", "täthet_natt", "tathet_natt"),
    "outdoors_day": ("outdoors_day", "utomhus_dag"),
    "outdoors_night": ("outdoors_night", "utomhus_natt"),
    "new": ("new", "ny"),
    "name": ("name", "namn"),
    "use": ("use", "användning", "anvandning"),
    "zone": ("use_zone", "riskzon"),
    "outdoor": ("outdoor", "utomhus"),
    "storeys": ("storeys", "våningar", "vaningar"),
}
_SERIALS = ("fid", "ogc_fid", "objectid", "layer", "path")
"""What GIS adds when it copies features or merges layers."""


def _spellings(name: str) -> set[str]:
    """A Shapefile cuts names to ten bytes, and in UTF-8 å, ä and ö take two."""
    return {name, name[:10], name.encode()[:10].decode(errors="ignore")}


def _column(found: Features, meaning: str) -> Any:
    names = {cut for name in _COLUMNS[meaning] for cut in _spellings(name)}
    matches = [name for name in found.columns if name in names]
    if len(matches) > 1:
        raise ValueError(f"the attributes {' and '.join(matches)} mean the same. Keep one.")
    return found.columns[matches[0]] if matches else None


def _near_misses(found: Features) -> list[str]:
    known = sorted(c for names in _COLUMNS.values() for name in names for c in _spellings(name))
    others = (c for c in found.columns if c not in known and not re.fullmatch(r"namn\d", c))
    return [c for c in others if difflib.get_close_matches(c, known, 1, 0.8)]


def marks(found: Features, layer: PeopleLayer) -> list[bool | None]:
    """Whether each polygon is new; None where neither it nor its layer says."""
    column = _column(found, "new")
    if column is None:
        return [layer.new] * len(found.shapes)
    return [layer.new if blank(value) else yes_or_no(value) for value in column]


def _uses(found: Features, rows: Any, new: Any) -> tuple[list[Use], list[str]]:
    """The uses, and the values that are not understood.

    Layers hold such attributes in anybody's words, so those count as the most sensitive use.
    """
    columns = [_column(found, meaning) for meaning in ("use", "outdoor", "zone")]
    uses, unread = [], []
    for row, is_new in zip(rows, new, strict=True):
        use, outdoor, zone = (None if c is None or blank(c[row]) else c[row] for c in columns)
        letters, is_outdoor = "", False
        try:
            is_outdoor = outdoor is not None and yes_or_no(outdoor)
        except ValueError:
            unread.append(f"outdoor {_printable(outdoor)}")
        try:
            letters = use_letters(use) if is_new and use is not None else ""
            uses.append(Use(letters, zone_of(letters, is_outdoor, zone), is_outdoor))
        except ValueError:
            unread.append(
                f"use_zone {_printable(zone)}" if letters or not use else f"use {_printable(use)}"
            )
            uses.append(Use(letters, "C", is_outdoor))
    return uses, list(dict.fromkeys(unread))[:5]


def _numbers(found: Features, meaning: str, file: str, high: float = 1e6) -> FloatArray:
    """NaN where the attribute is absent or blank."""
    column, numbers = _column(found, meaning), np.full(len(found.rows), np.nan)
    for place, value in enumerate(column if column is not None else []):
        try:
            if not blank(value):
                numbers[place] = Bounds(high=high).read(value)
        except ValueError as error:
            where = f"{file}, feature {found.rows[place] + 1}, {_COLUMNS[meaning][0]}"
            raise ValueError(f"{where}: {error}") from None
    return numbers


def outlines(shapes: Shapes) -> list[bytes]:
    """Alike for polygons that are the same to the centimetre, wherever their rings start."""
    rounded = shapely.transform(shapes, lambda xy: xy.round(2))
    return list(shapely.to_wkb(shapely.normalize(shapely.buffer(rounded, 0))))


def _each_once(found: Features, file: str, reading: Reading) -> Features:
    """Two storeys of one house share an outline, but differ in some attribute."""
    read = [column for name, column in found.columns.items() if name not in _SERIALS]
    first: dict[tuple[Any, ...], int] = {}
    for place, outline in enumerate(outlines(found.shapes)):
        first.setdefault((outline, *(as_text(column[place]) for column in read)), place)
    if twice := np.delete(found.rows, list(first.values())).tolist():
        about = {"file": file, "count": len(twice), "first": twice[0] + 1}
        reading.findings.append(Finding("repeated_polygons", about))
        reading.mended.add("repeated_polygons")
    return found.only(list(first.values()))


def _share_of_cell(found: Features, file: str, reading: Reading) -> FloatArray:
    """Clipping SCB's grid in GIS leaves each piece with the whole cell's people."""
    sides = next((found.columns[n] for n in ("rutstorl", "rutstorlek") if n in found.columns), None)
    if sides is None or "beftotalt" not in found.columns:
        return np.ones(len(found.rows))
    sizes = (re.fullmatch(r"([1-9]\d+) ?m?", as_text(side)) for side in sides)
    share = shapely.area(found.shapes) / np.array([int(s[1]) if s else np.nan for s in sizes]) ** 2
    if clipped := int(np.sum(share < 0.99)):
        reading.findings.append(Finding("clipped_cells", {"file": file, "count": clipped}))
        reading.mended.add("clipped_cells")
    return np.where(share < 0.99, share, 1.0)


def _per_m2(found: Features, layer: PeopleLayer, area_m2: FloatArray, reading: Reading) -> Any:
    """By day and by night, over the area that is left to the people."""

    def numbers(meaning: str) -> FloatArray:
        return _numbers(found, meaning, layer.file)

    heads = numbers("always") * _share_of_cell(found, layer.file, reading)
    density, night_density = numbers("density") / 1e6, numbers("night_density") / 1e6
    own = np.array([numbers("day"), numbers("night")]) / area_m2
    # A Shapefile from ArcGIS has 0 where the table was left empty.
    unfilled = [(heads == 0) & (density > 0), (own[1] == 0) & (night_density > 0)]
    always = np.where(np.isnan(heads) | unfilled[0], density, heads / area_m2)
    always = np.nan_to_num(always) if "beftotalt" in found.columns else always
    unfilled.append((own == 0).all(axis=0) & (always > 0))
    own[:, unfilled[2]] = np.nan
    own[1] = np.where(np.isnan(own[1]) | unfilled[1], night_density, own[1])
    if (zeros := found.rows[np.any(unfilled, axis=0)]).size:
        about = {"file": layer.file, "count": zeros.size, "first": int(zeros[0]) + 1}
        reading.findings.append(Finding("zero_as_empty", about))
        reading.mended.add("zero_as_empty")
    per_m2 = np.where(np.isnan(own), always, own)
    if layer.purposes:
        silent = np.isnan(per_m2).all(axis=0)
        if not silent.any() and not per_m2.any(axis=0).all():
            raise ValueError(
                f"{layer.file} gives every polygon its own people, some of them 0, so purposes "
                "apply to none. Where 0 means not filled in, empty it; else remove purposes."
            )
        rest = found.only(silent)
        storeys = _numbers(rest, "storeys", layer.file, 100)
        storeys[storeys == 0] = np.nan  # Registers write 0 for what they do not know.
        by_purpose = heads_by_purpose(rest, layer, shapely.area(rest.shapes), storeys, reading)
        per_m2[:, silent] = by_purpose / area_m2[silent]
    if (unknown := found.rows[np.isnan(per_m2).any(axis=0)]).size:
        raise ValueError(
            f"{layer.file}, feature {unknown[0] + 1}, says nothing of its people by day or by "
            "night. Give people_day and people_night, people, or density_per_km2; 0 for nobody. "
            "Or give the layer purposes, with people by floor area."
        )
    return per_m2


def read_areas(
    found: Features, layer: PeopleLayer, strips: shapely.Geometry | None, reading: Reading
) -> Areas:
    found = _each_once(found, layer.file, reading)
    if len(found.rows) > limits.MAP_FEATURES:
        raise ValueError(
            f"{layer.file} is over the limit of {limits.MAP_FEATURES} polygons. Clip it."
        )
    if "täthet_na" in found.columns:
        reading.mended.add("cut_attribute")
    marked, shapes = np.array(marks(found, layer), object), found.shapes
    uses, unread = _uses(found, range(len(shapes)), marked)
    outdoor = np.array([use.outdoor for use in uses], bool)
    if strips is not None:
        # A cell that a route crosses keeps its people, on the land that can be built on.
        left = outside(shapes, strips)
        shapes = np.where((shapely.area(left) > 0.01) & ~outdoor, left, shapes)
    outdoors = np.array([_numbers(found, f"outdoors_{p}", layer.file, 1) for p in ("day", "night")])
    for_layer = np.array([[layer.outdoors_day], [layer.outdoors_night]], float)
    names, stem = _column(found, "name"), PurePosixPath(layer.file).stem
    if names is None and layer.purposes:
        names = found.columns.get("namn1", found.columns.get("byggnadsnamn1"))
    return Areas(
        shapes=shapes,
        names=[
            f"{stem} {row + 1}" if names is None or blank(names[at]) else _printable(names[at])
            for at, row in enumerate(found.rows)
        ],
        per_m2=_per_m2(found, layer, shapely.area(shapes), reading),
        outdoors=np.where(outdoor, 1.0, np.where(np.isnan(outdoors), for_layer, outdoors)),
        new=marked.astype(bool),
        unmarked=np.array([mark is None for mark in marked], bool),
        uses=uses,
        building=np.full(len(shapes), strips is None),
        residents_only="beftotalt" in found.columns,
        doubtful=tuple(f"{layer.file}: {name}" for name in _near_misses(found) + unread),
    )


def _printable(name: Any) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())[:200]


def joined(parts: list[Areas]) -> Areas:
    return Areas(
        shapes=np.concatenate([np.empty(0, object), *(part.shapes for part in parts)]),
        names=[name for part in parts for name in part.names],
        per_m2=np.hstack([np.empty((2, 0)), *(part.per_m2 for part in parts)]),
        outdoors=np.hstack([np.empty((2, 0)), *(part.outdoors for part in parts)]),
        new=np.concatenate([np.empty(0, bool), *(part.new for part in parts)]),
        unmarked=np.concatenate([np.empty(0, bool), *(part.unmarked for part in parts)]),
        uses=[use for part in parts for use in part.uses],
        building=np.concatenate([np.empty(0, bool), *(part.building for part in parts)]),
        residents_only=any(part.residents_only for part in parts),
        doubtful=tuple(name for part in parts for name in part.doubtful),
    )
