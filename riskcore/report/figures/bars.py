"""Figures with one row for each scenario or input."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskcore.analysis.uncertainty import Correlation
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.report.figures import style
from riskcore.words import word

# The most rows of each figure, so that it fits on a page with its text.
_MOST_CONTRIBUTIONS = 12
_MOST_CORRELATIONS = 10
_MOST_REACHES = 24

_LEAST_PERCENT = 0.5
"""A shorter bar cannot be seen."""
_TWO_LINE_ROW_CM = 0.75
"""The height of a row whose label is wrapped."""
_BARS_HEIGHT = 0.72
"""The share of a row that its bars fill together."""
_REACH_LEVELS = (0.001, 0.05, 0.5, 0.95, 0.999)
"""The ends of the thin line and the thick one, and the median."""
_REACH_MARGIN = 1.6
"""The room at each end of the logarithmic axis, as a factor."""
_FILLS: list[dict[str, Any]] = [
    {"color": "C0"},
    {"color": "#dddddd", "edgecolor": style.INK, "linewidth": 0.5},
]


def contributions(rows: Sequence[ScenarioRisk]) -> Figure:
    """Each scenario's share of the individual risk and of the expected deaths, in percent."""
    amounts = {
        word("figure.at_buildings"): np.array([row.at_buildings for row in rows]),
        word("figure.expected"): np.array([row.expected for row in rows]),
    }
    shares = {label: 100 * own / own.sum() for label, own in amounts.items() if own.sum()}
    largest = np.max(list(shares.values()), axis=0)
    ranked = np.argsort(-largest, kind="stable")[:_MOST_CONTRIBUTIONS]
    shown = [index for index in ranked if largest[index] >= _LEAST_PERCENT]
    series = {label: values[shown].tolist() for label, values in shares.items()}
    figure, _ = _grouped_bars([rows[index].name for index in shown], series, word("figure.share"))
    return figure


def tornado(correlations: Sequence[Correlation], societal: bool, owners: bool) -> Figure:
    """The rank correlation of the first inputs with individual risk, and with expected deaths if
    `societal`. With `owners`, a label also names the source that its input belongs to."""
    shown = correlations[:_MOST_CORRELATIONS]
    names = [
        f"{entry.label} ({entry.owner})" if owners and entry.owner else entry.label
        for entry in (correlation.entry for correlation in shown)
    ]
    series = {word("figure.at_buildings"): [correlation.individual for correlation in shown]}
    if societal:
        series[word("figure.expected")] = [correlation.societal for correlation in shown]
    figure, axes = _grouped_bars(names, series, word("figure.correlation"))
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlim=(-1.02, 1.02), xticks=[-1, -0.5, 0, 0.5, 1])
    return figure


def reaches(rows: Sequence[ScenarioRisk]) -> Figure:
    """The median and spread of each scenario's reach, the longest first, on an axis from 1 m."""
    rows = sorted(rows, key=lambda row: -row.reach.mean_m)[:_MOST_REACHES]
    figure, axes = _rows([row.name for row in rows], row_cm=0.5)
    quantiles_m = np.maximum([row.reach.quantile(_REACH_LEVELS) for row in rows], 1)
    least_m, short_m, median_m, long_m, most_m = quantiles_m.T
    y = np.arange(len(rows))
    thin = axes.hlines(y, least_m, most_m, color=style.GREY, linewidth=0.8)
    thick = axes.hlines(y, short_m, long_m, color="C0", linewidth=6)
    (median,) = axes.plot(
        median_m, y, "D", color="white", markeredgecolor="black", markersize=5, clip_on=False
    )
    axes.set(xscale="log", xlabel=word("figure.reach"))
    left_m = max(quantiles_m.min() / _REACH_MARGIN, 1)
    right_m = quantiles_m.max() * _REACH_MARGIN
    axes.set_xticks([float(tick) for tick in style.ROUND_LENGTHS_M if left_m <= tick <= right_m])
    axes.set_xlim(left_m, right_m)
    style.swedish_ticks(axes.xaxis)
    style.legend_below(
        figure, [(median, word("figure.median")), (thick, "5–95\xa0%"), (thin, "0,1–99,9\xa0%")]
    )
    return figure


def _rows(names: Sequence[str], row_cm: float) -> tuple[Figure, Axes]:
    """An empty figure with a labelled row for each name, the first at the top."""
    labels = [style.short(name, 52) for name in names]
    if any("\n" in label for label in labels):
        row_cm = _TWO_LINE_ROW_CM
    figure = style.canvas(1.5 + row_cm * max(len(names), 2))
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), labels)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(True, axis="x")
    return figure, axes


def _grouped_bars(
    names: Sequence[str], series: dict[str, list[float]], title: str
) -> tuple[Figure, Axes]:
    """A row for each name, with a bar for each of one or two series."""
    figure, axes = _rows(names, row_cm=0.55)
    height = _BARS_HEIGHT / len(series)
    entries = []
    for index, (label, values) in enumerate(series.items()):
        y = np.arange(len(names)) + (index + 0.5) * height - _BARS_HEIGHT / 2
        entries.append((axes.barh(y, values, height, **_FILLS[index]), label))
    axes.set_xlabel(title)
    style.swedish_ticks(axes.xaxis)
    style.legend_below(figure, entries)
    return figure, axes
