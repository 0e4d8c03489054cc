"""Figures with one row for each scenario or input."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskcore.analysis.uncertainty import Correlation
from riskcore.analysis.variant.scenario_rows import ScenarioRow
from riskcore.report.figures import style
from riskcore.words import word

_MOST_ROWS = 24
_FILLS: list[dict[str, Any]] = [
    {"color": "C0"},
    {"color": "#dddddd", "edgecolor": "#333333", "linewidth": 0.5},
]


def _rows(names: Sequence[str], row_cm: float = 0.5) -> tuple[Figure, Axes]:
    labels = [style.short(name, 52) for name in names]
    row_cm = max(row_cm, 0.75 * any("\n" in label for label in labels))
    figure = style.canvas(1.5 + row_cm * max(len(names), 2))
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), labels)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(True, axis="x")
    return figure, axes


def _grouped_bars(
    names: Sequence[str], series: dict[str, Sequence[float]], title: str
) -> tuple[Figure, Axes]:
    figure, axes = _rows(names, 0.55)
    height = 0.72 / len(series)
    entries = []
    for index, (label, values) in enumerate(series.items()):
        y = np.arange(len(names)) + (index + 0.5) * height - 0.36
        entries.append((axes.barh(y, values, height, **_FILLS[index]), label))
    axes.set_xlabel(title)
    style.swedish_ticks(axes.xaxis)
    style.legend_below(figure, entries)
    return figure, axes


def contributions(rows: list[ScenarioRow]) -> Figure:
    shares = {}
    for label, measure in (
        (word("figure.at_buildings"), "at_buildings"),
        (word("figure.expected"), "expected"),
    ):
        amounts = np.array([getattr(row, measure) for row in rows])
        if amounts.sum():
            shares[label] = 100 * amounts / amounts.sum()
    largest = np.max(list(shares.values()), axis=0)
    order = [i for i in np.argsort(-largest, kind="stable")[:12] if largest[i] >= 0.5]
    series = {label: values[order].tolist() for label, values in shares.items()}
    return _grouped_bars([rows[i].name for i in order], series, word("figure.share"))[0]


def tornado(correlations: list[Correlation], societal: bool, owners: bool) -> Figure:
    shown = correlations[:10]
    names = [
        c.entry.label + (f" ({c.entry.owner})" if owners and c.entry.owner else "") for c in shown
    ]
    series: dict[str, Sequence[float]] = {
        word("figure.at_buildings"): [c.individual for c in shown]
    }
    if societal:
        series[word("figure.expected")] = [c.societal for c in shown]
    figure, axes = _grouped_bars(names, series, word("figure.correlation"))
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlim=(-1.02, 1.02), xticks=[-1, -0.5, 0, 0.5, 1])
    return figure


def reaches(rows: list[ScenarioRow]) -> Figure:
    rows = sorted(rows, key=lambda row: -row.reach.mean_m)[:_MOST_ROWS]
    figure, axes = _rows([row.name for row in rows])
    spans = np.maximum([row.reach.quantile([0.001, 0.05, 0.5, 0.95, 0.999]) for row in rows], 1).T
    y = np.arange(len(rows))
    thin = axes.hlines(y, spans[0], spans[4], color=style.GREY, linewidth=0.8)
    thick = axes.hlines(y, spans[1], spans[3], color="C0", linewidth=6)
    (median,) = axes.plot(
        spans[2], y, "D", color="white", markeredgecolor="black", markersize=5, clip_on=False
    )
    axes.set(xscale="log", xlabel=word("figure.reach"))
    low, high = max(spans.min() / 1.6, 1), spans.max() * 1.6
    axes.set_xticks(
        [t for t in np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel() if low <= t <= high]
    )
    axes.set_xlim(low, high)
    style.swedish_ticks(axes.xaxis)
    style.legend_below(
        figure, [(median, word("figure.median")), (thick, "5–95\xa0%"), (thin, "0,1–99,9\xa0%")]
    )
    return figure
