"""Individual risk and F/N on their ALARP bands."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.variant.scenario_rows import ScenarioRow
from riskcore.analysis.variant.variant import Variant
from riskcore.method.types.distributions import FloatArray
from riskcore.report.chapters import facts, reasons
from riskcore.report.figures import style
from riskcore.report.text import swedish
from riskcore.words import word

Curves = Sequence[tuple[str, FloatArray]]
Entries = list[tuple[Any, str]]

_FLOOR = 1e-30
_BAND: dict[str, Any] = {"facecolor": "C0", "alpha": 0.22, "linewidth": 0}
_BAND_LABEL = word("figure.uncertainty")


def _zones(axes: Axes, x: Sequence[float], lower: Any, upper: Any, most: float, below: int) -> None:
    """Shade the three zones, and span the axis from some decades under the lower line."""
    low = math.floor(math.log10(min(lower))) - below
    high = math.ceil(math.log10(max(max(upper) * 3, most)))
    edges = [np.full(2, 10.0**low), np.array(lower), np.array(upper), np.full(2, 10.0**high)]
    axes.set(yscale="log", ylim=(10.0**low, 10.0**high), xlim=(x[0], x[1]))
    style.decade_ticks(axes.yaxis, low, high)
    for zone, bottom, top in zip(("low", "alarp", "intolerable"), edges, edges[1:], strict=False):
        axes.fill_between(x, bottom, top, facecolor=style.ZONE_FILLS[zone], zorder=0)
    for line in (lower, upper):
        axes.plot(x, line, color=style.GREY, linewidth=0.7)
    words: dict[str, Any] = {
        "color": "#444444",
        "fontsize": 8,
        "fontstyle": "italic",
        "textcoords": "offset points",
    }
    axes.annotate(
        word("figure.intolerable"), (1, 1), (-4, -4), "axes fraction", ha="right", va="top", **words
    )
    middle = (x[1], math.sqrt(lower[1] * upper[1]))
    axes.annotate("ALARP", middle, (-4, 3), ha="right", va="center", **words)
    axes.annotate(
        word("figure.low"), (0, 0), (4, 4), "axes fraction", ha="left", va="bottom", **words
    )
    axes.grid(True)


def _individual_axes(axes: Axes, variant: Variant, curves: Curves) -> Entries:
    criteria, scenarios = variant.criteria, variant.scenarios
    only_derailment = scenarios and all(s.footprint == "derailment" for s in scenarios)
    short = only_derailment or all(s.at_point and s.reach.max_m < 120 for s in scenarios)
    least_m = max((s.reach.max_m for s in scenarios), default=120) if short else 120
    end_m = 1.25 * max(least_m, variant.individual.low_beyond_m, variant.front_m, 4)
    lines = [criteria.individual_lower_per_year] * 2, [criteria.individual_upper_per_year] * 2
    _zones(axes, (0, end_m), *lines, max((risk[0] for _, risk in curves), default=0), below=3)
    origin = style.origin(variant) if variant.one_axis else word("figure.each_source")
    axes.set(
        xlabel=style.short(word("figure.distance_from", origin=origin), 50),
        ylabel=word("figure.individual_per_year"),
    )
    style.swedish_ticks(axes.xaxis)
    return [
        (axes.plot(np.maximum(risk[: int(end_m) + 2], _FLOOR), **style.line_style(index))[0], name)
        for index, (name, risk) in enumerate(curves)
    ]


def _societal_axes(axes: Axes, variant: Variant, curves: Curves) -> Entries:
    criteria = variant.criteria
    visible = criteria.societal_lower_per_year * 1e-5
    longest = max(int(np.count_nonzero(frequency > visible)) for _, frequency in curves)
    x = np.array([1.0, 10.0 ** max(math.ceil(math.log10(1.2 * longest + 1)), 2)])
    slope = x**criteria.societal_slope
    axes.set(xscale="log", xlabel=word("figure.fatalities"), ylabel=word("figure.frequency_of_n"))
    lines = criteria.societal_lower_per_year * slope, criteria.societal_upper_per_year * slope
    _zones(axes, x.tolist(), *lines, max(frequency[0] for _, frequency in curves), below=1)
    style.swedish_ticks(axes.xaxis)
    entries = []
    for index, (name, frequency) in enumerate(curves):
        shown = np.unique(np.geomspace(1, len(frequency), 400).round().astype(int))
        n, f = np.r_[shown, shown[-1]], np.maximum(np.r_[frequency[shown - 1], 0], _FLOOR)
        entries.append((axes.plot(n, f, **style.line_style(index))[0], name))
        if frequency[0] > 0 and not frequency[1:].any():
            axes.plot(
                1, frequency[0], "o", color=entries[-1][0].get_color(), markersize=4, clip_on=False
            )
    return entries


def _mark_buildings(axes: Axes, variant: Variant) -> Entries:
    line = axes.axvline(variant.front_m, color=style.GREY, linewidth=0.8, linestyle=(0, (3, 3)))
    return [(line, word("figure.buildings_from", distance=swedish.metres(variant.front_m)))]


def individual(variant: Variant, bands: Bands) -> Figure:
    figure, risk = style.canvas(7.2), variant.individual
    axes = figure.subplots()
    if not variant.one_axis:
        alone = [(name, variant.alone(name).individual.total) for name in variant.routes]
        style.legend_below(figure, _individual_axes(axes, variant, alone))
        return figure
    curves = [(word("figure.total_individual"), risk.total)]
    derailment, goods = facts.derailment_part(variant), facts.goods_part(variant)
    if len(variant.sources) > 1:
        curves += risk.by_source.items()
    if derailment.any() and goods.any():
        curves += [
            (word("scenario.derailment"), derailment),
            *[(word("figure.goods"), goods)] * (len(variant.sources) == 1),
        ]
    entries = _individual_axes(axes, variant, curves)
    if bands.shown:
        shown = np.maximum(bands.individual[:, : int(axes.get_xlim()[1]) + 2], _FLOOR)
        entries.append((axes.fill_between(np.arange(shown.shape[1]), *shown, **_BAND), _BAND_LABEL))
    style.legend_below(figure, entries + _mark_buildings(axes, variant))
    return figure


def individual_by_scenario(variant: Variant, rows: list[ScenarioRow]) -> Figure:
    """The scenarios that lead at the buildings, and those that do elsewhere: six in all."""
    figure, total = style.canvas(7.2), variant.individual.total
    ranked = sorted(rows, key=lambda row: -(row.individual / np.maximum(total, _FLOOR))[:151].sum())
    named = [row for row, _ in reasons.leading(rows, "at_buildings")]
    ranked = named + [row for row in ranked if all(row is not other for other in named)]
    curves = [
        (word("figure.total_individual"), total),
        *((row.name, row.individual) for row in ranked[:6]),
    ]
    style.legend_below(figure, _individual_axes(figure.subplots(), variant, curves))
    return figure


def _frequency(variant: Variant) -> FloatArray:
    assert variant.societal
    return variant.societal.frequency


def societal(variant: Variant, bands: Bands, before: Variant | None) -> Figure:
    assert variant.societal
    figure = style.canvas(7.6)
    axes = figure.subplots()
    curves = [
        (word("figure.with_plan") if before else word("figure.total_societal"), _frequency(variant))
    ]
    curves += [(word("figure.before_plan"), _frequency(before))] if before else []
    curves += variant.societal.by_source.items() if len(variant.sources) > 1 else []
    entries = _societal_axes(axes, variant, curves)
    if bands.shown:
        band = axes.fill_between(bands.fatalities, *np.maximum(bands.societal, _FLOOR), **_BAND)
        entries.append((band, _BAND_LABEL))
    style.legend_below(figure, entries)
    return figure


def societal_variants(names: Sequence[str], variants: Sequence[Variant]) -> Figure:
    figure = style.canvas(7.2)
    curves = list(zip(names, map(_frequency, variants), strict=True))
    style.legend_below(figure, _societal_axes(figure.subplots(), variants[0], curves))
    return figure


def comparison(names: Sequence[str], variants: Sequence[Variant]) -> Figure:
    """Both risk measures for several variants, side by side where both apply."""
    figure, first = style.canvas(7.2), variants[0]
    named = list(zip(names, variants, strict=True))
    one_axis, peopled = first.one_axis, bool(first.people)
    panels = list(figure.subplots(1, max(one_axis + peopled, 1), squeeze=False)[0])
    if peopled:
        curves = [
            (name, _frequency(variant) if variant.people else np.zeros(1))
            for name, variant in named
        ]
        entries = _societal_axes(panels.pop(), first, curves)
    if panels:
        widest = max(variants, key=lambda m: m.individual.low_beyond_m)
        entries = _individual_axes(panels[0], widest, [(n, m.individual.total) for n, m in named])
    style.legend_below(figure, entries)
    return figure
