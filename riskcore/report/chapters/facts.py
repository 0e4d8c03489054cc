"""Inputs and results, picked out and grouped as the chapters list them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from riskcore.analysis.blocks import plan_of as plan_of
from riskcore.analysis.variant.scenario_rows import ScenarioRow, summarise
from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.data import defaults
from riskcore.inputs.fields import Section
from riskcore.inputs.ledger import Entry
from riskcore.inputs.uses import names_of
from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.frequency.explosives import DIVISIONS
from riskcore.method.risk.strips import Strip
from riskcore.method.types.distributions import FloatArray, mean_of
from riskcore.sources.custom import Custom
from riskcore.sources.point import PointSource
from riskcore.sources.road import Road
from riskcore.study import edits
from riskcore.study.schema.root import Spec

_TOPICS = {
    "validity": ("validity.",),
    "risk": (
        "criteria.",
        "people.",
        "population.",
        "building_free",
        "people_free",
        "offset_m",
        "width_m",
        "wide_from",
        "barrier.",
        "height.",
        "day_share",
    ),
    "consequences": (
        *(
            "reach",
            "lethality",
            "plume_deg",
            "direction_factor",
            "lateral",
            "slide",
            "air.",
            "hole.",
        ),
        *("release.", "weather.", "dispersion.", "blast.", "threshold", "substance", ".load."),
    ),
}


def _topic(entry: Entry, base: Variant) -> str:
    """The appendix that lists an input."""
    if entry.key not in base.inputs.used and "screening" not in entry.key:
        return "measures"
    matches = (name for name, signs in _TOPICS.items() if any(sign in entry.key for sign in signs))
    return next(matches, "frequencies")


def derailment_part(variant: Variant) -> FloatArray:
    """Derailment's part of the individual risk curve."""
    return variant.individual.by_scenario[_derailments(variant)].sum(axis=0)


def goods_part(variant: Variant) -> FloatArray:
    return variant.individual.by_scenario[~_derailments(variant)].sum(axis=0)


def _derailments(variant: Variant) -> Any:
    return np.array([scenario.footprint == "derailment" for scenario in variant.scenarios], bool)


def event_trees(variant: Variant, kind: str) -> list[EventTree]:
    """Each tree once; sources of one kind share their branch probabilities."""
    sources = [source for source in variant.sources if source.spec.kind == kind]
    return list({tree.key: tree for s in sources for tree in s.frequencies.trees}.values())


def groups_of_people(variant: Variant) -> list[Strip]:
    people = variant.strips
    return [*filter(None, [people.even]), *people.bands] if people else []


def map_people(variant: Variant) -> list[dict[str, Any]]:
    """Polygons and people by day and night, for new and existing buildings and areas."""
    assert variant.site
    areas = variant.site.areas
    return [
        {
            "new": new,
            "building": drawn,
            "count": int(rows.sum()),
            "people": areas.people[:, rows].sum(axis=1),
        }
        for new in (True, False)
        for drawn in (True, False)
        if (rows := (areas.new == new) & (areas.building == drawn)).any()
    ]


def most_exposed(variant: Variant, expected: FloatArray, count: int = 15) -> list[dict[str, Any]]:
    """The buildings of a map that lose most people, or all the blocks."""
    assert variant.site
    assert variant.expected_by_area
    areas, total = variant.site.areas, variant.expected_by_area[1]
    order = [
        i
        for i in np.argsort(-expected, kind="stable")
        if areas.building[i] and (expected[i] > 0 or not variant.on_map)
    ]
    return [
        {
            "name": areas.names[i],
            "new": areas.new[i],
            "people": areas.people[:, i],
            "expected": expected[i],
            "share": expected[i] / total if total else 0.0,
        }
        for i in order[: count if variant.on_map else None]
    ]


def inputs_on(name: str, entries: Iterable[Entry], base: Variant) -> list[Entry]:
    """The study's own values first, then the defaults in the order of the data."""
    order = {key: index for index, key in enumerate(defaults())}
    return sorted(
        (e for e in entries if _topic(e, base) == name), key=lambda e: order.get(e.key, -1)
    )


def switch_ratio(method: dict[str, Any]) -> float:
    return mean_of(method["rail.derailments_switches"]) / mean_of(method["rail.derailments_plain"])


def courses(variant: Variant, known: dict[str, str]) -> list[tuple[str, str | None]]:
    """Each scenario once, with its description: the template's, or the user's own."""
    rows: list[tuple[str, str | None]] = []
    for source in variant.sources:
        if isinstance(source.spec, Custom | PointSource):
            rows += [(own.name or own.id, own.reason) for own in source.spec.scenarios]
        else:
            rows += [(scenario.name, known[scenario.id]) for scenario in source.scenarios]
    return list(dict.fromkeys(rows))


def computed_scenarios(variant: Variant) -> list[str]:
    """The ids whose reach comes from a physical model at some source."""
    return [name for s in variant.sources for name in s.spec.computed_models(s.scenarios)]


def beside_published(
    variant: Variant, physical: list[ScenarioRow]
) -> list[tuple[ScenarioRow, Any]]:
    """Each road scenario's computed reach, with the two quantiles that Briab prints."""
    roads = {s.spec.name: s.spec for s in variant.sources if isinstance(s.spec, Road)}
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


def changed_inputs(base: Variant, case: Variant) -> list[tuple[Entry, Any]]:
    """The study's own values that a case sets otherwise, each with what it was."""
    before = {key: entry.value for key, entry in base.inputs.used.items()}
    return [
        (entry, before.get(key))
        for key, entry in case.inputs.used.items()
        if entry.status in ("given", "overridden") and entry.value != before.get(key)
    ]


def use_names(letters: str) -> list[str]:
    return names_of(letters)


def changed_defaults(entries: Iterable[Entry]) -> list[Entry]:
    """A figure for the site is no change to the method, though it has one to fall back on."""
    own = ("deliveries_per_week", "unloading_minutes", "value_of_statistical_life_sek")
    return [
        e
        for e in entries
        if e.replaces is not None and not (e.status == "given" and e.key.endswith(own))
    ]


def term_of(spec: Spec, path: str, written: Any = None) -> tuple[str, str] | None:
    """An input's Swedish term and what it belongs to, if the study has it."""
    try:
        location = edits.locate(written or spec.written(), path)
    except ValueError:
        return None
    node: Any = spec
    label, owner = path, ""
    for step in location:
        if isinstance(node, Section) and step in type(node).model_fields:
            label, node = str(type(node).model_fields[str(step)].title), getattr(node, str(step))
        elif isinstance(node, list) and isinstance(step, int):
            node = node[step]
            owner = getattr(node, "name", None) or owner
        else:
            label, node = f"{label}, {step}", None
    return label, owner


def sourced(spec: Spec) -> list[tuple[str, str, str]]:
    """Each input that says where it came from: its term, what it belongs to, and that reason."""
    written = spec.written()
    terms = ((term_of(spec, path, written), reason) for path, reason in spec.reasons.items())
    return [(*term, reason) for term, reason in terms if term]
