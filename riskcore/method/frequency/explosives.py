"""Class 1 on a road. Rådne (2020), section 5.5 and appendices 3 and 5."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, Occurrence
from riskcore.method.types.scenario import Factor, product
from riskcore.words import word

DIVISIONS = {"fragments_1_2": "division_1_2", "fire_1_3": "division_1_3"}
RATES = (
    *("single_rate_per_vehicle_km", "ex2_share", "crash_fire", "fire_initiation"),
    *("crash_spread_ex2", "impact", "crash_spread_ex3", "severe_share_of_index"),
    *("fire_spread_ex2", "fire_spread_ex3", "fires_per_vehicle_km"),
)
"""The names of the rates and branch probabilities that the trees take."""

_LOADS = {"EX/II": "ex2", "EX/III": "ex3"}

Rates = Mapping[str, Factor]


@dataclass(frozen=True)
class Class1:
    rates: Rates
    single_rate: bool
    """Briab's one rate is used in place of the trees."""
    divisions: Mapping[str, Factor]
    """The share of each division that does not explode in mass, by its scenario's id."""


def crash_tree(rates: Rates) -> EventTree:
    """What follows a severe crash. Tabell 19."""

    def after_crash(vehicle: str) -> tuple[Branch, ...]:
        burning = Branch(
            word("branch.fire"), rates["crash_fire"], then=_fire(rates, "crash", vehicle)
        )
        return fork(
            Branch(word("branch.impact"), rates["impact"], "explosion_1"),
            Branch(word("branch.no_impact"), then=fork(burning, Branch(word("branch.no_fire")))),
        )

    return EventTree("1-crash", word("event.crash"), _by_vehicle(rates, after_crash))


def fire_tree(rates: Rates) -> EventTree:
    """What follows a fire that no crash started. Tabell 18."""
    branches = _by_vehicle(rates, lambda vehicle: _fire(rates, "fire", vehicle))
    return EventTree("1-fire", word("event.other_fire"), branches)


def _by_vehicle(rates: Rates, then: Callable[[str], tuple[Branch, ...]]) -> tuple[Branch, ...]:
    return fork(
        Branch("EX/II", rates["ex2_share"], then=then("ex2")),
        Branch("EX/III", then=then("ex3")),
    )


def _fire(rates: Rates, cause: str, vehicle: str) -> tuple[Branch, ...]:
    ignites = Branch(word("branch.initiation"), rates["fire_initiation"], "explosion_1")
    spread = rates[f"{cause}_spread_{vehicle}"]
    return fork(
        Branch(
            word("branch.reaches_load"),
            spread,
            then=fork(ignites, Branch(word("branch.burns_out"))),
        ),
        Branch(word("branch.spares_load")),
    )


def add_class_1(
    result: Frequencies, values: Class1, transports: Factor, accident: tuple[Factor, ...]
) -> None:
    """`accident` multiplies to accidents per vehicle-km times the index for the speed."""
    rates = values.rates
    single_rate = rates["single_rate_per_vehicle_km"]
    trees = {
        "crash": (crash_tree(rates), (*accident, rates["severe_share_of_index"])),
        "fire": (fire_tree(rates), (rates["fires_per_vehicle_km"],)),
    }
    ways = []
    for cause, (tree, initial) in trees.items():
        ends = [end for end in tree.paths() if end.outcome]
        per_event = sum(end.probability for end in ends)
        result.steps[f"explosions_{cause}"] = product(initial) * per_event
        for end in ends:
            how = (
                word("part.impact")
                if word("branch.impact") in end.labels
                else word("part.crash_fire")
            )
            part = f"{end.labels[0]}, {how if cause == 'crash' else word('part.other_fire')}"
            ways.append(((*initial, *end.factors), part, _LOADS[end.labels[0]]))
    result.steps["explosions_single_rate"] = single_rate.value
    if values.single_rate:
        ways = [((single_rate,), "", "single_rate")]
    else:
        result.trees += [tree for tree, _ in trees.values()]
    for scenario, division in _divisions(values.divisions).items():
        for factors, part, load in ways:
            occurrence = Occurrence(scenario, (transports, *division, *factors), part, load)
            result.occurrences.append(occurrence)


def _divisions(shares: Mapping[str, Factor]) -> dict[str, tuple[Factor, ...]]:
    branches = [
        Branch(word("branch.division", number=scenario[-1]), share, scenario)
        for scenario, share in shares.items()
    ]
    if not branches:
        return {"explosion_1": ()}
    in_mass = Branch(word("branch.division", number=1), outcome="explosion_1")
    tree = EventTree("", "", fork(in_mass, *branches))
    return {end.outcome: end.factors for end in tree.paths()}
