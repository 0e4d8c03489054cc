"""Inputs and results, picked out and grouped as the chapters list them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from riskcore.data import defaults
from riskcore.distributions import FloatArray, mean_of
from riskcore.frequency.event_tree import EventTree
from riskcore.frequency.explosives import DIVISIONS
from riskcore.inputs import Entry
from riskcore.model import Model
from riskcore.risk.strips import Strip, Strips
from riskcore.study.schema.sources import Custom, Road
from riskcore.summary import ScenarioSummary, summarise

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


def _topic(entry: Entry, base: Model) -> str:
    """The appendix that lists an input."""
    if entry.key not in base.inputs.used and "screening" not in entry.key:
        return "measures"
    matches = (name for name, signs in _TOPICS.items() if any(sign in entry.key for sign in signs))
    return next(matches, "frequencies")


def derailment_part(model: Model) -> FloatArray:
    """Derailment's part of the individual risk curve."""
    return model.individual.by_scenario[_derailments(model)].sum(axis=0)


def goods_part(model: Model) -> FloatArray:
    return model.individual.by_scenario[~_derailments(model)].sum(axis=0)


def _derailments(model: Model) -> Any:
    return np.array([scenario.footprint == "derailment" for scenario in model.scenarios], bool)


def event_trees(model: Model, kind: str) -> list[EventTree]:
    """Each tree once; sources of one kind share their branch probabilities."""
    sources = [source for source in model.sources if source.spec.kind == kind]
    return list({tree.key: tree for s in sources for tree in s.frequencies.trees}.values())


def groups_of_people(model: Model) -> list[Strip]:
    people = model.people
    return [*filter(None, [people.even]), *people.bands] if isinstance(people, Strips) else []


def map_people(model: Model) -> list[dict[str, Any]]:
    """Polygons and people by day and night, for new and existing buildings and areas."""
    assert model.site
    areas = model.site.areas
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


def most_exposed(model: Model, expected: FloatArray, count: int = 15) -> list[dict[str, Any]]:
    assert model.site
    areas, total = model.site.areas, expected.sum()
    order = [
        i for i in np.argsort(-expected, kind="stable") if areas.building[i] and expected[i] > 0
    ]
    return [
        {
            "name": areas.names[i],
            "new": areas.new[i],
            "people": areas.people[:, i],
            "expected": expected[i],
            "share": expected[i] / total,
        }
        for i in order[:count]
    ]


def inputs_on(name: str, entries: Iterable[Entry], base: Model) -> list[Entry]:
    """The study's own values first, then the defaults in the order of the data."""
    order = {key: index for index, key in enumerate(defaults())}
    return sorted(
        (e for e in entries if _topic(e, base) == name), key=lambda e: order.get(e.key, -1)
    )


def switch_ratio(method: dict[str, Any]) -> float:
    return mean_of(method["rail.derailments_switches"]) / mean_of(method["rail.derailments_plain"])


def courses(model: Model, known: dict[str, str]) -> list[tuple[str, str | None]]:
    """Each scenario once, with its description: the template's, or the user's own."""
    rows: list[tuple[str, str | None]] = []
    for source in model.sources:
        if isinstance(source.spec, Custom):
            rows += [(own.name or own.id, own.reason) for own in source.spec.scenarios]
        else:
            rows += [(scenario.name, known[scenario.id]) for scenario in source.scenarios]
    return list(dict.fromkeys(rows))


def computed_scenarios(model: Model) -> list[str]:
    """The ids whose reach comes from a physical model on some road."""
    return [
        scenario.id
        for source in model.sources
        if isinstance(source.spec, Road) and source.spec.reach == "physical"
        for scenario in source.scenarios
        if scenario.id not in (*source.spec.scenario_reach_m, *DIVISIONS)
    ]


def beside_published(
    model: Model, physical: list[ScenarioSummary]
) -> list[tuple[ScenarioSummary, Any]]:
    """Each road scenario's computed reach, with the two quantiles that Briab prints."""
    roads = {s.spec.name: s.spec for s in model.sources if isinstance(s.spec, Road)}
    return [
        (row, defaults()[f"published_reach.quantiles.{row.first.id}"].value.values)
        for row in physical
        if (road := roads.get(row.first.source))
        and row.first.id not in (*road.scenario_reach_m, *DIVISIONS)
    ]


def contained(without: Model, behind: list[Model]) -> list[tuple[ScenarioSummary, ScenarioSummary]]:
    """Each scenario that one of the barriers shortens, without and with it."""
    pairs = {
        index: pair
        for model in behind
        for index, pair in enumerate(zip(summarise(without), summarise(model), strict=True))
        if pair[1].first.contained
    }
    return list(pairs.values())


def changed_inputs(base: Model, case: Model) -> list[tuple[Entry, Any]]:
    """The study's own values that a case sets otherwise, each with what it was."""
    before = {key: entry.value for key, entry in base.inputs.used.items()}
    return [
        (entry, before.get(key))
        for key, entry in case.inputs.used.items()
        if entry.status in ("given", "overridden") and entry.value != before.get(key)
    ]
