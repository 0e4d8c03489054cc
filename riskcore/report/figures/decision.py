"""The figure of the decision: the plan with the strip, the limits, the facade line and barrier."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure

from riskcore.analysis.view.plan_map import Mark, PlanMap
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.site import Backdrop
from riskcore.method.types.site import polygons_only
from riskcore.report.figures import from_above, style
from riskcore.report.figures.from_above import Sheet, with_symbol
from riskcore.report.figures.style import Entries
from riskcore.report.text import swedish
from riskcore.words import word

_TALLEST_CM = 9.5
_TALLEST_UNDRAWN_CM = 6.0
_TAGS_CM = 2.3
_NAMED_TAGS_CM = 4.9
"""The margin for a distance with its symbols, and for one that also says what it is for."""
_NAMED_TAG_LETTERS = 22
_LETTER_PT = 4
_MOST_NAMED = 30
"""More names would hide the buildings."""
_SLACK_M = 0.1
"""A line that lies less than this inside another's land is taken to be on its edge."""

_LINES: dict[str, dict[str, Any]] = {
    "outdoor_limit": {"color": "#7fc4e0", "linewidth": 3.6, "zorder": 2.6},
    "limit": {"color": style.DARKEST, "linewidth": 1.2, "zorder": 3},
    "facade": {"color": "#8a3fb0", "linewidth": 1.5, "zorder": 3.2},
}
"""The broad and pale one lies under the others, which often share its distance."""
_DASHES: dict[str, list[Any]] = {
    "outdoor_limit": ["-", (0, (2, 1)), (0, (0.8, 0.8)), (0, (5, 1))],
    "limit": [(0, (8, 2)), (0, (1, 1.5)), style.DASH_DOT, (0, (3, 2)), (0, (4, 1, 1, 1, 1, 1))],
    "facade": [(0, (4, 2)), (0, (1, 1.5))],
}
_OUTLINES: dict[str, dict[str, Any]] = {
    "held": {"fill": False, "edgecolor": "C0", "linewidth": 2, "zorder": 2.2},
    "excepted": {"fill": False, "linewidth": 1.4, "linestyle": (0, (1, 1)), "zorder": 2.4},
}
_LETTERS = re.compile(r" \([A-Z]+\)")
"""A use's designation, after its name."""
_TAG = {"facecolor": "white", "edgecolor": style.OUTLINE, "linewidth": 0.4, "pad": 1.2}
"""Framed, so that a dash of its line is not read as a minus sign."""


def decision_map(plan_map: PlanMap, risks: Risks, backdrop: Backdrop | None) -> Figure:
    """Each line is drawn where it binds, and tagged with its distance and its provisions.

    Beside parallel routes the tags also name the lines, and the legend only their kinds. `risks`
    are those with the measures.
    """
    is_parallel = not plan_map.epsg and all(source.is_route for source in risks.sources)
    has_margin = not plan_map.epsg and any(source.is_route for source in risks.sources)
    margin_cm = _NAMED_TAGS_CM if is_parallel else _TAGS_CM * has_margin
    sheet = Sheet(plan_map.frame, _TALLEST_CM if risks.drawing else _TALLEST_UNDRAWN_CM, margin_cm)
    regulated = _regulated(plan_map, risks, is_parallel) or sheet.frame
    sheet.backdrop(backdrop)
    strip = shapely.union_all([mark.shape for mark in plan_map.of("strip")])
    label = with_symbol(plan_map.of("strip"), word("plan_map.strip"))
    entries = sheet.fill(polygons_only(np.array([strip & regulated])), label, style.STRIP)
    groups = _binding(plan_map, strip, regulated)
    dashes = {kind: cycle(own) for kind, own in _DASHES.items()}
    for marks in groups:
        first = marks[0]
        look = _LINES[first.kind] | {"solid_capstyle": "butt"}
        shapes = [mark.shape for mark in marks]
        if first.form == "building_free":
            sheet.stroke(shapes, "", look | {"linewidth": 0.8})
            continue
        label = with_symbol(marks, word(f"plan_map.{first.form}", uses=first.applies_to))
        label = word(f"plan_map.line.{first.kind}") if is_parallel else label
        own = _DASHES[first.kind][0] if is_parallel else next(dashes[first.kind])
        entry = sheet.stroke(shapes, label, look | {"linestyle": own})
        entries += [] if label in (known for _, known in entries) else entry
    entries += sheet.holds_spills(plan_map.marks, with_symbols=True)
    entries += _land(sheet, plan_map, risks)
    for number, source in enumerate(risks.sources):
        entries += sheet.source(source, plan_map.sources[source.name], number)
    lines = [mark for marks in groups for mark in marks]
    sheet.busy += [mark.shape for mark in (*lines, *plan_map.of("barrier"))]
    _name_parts(sheet, plan_map)
    if is_parallel:
        _name_lines(sheet, lines)
    else:
        _tag(sheet, lines, has_margin)
    sheet.axes.xaxis.set_visible(bool(risks.drawing))  # Nothing else has a place along the routes.
    return sheet.finished(entries, bool(plan_map.epsg), risks.sources)


def _regulated(plan_map: PlanMap, risks: Risks, is_parallel: bool) -> shapely.Geometry | None:
    """The land that provisions can bind: the plan area, or the stretch of blocks and barrier."""
    if not risks.drawing:
        return None
    if risks.drawing.plan_area or not is_parallel:
        return risks.drawing.plan_area
    barriers = [mark.shape for mark in plan_map.of("barrier") if not mark.is_agreed]
    west, _, east, _ = shapely.total_bounds([*(part.shape for part in plan_map.parts), *barriers])
    return shapely.box(west, plan_map.frame[1], east, plan_map.frame[3]) if east > west else None


def _binding(
    plan_map: PlanMap, strip: shapely.Geometry, regulated: shapely.Geometry
) -> list[list[Mark]]:
    """The lines of each rule, less the parts that its line from another source makes idle.

    A line for buildings is idle inside the strip too.
    """
    rules: dict[tuple[str, str], list[Mark]] = {}
    for mark in plan_map.of("limit", "outdoor_limit", "facade"):
        rules.setdefault((mark.form, mark.applies_to), []).append(mark)
    groups = []
    for marks in rules.values():
        sources = [plan_map.sources[mark.source] for mark in marks]
        inside = [
            source.buffer(source.distance(mark.shape) - _SLACK_M, quad_segs=32)
            for mark, source in zip(marks, sources, strict=True)
        ]
        kept = []
        for index, mark in enumerate(marks):
            idle = inside[:index] + inside[index + 1 :]
            if mark.kind != "outdoor_limit":
                idle.append(strip.buffer(-_SLACK_M))
            shape = (mark.shape & regulated) - shapely.union_all(idle)
            if shape.length > 10 * _SLACK_M:
                kept.append(replace(mark, shape=shape))
        if kept:
            groups.append(kept)
    return groups


def _land(sheet: Sheet, plan_map: PlanMap, risks: Risks) -> Entries:
    """Draws the plan's parts, the land that is held, and what a map has round them."""
    entries = []
    drawn = [part for part in plan_map.parts if part.shape.area]
    looks = (False, "planned", from_above.PLANNED), (True, "yards", from_above.YARD)
    for outdoor, name, look in looks:
        shapes = [part.shape for part in drawn if part.outdoor == outdoor]
        entries += sheet.fill(shapes, word(f"map.{name}"), look)
        sheet.busy += shapes[:_MOST_NAMED]
    placed = [mark for mark in plan_map.of("held") if mark.form != "floor_area"]
    for name, marks in ("held", placed), ("excepted", plan_map.of("excepted")):
        shapes = list(dict.fromkeys(mark.shape for mark in marks))
        entries += sheet.fill(shapes, word(f"plan_map.{name}"), _OUTLINES[name])
    if drawing := risks.drawing:
        existing = drawing.shapes[drawing.areas.building & ~drawing.areas.new]
        if drawing.areas.new.any():
            entries += sheet.fill(existing, word("map.existing"), from_above.EXISTING)
        entries += sheet.fill(drawing.plan_area, word("map.plan_area"), from_above.PLAN_AREA)
    return entries


def _name_parts(sheet: Sheet, plan_map: PlanMap) -> None:
    """A name stands in its footprint or beside it. A part with none is a dot at its distance."""
    parts = plan_map.parts
    floor_areas = [mark for mark in plan_map.of("held") if mark.form == "floor_area"]
    if len(parts) > _MOST_NAMED:
        return
    with_footprint = {part.name for part in parts if part.shape.area}
    for part in parts:
        name = part.name or word("figure.buildings")
        x, y = (part.shape & sheet.frame).point_on_surface().coords[0]
        if part.shape.area:
            own = [mark for mark in floor_areas if mark.applies_to == part.name]
            name = with_symbol(own, style.short(name, 16))
            steps = [0.0, 3.0, -3.0, 6.0, -6.0, 12.0, -12.0]
            west, south, east, north = part.shape.bounds
            is_upright = east - west < min(north - south, sheet.metres(_LETTER_PT * len(name))) / 2
            places = [(x, y + sheet.metres(step), 90.0 * is_upright) for step in steps]
            places = [at for at in places if part.shape.covers(shapely.Point(at[:2]))]
        elif part.name in with_footprint:
            continue
        else:
            name = style.short(name, 30, 1)
            sheet.axes.plot(x, y, "o", color="C0", markersize=5, zorder=4)
            sheet.busy.append(part.shape.buffer(sheet.metres(3)))
            aside_m, up_m = sheet.metres(2 * len(name) + 4), sheet.metres(8)
            places = [(x + a * aside_m, y + b * up_m, 0.0) for b in (1, -1) for a in (0, 1, -1)]
        sheet.label(name, places, path_effects=from_above.HALO)


def _name_lines(sheet: Sheet, lines: Sequence[Mark]) -> None:
    """Each line's distance, what it is for and its provision, in the margin."""
    tags = []
    for mark in lines:
        name = word(f"plan_map.beside.{mark.form}", uses=_LETTERS.sub("", mark.applies_to))
        text = f"{swedish.metres(mark.distance_m or 0.0)}, {style.short(name, _NAMED_TAG_LETTERS)}"
        text = text if mark.form == "building_free" else with_symbol([mark], text)
        tags += [(end, text) for end in sheet.right_ends(mark.shape, anywhere=True)]
    sheet.in_margin(tags)


def _tag(sheet: Sheet, lines: Sequence[Mark], has_margin: bool) -> None:
    """Lines at one distance from one source share a tag: in the margin if they reach it."""
    beside = []
    shared: dict[tuple[str, float], list[Mark]] = {}
    for mark in lines:
        shared.setdefault((mark.source, mark.distance_m or 0.0), []).append(mark)
    for (_, distance_m), marks in shared.items():
        own = [mark for mark in marks if mark.form != "building_free"]
        text = with_symbol(own, swedish.metres(distance_m))
        shortest = min((mark.shape & sheet.frame for mark in marks), key=lambda line: line.length)
        if not shortest.length:
            continue
        if ends := has_margin and sheet.right_ends(shortest, anywhere=False):
            beside += [(end, style.short(text, 16, 1)) for end in ends]
        else:
            sheet.label(text, sheet.along(shortest), bbox=_TAG)
    sheet.in_margin(beside)
