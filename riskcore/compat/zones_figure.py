"""The figure of a copied summary: what may be built at each distance, and where the uses lie."""

from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from riskcore.analysis.view.decision import ShownDecision
from riskcore.analysis.view.risks import Risks
from riskcore.report.figures import style
from riskcore.words import word

_FILLS = {"none": "#d9776c", "A": "#b4bcc6", "B": "#dde2e8", "C": "#ffffff"}
"""From the source outwards. A zone is no level of risk, so only the first has a level's colour."""
_EDGE: dict[str, Any] = {"edgecolor": style.OUTLINE, "linewidth": 0.5}

# More would not fit on the summary's page.
_MOST_SOURCES = 3
_MOST_USES = 6

_SHORTEST_AXIS_M = 20
_AXIS_MARGIN = 1.2
"""The axis runs on by a fifth, so that the last zone shows."""
_NARROWEST_NAMED = 0.07
"""A zone with a smaller share of the axis has no room for its name."""


def zones(decision: ShownDecision, risks: Risks) -> Figure:
    """A bar of zones for each source, and another where measures move them.

    With one source, a line marks each use, at its distance in `risks`.
    """
    sources = list(dict.fromkeys(start.source for start in decision.zones))[:_MOST_SOURCES]
    one_source = len(sources) == 1
    bars = [bar for source in sources for bar in _bars(decision, source, named=not one_source)]
    uses = _nearest_uses(risks, sources[0])
    furthest_m = max(start.from_m for start in decision.zones if start.source in sources)
    end_m = _AXIS_MARGIN * max(furthest_m, _SHORTEST_AXIS_M, *uses)

    figure = style.canvas(1.3 + 0.55 * len(bars) + (0.8 if one_source else 0))
    axes = figure.subplots()
    shown = set()
    for y, (_, starts_m) in enumerate(bars):
        shown |= _draw_bar(axes, y, starts_m, end_m)
    if one_source:
        _mark_uses(axes, uses, len(bars), end_m)

    axes.set_yticks(range(len(bars)), [label for label, _ in bars], fontsize=style.SMALL_PT)
    axes.set(xlim=(0, end_m), ylim=(len(bars) - 0.55, -1.7 if one_source else -0.5))
    origin = style.origin(risks.sources) if one_source else word("figure.each_source")
    axes.set_xlabel(word("figure.distance_from", origin=origin), fontsize=style.SMALL_PT)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    style.swedish_ticks(axes.xaxis)
    entries = [
        (Patch(facecolor=fill, **_EDGE), word(f"zones.legend.{zone}"))
        for zone, fill in _FILLS.items()
        if zone in shown
    ]
    style.legend_below(figure, entries, columns=len(_FILLS))
    return figure


def _bars(decision: ShownDecision, source: str, named: bool) -> list[tuple[str, list[float]]]:
    """A source's one or two bars: each one's label, and where zones A, B and C start."""
    own = [start for start in decision.zones if start.source == source]
    before_m = [start.from_m for start in own]
    after_m = [start.from_m_with_measures for start in own]
    name = style.short(source, 22, 1) if named else ""
    if before_m == after_m:
        return [(name, before_m)]
    bars = [(word("figure.without_measures"), before_m), (word("figure.with_measures"), after_m)]
    if named:
        return [(f"{name}, {label.lower()}", starts_m) for label, starts_m in bars]
    return bars


def _nearest_uses(risks: Risks, source: str) -> dict[float, list[str]]:
    """The names of the nearest uses with people, by their distance from the source, rising."""
    peopled = [use for use in risks.uses if use.peopled]
    names: dict[float, list[str]] = {}
    for use in sorted(peopled, key=lambda use: use.distances_m[source])[:_MOST_USES]:
        names.setdefault(use.distances_m[source], []).append(use.name or word("figure.buildings"))
    return names


def _draw_bar(axes: Axes, y: int, starts_m: list[float], end_m: float) -> set[str]:
    """Draws one bar, and returns the zones that have any width in it."""
    drawn = set()
    for zone, (near_m, far_m) in zip(_FILLS, pairwise([0, *starts_m, end_m]), strict=False):
        width_m = far_m - near_m
        if width_m > 0:
            drawn.add(zone)
            axes.barh(y, width_m, 0.8, near_m, color=_FILLS[zone], **_EDGE)
        if width_m > _NARROWEST_NAMED * end_m and zone != "none":
            axes.text(
                near_m + 0.008 * end_m,
                y,
                word(f"zones.short.{zone}"),
                va="center",
                fontsize=style.SMALL_PT,
                bbox={"facecolor": _FILLS[zone], "linewidth": 0, "pad": 0.5},
            )
    return drawn


def _mark_uses(axes: Axes, uses: dict[float, list[str]], bars: int, end_m: float) -> None:
    """A line through the bars at each distance. Names take turns on two lines above them, so
    that near neighbours do not collide."""
    letters = 26 if len(uses) > 1 else 48
    for index, (distance_m, names) in enumerate(uses.items()):
        top = -0.75 - 0.62 * (index % 2)
        axes.plot([distance_m] * 2, [top, bars - 0.6], color="black", linewidth=0.9)
        label = style.short(", ".join(names), letters, 1)
        side = "right" if distance_m > 0.8 * end_m else "left"
        axes.text(distance_m, top, f" {label} ", ha=side, va="center", fontsize=style.SMALL_PT)
