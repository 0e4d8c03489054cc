"""People, from the attributes of a layer's polygons."""

import difflib
import re
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely

from riskcore import limits
from riskcore.compat.released_uses import was_understood
from riskcore.findings import Finding
from riskcore.inputs.fields import is_reason
from riskcore.inputs.map import PeopleLayer
from riskcore.inputs.uses import use_letters, zone_of
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.site import Areas, Mask, Shapes, Use, outside
from riskcore.read.geodata.features import LABEL, Features, as_text, blank, printable
from riskcore.read.geodata.shapes import LEAST_AREA_M2
from riskcore.read.spelling import Bounds, yes_or_no
from riskcore.study.site.building_parts import MOST_STOREYS, levels, with_parts_joined
from riskcore.study.site.purposes import heads_by_purpose
from riskcore.study.site.reading import Reading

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
    "floor_area": ("floor_area_m2", "bruttoarea", "bta"),
    "departure": ("departure", "avsteg"),
    "storeys": ("storeys", "våningar", "vaningar"),
}
"""By meaning, the names that an attribute may have. Messages use the first."""
_SERIALS = ("fid", "ogc_fid", "objectid", "layer", "path", LABEL)
"""What GIS adds when it copies features or merges layers."""
_OSM_IDS = ("@id", "osm_id", "osm_way_id", "osm_type", "full_id")
"""OpenStreetMap can have one building both as a way and as a relation."""
_PEOPLE = ("always", "day", "night", "density", "night_density")
"""The meanings by which a polygon states its own people."""
_RESIDENTS = ("pop", "totbef")
"""Other names of `beftotalt` in SCB's files."""
_LIKE_PEOPLE = re.compile(r"person|people|boende|inv[aå]nare|befolk|^pop(ulation)?$|anst[aä]lld")
_LIKE_STOREYS = re.compile(r"v[aå]ning|(^|_|ant)v[aå]n$|storeys|stories|floors|^levels")

_SHAPEFILE_NAME_BYTES = 10
_LIKENESS = 0.8
"""An attribute this like a known one, from 0 to 1, gets a warning that it is not read."""
_WHOLE_CELL = 0.99
"""A cell with this share of its square is whole. Reprojection changes an area a little."""
_M2_PER_KM2 = 1e6

_MOST_PEOPLE = 1e6
"""A larger number is taken for a mistake."""
_MOST_FLOOR_M2 = 1e7
_REASON_CHARACTERS = 1000
"""As for a reason in the study itself."""

# What is quoted of a file is kept short.
_MOST_UNREAD = 5


def _spellings(name: str) -> set[str]:
    """A name, and what a Shapefile cuts it to: ten bytes, where å, ä and ö may take two."""
    in_utf_8 = name.encode()[:_SHAPEFILE_NAME_BYTES].decode(errors="ignore")
    return {name, name[:_SHAPEFILE_NAME_BYTES], in_utf_8}


def _column(found: Features, meaning: str) -> Any:
    """The values of the attribute with this meaning, or None if the layer has none."""
    names = {cut for name in _COLUMNS[meaning] for cut in _spellings(name)}
    matches = [name for name in found.columns if name in names]
    if len(matches) > 1:
        raise ValueError(f"the attributes {' and '.join(matches)} mean the same. Keep one.")
    return found.columns[matches[0]] if matches else None


def _near_misses(found: Features, layer: PeopleLayer) -> list[str]:
    """The attributes that are not read, though they look like ones that are.

    With `purposes`, a polygon's people or storeys under another name would give way in silence.
    """
    known = sorted(c for names in _COLUMNS.values() for name in names for c in _spellings(name))
    others = (c for c in found.columns if c not in known and not re.fullmatch(r"namn\d", c))
    return [
        name
        for name in others
        if difflib.get_close_matches(name, known, 1, _LIKENESS)
        or (layer.purposes and (_LIKE_PEOPLE.search(name) or _LIKE_STOREYS.search(name)))
    ]


def marks(found: Features, layer: PeopleLayer) -> list[bool | None]:
    """Whether each polygon is new; None where neither it nor its layer says."""
    column = _column(found, "new")
    if column is None:
        return [layer.new] * len(found.shapes)
    return [layer.new if blank(value) else yes_or_no(value) for value in column]


def _uses(
    found: Features, new: Any, study_format: int, reading: Reading
) -> tuple[list[Use], list[str]]:
    """The uses, and the values that are not understood.

    Layers hold such attributes in anybody's words, so those count as the most sensitive use. Before
    format 3, a word that riskcore has learnt since gives no kinder zone than it did.
    """
    columns = [_column(found, meaning) for meaning in ("use", "outdoor", "zone")]
    uses = []
    unread = []
    later = []
    for row, is_new in enumerate(new):
        use, outdoor, zone = (None if c is None or blank(c[row]) else c[row] for c in columns)
        letters = ""
        is_outdoor = False
        try:
            is_outdoor = outdoor is not None and yes_or_no(outdoor)
        except ValueError:
            unread.append(f"outdoor {printable(outdoor)}")
        try:
            letters = use_letters(use) if is_new and use is not None else ""
            own_zone = zone_of(letters, is_outdoor, zone)
            if letters and study_format < 3 and not was_understood(use):
                if own_zone != "C" and zone is None:
                    letters = ""
                    own_zone = "C"
                    later.append(printable(use))
                else:
                    reading.mended.add("later_uses")
            uses.append(Use(letters, own_zone, is_outdoor))
        except ValueError:
            unread.append(
                f"use_zone {printable(zone)}" if letters or not use else f"use {printable(use)}"
            )
            uses.append(Use(letters, "C", is_outdoor))
    if later:
        named = list(dict.fromkeys(later))[:_MOST_UNREAD]
        reading.findings.append(Finding("use_as_zone_c", {"uses": named}))
    return uses, list(dict.fromkeys(unread))[:_MOST_UNREAD]


def _with_terms(uses: list[Use], found: Features, new: Mask, file: str) -> list[Use]:
    """The uses, with the floor area and the departure of each new polygon."""
    own = found.only(new)
    floors_m2 = _numbers(own, "floor_area", file, _MOST_FLOOR_M2)
    departures = _column(own, "departure")
    result = list(uses)
    for place, row in enumerate(np.flatnonzero(new)):
        if floors_m2[place] > 0:
            result[row] = result[row]._replace(floor_area_m2=float(floors_m2[place]))
        if departures is None or blank(departures[place]):
            continue
        if not is_reason(departures[place]):
            raise ValueError(
                f"{file}, feature {own.rows[place] + 1}, departure: needs its reason. Write it as "
                "a sentence, or leave it empty."
            )
        result[row] = result[row]._replace(
            departure=printable(departures[place], _REASON_CHARACTERS)
        )
    return result


def _numbers(found: Features, meaning: str, file: str, high: float = _MOST_PEOPLE) -> FloatArray:
    """An attribute's number for each polygon; NaN where it is absent or blank."""
    column = _column(found, meaning)
    numbers = np.full(len(found.rows), np.nan)
    if column is None:
        return numbers
    for place, value in enumerate(column):
        try:
            if not blank(value):
                numbers[place] = Bounds(high=high).read(value)
        except ValueError as error:
            where = f"{file}, {found.label(place)}, {_COLUMNS[meaning][0]}"
            raise ValueError(f"{where}: {error}") from None
    return numbers


def outlines(shapes: Shapes) -> list[bytes]:
    """A key for each polygon, alike for those that are the same to the centimetre."""
    rounded = shapely.transform(shapes, lambda xy: xy.round(2))
    return list(shapely.to_wkb(shapely.normalize(shapely.buffer(rounded, 0))))


def stated_people(found: Features, file: str) -> FloatArray:
    """The most people that each feature's own attributes give it, by a count or a density."""
    counts = [_numbers(found, meaning, file) for meaning in ("always", "day", "night")]
    area_km2 = shapely.area(found.shapes) / _M2_PER_KM2
    for meaning in ("density", "night_density"):
        counts.append(_numbers(found, meaning, file) * area_km2)
    return np.asarray(np.nan_to_num(counts).max(axis=0))


def with_residents(found: Features, layer: PeopleLayer) -> Features:
    """The features with SCB's count as `beftotalt`, if nothing else gives their people."""
    name = next((name for name in _RESIDENTS if name in found.columns), None)
    if not name or layer.purposes or any(_column(found, m) is not None for m in _PEOPLE):
        return found
    return replace(found, columns=found.columns | {"beftotalt": found.columns[name]})


def each_once(found: Features, layer: PeopleLayer, reading: Reading) -> Features:
    """The features, with copies and a building's parts joined to the building."""
    found = _without_copies(found, layer.file, reading)
    new = np.array(marks(found, layer), bool)
    whole = with_parts_joined(found, stated_people(found, layer.file), new, layer.file)
    if len(whole.rows) < len(found.rows):
        reading.mended.add("building_parts")
    return whole


def _without_copies(found: Features, file: str, reading: Reading) -> Features:
    """The features without exact copies. Two storeys of a house differ in some attribute."""
    serials = [*_SERIALS, *_OSM_IDS]
    if "@id" in found.columns:
        serials.append("id")
    read = [column for name, column in found.columns.items() if name not in serials]
    first: dict[tuple[Any, ...], int] = {}
    for place, outline in enumerate(outlines(found.shapes)):
        first.setdefault((outline, *(as_text(column[place]) for column in read)), place)
    repeated = np.ones(len(found.rows), bool)
    repeated[list(first.values())] = False
    if twice := found.rows[repeated].tolist():
        about = {"file": file, "count": len(twice), "first": twice[0] + 1}
        reading.findings.append(Finding("repeated_polygons", about))
        reading.mended.add("repeated_polygons")
        if any(name in found.columns for name in _OSM_IDS):
            reading.mended.add("building_parts")
    return found.without(repeated, "repeated")


def _share_of_cell(found: Features, file: str, reading: Reading) -> FloatArray:
    """How much of its cell in SCB's grid each polygon is; 1 for any other polygon.

    Clipping the grid in GIS leaves each piece with the whole cell's people.
    """
    sides = next((found.columns[n] for n in ("rutstorl", "rutstorlek") if n in found.columns), None)
    if sides is None or "beftotalt" not in found.columns:
        return np.ones(len(found.rows))
    sizes = (re.fullmatch(r"([1-9]\d+) ?m?", as_text(side)) for side in sides)
    side_m = np.array([int(size[1]) if size else np.nan for size in sizes])
    share = shapely.area(found.shapes) / side_m**2
    if clipped := int(np.sum(share < _WHOLE_CELL)):
        reading.findings.append(Finding("clipped_cells", {"file": file, "count": clipped}))
        reading.mended.add("clipped_cells")
    return np.where(share < _WHOLE_CELL, share, 1.0)


def _stated_per_m2(found: Features, file: str, area_m2: FloatArray, reading: Reading) -> FloatArray:
    """People per m² by the attributes, as (2, polygons) for day and night. NaN where none says.

    A count for the period goes before a density for it, and both before those for all hours.
    """
    heads = _numbers(found, "always", file) * _share_of_cell(found, file, reading)
    density = _numbers(found, "density", file) / _M2_PER_KM2
    night_density = _numbers(found, "night_density", file) / _M2_PER_KM2
    day = _numbers(found, "day", file) / area_m2
    night = _numbers(found, "night", file) / area_m2

    # A Shapefile from ArcGIS has 0 where the table was left empty. So a 0 gives way to a number.
    heads_unfilled = (heads == 0) & (density > 0)
    always = np.where(np.isnan(heads) | heads_unfilled, density, heads / area_m2)
    if "beftotalt" in found.columns:
        always = np.nan_to_num(always)  # A blank cell of SCB's has no residents.
    night_unfilled = (night == 0) & (night_density > 0)
    both_unfilled = (day == 0) & (night == 0) & (always > 0)
    day[both_unfilled] = np.nan
    night = np.where(np.isnan(night) | night_unfilled | both_unfilled, night_density, night)
    zeros = found.rows[heads_unfilled | night_unfilled | both_unfilled]
    if zeros.size:
        about = {"file": file, "count": zeros.size, "first": int(zeros[0]) + 1}
        reading.findings.append(Finding("zero_as_empty", about))
        reading.mended.add("zero_as_empty")

    by_period = np.array([day, night])
    return np.where(np.isnan(by_period), always, by_period)


def _per_m2(
    found: Features, layer: PeopleLayer, area_m2: FloatArray, reading: Reading
) -> FloatArray:
    """People per m² of `area_m2`, as (2, polygons): from the attributes, or else by purpose."""
    per_m2 = _stated_per_m2(found, layer.file, area_m2, reading)
    if layer.purposes:
        silent = np.isnan(per_m2).all(axis=0)
        if not silent.any() and not per_m2.any(axis=0).all():
            raise ValueError(
                f"{layer.file} gives every polygon its own people, some of them 0, so purposes "
                "apply to none. Where 0 means not filled in, empty it; else remove purposes."
            )
        rest = found.only(silent)
        storeys = _numbers(rest, "storeys", layer.file, MOST_STOREYS)
        storeys[storeys == 0] = np.nan  # Registers write 0 for what they do not know.
        untold = np.isnan(storeys)
        storeys[untold] = levels(rest.only(untold), layer.file)
        if np.isfinite(storeys[untold]).any():
            reading.mended.add("building_levels")
        by_purpose = heads_by_purpose(rest, layer, shapely.area(rest.shapes), storeys, reading)
        per_m2[:, silent] = by_purpose / area_m2[silent]
    unknown = np.isnan(per_m2).any(axis=0)
    if unknown.any():
        raise ValueError(
            f"{layer.file}, {found.label(unknown)}, says nothing of its people by day or by "
            "night. Give people_day and people_night, people, or density_per_km2; 0 for nobody. "
            "Or give the layer purposes, with people by floor area."
        )
    return per_m2


def _outdoors(found: Features, layer: PeopleLayer) -> FloatArray:
    """The share outdoors, as (2, polygons): the polygon's own, or the layer's, or NaN."""
    own = np.array([_numbers(found, f"outdoors_{p}", layer.file, 1) for p in ("day", "night")])
    for_layer = np.array([[layer.outdoors_day], [layer.outdoors_night]], float)
    return np.where(np.isnan(own), for_layer, own)


def _names(found: Features, layer: PeopleLayer) -> list[str]:
    """Each polygon's own name, or else its file and its number there."""
    names = _column(found, "name")
    if names is None and layer.purposes:
        names = found.columns.get("namn1", found.columns.get("byggnadsnamn1"))
    stem = PurePosixPath(layer.file).stem
    return [
        f"{stem} {row + 1}" if names is None or blank(names[at]) else printable(names[at])
        for at, row in enumerate(found.rows)
    ]


def read_areas(
    found: Features,
    layer: PeopleLayer,
    strips: shapely.Geometry | None,
    reading: Reading,
    study_format: int,
) -> Areas:
    """A layer's polygons with their people and uses. Raises ValueError with the remedy.

    `strips` is the building-free land that an area's people keep off, and None for a layer of
    buildings. What was mended on the way is noted in `reading`.
    """
    if len(found.rows) > limits.MAP_FEATURES:
        raise ValueError(
            f"{layer.file} is over the limit of {limits.MAP_FEATURES} polygons. Clip it."
        )
    if "täthet_na" in found.columns:
        reading.mended.add("cut_attribute")
    marked = np.array(marks(found, layer), object)
    uses, unread = _uses(found, marked, study_format, reading)
    uses = _with_terms(uses, found, marked.astype(bool), layer.file)
    outdoor = np.array([use.outdoor for use in uses], bool)
    shapes = found.shapes
    if strips is not None:
        # A cell that a route crosses keeps its people, on the land that can be built on.
        left = outside(shapes, strips)
        shapes = np.where((shapely.area(left) > LEAST_AREA_M2) & ~outdoor, left, shapes)
    outdoors = np.where(outdoor, 1.0, _outdoors(found, layer))
    return Areas(
        shapes=shapes,
        names=_names(found, layer),
        per_m2=_per_m2(found, layer, shapely.area(shapes), reading),
        outdoors=outdoors,
        new=marked.astype(bool),
        unmarked=np.array([mark is None for mark in marked], bool),
        uses=uses,
        building=np.full(len(shapes), strips is None),
        residents_only="beftotalt" in found.columns,
        doubtful=tuple(f"{layer.file}: {name}" for name in _near_misses(found, layer) + unread),
    )


def joined(parts: list[Areas]) -> Areas:
    """The polygons of all the parts, in order. With no parts, no polygons."""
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
