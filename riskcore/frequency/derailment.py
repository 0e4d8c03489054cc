"""A derailed train's run and reach. UIC 777-2, as given in COWI (2020), appendix A."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from riskcore.inputs import Inputs
from riskcore.reach import Reach, reach_of
from riskcore.scenario import Factor, Scenario
from riskcore.study.schema.sources import Rail

TRAINS = {"freight": "godståg", "passenger": "persontåg"}


@lru_cache(maxsize=64)
def uic_lateral_reach(widest_m: float) -> Reach:
    """A derailed train passes the distance a, on one side or the other, with ((b − a)/b)².

    >>> round(float(uic_lateral_reach(10.0).survival(5.0)), 9)
    0.25
    """
    distance = np.unique(np.r_[np.arange(np.ceil(20 * widest_m)) / 20, widest_m])
    return Reach.through(1 - (1 - distance / widest_m) ** 2, distance)


def derailments(rail: Rail, kind: str, path: str, inputs: Inputs) -> tuple[Factor, ...]:
    """Factors of the derailments per km and year, for `freight` or `passenger` trains."""
    trains = getattr(rail, kind)

    def given(name: str) -> Factor:
        entry = inputs.given(trains, name, f"{path}.{kind}", rail.name)
        return inputs.factor(replace(entry, label=f"{entry.label}, {TRAINS[kind]}"))

    days = inputs.factor(inputs.given(rail, "days_per_year", path, rail.name, "rail.days_per_year"))
    if trains.derailments_per_train_km is not None:
        return given("trains_per_day"), days, given("derailments_per_train_km")
    if rail.switches is None:
        message = f"{rail.name}: switches is not given, so plain track is assumed."
        inputs.warn("switches_assumed", message, source=rail.name)
    rate = inputs.factor(f"rail.derailments_{'switches' if rail.switches else 'plain'}")
    ratio = (inputs.factor("rail.passenger_ratio"),) if kind == "passenger" else ()
    return given("trains_per_day"), days, rate, *ratio


def derailment_scenarios(rail: Rail, path: str, inputs: Inputs, top_kmh: float) -> list[Scenario]:
    scenarios = []
    for kind, name in TRAINS.items():
        if not (trains := getattr(rail, kind)):
            continue
        entry = inputs.given(trains, "speed_kmh", f"{path}.{kind}", rail.name)
        speed = min(inputs.take(replace(entry, label=f"Hastighet, {name}")), top_kmh)
        if trains.lateral_m is None:
            reach = uic_lateral_reach(speed ** inputs.take("derailment.lateral_exponent"))
        else:
            entry = inputs.given(trains, "lateral_m", f"{path}.{kind}", rail.name)
            reach = reach_of(inputs.take(replace(entry, label=f"{entry.label}, {name}")))
        scenario = Scenario(
            source=rail.name,
            id="derailment",
            name="Urspårning",
            factors=derailments(rail, kind, path, inputs),
            reach=reach,
            harm="impact",
            indoor_lethality=inputs.value("derailment.indoor_lethality"),
            footprint="derailment",
            part=name,
            slide_m=speed**2 / inputs.take("derailment.slide_divisor"),
        )
        scenarios.append(scenario)
    return scenarios
