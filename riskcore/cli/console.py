"""The results as `riskcore calc` prints them."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

_ZONES = {"low": "low", "alarp": "ALARP", "intolerable": "intolerable", None: "-"}
_VERDICTS = {
    "low": "low",
    "alarp": "ALARP, so reasonable measures must be taken",
    "intolerable": "intolerable",
}
_TRIALS = {
    "traffic": "doubled traffic",
    "density": "doubled density",
    "reach": "{} reach",
    "counting": "deaths counted by {}",
    "depth": "people counted out to {:g} m",
    "day_share": "{:.0%} of the accidents by day",
    "goods_mix": "{:g} times the assumed gases",
    "terrain": "terrain: {}",
}


def show_results(title: str, results: dict[str, Any]) -> None:
    console = Console(markup=False, highlight=False, emoji=False, width=max(Console().width, 100))

    def table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        drawn = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
        for column in drawn.columns:
            column.overflow = "fold"
        for row in rows:
            drawn.add_row(
                *("-" if c is None else f"{c:.3g}" if isinstance(c, float) else str(c) for c in row)
            )
        if drawn.row_count:
            console.print(drawn)

    console.print(title)
    table(
        (
            "Source",
            "Scenario",
            "Per km and year, or per year",
            "Reach 50 %, m",
            "95 %, m",
            "Mean deaths",
        ),
        (
            (
                *(
                    s["source"],
                    s["id"],
                    f"{s.get('frequency_per_year', s['frequency_per_km_year']):.2e}",
                ),
                *(round(s["reach_m"]["p50"]), round(s["reach_m"]["p95"]), s["mean_fatalities"]),
            )
            for s in results["scenarios"]
        ),
    )
    measured = any(measure["credit"] == "calculated" for measure in results["measures"])
    variants = [("Study", results), *([("With measures", results["with_measures"])] * measured)]
    before = results["before_plan"]
    cases = []
    for case in results["cases"]:
        cases.append((case["name"], case))
        if any(
            case[key] != case["with_measures"][key] for key in ("individual_risk", "societal_risk")
        ):
            cases.append(("  with measures", case["with_measures"]))
    table(
        (
            "",
            "At buildings",
            "Zone",
            "Low beyond, m",
            "Deaths per year",
            "F/N over lower line",
            "Zone",
        ),
        [
            *(_risks(name, risks) for name, risks in variants),
            *([("Before the plan", None, None, None, *_societal(before))] if before else []),
            *(_risks(name, risks) for name, risks in cases),
        ],
    )
    points = results.get("map", {}).get("points", [])
    table(
        ("Point", "Individual risk", "Zone"),
        ((p["name"], p["individual_risk"], _ZONES[p["zone"]]) for p in points),
    )
    after = results["with_measures"]["plan"]
    table(
        ("Block", "Use", "From, m", "Individual risk", "Zone", "With measures", "Share of deaths"),
        (
            (
                *(b["name"], b["use"], b["distance_m"], b["individual_risk"], _ZONES[b["zone"]]),
                moved["individual_risk"] if measured else None,
                f"{b['share_of_expected_fatalities']:.0%}",
            )
            for b, moved in zip(results["plan"], after, strict=True)
        ),
    )
    if "simulation" in results:
        table(("N", "F, integrated", "F, simulated", "Standard error"), _beside_simulation(results))
    for name, risks in variants:
        console.print(
            f"Verdict{'' if risks is results else ' ' + name.lower()}: {_VERDICTS[risks['zone']]}."
        )
    for caveat in results["caveats"]:
        console.print(f"But {caveat['text']}")
    trials = variants[-1][1]["robustness"]
    if changed := [_TRIALS[t["change"]].format(t["value"]) for t in trials if not t["holds"]]:
        console.print(f"A zone changes with: {'; '.join(changed)}.")
    decision = results["decision"]
    table(
        ("Use", "", "Zone", "Outcome", "Why", "Move, m"),
        (
            (
                u["name"] or "Buildings",
                u["use"],
                u["zone"],
                u["outcome"],
                u["why"],
                u["move_m"] or None,
            )
            for u in decision["uses"]
        ),
    )
    table(
        ("Zone", "Source", "From, m", "With measures, m"),
        (zone.values() for zone in decision["zones"]),
    )
    if proposed := [
        row["measure"]["kind"] for row in decision["measures"] if row["status"] == "proposed"
    ]:
        console.print(f"Proposed measures: {', '.join(proposed)}.")
    console.print(f"Outcome: {decision['outcome']}. {decision['why']}")
    for task in decision["to_do"]:
        console.print(f"To do: {task['text']}")


def _risks(name: str, risks: dict[str, Any]) -> tuple[Any, ...]:
    own = risks["individual_risk"]
    return name, own["at_buildings"], _ZONES[own["zone"]], own["low_beyond_m"], *_societal(risks)


def _societal(risks: dict[str, Any]) -> tuple[Any, ...]:
    own = risks["societal_risk"] or {}
    figures = own.get("expected_fatalities_per_year"), own.get("ratio_to_lower_line")
    return *figures, _ZONES[own.get("zone")]


def _beside_simulation(results: dict[str, Any]) -> Iterable[tuple[Any, ...]]:
    integrated, simulated = results["societal_risk"]["frequency"], results["simulation"]
    for n in (step * 10**power for power in range(6) for step in (1, 2, 5)):
        if n <= len(integrated):
            drawn = (sum(simulated[key][n - 1 : n], 0.0) for key in ("frequency", "standard_error"))
            yield n, integrated[n - 1], *drawn
