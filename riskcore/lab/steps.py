"""Each step of an assessment as a table, with the report's figure of it.

Results are without measures, unless a column or an argument says otherwise.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from riskcore.analysis.view import View
from riskcore.analysis.view.measures import WeighedMeasure
from riskcore.analysis.view.scenarios import Part
from riskcore.analysis.view.sources import Source
from riskcore.assessment import Assessment
from riskcore.report import figures
from riskcore.report.figures.style import house_style
from riskcore.study.load import Study
from riskcore.table import Record, Table, records_of

_STEPS = {
    "counted_vehicles": "vehicles per day, as counted",
    "vehicles": "vehicles per day, in the horizon year",
    "trucks": "trucks per day, in the horizon year",
    "rate_per_vehicle": "accidents per million vehicle-km",
    "rate_with_ks": "vehicles in accidents per million axle-pair km",
    "index": "releases per accident with dangerous goods",
    "derailments": "derailed freight trains per km and year",
    "involved": "share of those that involve dangerous goods",
    "accidents": "derailments with dangerous goods per km and year",
}
_SHOWN_M = (0, 10, 20, 30, 50, 75, 100, 150, 300)
"""The rows that a notebook shows of a curve of individual risk."""
_SHOWN_N = [step * 10**power for power in range(6) for step in (1, 3)]
"""The rows that a notebook shows of an F/N curve."""


def traffic(assessment: Assessment) -> Table:
    """From each route's traffic to its accidents, and its goods by class."""
    rows: list[Record] = []
    notes = []
    for source in assessment.view.sources:
        quantities = _traffic_of(source)
        rows += [
            {"source": source.name, "quantity": quantity, "value": float(value)}
            for quantity, value in quantities.items()
        ]
        if not quantities:
            notes.append(f"{source.name} has no goods by class. Its factors give its frequencies.")
    return Table(rows, "Traffic and accidents", notes)


def _traffic_of(source: Source) -> dict[str, Any]:
    """A source's figures, by what they are in words."""
    steps = source.steps
    quantities = {words: steps[key] for key, words in _STEPS.items() if key in steps}
    amount = "transports per year" if source.counts_transports else "share of the goods"
    for goods in source.goods:
        left_out = "" if goods.counted_as else " (not calculated)"
        quantities[f"{amount}, class {goods.name}{left_out}"] = goods.amount
    if "rate_with_ks" in steps:
        transports = sum(goods.amount for goods in source.goods)
        per_km = steps["axle_pairs_per_truck"] * steps["rate_with_ks"] / 1e6
        quantities["accidents with those transports per km and year"] = transports * per_km
    return quantities


def factors(assessment: Assessment, scenario: str | None = None) -> Table:
    """The factors of a scenario's frequency, by its id; or of each source's leading scenario."""
    risks = assessment.view.risks
    if scenario is None:
        chosen = list(risks.leading_parts.items())
    else:
        named = [row for row in risks.scenarios if row.id == scenario]
        if not named:
            known = ", ".join(dict.fromkeys(row.id for row in risks.scenarios))
            raise KeyError(f"no scenario {scenario}. Use one of: {known}.")
        chosen = [(row.source, part) for row in named for part in row.parts]
    rows = [row for source, part in chosen for row in _factor_rows(source, part)]
    note = "A scenario's last product is its frequency: per km and year, or per year at a point."
    return Table(rows, "From accident to scenario, factor by factor", [note])


def _factor_rows(source: str, part: Part) -> list[Record]:
    """A row for each factor, with the product so far."""
    rows = []
    product = 1.0
    for factor in part.factors:
        product *= float(factor.value)
        rows.append(
            {
                "source": source,
                "id": part.id,
                "part": part.name,
                "factor": factor.label,
                "value": float(factor.value),
                "unit": factor.unit,
                "product": product,
            }
        )
    return rows


def scenarios(assessment: Assessment, figure: bool = True) -> Table:
    """How often each scenario happens, and what it adds to the risks."""
    view = assessment.view
    risks = view.risks
    rows = [
        {
            "source": row.source,
            "id": row.id,
            "frequency": row.frequency,
            "unit": "per year" if row.at_point else "per km and year",
            "direction_factor": row.direction_factor,
            "individual_risk": row.at_buildings,
            "mean_fatalities": row.mean_fatalities,
            "fatalities_per_year": row.expected if risks.societal else None,
        }
        for row in risks.scenarios
    ]
    any_risk = any(row.at_buildings or row.expected for row in risks.scenarios)
    draw = _drawer(view, lambda: figures.contributions(risks.scenarios), figure and any_risk)
    note = "Individual risk is per year, at the plan's most exposed place."
    return Table(rows, "Scenarios", [note], draw)


def reach(assessment: Assessment, figure: bool = True) -> Table:
    """How far each scenario kills."""
    view = assessment.view
    rows = [
        {
            "source": row.source,
            "id": row.id,
            "name": row.title,
            "footprint": row.footprint,
            "mean_m": row.reach.mean_m,
            **{f"p{p}_m": float(row.reach.quantile(p / 100)) for p in (5, 50, 95)},
        }
        for row in view.risks.scenarios
    ]
    draw = _drawer(view, lambda: figures.reaches(view.risks.scenarios), figure and bool(rows))
    return Table(rows, "Reach", draw=draw)


def individual_risk(assessment: Assessment, figure: bool = True) -> Table:
    """Per year, for each metre from the first source. Where one distance cannot say where a place
    is, as on a map, each source stands alone and there is no total."""
    view = assessment.view
    risks = view.risks
    totals = {}
    notes = []
    if risks.one_axis:
        totals["total"] = risks.individual.total
        if view.measured:
            totals["with_measures"] = view.with_measures.individual.total
        by_source = risks.individual.by_source
    else:
        by_source = {name: alone.individual.total for name, alone in risks.alone.items()}
        notes.append("Each source stands alone, with distances from itself.")
    if risks.on_map:
        notes.append("A curve takes its route as straight. The verdict is taken on the map.")
    notes.append(
        f"At the plan's most exposed place it is {risks.at_buildings:.2e} per year "
        f"without measures: {risks.verdict.individual}."
    )
    distance_m = np.arange(max(map(len, [*totals.values(), *by_source.values()])))
    rows = _curves({"distance_m": distance_m, **totals}, by_source)
    draw = _drawer(view, lambda: figures.individual(risks, view.bands), figure)
    return Table(rows, "Individual risk per year", notes, draw, _SHOWN_M)


def societal_risk(assessment: Assessment, figure: bool = True) -> Table:
    """The F/N curve: how often, per year, an accident kills at least so many."""
    view = assessment.view
    title = "Societal risk, F/N"
    risk = view.risks.societal
    if not risk:
        return Table([], title, ["The study counts no people."])
    curves = {"frequency": risk.frequency}
    if view.measured and view.with_measures.societal:
        curves["with_measures"] = view.with_measures.societal.frequency
    counts = np.arange(1, max(map(len, curves.values())) + 1)
    slope = counts.astype(float) ** view.criteria.societal_slope
    columns = {
        "fatalities": counts,
        **curves,
        "lower_line": view.criteria.societal_lower_per_year * slope,
        "upper_line": view.criteria.societal_upper_per_year * slope,
    }
    note = (
        f"Without measures the curve stands highest at N = {risk.critical_n}, at "
        f"{view.risks.times_lower_line:.3g} times the lower line: {risk.zone}."
    )
    draw = _drawer(view, lambda: figures.societal(view.risks, view.bands, view.before_plan), figure)
    shown = sorted(n - 1 for n in {*_SHOWN_N, risk.critical_n})
    return Table(_curves(columns, risk.by_source), title, [note], draw, shown)


def _curves(columns: dict[str, Any], by_source: Mapping[str, Any]) -> list[Record]:
    """Rows as many as the first column's, with a column for each of several sources.

    A curve that ends early goes on with zeros.
    """
    if len(by_source) > 1:
        columns = columns | {f"from {name}": curve for name, curve in by_source.items()}
    size = len(next(iter(columns.values())))
    return records_of({name: np.pad(curve, (0, size))[:size] for name, curve in columns.items()})


def plan(assessment: Assessment, figure: bool = True, with_measures: bool = False) -> Table:
    """Each block, or each new polygon of a map, with its own risk."""
    view = assessment.view
    risks = view.with_measures if with_measures else view.risks
    rows = [
        {
            "number": None if risks.on_map else number,
            "name": block.name,
            "use": block.use,
            "distance_m": block.distance_m,
            "people_day": block.people_day,
            "people_night": block.people_night,
            "individual_risk": block.individual_risk,
            "zone": block.zone,
            "fatalities_per_year": block.expected_fatalities_per_year,
        }
        for number, block in enumerate(risks.plan, 1)
    ]
    notes = [] if rows else ["The study draws no blocks and no new buildings."]
    wanted = figure and risks.drawing is not None

    def risk_map() -> Figure:
        marks = view.plan_map if with_measures else None
        return figures.risk_map(risks, view.backdrop, close_up=True, marks=marks)

    draw = _drawer(view, risk_map, wanted)
    return Table(rows, f"The plan, {'with' if with_measures else 'without'} measures", notes, draw)


def measures(assessment: Assessment) -> Table:
    """Every measure that was weighed. `measure` is an entry ready for a study's `measures`."""
    rows = [_measure_row(weighed) for weighed in assessment.view.decision.measures]
    note = "The risks are with that measure alone. The bound is the most that it can be worth."
    return Table(rows, "Measures", [note if rows else "None is weighed."])


def _measure_row(weighed: WeighedMeasure) -> Record:
    effect = weighed.effect
    risks = effect.risks if effect and effect.credit == "calculated" else None
    return {
        "measure": weighed.entry,
        "status": weighed.status,
        "why": weighed.why,
        "individual_risk": risks.at_buildings if risks else None,
        "fatalities_per_year": risks.expected_per_year if risks else None,
        "bound_sek": weighed.bound_sek,
    }


def decision(assessment: Assessment, figure: bool = True) -> Table:
    """The outcome for each use, with the chosen measures, and what stands beside the verdict."""
    view = assessment.view
    made = view.decision
    keys = "name", "zone", "source", "distance_m", "individual_risk", "outcome", "why", "move_m"
    rows = [{key: getattr(use, key) for key in keys} for use in made.uses]
    notes = [
        *(f"But {caveat.message}" for caveat in view.caveats),
        *(f"To do: {task.text}" for task in made.to_do),
        *(f"Provision: {provision.text}" for provision in made.provisions),
    ]
    draw = _drawer(
        view, lambda: figures.decision_map(view.plan_map, view.with_measures, view.backdrop), figure
    )
    return Table(rows, f"Outcome: {made.outcome}. {made.why}", notes, draw)


def compare(studies: Mapping[Any, Study | Assessment], figure: bool = True) -> Table:
    """A row for each study, with its own measures. The keys name the rows and the curves."""
    if not studies:
        raise ValueError("there is nothing to compare. Give at least one study.")
    views = [
        (own if isinstance(own, Assessment) else Assessment(own)).view for own in studies.values()
    ]
    variants = [view.with_measures for view in views]
    rows = [
        {
            "name": name,
            "individual_risk": risks.at_buildings,
            "fn_ratio": risks.times_lower_line,
            "fatalities_per_year": risks.expected_per_year if risks.societal else None,
            "zone": risks.verdict.overall,
            "outcome": view.decision.outcome,
            "caveats": ", ".join(caveat.code for caveat in view.caveats),
        }
        for name, view, risks in zip(studies, views, variants, strict=True)
    ]
    names = list(map(str, studies))
    has_curve = variants[0].one_axis or variants[0].societal is not None
    draw = _drawer(views[0], lambda: figures.comparison(names, variants), figure and has_curve)
    note = "Individual risk is at the most exposed place. fn_ratio is F/N over the lower line."
    return Table(rows, "Compared, each with its measures", [note], draw)


def _drawer(view: View, draw: Callable[[], Figure], wanted: bool) -> Callable[[], Figure] | None:
    """What draws a table's figure when it is asked for, or None if no figure is `wanted`."""
    return partial(_in_house_style, view.study.report.colour, draw) if wanted else None


def _in_house_style(colour: str, draw: Callable[[], Figure]) -> Figure:
    """The figure with its look fixed, so that it keeps it when it is shown later."""
    with house_style(colour):
        figure = draw()
        # Ticks take their look when first laid out, and a line its colour when it is drawn.
        figure.draw_without_rendering()
        for line in figure.findobj(Line2D):
            line.set_color(to_rgba(line.get_color()))
    return figure
