"""Each step of an assessment as a table, with the report's figure of it.

Results are without measures, unless a column or an argument says otherwise.
"""

import itertools
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from riskcore.analysis import export
from riskcore.analysis.blocks import plan_of
from riskcore.analysis.variant.variant import Variant
from riskcore.assessment import Assessment
from riskcore.lab.by_hand import ranked
from riskcore.lab.table import Record, Table, records_of
from riskcore.report import figures
from riskcore.report.figures.style import house_style
from riskcore.study.load import Study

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
_SHOWN_N = [step * 10**power for power in range(6) for step in (1, 3)]


def _drawn(study: Study, draw: Callable[[], Figure], wanted: Any) -> Callable[[], Figure] | None:
    def in_style() -> Figure:
        with house_style(study.spec.report.colour):
            figure = draw()
            # Ticks take their look when first laid out, and a line its colour when it is drawn.
            figure.draw_without_rendering()
            for line in figure.findobj(Line2D):
                line.set_color(to_rgba(line.get_color()))
        return figure

    return in_style if wanted else None


def _unit(at_point: bool) -> str:
    return "per year" if at_point else "per km and year"


def traffic(assessment: Assessment) -> Table:
    """From each route's traffic to its accidents, and its goods by class."""
    rows, notes = [], []
    for source in assessment.base.sources:
        steps, name = source.frequencies.steps, source.spec.name
        found = {words: steps[key] for key, words in _STEPS.items() if key in steps}
        amount = "transports per year" if source.spec.kind == "road" else "share of the goods"
        for goods in source.frequencies.goods:
            left_out = "" if goods.counted_as else " (not calculated)"
            found[f"{amount}, class {goods.name}{left_out}"] = goods.amount
        if "rate_with_ks" in steps:
            transports = sum(goods.amount for goods in source.frequencies.goods)
            per_km = steps["axle_pairs_per_truck"] * steps["rate_with_ks"] / 1e6
            found["accidents with those transports per km and year"] = transports * per_km
        rows += [{"source": name, "quantity": q, "value": float(v)} for q, v in found.items()]
        if not found:
            notes.append(f"{name} has no goods by class. Its factors give its frequencies.")
    return Table(rows, "Traffic and accidents", notes)


def factors(assessment: Assessment, scenario: str | None = None) -> Table:
    """The factors of a scenario's frequency, by its id; or of each source's leading scenario."""
    base = assessment.base
    chosen = [s for s in base.scenarios if s.id == scenario]
    if scenario is None:
        leading = {s.source: s for s in (base.scenarios[row] for row in ranked(base)[::-1])}
        chosen = [leading[name] for name in base.routes if name in leading]
    elif not chosen:
        known = ", ".join(dict.fromkeys(s.id for s in base.scenarios))
        raise KeyError(f"no scenario {scenario}. Use one of: {known}.")
    rows = [
        {
            "source": s.source,
            "id": s.id,
            "part": s.part,
            "factor": factor.label,
            "value": float(factor.value),
            "unit": factor.unit,
            "product": float(product),
        }
        for s in chosen
        for factor, product in zip(
            s.factors, itertools.accumulate((f.value for f in s.factors), operator.mul), strict=True
        )
    ]
    note = "A scenario's last product is its frequency: per km and year, or per year at a point."
    return Table(rows, "From accident to scenario, factor by factor", [note])


def scenarios(assessment: Assessment, figure: bool = True) -> Table:
    """How often each scenario happens, and what it adds to the risks."""
    rows = [
        {
            "source": row.first.source,
            "id": row.first.id,
            "frequency": row.frequency,
            "unit": _unit(row.first.at_point),
            "direction_factor": float(row.first.direction_factor),
            "individual_risk": row.at_buildings,
            "mean_fatalities": row.mean_fatalities,
            "fatalities_per_year": row.expected if assessment.base.people else None,
        }
        for row in assessment.scenarios
    ]
    wanted = figure and any(row["individual_risk"] or row["fatalities_per_year"] for row in rows)
    draw = _drawn(assessment.study, lambda: figures.contributions(assessment.scenarios), wanted)
    note = "Individual risk is per year, at the plan's most exposed place."
    return Table(rows, "Scenarios", [note], draw)


def reach(assessment: Assessment, figure: bool = True) -> Table:
    """How far each scenario kills."""
    rows = [
        {
            "source": row.first.source,
            "id": row.first.id,
            "name": row.first.name,
            "footprint": row.first.footprint,
            "mean_m": row.reach.mean_m,
            **{f"p{p}_m": float(row.reach.quantile(p / 100)) for p in (5, 50, 95)},
        }
        for row in assessment.scenarios
    ]
    draw = _drawn(assessment.study, lambda: figures.reaches(assessment.scenarios), figure and rows)
    return Table(rows, "Reach", draw=draw)


def _curves(main: dict[str, Any], sources: Mapping[str, Any]) -> list[Record]:
    """With a column for each of several sources. A curve that ends early goes on with zeros."""
    columns = main | {f"from {name}": own for name, own in sources.items() if len(sources) > 1}
    size = len(next(iter(main.values())))
    return records_of({k: np.pad(v[:size], (0, size - len(v[:size]))) for k, v in columns.items()})


def individual_risk(assessment: Assessment, figure: bool = True) -> Table:
    """Per year, for each metre from the first source. Where one distance cannot say where a place
    is, as on a map, each source stands alone and there is no total."""
    base, final = assessment.base, assessment.final
    if base.one_axis:
        curves = {"total": base.individual.total, "with_measures": final.individual.total}
        sources, notes = base.individual.by_source, []
    else:
        curves, sources = {}, {name: base.alone(name).individual.total for name in base.routes}
        notes = ["Each source stands alone, with distances from itself."]
    if base.on_map:
        notes.append("A curve takes its route as straight. The verdict is taken on the map.")
    if final is base:
        curves.pop("with_measures", None)
    distance_m = np.arange(max(map(len, [*curves.values(), *sources.values()])))
    notes.append(
        f"At the plan's most exposed place it is {base.risk_at_buildings:.2e} per year "
        f"without measures: {base.verdict.individual}."
    )
    draw = _drawn(assessment.study, lambda: figures.individual(base, assessment.bands[0]), figure)
    rows = _curves({"distance_m": distance_m, **curves}, sources)
    return Table(rows, "Individual risk per year", notes, draw, _SHOWN_M)


def societal_risk(assessment: Assessment, figure: bool = True) -> Table:
    """The F/N curve: how often, per year, an accident kills at least so many."""
    base, final, title = assessment.base, assessment.final, "Societal risk, F/N"
    if not (risk := base.societal):
        return Table([], title, ["The study counts no people."])
    measured = {} if final is base or not final.societal else {"with_measures": final.societal}
    size = max(len(own.frequency) for own in (risk, *measured.values()))
    counts, criteria = np.arange(1, size + 1), base.criteria
    slope = counts.astype(float) ** criteria.societal_slope
    columns = {
        "fatalities": counts,
        "frequency": risk.frequency,
        **{name: own.frequency for name, own in measured.items()},
        "lower_line": criteria.societal_lower_per_year * slope,
        "upper_line": criteria.societal_upper_per_year * slope,
    }
    note = (
        f"Without measures the curve stands highest at N = {risk.critical_n}, at "
        f"{risk.level / criteria.societal_lower_per_year:.3g} times the lower line: {risk.zone}."
    )
    draw = _drawn(
        assessment.study,
        lambda: figures.societal(base, assessment.bands[0], assessment.before_plan),
        figure,
    )
    shown = sorted(n - 1 for n in {*_SHOWN_N, risk.critical_n})
    return Table(_curves(columns, risk.by_source), title, [note], draw, shown)


def plan(assessment: Assessment, figure: bool = True, with_measures: bool = False) -> Table:
    """Each block, or each new polygon of a map, with its own risk."""
    study, variant = assessment.study, assessment.final if with_measures else assessment.base
    rows = [
        {
            "number": None if variant.on_map else number,
            "name": block.name,
            "use": block.use,
            "distance_m": block.distance_m,
            "people_day": block.people_day,
            "people_night": block.people_night,
            "individual_risk": block.individual_risk,
            "zone": block.zone,
            "fatalities_per_year": block.expected_fatalities_per_year,
        }
        for number, block in enumerate(plan_of(variant), 1)
    ]
    notes = [] if rows else ["The study draws no blocks and no new buildings."]
    draw = _drawn(study, lambda: figures.risk_map(variant, study, True), figure and variant.site)
    return Table(rows, f"The plan, {'with' if with_measures else 'without'} measures", notes, draw)


def measures(assessment: Assessment) -> Table:
    """Every measure that was weighed. `measure` is an entry ready for a study's `measures`."""
    rows = [
        {
            **{key: row[key] for key in ("measure", "status", "why", "individual_risk")},
            "fatalities_per_year": row["expected_fatalities_per_year"],
            "bound_sek": row["bound_sek"],
        }
        for row in export.decision(assessment.decision)["measures"]
    ]
    note = "The risks are with that measure alone. The bound is the most that it can be worth."
    return Table(rows, "Measures", [note if rows else "None is weighed."])


def decision(assessment: Assessment, figure: bool = True) -> Table:
    """The outcome for each use, with the chosen measures, and what stands beside the verdict."""
    made = assessment.decision
    keys = "name", "zone", "source", "distance_m", "individual_risk", "outcome", "why", "move_m"
    rows = [{key: getattr(use, key) for key in keys} for use in made.uses]
    notes = [
        *(f"But {note.message}" for note in assessment.caveats),
        *(f"To do: {task.text}" for task in made.to_do),
        *(f"Provision: {provision.text}" for provision in made.provisions),
    ]
    draw = _drawn(assessment.study, lambda: figures.zones(made, assessment.base), figure)
    return Table(rows, f"Outcome: {made.outcome}. {made.why}", notes, draw)


def _ratio(variant: Variant) -> float | None:
    risk = variant.societal
    return risk.level / variant.criteria.societal_lower_per_year if risk else None


def compare(studies: Mapping[Any, Study | Assessment], figure: bool = True) -> Table:
    """A row for each study, with its own measures. The keys name the rows and the curves."""
    if not studies:
        raise ValueError("there is nothing to compare. Give at least one study.")
    named = {k: v if isinstance(v, Assessment) else Assessment(v) for k, v in studies.items()}
    rows = [
        {
            "name": name,
            "individual_risk": own.final.risk_at_buildings,
            "fn_ratio": _ratio(own.final),
            "fatalities_per_year": own.final.expected_per_year if own.final.people else None,
            "zone": own.final.verdict.overall,
            "outcome": own.decision.outcome,
            "caveats": ", ".join(note.code for note in own.caveats),
        }
        for name, own in named.items()
    ]
    finals = [own.final for own in named.values()]
    draw = _drawn(
        next(iter(named.values())).study,
        lambda: figures.comparison(list(map(str, named)), finals),
        figure and (finals[0].one_axis or finals[0].people),
    )
    note = "Individual risk is at the most exposed place. fn_ratio is F/N over the lower line."
    return Table(rows, "Compared, each with its measures", [note], draw)


def of_study(study: Study) -> Table:
    """What a study shows of itself: its inputs, by the paths that `changed` takes."""
    data = study.spec.model_dump(mode="json", exclude_none=True, exclude_defaults=True)
    for key in ("format", "project", "report", "reasons", "defaults", "files"):
        data.pop(key, None)
    parts: Record = {}
    for key, value in data.items():
        listed = isinstance(value, list)
        parts |= {f"{key}[{i}]": item for i, item in enumerate(value)} if listed else {key: value}
    rows = [{"path": path, "inputs": value} for path, value in parts.items()]
    return Table(rows, study.spec.project.title)


def of_assessment(assessment: Assessment) -> list[Table]:
    """What an assessment shows of itself."""
    tables = decision, plan, individual_risk, societal_risk
    return [show(assessment) for show in tables]
