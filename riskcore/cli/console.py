"""The view as `riskcore calc` prints it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from riskcore.analysis.view import View
from riskcore.analysis.view.risks import Risks

Row = Sequence[Any]

_LEAST_WIDTH = 100
"""In a narrower console the tables' cells would be folded beyond reading."""
_SIMULATED_N = [step * 10**power for power in range(6) for step in (1, 2, 5)]
"""The numbers of deaths at which the simulation is set beside the F/N curve."""
_ZONES = {"low": "low", "alarp": "ALARP", "intolerable": "intolerable"}
_VERDICTS = _ZONES | {"alarp": "ALARP, so reasonable measures must be taken"}
_TRIALS = {
    "traffic": "doubled traffic",
    "density": "doubled density",
    "reach": "{} reach",
    "counting": "deaths counted by {}",
    "depth": "people counted out to {:g} m",
    "day_share": "{:.0%} of the accidents by day",
    "goods_mix": "{:g} times the assumed gases",
    "accident_rate": "{:g} times the assumed accident rate",
    "terrain": "terrain: {}",
    "spill_area": "a pool of {:g} m² in the spill zone",
}


def show_results(view: View, simulate: bool = False) -> None:
    """Prints the scenarios, the risks, the verdict and the decision. Empty tables are left out."""
    parts: list[Table | str] = [
        view.study.project.title,
        _scenarios(view),
        _risks(view),
        _points(view),
        _blocks(view),
    ]
    if simulate:
        parts.append(_simulation(view))
    parts += [*_verdict(view), _uses(view), _limits(view), _zones(view)]
    parts += [*_permitted(view), *_guideline(view), *_outcome(view)]
    width = max(Console().width, _LEAST_WIDTH)
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    for part in parts:
        if isinstance(part, str) or part.row_count:
            console.print(part)


def _table(headings: Sequence[str], rows: Iterable[Row]) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*map(_cell, row))
    return table


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _scenarios(view: View) -> Table:
    rows = []
    for row in view.risks.scenarios:
        median_m, long_m = map(round, row.reach.quantile([0.5, 0.95]).tolist())
        frequency = f"{row.frequency:.2e}"
        rows.append((row.source, row.id, frequency, median_m, long_m, row.mean_fatalities))
    headings = ["Source", "Scenario", "Per km and year, or per year"]
    headings += ["Reach 50 %, m", "95 %, m", "Mean deaths"]
    return _table(headings, rows)


def _risks(view: View) -> Table:
    """Both risks of the study and of each case, and with measures where they change anything."""

    def row(name: str, risks: Risks) -> Row:
        zone = _ZONES[risks.verdict.individual]
        return name, risks.at_buildings, zone, risks.individual.low_beyond_m, *_societal(risks)

    rows = [row("Study", view.risks)]
    if view.measured:
        rows.append(row("With measures", view.with_measures))
    if view.before_plan:
        rows.append(("Before the plan", None, None, None, *_societal(view.before_plan)))
    for case in view.cases:
        rows.append(row(case.name, case.risks))
        if not all(map(np.array_equal, _numbers(case.risks), _numbers(case.with_measures))):
            rows.append(row("  with measures", case.with_measures))
    headings = ["", "At buildings", "Zone", "Low beyond, m"]
    headings += ["Deaths per year", "F/N over lower line", "Zone"]
    return _table(headings, rows)


def _societal(risks: Risks) -> Row:
    if not risks.societal:
        return None, None, None
    return risks.expected_per_year, risks.times_lower_line, _ZONES[risks.societal.zone]


def _numbers(risks: Risks) -> list[Any]:
    """What a measure can change."""
    frequency = risks.societal.frequency if risks.societal else np.zeros(0)
    return [risks.at_buildings, risks.individual.total, risks.expected_per_year, frequency]


def _points(view: View) -> Table:
    points = view.risks.at_points if view.risks.on_map else {}
    rows = [
        (name, risk, _ZONES[view.criteria.individual_zone(risk)]) for name, risk in points.items()
    ]
    return _table(("Point", "Individual risk", "Zone"), rows)


def _blocks(view: View) -> Table:
    rows = [
        (
            block.name,
            block.use,
            block.distance_m,
            block.individual_risk,
            _ZONES[block.zone],
            after.individual_risk if view.measured else None,
            f"{block.share_of_expected_fatalities:.0%}",
        )
        for block, after in zip(view.risks.plan, view.with_measures.plan, strict=True)
    ]
    headings = ["Block", "Use", "From, m", "Individual risk", "Zone"]
    headings += ["With measures", "Share of deaths"]
    return _table(headings, rows)


def _simulation(view: View) -> Table:
    simulated = view.simulated
    assert view.risks.societal
    integrated = view.risks.societal.frequency
    rows = []
    for n in _SIMULATED_N:
        if n <= len(integrated):
            hits = float(simulated.hits[n - 1]) if n <= len(simulated.hits) else 0.0
            error = hits**0.5 * simulated.per_draw
            rows.append((n, integrated[n - 1], hits * simulated.per_draw, error))
    return _table(("N", "F, integrated", "F, simulated", "Standard error"), rows)


def _verdict(view: View) -> Iterator[str]:
    yield f"Verdict: {_VERDICTS[view.risks.verdict.overall]}."
    if view.measured:
        yield f"Verdict with measures: {_VERDICTS[view.with_measures.verdict.overall]}."
    for caveat in view.caveats:
        yield f"But {caveat.message}"
    changes = [
        _TRIALS[trial.change].format(trial.value)
        for trial in view.sensitivity.trials_with_measures
        if not trial.holds
    ]
    if changes:
        yield f"A zone changes with: {'; '.join(changes)}."


def _uses(view: View) -> Table:
    rows = [
        (use.name or "Buildings", use.use, use.zone, use.outcome, use.why, use.move_m or None)
        for use in view.decision.uses
    ]
    return _table(("Use", "", "Zone", "Outcome", "Why", "Move, m"), rows)


def _limits(view: View) -> Table:
    rows = [
        (use.name or "Buildings", limit.source, limit.distance_m, limit.needed_m, limit.set_by)
        for use in view.decision.uses
        for limit in use.limits
    ]
    return _table(("Use", "Source", "Limit, m", "Needed, m", "Set by"), rows)


def _zones(view: View) -> Table:
    rows = [
        (start.zone, start.source, start.from_m, start.from_m_with_measures)
        for start in view.decision.zones
    ]
    return _table(("Zone", "Source", "From, m", "With measures, m"), rows)


def _permitted(view: View) -> Iterator[Table | str]:
    """The drawn plan beside the worst one that the provisions allow, both with the measures."""
    decision = view.decision
    drawn = view.with_measures
    individual = _ZONES[drawn.verdict.individual]
    rows: list[Row] = [("As drawn", drawn.at_buildings, individual, *_societal(drawn)[1:])]
    others = {"Permitted": decision.permitted, "Without agreements": decision.without_agreements}
    for name, plan in others.items():
        if plan:
            individual = _ZONES[plan.individual_zone]
            societal = _ZONES[plan.societal_zone] if plan.societal_zone else None
            rows.append(
                (name, plan.individual_risk, individual, plan.ratio_to_lower_line, societal)
            )
    yield _table(("Plan", "Individual risk", "Zone", "F/N over lower line", "Zone"), rows)
    if today := decision.todays_risk:
        yield (
            f"The surroundings' F/N, {today.ratio_to_lower_line:.3g} times the lower line, is "
            "today's risk: the plan adds next to nothing to it."
        )


def _guideline(view: View) -> Iterator[str]:
    """Each way in which the plan falls short of the study's guideline."""
    guideline = view.decision.guideline
    if not guideline:
        return
    yield f"The guideline ({guideline.name}) is {'met' if guideline.met else 'not met'}."
    for use in guideline.uses:
        name = use.name or "Buildings"
        if use.distance_m < use.required_m:
            yield (
                f"  {name}: {use.distance_m:.0f} m from {use.source}, "
                f"where it asks for {use.required_m:g} m."
            )
        if use.missing_measures:
            yield f"  {name}: it asks for {', '.join(use.missing_measures)} against {use.source}."
    levels = {"Individual": guideline.individual_zone, "Societal": guideline.societal_zone}
    for risk, zone in levels.items():
        if zone and zone != "low":
            yield f"  {risk} risk is {_ZONES[zone]} by its own criteria."


def _outcome(view: View) -> Iterator[str]:
    decision = view.decision
    if proposed := [row.measure.kind for row in decision.measures if row.status == "proposed"]:
        yield f"Proposed measures: {', '.join(proposed)}."
    yield f"Outcome: {decision.outcome}. {decision.why}"
    for task in decision.to_do:
        yield f"To do: {task.text}"
    for item in view.to_sign:
        yield f"To sign: {item.text}"
