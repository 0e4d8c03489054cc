"""The values of a railway's trains, and the derailments that they give."""

from dataclasses import replace

from riskcore.inputs.ledger import Ledger
from riskcore.method.frequency.derailment import slide_m, uic_lateral_reach
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Factor, Scenario
from riskcore.sources.shared.goods import growth
from riskcore.study.schema.sources import Rail
from riskcore.words import word

TRAINS = {"freight": word("part.freight"), "passenger": word("part.passenger")}


def derailments(rail: Rail, kind: str, path: str, ledger: Ledger) -> tuple[Factor, ...]:
    """Factors of the derailments per km and year, for `freight` or `passenger` trains."""
    trains = getattr(rail, kind)

    def given(name: str) -> Factor:
        entry = ledger.given(trains, name, f"{path}.{kind}", rail.name)
        return ledger.factor(replace(entry, label=f"{entry.label}, {TRAINS[kind]}"))

    days = ledger.factor(ledger.given(rail, "days_per_year", path, rail.name, "rail.days_per_year"))
    count = given("trains_per_day")
    count = replace(
        count,
        value=count.value
        * growth(
            trains, "growth_per_year", f"{path}.{kind}", f"{rail.name}, {TRAINS[kind]}", ledger
        ),
    )
    if trains.derailments_per_train_km is not None:
        return count, days, given("derailments_per_train_km")
    if rail.switches is None:
        ledger.warn("switches_assumed", source=rail.name)
    rate = ledger.factor(f"rail.derailments_{'switches' if rail.switches else 'plain'}")
    ratio = (ledger.factor("rail.passenger_ratio"),) if kind == "passenger" else ()
    return count, days, rate, *ratio


def derailment_scenarios(rail: Rail, path: str, ledger: Ledger, top_kmh: float) -> list[Scenario]:
    scenarios = []
    for kind, name in TRAINS.items():
        if not (trains := getattr(rail, kind)):
            continue
        entry = ledger.given(trains, "speed_kmh", f"{path}.{kind}", rail.name)
        speed = min(ledger.take(replace(entry, label=f"{entry.label}, {name}")), top_kmh)
        if trains.lateral_m is None:
            reach = uic_lateral_reach(speed, ledger.take("derailment.lateral_exponent"))
        else:
            entry = ledger.given(trains, "lateral_m", f"{path}.{kind}", rail.name)
            reach = reach_of(ledger.take(replace(entry, label=f"{entry.label}, {name}")))
        scenario = Scenario(
            source=rail.name,
            id="derailment",
            name=word("scenario.derailment"),
            factors=derailments(rail, kind, path, ledger),
            reach=reach,
            harm="impact",
            indoor_lethality=ledger.value("derailment.indoor_lethality"),
            footprint="derailment",
            part=name,
            slide_m=slide_m(speed, ledger.take("derailment.slide_divisor")),
        )
        scenarios.append(scenario)
    return scenarios
