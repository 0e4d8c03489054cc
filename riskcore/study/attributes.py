"""People, from the attributes of a layer's polygons."""

import difflib
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely

from riskcore.core import limits
from riskcore.core.distributions import FloatArray
from riskcore.core.site import Areas, Use, outside
from riskcore.study.geodata import Features
from riskcore.study.schema.site import PeopleLayer
from riskcore.study.spelling import Bounds, yes_or_no
from riskcore.study.uses import use_letters, zone_of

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
}


def _column(found: Features, meaning: str) -> Any:
    # A Shapefile cuts names to ten characters.
    names = {cut for name in _COLUMNS[meaning] for cut in (name, name[:10])}
    matches = [name for name in found.columns if name in names]
    if len(matches) > 1:
        raise ValueError(f"the attributes {' and '.join(matches)} mean the same. Keep one.")
    return found.columns[matches[0]] if matches else None


def _near_misses(found: Features) -> list[str]:
    known = [cut for names in _COLUMNS.values() for name in names for cut in (name, name[:10])]
    return [
        c for c in found.columns if c not in known and difflib.get_close_matches(c, known, 1, 0.8)
    ]


def _blank(value: Any) -> bool:
    return value is None or value != value or str(value).strip() == ""


def marks(found: Features, layer: PeopleLayer) -> list[bool | None]:
    """Whether each polygon is new; None where neither it nor its layer says."""
    column = _column(found, "new")
    if column is None:
        return [layer.new] * len(found.shapes)
    return [layer.new if _blank(value) else yes_or_no(value) for value in column]


def _uses(found: Features, rows: Any, new: Any) -> tuple[list[Use], list[str]]:
    """The uses, and the values that are not understood.

    Layers hold such attributes in anybody's words, so those count as the most sensitive use.
    """
    columns = [_column(found, meaning) for meaning in ("use", "outdoor", "zone")]
    uses, unread = [], []
    for row, is_new in zip(rows, new, strict=True):
        use, outdoor, zone = (None if c is None or _blank(c[row]) else c[row] for c in columns)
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


def _numbers(found: Features, near: Any, meaning: str, file: str, high: float) -> FloatArray:
    """NaN where the attribute is absent or blank."""
    column, rows = _column(found, meaning), np.flatnonzero(near)
    numbers = np.full(len(rows), np.nan)
    for place, row in enumerate(rows if column is not None else []):
        try:
            if not _blank(column[row]):
                numbers[place] = Bounds(high=high).read(column[row])
        except ValueError as error:
            raise ValueError(
                f"{file}, feature {row + 1}, {_COLUMNS[meaning][0]}: {error}"
            ) from None
    return numbers


def read_areas(
    found: Features, near: Any, layer: PeopleLayer, strips: shapely.Geometry | None
) -> Areas:
    rows, shapes = np.flatnonzero(near), found.shapes[near]
    if len(rows) > limits.MAP_FEATURES:
        raise ValueError(
            f"{layer.file} is over the limit of {limits.MAP_FEATURES} polygons. Clip it."
        )
    marked = np.array(marks(found, layer), object)[near]
    uses, unread = _uses(found, rows, marked)
    outdoor = np.array([use.outdoor for use in uses], bool)
    if strips is not None:
        # A cell that a route crosses keeps its people, on the land that can be built on.
        left = outside(shapes, strips)
        shapes = np.where((shapely.area(left) > 0.01) & ~outdoor, left, shapes)

    def numbers(meaning: str, high: float = 1e6) -> FloatArray:
        return _numbers(found, near, meaning, layer.file, high)

    area_m2, residents = shapely.area(shapes), "beftotalt" in found.columns
    heads = numbers("always")
    always = np.where(np.isnan(heads), numbers("density") / 1e6, heads / area_m2)
    always = np.nan_to_num(always) if residents else always
    own = np.array([numbers("day"), numbers("night")]) / area_m2
    own[1] = np.where(np.isnan(own[1]), numbers("night_density") / 1e6, own[1])
    per_m2 = np.where(np.isnan(own), always, own)
    if (unknown := np.flatnonzero(np.isnan(per_m2).any(axis=0))).size:
        raise ValueError(
            f"{layer.file}, feature {rows[unknown[0]] + 1}, says nothing of its people by day or "
            "by night. Give people_day and people_night, people, or density_per_km2; 0 for nobody."
        )
    outdoors = np.array([numbers("outdoors_day", 1), numbers("outdoors_night", 1)])
    for_layer = np.array([[layer.outdoors_day], [layer.outdoors_night]], float)
    names, stem = _column(found, "name"), PurePosixPath(layer.file).stem
    return Areas(
        shapes=shapes,
        names=[
            f"{stem} {row + 1}" if names is None or _blank(names[row]) else _printable(names[row])
            for row in rows
        ],
        per_m2=per_m2,
        outdoors=np.where(outdoor, 1.0, np.where(np.isnan(outdoors), for_layer, outdoors)),
        new=marked.astype(bool),
        unmarked=np.array([mark is None for mark in marked], bool),
        uses=uses,
        building=np.full(len(rows), strips is None),
        residents_only=residents,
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
