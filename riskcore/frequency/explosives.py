"""Class 1 on a road. Rådne (2020), section 5.5 and appendices 3 and 5."""

from collections.abc import Callable
from dataclasses import replace

from riskcore.frequency.event_tree import Branch, EventTree, fork
from riskcore.frequency.goods import Frequencies, Occurrence
from riskcore.inputs import Inputs
from riskcore.scenario import Factor, product
from riskcore.study.schema.sources import Road

DIVISIONS = {"fragments_1_2": "division_1_2", "fire_1_3": "division_1_3"}
_LOADS = {"EX/II": "ex2", "EX/III": "ex3"}


def crash_tree(inputs: Inputs) -> EventTree:
    """What follows a severe crash. Tabell 19."""

    def after_crash(vehicle: str) -> tuple[Branch, ...]:
        burning = Branch(
            "Brand", _share(inputs, "crash_fire"), then=_fire(inputs, "crash", vehicle)
        )
        return fork(
            Branch("Stöt", _share(inputs, "impact"), "explosion_1"),
            Branch("Ingen stöt", then=fork(burning, Branch("Ingen brand"))),
        )

    return EventTree("1-crash", "Svår trafikolycka", _by_vehicle(inputs, after_crash))


def fire_tree(inputs: Inputs) -> EventTree:
    """What follows a fire that no crash started. Tabell 18."""
    branches = _by_vehicle(inputs, lambda vehicle: _fire(inputs, "fire", vehicle))
    return EventTree("1-fire", "Annan fordonsbrand", branches)


def _share(inputs: Inputs, name: str) -> Factor:
    return inputs.factor(f"explosives.{name}")


def _by_vehicle(inputs: Inputs, then: Callable[[str], tuple[Branch, ...]]) -> tuple[Branch, ...]:
    return fork(
        Branch("EX/II", _share(inputs, "ex2_share"), then=then("ex2")),
        Branch("EX/III", then=then("ex3")),
    )


def _fire(inputs: Inputs, cause: str, vehicle: str) -> tuple[Branch, ...]:
    ignites = Branch("Initiering", _share(inputs, "fire_initiation"), "explosion_1")
    spread = _share(inputs, f"{cause}_spread_{vehicle}")
    return fork(
        Branch("Når lasten", spread, then=fork(ignites, Branch("Brinner ut"))),
        Branch("Når inte lasten"),
    )


def add_class_1(
    result: Frequencies,
    road: Road,
    path: str,
    inputs: Inputs,
    transports: Factor,
    accident: tuple[Factor, ...],
) -> None:
    """`accident` multiplies to accidents per vehicle-km times the index for the speed."""
    single_rate = _share(inputs, "single_rate_per_vehicle_km")
    trees = {
        "crash": (crash_tree(inputs), (*accident, _share(inputs, "severe_share_of_index"))),
        "fire": (fire_tree(inputs), (_share(inputs, "fires_per_vehicle_km"),)),
    }
    ways = []
    for cause, (tree, initial) in trees.items():
        ends = [end for end in tree.paths() if end.outcome]
        per_event = sum(end.probability for end in ends)
        result.steps[f"explosions_{cause}"] = product(initial) * per_event
        for end in ends:
            how = "stöt" if "Stöt" in end.labels else "brand efter olycka"
            part = f"{end.labels[0]}, {how if cause == 'crash' else 'annan brand'}"
            ways.append(((*initial, *end.factors), part, _LOADS[end.labels[0]]))
    result.steps["explosions_single_rate"] = single_rate.value
    if road.explosives.model == "single_rate":
        ways = [((single_rate,), "", "single_rate")]
    else:
        result.trees += [tree for tree, _ in trees.values()]
    for scenario, division in _divisions(road, path, inputs).items():
        for factors, part, load in ways:
            occurrence = Occurrence(scenario, (transports, *division, *factors), part, load)
            result.occurrences.append(occurrence)


def _divisions(road: Road, path: str, inputs: Inputs) -> dict[str, tuple[Factor, ...]]:
    branches = []
    for scenario, name in DIVISIONS.items():
        if division := getattr(road.explosives, name):
            label = f"Riskgrupp 1.{name[-1]}"
            entry = inputs.given(division, "share", f"{path}.explosives.{name}", road.name)
            share = inputs.factor(replace(entry, label=f"Andel av klass 1, {label.lower()}"))
            branches.append(Branch(label, share, scenario))
    if not branches:
        return {"explosion_1": ()}
    tree = EventTree("", "", fork(Branch("Riskgrupp 1.1", outcome="explosion_1"), *branches))
    return {end.outcome: end.factors for end in tree.paths()}
