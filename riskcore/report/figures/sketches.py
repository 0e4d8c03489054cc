"""Event trees, and the section through route, verge and buildings."""

from itertools import count, pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from riskcore.frequency.event_tree import Branch, EventTree
from riskcore.report import swedish
from riskcore.report.figures import style
from riskcore.variant.goods import KINDS
from riskcore.variant.variant import Variant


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
        name = KINDS[path.outcome].name if path.outcome else "Ingen dödlig verkan"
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
    """To scale across the route, but not in height."""
    routes, front_m = list(variant.routes.values()), variant.front_m
    figure, axes = _bare(2.6 + 0.65 * len(routes))
    left_m = -max(route.offset_m + max(route.width_m, 4) for route in routes)
    span_m = max(front_m - left_m, 12)
    unit_m, right_m = span_m / 14, front_m + 0.45 * span_m
    crowded = any(b.offset_m - a.offset_m < 4 * unit_m for a, b in pairwise(routes))
    axes.plot([left_m - unit_m, right_m], [0, 0], color="#333333", linewidth=1)
    label: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 8.5}
    for index, (source, route) in enumerate(zip(variant.sources, routes, strict=True)):
        x = -route.offset_m
        if source.spec.kind == "road":
            width_m = route.width_m or 4
            axes.add_patch(Rectangle((x - width_m, 0), width_m, 0.12, color="#555555"))
            middle_m = x - width_m / 2
        else:
            axes.add_patch(
                Polygon(
                    [(x - 2.2, 0), (x - 1.5, 0.14), (x + 1.5, 0.14), (x + 2.2, 0)], color="#999999"
                )
            )
            middle_m = x
            if source.spec.kind == "rail":
                axes.vlines([x - 0.72, x + 0.72], 0.14, 0.24, color="black", linewidth=1.5)
        axes.text(
            middle_m, 0.32 + 0.62 * (index % 2) * crowded, style.short(route.name, 18), **label
        )
        y, to_m = -0.55 - 0.6 * index, front_m + route.offset_m
        arrow = {"arrowstyle": "<->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x, y), (front_m, y), arrowprops=arrow)
        axes.vlines([x, front_m], y - 0.1, 0, color=style.GREY, linewidth=0.4)
        axes.text((x + front_m) / 2, y + 0.02, swedish.metres(to_m), **label)
    people_free_m = routes[0].people_free_m
    axes.add_patch(
        Rectangle((people_free_m, 0), front_m - people_free_m, 0.07, color="#a9c79a", zorder=0)
    )
    if front_m - people_free_m > 2.5 * unit_m:
        axes.text((people_free_m + front_m) / 2, 0.14, "Bebyggelsefri zon", **label)
    for start in (0, 2.1, 4.2):
        x, w = front_m + start * unit_m, 1.5 * unit_m
        outline = [(x, 0), (x, 0.8), (x + w / 2, 1.15), (x + w, 0.8), (x + w, 0)]
        axes.add_patch(Polygon(outline, facecolor="#e6e6e6", edgecolor="C0"))
    axes.text(front_m + 2.85 * unit_m, 1.22, "Bebyggelse", **label)
    axes.set(xlim=(left_m - 1.3 * unit_m, right_m), ylim=(-0.2 - 0.6 * len(routes), 1.7))
    return figure
