"""Between the study and the shapes of the drawing. All is in the study's metres.

Without a map the shapes are blocks, with x along the first source and y from its edge. On a map
they are the lines and polygons of the files that the page has drawn.
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from riskcore.errors import Location
from riskcore.page.drawing.picture import Move, number
from riskcore.page.form.keys import Key, as_text, has_key, shown
from riskcore.page.saving.draft import DRAWN, Draft, Edit
from riskcore.page.texts import say
from riskcore.read.geodata.crs import map_crs
from riskcore.study.edits import get
from riskcore.study.load import Study

Points = Sequence[complex]

CRS = "EPSG:3006"
_RUN_ON_M = 5000
"""A drawn route is carried straight on this far at both ends, since accidents beyond the picture's
edge reach the plan too."""
_HALF_STRAIGHT_M = 150
"""How far each way a straight route has its handles, when it is put on a map."""
_BUILDINGS: Location = ("map", "buildings")


def on_map(draft: Draft) -> bool:
    return draft.value(("map",)) is not None


def crs_of(draft: Draft) -> str:
    """Of the drawing's metres. A map in degrees is calculated in SWEREF 99 TM."""
    try:
        crs = map_crs(shown(draft.value(("map", "crs"))) or CRS)
    except ValueError:
        return CRS
    return CRS if crs.is_geographic else f"EPSG:{crs.to_epsg()}"


def listed(draft: Draft, at: Location) -> list[Location]:
    """The place of each item of a list."""
    items = draft.value(at)
    return [(*at, index) for index in range(len(items))] if isinstance(items, list) else []


def is_route(draft: Draft, source: Location) -> bool:
    section = Key("Spec", "sources").items.get(shown(draft.value((*source, "kind"))))
    return bool(section and has_key(section, "line"))


def _drawn_file(draft: Draft, at: Location) -> str | None:
    """The file of the page's own that a key names, if it names one."""
    names = (shown(draft.value(leaf)) for leaf in draft.leaves(at))
    return next((name for name in names if DRAWN.fullmatch(name) and name in draft.files), None)


def polygons(draft: Draft) -> list[Location]:
    """The buildings and yards that the page has drawn on a map."""
    file = _drawn_file(draft, _BUILDINGS)
    return listed(draft, (file, "features")) if file else []


def shapes(draft: Draft) -> Iterator[dict[str, Any]]:
    """All that can be moved, as the canvas takes it."""

    def shape(kind: str, at: Location, points: Points, keys: Location) -> dict[str, Any]:
        return {
            "kind": kind,
            "at": at,
            "points": [[point.real, point.imag] for point in points],
            "name": shown(draft.value((*keys, "name"))),
            "use": shown(draft.value((*keys, "use"))),
            "outdoor": Key("Block", "outdoor").chosen(draft.value((*keys, "outdoor"))) == "ja",
        }

    for at in listed(draft, ("plan",)):
        near, along, length, depth = (
            number(draft.value((*at, name)), 0)
            for name in ("distance_m", "along_m", "length_m", "depth_m")
        )
        corners = complex(along - length / 2, near), complex(along + length / 2, near + depth)
        if length and depth:
            yield shape("block", at, corners, at)
    for at in polygons(draft):
        if get(draft.data, (*at, "geometry", "type"), None) == "Polygon":
            ring = draft.value((*at, "geometry", "coordinates", 0))[:-1]
            yield shape("polygon", at, [complex(*xy[:2]) for xy in ring], (*at, "properties"))
    for at in listed(draft, ("sources",)):
        if file := _drawn_file(draft, (*at, "line")):
            line = get(draft.data, (file, "features", 0, "geometry", "coordinates"), [])[1:-1]
            yield shape("route", at, [complex(*xy[:2]) for xy in line], at)
        elif not is_route(draft, at) and draft.value((*at, "at")):
            x, y = (number(draft.value((*at, "at", name)), 0) for name in _place_keys(draft))
            yield shape("place", at, [complex(x, y)], at)


def _place_keys(draft: Draft) -> tuple[str, str]:
    return ("x", "y") if on_map(draft) else ("along_m", "distance_m")


def _block(corners: Points) -> dict[str, float]:
    """The keys of the rectangle with these opposite corners.

    >>> _block([40 + 50j, -20 + 30j])
    {'distance_m': 30.0, 'along_m': 10.0, 'length_m': 60.0, 'depth_m': 20.0}
    """
    first, second = corners
    return {
        "distance_m": min(first.imag, second.imag),
        "along_m": (first.real + second.real) / 2,
        "length_m": abs(first.real - second.real),
        "depth_m": abs(first.imag - second.imag),
    }


def _numbers(draft: Draft, at: Location, values: dict[str, float]) -> list[Edit]:
    """Edits for those that differ, to the centimetre."""
    return [
        Edit((*at, name), as_text(round(value, 2)))
        for name, value in values.items()
        if round(value - number(draft.value((*at, name)), 0), 2)
    ]


def _pairs(points: Points) -> list[list[float]]:
    return [[round(point.real, 2), round(point.imag, 2)] for point in points]


def _polygon(points: Points) -> dict[str, Any]:
    return {"type": "Polygon", "coordinates": [_pairs([*points, points[0]])]}


def _line(points: Points) -> dict[str, Any]:
    points = [point for point, _ in itertools.groupby(points)]
    ends = ((points[0], points[1]), (points[-1], points[-2]))
    before, after = (end + _RUN_ON_M * (end - inner) / abs(end - inner) for end, inner in ends)
    return {"type": "LineString", "coordinates": _pairs([before, *points, after])}


def _feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _new_layer(draft: Draft, folder: Path, stem: str, features: list[dict[str, Any]]) -> Edit:
    """The edit that makes a map file, under a name that no file has."""
    names = (f"ritad-{stem}-{count}.geojson" for count in itertools.count(1))
    name = next(n for n in names if n not in draft.files and not (folder / n).exists())
    crs = {"type": "name", "properties": {"name": crs_of(draft)}}
    return Edit((name,), {"type": "FeatureCollection", "crs": crs, "features": features})


def reshaped(draft: Draft, folder: Path, at: Location, points: Points) -> list[Edit]:
    """The edits that give a block, a polygon or a source these points."""
    if at[0] == "plan":
        return _numbers(draft, at, _block(points))
    if at[0] != "sources":
        return [Edit((*at, "geometry"), _polygon(points))]
    x, y = points[0].real, points[0].imag
    if not is_route(draft, at):
        place = dict(zip(_place_keys(draft), (round(x, 2), round(y, 2)), strict=True))
        return [Edit((*at, "at", name), as_text(value)) for name, value in place.items()]
    if not on_map(draft):
        behind_the_plan = {"distance_m": as_text(round(y, 2))} if y > 0 else None
        offset_m = None if behind_the_plan else as_text(round(-y, 2))
        return [Edit((*at, "at"), behind_the_plan), Edit((*at, "offset_m"), offset_m)]
    if file := _drawn_file(draft, (*at, "line")):
        return [Edit((file, "features", 0, "geometry"), _line(points))]
    layer = _new_layer(draft, folder, f"led-{int(at[1]) + 1}", [_feature(_line(points))])
    return [layer, Edit((*at, "line"), layer.location[0])]


def added(draft: Draft, folder: Path, points: Points, outdoor: bool) -> tuple[list[Edit], Location]:
    """The edits for a new building or yard, and where its keys are. Its use is yet to be given."""
    stem = say("drawing.yard" if outdoor else "drawing.building")
    keys = {"name": free_name([shape["name"] for shape in shapes(draft)], stem)}
    if outdoor:
        keys["outdoor"] = "ja"
    if not on_map(draft):
        block = keys | as_text({name: round(m, 2) for name, m in _block(points).items()})
        at: Location = ("plan", len(listed(draft, ("plan",))))
        return [Edit(at, block)], at
    feature = _feature(_polygon(points), **keys, new="ja")
    if file := _drawn_file(draft, _BUILDINGS):
        at = (file, "features", len(polygons(draft)))
        return [Edit(at, feature)], (*at, "properties")
    layer = _new_layer(draft, folder, "plan", [feature])
    others = draft.value(_BUILDINGS)
    named = Edit((*_BUILDINGS, len(listed(draft, _BUILDINGS))), layer.location[0])
    if others and not isinstance(others, list):
        named = Edit(_BUILDINGS, [others, layer.location[0]])
    return [layer, named], (*layer.location, "features", 0, "properties")


def free_name(taken: Sequence[str], stem: str) -> str:
    names = (f"{stem} {count}" for count in itertools.count(1))
    return next(name for name in names if name not in taken)


def removed(draft: Draft, at: Location) -> list[Edit]:
    """The edit that takes an item away. Its list, or its map file, goes with the last one."""
    if polygons(draft) == [at]:
        at = next(leaf for leaf in draft.leaves(_BUILDINGS) if draft.value(leaf) == at[0])
        at = at[: len(_BUILDINGS) + isinstance(draft.value(_BUILDINGS), list)]
    return [Edit(at[:-1] if listed(draft, at[:-1]) == [at] else at, None)]


def put_on_map(draft: Draft, folder: Path, study: Study | None, move: Move) -> list[Edit]:
    """The edits that make a map of blocks. `study` is None if nothing has a place to keep."""
    edits = [Edit(("map", "crs"), CRS)]
    for at in listed(draft, ("sources",)):
        edits += [Edit((*at, "at"), None), Edit((*at, "offset_m"), None)]
    if not study or not study.site:
        return edits
    mapped = draft.edited(edits[0])
    for at, source in zip(listed(draft, ("sources",)), study.spec.sources, strict=True):
        if source.name in study.site.lines:
            y = study.site.lines[source.name].coords[0][1]
            points = [complex(x, y) for x in (-_HALF_STRAIGHT_M, 0, _HALF_STRAIGHT_M)]
        else:
            points = [complex(*study.site.places[source.name].coords[0])]
        edits += reshaped(mapped, folder, at, [move(point) for point in points])
    features = []
    areas = study.site.areas
    for block, shape, (day, night) in zip(
        study.spec.plan, areas.shapes, areas.people.T, strict=True
    ):
        kept = {"name", "use", "outdoor", "outdoors_day", "outdoors_night", "floor_area_m2"}
        keys = block.model_dump(include={*kept, "departure"}, exclude_defaults=True)
        keys |= {"people_day": round(day, 2), "people_night": round(night, 2), "new": True}
        if block.zone:
            keys["use_zone"] = block.zone
        corners = [move(complex(*xy)) for xy in shape.exterior.coords[:-1]]
        features.append(_feature(_polygon(corners), **as_text(keys)))
    if features:
        layer = _new_layer(draft, folder, "plan", features)
        edits += [layer, Edit(_BUILDINGS, [layer.location[0]]), Edit(("plan",), None)]
    return edits
