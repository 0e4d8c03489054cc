"""`python -m tools.validation`: every published figure beside riskcore's."""

import math
from collections.abc import Iterator

import numpy as np

from riskcore.analysis.uncertainty import rank_correlation
from riskcore.method.consequence.fire import view_factor
from riskcore.method.consequence.release import discharge_kg_s
from tools import clouds, pages, published
from tools.examples import assess, class_1_draws, example_data

Row = tuple[str, float | str, float | str, str]

_ROUNDING = "Rounding"
_REACH_CAUSES = {
    "explosion_1": "The pressure curve is not printed. Calibrated (260 kPa read as reflected)",
    "explosion_5": "As for class 1",
    "bleve": "The water vapour pressure is not printed; 1700 Pa is assumed",
    "jet_fire": "30 s is the only exposure stated; a shorter one would fit better",
    "vapour_cloud": "Calibrated (half the flammable limit): no validation",
    "toxic_gas": "Jet radius, β and the wind's distribution are assumed; Briab stops at 1000 m",
    "pool_fire": "Calibrated (pool areas): no validation",
    "pool_fire_delayed": "Calibrated (pool areas): no validation",
    "toxic_vapour_3": "Pool areas are not printed; the delayed fire's are used",
    "toxic_liquid": "As for class 3; the pool's diameter decides",
    "corrosive": "The same fixed value: no validation",
}
_STATION = """\
The model has not been tested against accidents. The guide distances (Boverket 1995 for housing) are
known second-hand, and nothing is tuned towards them. riskcore's are for four deliveries a week, and
both lines fall where the largest pool's radiation ends. They lie between the guide distance for any
building and that for accidents, and the model covers only pool fires at unloading."""


def briab() -> Iterator[Row]:
    road = assess(example_data("nabbensberg"))
    frequencies = road.base.sources[0].frequencies
    steps, growth = frequencies.steps, "The printed growth factors are rounded"
    yield "Tabell 1, vehicles in 2040", 24749, steps["vehicles"], growth
    yield "Tabell 1, trucks in 2040", 1892, steps["trucks"], growth
    yield "Tabell 1, axle pairs in 2040", 25564, steps["axle_pairs"], growth
    yield "Transports per year", 2190, sum(goods.amount for goods in frequencies.goods), ""
    yield "Accidents per million axle-pair km", 0.68, steps["rate_per_axle_pair"], _ROUNDING
    yield "The same with Ks", 1.224, steps["rate_with_ks"], "Briab multiplies the rounded 0.68"
    for diameter_mm, rate in published.BRIAB_TABELL_11_KG_S.items():
        ours = discharge_kg_s(diameter_mm / 1000, 535e3 - 101_325, 605, 0.725)
        yield f"Tabell 11, {diameter_mm} mm, kg/s", rate, ours, _ROUNDING
    changes = {"sources.0.goods.per_week.1": 1, "sources.0.explosives.model": "single_rate"}
    reaches = {
        row.first.id: row.reach for row in assess(example_data("nabbensberg", changes)).scenarios
    }
    for name, printed in published.BRIAB_TABELL_15_M.items():
        for level, value in zip((50, 95), printed, strict=True):
            ours = float(reaches[name].quantile(level / 100))
            yield f"Tabell 15, `{name}`, {level} %, m", value, ours, _REACH_CAUSES[name]
    advice = road.advice[0]
    yield "Appendix E, view factor at 15 m", 0.32, view_factor(16, 21, 15), _ROUNDING
    yield "Appendix E, flame to facade, m", 15, advice.flame_m or 0, _ROUNDING
    yield (
        "Appendix E, route to facade, m",
        30,
        advice.clearances[0].facade_m or 0,
        "The pool is 16 m wide, not 15",
    )
    cause = "Briab's is advice, and two inputs are not printed; see above"
    for reach in ("physical", "published"):
        beyond_m = assess(
            example_data("nabbensberg", {"sources.0.reach": reach})
        ).base.individual.low_beyond_m
        yield f"Building-free distance, {reach} reach, m", 35, beyond_m, cause


def sweco() -> Iterator[Row]:
    rail = assess(example_data("kniven"))
    steps = rail.base.sources[0].frequencies.steps
    rows = {row.first.id: row for row in rail.scenarios}
    low = "Sweco's 1.41e-4 is 3 % above the product of its printed inputs"
    yield "Freight derailments per km and year", 1.36e-3, steps["derailments"], ""
    yield "Share with dangerous goods", 0.10, steps["involved"], _ROUNDING
    yield "With dangerous goods, per km and year", 1.41e-4, steps["accidents"], low
    for name, scenario in {
        "2.1": "bleve",
        "2.3": "toxic_gas",
        "3": "pool_fire",
        "5": "fire_5",
    }.items():
        before_tree = (
            f.value for f in rows[scenario].first.factors if not f.key.startswith("rail.share.")
        )
        cause = "Follows; the class shares are worked back from this table, so no validation"
        yield (
            f"Tabell A-2, class {name}",
            published.SWECO_TABELL_A2[name],
            math.prod(before_tree),
            cause,
        )
    for name, frequency in published.SWECO_TABELL_A3.items():
        yield f"Tabell A-3, `{name}`", frequency, rows[name].frequency, "Follows from the 3 % above"
    with_class_1 = {"1": 0.1, "2.1": 0.2, "2.3": 0.2, "3": 0.2, "5": 0.3}
    deaths = assess(example_data("kniven", {"sources.0.goods.shares": with_class_1})).scenarios
    causes = {
        "toxic_gas": "**Does not reproduce** from the printed inputs; see the next row",
        "jet_fire": "Ours is before the direction factor of 2/3; Sweco prints whole numbers",
        "vapour_cloud": "Does not reproduce; cause unknown",
        "explosion_1": "Indoors and outdoors together; cause unknown",
        "explosion_5": "Cause unknown; Sweco prints whole numbers",
        "bleve": "Cause unknown; Sweco simulates with 2000 draws",
    }
    for row in deaths:
        if (name := row.first.id) in published.SWECO_TABELL_B5:
            cause = causes.get(name, "Sweco prints whole numbers")
            yield (
                f"Tabell B-5, deaths, `{name}`",
                published.SWECO_TABELL_B5[name],
                row.mean_fatalities or 0,
                cause,
            )
        if name == "toxic_gas":
            yield (
                "The same at the mean reach, 22° and 10 % indoors",
                published.SWECO_TABELL_B5[name],
                _toxic_deaths_at(row.reach.mean_m),
                "A likely cause, not a proven one",
            )
    yield "Individual risk at 20.4 m", "under 1e-7", rail.base.risk_at_buildings, ""
    for density in (2000, 4000):
        zone = rail.base.counted(factor=density / 2000).verdict.societal
        yield f"F/N at {density} per km²", "low", str(zone), "ALARP with `round_up`, or with 500 m"


def _toxic_deaths_at(reach_m: float) -> float:
    """With one reach for every accident, and a road's plume and indoor lethality."""
    overrides = {"rail.toxic_plume_deg": 22, "rail.indoor_lethality.toxic_gas": 0.1}
    changes = {"sources.0.scenario_reach_m": {"toxic_gas": reach_m}, "overrides": overrides}
    rows = assess(example_data("kniven", changes)).scenarios
    return next(row.mean_fatalities or 0 for row in rows if row.first.id == "toxic_gas")


def cowi() -> Iterator[Row]:
    base = assess(example_data("frihamnen")).base
    for distance_m, risk in enumerate(published.COWI_TABELL_1):
        yield f"Tabell 1, {distance_m} m", risk, base.individual.total[distance_m], ""
    ours = base.scenarios[0].frequency * base.scenarios[0].slide_m / 1000
    yield (
        "Appendix A, F₂",
        4.23e-8,
        ours,
        "A misprint: the printed value is the last row of Tabell 1",
    )


def radne() -> Iterator[Row]:
    samples, ways = class_1_draws()
    totals = {f"total after {name}": ends for name, ends in published.RADNE_TOTALS.items()}
    for name, ends in (published.RADNE_TABELL_14 | totals).items():
        ours = np.quantile(ways[name.removeprefix("total after ")], [0.05, 0.95])
        for level, printed, value in zip((5, 95), ends, ours, strict=True):
            yield (
                f"{'Chapter 6' if name in totals else 'Tabell 14'}, {name}, {level} %",
                printed,
                value,
                "Rådne draws 1000 times and prints two digits",
            )
    road = assess(example_data("nabbensberg", {"sources.0.goods.per_week.1": 1}))
    ours = road.base.sources[0].frequencies.steps["explosions_fire"]
    yield (
        "Other fires that reach the load, per vehicle-km",
        2.32e-9,
        ours,
        "Another source: Moreton and Merrifield, as Rådne gives them",
    )
    order = sorted(samples, key=lambda name: -abs(rank_correlation(samples[name], ways["crash"])))
    for place, name in enumerate(published.RADNE_RANKING):
        ours = f"`{order[place]}`, {rank_correlation(samples[order[place]], ways['crash']):.2f}"
        yield f"Rank correlation after a crash, no. {place + 1}", f"`{name}`", ours, ""


def station() -> str:
    """The guide distances are no results of a calculation, so there is no difference to give."""
    plain = assess(example_data("made-up-station"))
    drained = assess(example_data("made-up-station", {"measures": [{"kind": "spill_zone"}]})).final
    rows = [
        *(
            (f"Guide: {name}", f"{plain.study.method[f'station.guide_{key}_m']:g}", "")
            for key, name in (
                ("housing", "to housing, for all nuisances"),
                ("accidents", "to housing, for accidents"),
                ("building", "to any building"),
            )
        ),
        *(
            (
                f"riskcore: individual risk is under {line} from",
                *(str(getattr(v.individual, key)) for v in (plain.base, drained)),
            )
            for line, key in (("1e-5", "tolerable_beyond_m"), ("1e-7", "low_beyond_m"))
        ),
    ]
    return pages.table(("Distance from the unloading place", "m", "With a spill zone, m"), rows)


def _shown(value: float | str, digits: int = 3) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if value >= 1000 else f"{value:.{digits}g}".replace("e-0", "e-")


def generated() -> str:
    text = clouds.generated() + f"\n## Fuel station\n\n{_STATION}\n\n{station()}"
    for title, rows in (
        ("Briab (2024)", briab),
        ("Sweco (2023)", sweco),
        ("COWI (2020)", cowi),
        ("Rådne (2020)", radne),
    ):
        lines = []
        for name, printed, ours, cause in rows():
            comparable = not isinstance(printed, str) and printed and ours / printed < 100
            difference = (
                f"{round(100 * (ours / printed - 1), 1) + 0.0:+.1f} %" if comparable else ""
            )
            lines.append((name, _shown(printed, 5), _shown(ours), difference, cause))
        text += f"\n## {title}\n\n" + pages.table(
            ("Figure", "Published", "riskcore", "Difference", "Cause"), lines
        )
    return text


if __name__ == "__main__":
    pages.write("validation.md", generated())
    clouds.plot(pages.ROOT / "docs" / clouds.PLOT)
