"""Class 1 on a road. Rådne (2020), section 5.5 and appendices 3 and 5."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, Occurrence
from riskcore.method.types.scenario import Factor, product

DIVISIONS = {"fragments_1_2": "division_1_2", "fire_1_3": "division_1_3"}
"""The divisions that do not explode in mass, by the id of the scenario that each gives."""
RATES = (
    "single_rate_per_vehicle_km",
    "ex2_share",
    "crash_fire",
    "fire_initiation",
    "crash_spread_ex2",
    "impact",
    "crash_spread_ex3",
    "severe_share_of_index",
    "fire_spread_ex2",
    "fire_spread_ex3",
    "fires_per_vehicle_km",
)
"""The names of the rates and branch probabilities that the trees take."""

Rates = Mapping[str, Factor]


@dataclass(frozen=True)
class Class1:
    """What a road's explosives are calculated from."""

    rates: Rates
    """One for each of `RATES`."""
    single_rate: bool
    """The one rate of Briab (2024), section A.3, is used in place of the trees."""
    divisions: Mapping[str, Factor]
    """The share of each division that does not explode in mass, by its scenario's id."""


def crash_tree(rates: Rates) -> EventTree:
    """The tree of what follows a severe crash. Rådne (2020), Figur 7 and Tabell 19."""

    def after_crash(vehicle: str) -> tuple[Branch, ...]:
        burning = Branch("fire", rates["crash_fire"], then=_after_fire(rates, "crash", vehicle))
        return fork(
            Branch("impact", rates["impact"], "explosion_1"),
            Branch("no_impact", then=fork(burning, Branch("no_fire"))),
        )

    return EventTree("1-crash", "crash", _by_vehicle(rates, after_crash))


def fire_tree(rates: Rates) -> EventTree:
    """The tree of what follows a fire that no crash started. Rådne (2020), Figur 8, Tabell 18."""
    branches = _by_vehicle(rates, lambda vehicle: _after_fire(rates, "fire", vehicle))
    return EventTree("1-fire", "other_fire", branches)


def _by_vehicle(rates: Rates, then: Callable[[str], tuple[Branch, ...]]) -> tuple[Branch, ...]:
    """The first fork of both trees: a vehicle of type EX/II or EX/III."""
    return fork(
        Branch("ex2", rates["ex2_share"], then=then("ex2")),
        Branch("ex3", then=then("ex3")),
    )


def _after_fire(rates: Rates, start: str, vehicle: str) -> tuple[Branch, ...]:
    in_the_load = fork(
        Branch("initiation", rates["fire_initiation"], "explosion_1"),
        Branch("burns_out"),
    )
    return fork(
        Branch("reaches_load", rates[f"{start}_spread_{vehicle}"], then=in_the_load),
        Branch("spares_load"),
    )


def class_1_frequencies(
    values: Class1, transports: Factor, accident: tuple[Factor, ...]
) -> Frequencies:
    """The explosions per km and year, with the trees and, as steps, explosions per vehicle-km.

    `transports` is per year. `accident` multiplies to accidents per vehicle-km times the release
    index for the speed. That the index gives the share of severe crashes is riskcore's assumption.
    """
    rates = values.rates
    result = Frequencies()
    per_vehicle_km = []
    for start, tree, initial in (
        ("crash", crash_tree(rates), (*accident, rates["severe_share_of_index"])),
        ("fire", fire_tree(rates), (rates["fires_per_vehicle_km"],)),
    ):
        ends = [path for path in tree.paths() if path.outcome]
        per_event = sum(end.probability for end in ends)
        result.steps[f"explosions_{start}"] = product(initial) * per_event
        result.trees.append(tree)
        for end in ends:
            factors = (*initial, *end.factors)
            cause = _cause(start, end.keys)
            per_vehicle_km.append(Occurrence(end.outcome, "1", factors, end.keys[0], cause))

    single_rate = rates["single_rate_per_vehicle_km"]
    result.steps["explosions_single_rate"] = single_rate.value
    if values.single_rate:
        result.trees = []
        per_vehicle_km = [Occurrence("explosion_1", "1", (single_rate,), "single_rate")]

    for scenario, division in _division_shares(values.divisions).items():
        for way in per_vehicle_km:
            factors = (transports, *division, *way.factors)
            result.occurrences.append(replace(way, id=scenario, factors=factors))
    return result


def _cause(start: str, branches: tuple[str, ...]) -> str:
    """What sets the load off, as Rådne's Tabell 14 groups the ends."""
    if start == "fire":
        return "other_fire"
    return "impact" if "impact" in branches else "crash_fire"


def _division_shares(shares: Mapping[str, Factor]) -> dict[str, tuple[Factor, ...]]:
    """The factors that share the transports out, by scenario. Division 1.1 takes the rest."""
    if not shares:
        return {"explosion_1": ()}
    others = [Branch(DIVISIONS[scenario], share, scenario) for scenario, share in shares.items()]
    tree = EventTree("", "", fork(Branch("division_1_1", outcome="explosion_1"), *others))
    return {end.outcome: end.factors for end in tree.paths()}
