"""The view as the page shows it: plain data, in the report's own Swedish. Runs in a worker."""

import re
from collections.abc import Iterator
from typing import Any

import contourpy
import numpy as np
import shapely

from riskcore.analysis.view import View
from riskcore.analysis.view.limits import JudgedPart
from riskcore.findings import Finding
from riskcore.page.form.keys import as_text
from riskcore.page.texts import say, texts
from riskcore.report.chapters.report import environment
from riskcore.report.figures.plan import decades_over
from riskcore.report.text import swedish

_MOST_ROWS = 60
"""Of uses. A map can have thousands, and the report lists them all."""
_MOST_POLYGONS = 3000
_CURVE_POINTS = 200


def outcome(view: View) -> str:
    return view.outcome


def summary(view: View) -> dict[str, Any]:
    """The decision, the checklists, the F/N curves and the limits."""
    jinja = environment(view)
    wording: Any = jinja.get_template("shared/decision.md.j2").module
    words: Any = jinja.get_template("shared/words.md.j2").module
    decision = view.decision
    open_measures = [row.measure for row in decision.measures if row.status == "open"]

    excepted = {name for provision in decision.provisions for name in provision.excepted}

    def task(finding: Finding) -> dict[str, Any]:
        text = " ".join(_paragraphs(wording.task(finding)))
        for measure in open_measures:  # The report has one line for them all.
            if finding.measure == measure.as_entry():
                text = say(
                    "result.weigh", measure=_paragraphs(words.measure_name(measure, True))[0]
                )
        return {"text": text, "path": _path(view, finding), "measure": as_text(finding.measure)}

    def question(finding: Finding) -> dict[str, Any]:
        answer = f"report.answers.{finding.code}"
        path = f"{finding.key}.reason" if finding.takes_reason else finding.key
        if finding.code in texts()["form"]["answered_in_text"]:
            path = answer
        return {**task(finding), "path": path, "answer": answer}

    return {
        "verdict": _paragraphs(wording.outcome()),
        "caveats": [
            " ".join(_paragraphs(wording.finding(finding)))
            for finding in view.caveats
            if finding not in decision.to_do
        ],
        "uses": [_use(part, view.several, excepted) for part in decision.parts[:_MOST_ROWS]],
        "provisions": [
            f"{each.letter}{each.number or ''}: {each.text}" for each in decision.provisions
        ],
        "agreements": [each.text for each in decision.agreements],
        "to_do": [task(finding) for finding in decision.to_do],
        "to_sign": [question(finding) for finding in view.to_sign],
        "proposed": [as_text(row.measure.as_entry()) for row in decision.taken],
        "societal": _societal(view),
        "marks": _marks(view),
    }


def _use(part: JudgedPart, with_sources: bool, excepted: set[str]) -> dict[str, Any]:
    """A row of the table. Its limits are what it needs, also where it may stand nearer."""
    use = part.judged
    limits = []
    for limit in use.limits:
        text = swedish.metres(limit.needed_m)
        if limit in part.nearer_than:
            drawn = swedish.metres(part.distances_m[limit.source])
            standing = "excepted_at" if use.name in excepted and not use.move_m else "stands_at"
            text = say(f"result.{standing}", needed=text, drawn=drawn)
        limits.append(f"{limit.source}: {text}" if with_sources else text)
    return {
        "name": use.name or say("result.buildings"),
        "outcome": use.outcome,
        "limits": limits,
        "move": swedish.metres(part.move_to_m) if use.move_m else "",
    }


def _paragraphs(markdown: str) -> list[str]:
    """A chapter's Markdown as plain text, without references to what only the report has."""
    text = re.sub(r"(?m)^:::.*|(?<!\\)\*|[;,] se @[\w-]+| ?\(@[\w-]+\)|\{\.[\w-]+\}", "", markdown)
    text = re.sub(r"(?<!\\)@[\w-]+", say("result.the_report"), text)
    lines = (re.sub(r"\\(.)", r"\1", line).strip() for line in text.split("\n"))
    return [line for line in lines if line]


def _path(view: View, finding: Finding) -> str:
    """The key to go to for a thing to do."""
    path = str(texts()["leads_to"].get(finding.code, ""))
    section = path.partition("[")[0]
    items = getattr(view.study, section, None) if "[]" in path else None
    names = [item.name for item in items] if isinstance(items, list) else []
    if finding.name in names:
        return path.replace("[]", f"[{names.index(finding.name)}]")
    return section


def _societal(view: View) -> dict[str, Any] | None:
    """Each curve as points of N and F, and the criteria's lines."""
    if not view.risks.societal:
        return None
    curves = {"without": view.risks} | ({"with": view.with_measures} if view.measured else {})
    points = {}
    for name, risks in curves.items():
        assert risks.societal
        counts, frequency = risks.societal.fatalities, risks.societal.frequency
        rows = np.unique(np.geomspace(1, max(len(counts), 1), _CURVE_POINTS).astype(int)) - 1
        points[name] = [(float(counts[i]), float(frequency[i])) for i in rows[: len(counts)]]
    criteria = view.criteria
    return {
        "curves": points,
        "lines": [criteria.societal_upper_per_year, criteria.societal_lower_per_year],
        "slope": criteria.societal_slope,
        "zone": view.with_measures.verdict.societal,
    }


def _lines(shape: Any) -> list[list[list[float]]]:
    """The outlines of any geometry, to the centimetre."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) < 2]]
    return [shapely.get_coordinates(line).round(2).tolist() for line in lines]


def _marks(view: View) -> dict[str, Any]:
    """The sources, the land around, and where each provision applies."""
    plan = view.plan_map
    west, south, east, north = plan.frame
    layers = list(_land(view))
    labels: list[dict[str, Any]] = []

    def label(shape: Any, text: str) -> None:
        inside = shapely.get_coordinates(shapely.clip_by_rect(shape, *plan.frame))
        if len(inside):
            labels.append({"point": min(inside.tolist()), "text": text})

    for source in view.study.sources:
        shape = plan.sources[source.name]
        if shape.geom_type == "Point":
            shape = shape.buffer(1.5)
        layers.append({"kind": "source", "lines": _lines(shape), "width": source.paved_width_m})
        label(shape, source.name)
    for mark in plan.marks:
        legend = texts()["legend"].get(mark.kind)
        if legend:
            layers.append({"kind": mark.kind, "lines": _lines(mark.shape), "legend": legend})
        if legend and mark.distance_m and mark.symbol and mark.kind != "barrier":
            label(mark.shape, f"{mark.symbol} {swedish.metres(mark.distance_m)}")
    frame = [[west, south], [east, north]]
    return {"frame": frame, "layers": layers, "labels": labels, "onMap": bool(plan.epsg)}


def _land(view: View) -> Iterator[dict[str, Any]]:
    """What the study has from files that the page does not edit lies here too."""
    if drawing := view.risks.drawing:
        areas = drawing.areas
        for kind, chosen in (("existing", areas.building & ~areas.new), ("planned", areas.new)):
            yield {"kind": kind, "lines": _lines(areas.shapes[chosen][:_MOST_POLYGONS])}
        if drawing.plan_area:
            yield {"kind": "plan_area", "lines": _lines(drawing.plan_area)}


def contours(view: View) -> list[dict[str, Any]]:
    """The land over each of the criteria's lines for individual risk, with the measures."""
    grid = view.with_measures.grid
    if not grid:
        return []
    criteria = view.criteria
    levels = {"over_lower": criteria.individual_lower_per_year}
    levels["over_upper"] = criteria.individual_upper_per_year
    layers = []
    for kind, level in levels.items():
        surface = decades_over(grid.risk, level)
        tracer = contourpy.contour_generator(grid.x_m, grid.y_m, surface, fill_type="OuterOffset")
        filled: Any = tracer.filled(0, np.inf)
        rings = [
            ring.round(2).tolist()
            for points, offsets in zip(*filled, strict=True)
            for ring in np.split(points, offsets[1:-1])
        ]
        legend = say(
            "legend.measured" if view.measured else "legend.risk", level=swedish.number(level)
        )
        if rings:
            layers.append({"kind": kind, "lines": rings, "legend": legend})
    return layers
