"""`facts`, as templates copied from the releases 0.1.0 and 0.2.0 call it."""

from collections.abc import Iterable
from typing import Any

from riskcore.analysis.blocks import plan_of as plan_of
from riskcore.analysis.variant.scenario_rows import ScenarioRow, summarise
from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view import inputs, people
from riskcore.analysis.view.cases import changed_inputs as changed_inputs
from riskcore.analysis.view.inputs import changed_defaults as changed_defaults
from riskcore.analysis.view.inputs import term_of as term_of
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.sources import sources_of, trees_of
from riskcore.inputs.data import defaults
from riskcore.inputs.ledger import Entry
from riskcore.inputs.uses import names_of
from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.frequency.explosives import DIVISIONS
from riskcore.method.risk.strips import Strip
from riskcore.method.types.distributions import FloatArray, mean_of
from riskcore.study.schema.root import Spec


def derailment_part(variant: Variant) -> FloatArray:
    """Derailment's part of the individual risk curve."""
    return Risks(variant).from_derailment


def goods_part(variant: Variant) -> FloatArray:
    """The rest of that curve."""
    return Risks(variant).from_goods


def event_trees(variant: Variant, kind: str) -> list[EventTree]:
    """The trees of one kind of source."""
    return trees_of([source for source in sources_of(variant) if source.kind == kind])


def groups_of_people(variant: Variant) -> list[Strip]:
    """The even density, and then the bands."""
    strips = variant.strips
    return [strip for strip in (strips.even, *strips.bands) if strip] if strips else []


def map_people(variant: Variant) -> list[dict[str, Any]]:
    """A map's new and existing buildings and areas."""
    return [vars(sort) for sort in people.polygons_of(variant)]


def most_exposed(variant: Variant, expected: FloatArray, count: int = 15) -> list[dict[str, Any]]:
    """The buildings of a map that lose most people, or all the blocks."""
    return [vars(building) for building in people.most_exposed(variant, expected, count)]


def inputs_on(name: str, entries: Iterable[Entry], base: Variant) -> list[Entry]:
    """One appendix's inputs."""
    return inputs.on_topic(name, entries, base.inputs.used)


def switch_ratio(method: dict[str, Any]) -> float:
    """How many times as often a train derails on a track with switches."""
    return mean_of(method["rail.derailments_switches"]) / mean_of(method["rail.derailments_plain"])


def courses(variant: Variant, known: dict[str, str]) -> list[tuple[str, str | None]]:
    """Each scenario once, with its description: the template's, or the user's own."""
    rows: list[tuple[str, str | None]] = []
    for source in sources_of(variant):
        if source.own_scenarios:
            rows += [(own.name or own.id, own.reason) for own in source.own_scenarios]
        else:
            rows += [(part.title, known[part.id]) for part in source.parts]
    return list(dict.fromkeys(rows))


def computed_scenarios(variant: Variant) -> list[str]:
    """The ids whose reach comes from a physical model at some source."""
    return [model for source in sources_of(variant) for model in source.models]


def beside_published(
    variant: Variant, physical: list[ScenarioRow]
) -> list[tuple[ScenarioRow, Any]]:
    """Each road scenario's computed reach, with the two quantiles that Briab prints."""
    roads: dict[str, Any] = {s.name: s.given for s in sources_of(variant) if s.kind == "road"}
    return [
        (row, defaults()[f"published_reach.quantiles.{row.first.id}"].value.values)
        for row in physical
        if (road := roads.get(row.first.source))
        and row.first.id not in (*road.scenario_reach_m, *DIVISIONS)
    ]


def contained(without: Variant, behind: list[Variant]) -> list[tuple[ScenarioRow, ScenarioRow]]:
    """Each scenario that one of the barriers shortens, without and with it."""
    pairs = {
        index: pair
        for variant in behind
        for index, pair in enumerate(zip(summarise(without), summarise(variant), strict=True))
        if pair[1].first.contained and not pair[0].first.contained
    }
    return list(pairs.values())


def use_names(letters: str) -> list[str]:
    """What Boverket's letters mean."""
    return names_of(letters)


def sourced(spec: Spec) -> list[tuple[str, str, str]]:
    """Each input that says where it came from: its term, what it belongs to, and that reason."""
    return [(term.label, term.owner, reason) for term, reason in inputs.sourced(spec)]
