"""Event trees, and the section through route, verge and buildings."""

from itertools import count, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from riskcore.analysis.variant.variant import Variant
from riskcore.method.frequency.event_tree import Branch, EventTree
from riskcore.method.types.scenario import Route
from riskcore.report.figures import style
from riskcore.report.text import swedish
from riskcore.sources.shared.goods import KINDS
from riskcore.study.schema.sources import Line
from riskcore.words import word


def _bare(height_cm: float) -> tuple[Figure, Axes]:
    figure = style.canvas(height_cm)
    figure.set_layout_engine(None)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    return figure, axes


def event_tree(tree: EventTree) -> Figure:
    paths = tree.paths()
    figure, axes = _bare(1.0 * len(paths) + 0.2)
    depth = max(len(path.labels) for path in paths)
    root, end = 0.16, 0.72
    step, leaves = (end - root) / depth, count()
    line: dict[str, Any] = {"color": "#333333", "linewidth": 0.8}

    def draw(branches: tuple[Branch, ...], x: float) -> float:
        """Draw a fork, and return the height at which it is entered."""
        heights = []
        for branch in branches:
            assert branch.probability
            y = draw(branch.then, x + step) if branch.then else next(leaves)
            axes.plot([x, x + step if branch.then else end], [y, y], **line)
            axes.text(x + 0.008, y - 0.04, branch.label, va="bottom", fontsize=8)
            share = swedish.number(
                float(branch.probability.value), 4 if branch.probability.value > 0.99 else 3
            )
            axes.text(x + 0.008, y + 0.08, share, va="top", fontsize=8, color=style.GREY)
            heights.append(y)
        axes.plot([x, x], [heights[0], heights[-1]], **line)
        return (heights[0] + heights[-1]) / 2

    middle = draw(tree.branches, root)
    axes.plot([root - 0.02, root], [middle, middle], **line)
    box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": "C0"}
    axes.text(
        root - 0.025,
        middle,
        style.short(swedish.unbroken(tree.event), 13, 3),
        ha="right",
        va="center",
        bbox=box,
    )
    for y, path in enumerate(paths):
        look: dict[str, Any] = (
            {"color": "C0", "fontweight": "semibold"} if path.outcome else {"color": style.GREY}
        )
        name = KINDS[path.outcome].name if path.outcome else word("figure.harmless")
        axes.text(end + 0.01, y, name, va="center", fontsize=8, **look)
        axes.text(
            0.995,
            y,
            swedish.number(float(path.probability)),
            ha="right",
            va="center",
            fontsize=8,
            **look,
        )
    axes.set(xlim=(0, 1), ylim=(len(paths) - 0.4, -0.6))
    return figure


def section(variant: Variant) -> Figure:
    """To scale across the routes, but not in height."""
    sources = [
        (s.spec, variant.routes[s.spec.name]) for s in variant.sources if isinstance(s.spec, Line)
    ]
    routes, front_m = [route for _, route in sources], variant.front_m
    levels = [
        np.sign(spec.height.above_plan_m) * 0.45 if spec.height else 0.0 for spec, _ in sources
    ]
    left_m = -max(route.offset_m + route.span_m + max(route.width_m, 4) for route in routes)
    span_m = max(front_m - left_m, 12)
    unit_m, right_m = span_m / 14, front_m + 0.45 * span_m
    crowded = any(b.offset_m - a.offset_m < 4 * unit_m for a, b in pairwise(routes))
    low, high = min(0, *levels), max(1.7, max(levels) + 0.8 + 0.62 * crowded)
    figure, axes = _bare(1.2 * (high - low) + 0.6 + 0.65 * len(routes))
    label: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 8.5}
    ground = [(left_m - 1.3 * unit_m, 0.0), (right_m, 0.0)]
    for index, ((spec, route), level) in enumerate(zip(sources, levels, strict=True)):
        near_m, far_m = _draw_route(axes, spec, route, level)
        if spec.height:
            slope_m = min(unit_m, front_m / 2 + route.offset_m / 4)
            if spec.height.form == "bridge":
                axes.vlines([near_m, far_m], 0, level, color="#333333", linewidth=2)
                axes.hlines(level, far_m, near_m, color="#333333", linewidth=2)
            else:
                ground += [
                    (far_m - slope_m, 0),
                    (far_m, level),
                    (near_m, level),
                    (near_m + slope_m, 0),
                ]
            rise = ("+" if level > 0 else "") + swedish.metres(spec.height.above_plan_m)
            axes.text(
                near_m + slope_m / 2 + 0.1 * unit_m,
                max(level / 2, -0.4) + 0.02,
                rise,
                fontsize=8,
                va="center" if level < 0 else "bottom",
            )
        above = max(level, 0) + 0.32 + 0.62 * (index % 2) * crowded
        axes.text((near_m + far_m) / 2, above, style.short(route.name, 18), **label)
        x, y = -route.offset_m, low - 0.55 - 0.6 * index
        arrow = {"arrowstyle": "<->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x, y), (front_m, y), arrowprops=arrow)
        axes.vlines([x, front_m], y - 0.1, [level, 0], color=style.GREY, linewidth=0.4)
        axes.text((x + front_m) / 2, y + 0.02, swedish.metres(front_m - x), **label)
    axes.plot(*zip(*sorted(ground), strict=True), color="#333333", linewidth=1)
    start_m = max(routes[0].people_free_m, 1.2 * unit_m if levels[0] else 0)
    axes.add_patch(
        Rectangle((start_m, 0), max(front_m - start_m, 0), 0.07, color="#a9c79a", zorder=0)
    )
    if front_m - start_m > 2.5 * unit_m:
        axes.text((start_m + front_m) / 2, 0.14, word("figure.building_free"), **label)
    for start in (0, 2.1, 4.2):
        x, w = front_m + start * unit_m, 1.5 * unit_m
        outline = [(x, 0), (x, 0.8), (x + w / 2, 1.15), (x + w, 0.8), (x + w, 0)]
        axes.add_patch(Polygon(outline, facecolor="#e6e6e6", edgecolor="C0"))
    axes.text(front_m + 2.85 * unit_m, 1.22, word("figure.buildings"), **label)
    axes.set(xlim=(left_m - 1.3 * unit_m, right_m), ylim=(low - 0.2 - 0.6 * len(routes), high))
    return figure


def _draw_route(axes: Axes, spec: Line, route: Route, level: float) -> tuple[float, float]:
    """Each track or carriageway. Returns the near and far ends of them all."""
    kind, places_m = (
        getattr(spec, "kind", ""),
        [-route.offset_m - m for m in [t.offset_m for t in spec.lanes] or [0]],
    )
    for x in places_m:
        if kind == "road":
            axes.add_patch(Rectangle((x, level), -(route.width_m or 4), 0.12, color="#555555"))
            continue
        bed = [(x - 2.2, level), (x - 1.5, level + 0.14), (x + 1.5, level + 0.14), (x + 2.2, level)]
        axes.add_patch(Polygon(bed, color="#999999"))
        if kind == "rail":
            axes.vlines(
                [x - 0.72, x + 0.72], level + 0.14, level + 0.24, color="black", linewidth=1.5
            )
    if kind == "road":
        return max(places_m), min(places_m) - (route.width_m or 4)
    return max(places_m) + 2.2, min(places_m) - 2.2
