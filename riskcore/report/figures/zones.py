"""The summary's figure: what may be built at each distance, and where the plan's uses lie."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.report.figures import style
from riskcore.words import word

_FILLS = {"none": "#8c2f26", "A": "#dfa49a", "B": "#f3dfa2", "C": "#f1f7ee"}
_MOST_SOURCES, _MOST_USES = 3, 6


def zones(decision: Decision, base: Variant) -> Figure:
    sources = list(dict.fromkeys(start.source for start in decision.zones))[:_MOST_SOURCES]
    changed = {s.source for s in decision.zones if s.from_m != s.from_m_with_measures}
    rows = [(name, after) for name in sources for after in (False, True)[: 1 + (name in changed)]]
    uses = sorted(
        (use for use in planned_uses(base) if use.peopled), key=lambda u: u.distances_m[sources[0]]
    )
    uses = uses[:_MOST_USES]
    furthest_m = max(start.from_m for start in decision.zones if start.source in sources)
    end_m = 1.2 * max(furthest_m, 20, *(use.distances_m[sources[0]] for use in uses))
    figure = style.canvas(1.3 + 0.55 * len(rows) + 0.8 * (len(sources) == 1))
    axes, labels, shown = figure.subplots(), [], set()
    for y, (source, after) in enumerate(rows):
        own = [start for start in decision.zones if start.source == source]
        edges_m = [0, *(s.from_m_with_measures if after else s.from_m for s in own), end_m]
        for zone, near_m, far_m in zip(_FILLS, edges_m, edges_m[1:], strict=False):
            if far_m > near_m:
                shown.add(zone)
                axes.barh(
                    y,
                    far_m - near_m,
                    0.8,
                    near_m,
                    color=_FILLS[zone],
                    edgecolor="#444444",
                    linewidth=0.5,
                )
            if far_m - near_m > 0.07 * end_m and zone != "none":
                axes.text(
                    near_m + 0.008 * end_m,
                    y,
                    word(f"zones.short.{zone}"),
                    va="center",
                    fontsize=8,
                    bbox={"facecolor": _FILLS[zone], "linewidth": 0, "pad": 0.5},
                )
        state = word("figure.with_measures") if after else word("figure.without_measures")
        state *= source in changed
        if len(sources) > 1:
            state = ", ".join(filter(None, (style.short(source, 22, 1), state.lower())))
        labels.append(state)
    if len(sources) == 1:
        # Names take turns on two lines, so that near neighbours do not collide.
        by_distance: dict[float, list[str]] = {}
        for use in uses:
            by_distance.setdefault(use.distances_m[sources[0]], []).append(
                use.name or word("figure.buildings")
            )
        for index, (distance_m, names) in enumerate(by_distance.items()):
            top = -0.75 - 0.62 * (index % 2)
            axes.plot([distance_m] * 2, [top, len(rows) - 0.6], color="black", linewidth=0.9)
            side = "right" if distance_m > 0.8 * end_m else "left"
            axes.text(
                distance_m,
                top,
                f" {style.short(', '.join(names), 26 if len(by_distance) > 1 else 48, 1)} ",
                ha=side,
                va="center",
                fontsize=8,
            )
    axes.set_yticks(range(len(rows)), labels, fontsize=8)
    axes.set(xlim=(0, end_m), ylim=(len(rows) - 0.55, -1.7 if len(sources) == 1 else -0.5))
    origin = word("figure.each_source") if len(sources) > 1 else style.origin(base)
    axes.set_xlabel(word("figure.distance_from", origin=origin), fontsize=8)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    style.swedish_ticks(axes.xaxis)
    style.legend_below(
        figure,
        [
            (
                Patch(facecolor=_FILLS[z], edgecolor="#444444", linewidth=0.5),
                word(f"zones.legend.{z}"),
            )
            for z in _FILLS
            if z in shown
        ],
        columns=4,
    )
    return figure
