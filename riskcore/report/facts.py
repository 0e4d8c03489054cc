"""Views of an assessment that several chapters share. The words for them are in the templates."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from riskcore.analysis.advice import Clearance
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.sensitivity import Swing, Trial
from riskcore.analysis.uncertainty import Bands
from riskcore.data import defaults
from riskcore.distributions import FloatArray, mean_of
from riskcore.frequency.event_tree import EventTree
from riskcore.frequency.explosives import DIVISIONS
from riskcore.inputs import Entry
from riskcore.model import Model, Verdict
from riskcore.risk.criteria import ZONES
from riskcore.risk.measures import reached_by
from riskcore.risk.strips import Strip, Strips
from riskcore.scenario import Route
from riskcore.study.schema.measures import BuildingMeasure, LiquidBarrier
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


def leading(rows: Iterable[ScenarioSummary], measure: str) -> list[tuple[ScenarioSummary, float]]:
    """The few scenarios that make up most of a risk measure, each with its share."""
    amounts = sorted(((getattr(row, measure), row) for row in rows), key=lambda pair: -pair[0])
    total = sum(amount for amount, _ in amounts)
    return [(row, amount / total) for amount, row in amounts[:3] if amount > 0.1 * total] or [
        (row, amount / total) for amount, row in amounts[:1] if amount
    ]


def candidates(model: Model) -> list[str]:
    """The kinds of measure that would act on a tenth or more of some risk, the most first."""
    rows = summarise(model)
    scenarios = [row.first for row in rows]
    indoors = [scenario for scenario in scenarios if scenario.indoor_lethality]
    roads = [source.spec.name for source in model.sources if source.spec.kind == "road"]
    acts_on = {
        "liquid_barrier": reached_by(LiquidBarrier.model_construct(), scenarios),
        "lower_speed": [scenario for scenario in scenarios if scenario.source in roads],
        "guard_rail": [scenario for scenario in scenarios if scenario.footprint == "derailment"],
    }
    in_buildings = ("air_intakes_away", "fire_rated_facade")
    acts_on |= {
        k: reached_by(BuildingMeasure.model_construct(kind=k), indoors) for k in in_buildings
    }

    def share(kind: str) -> float:
        reached = np.array([scenario in acts_on[kind] for scenario in scenarios], bool)
        measures = ["expected"] + ["at_buildings", "at_critical_n"] * (kind not in in_buildings)
        amounts = [np.array([getattr(row, measure) for row in rows]) for measure in measures]
        return max((a[reached].sum() / a.sum() for a in amounts if a.sum()), default=0.0)

    return [
        *sorted((k for k in acts_on if share(k) >= 0.1), key=share, reverse=True),
        "escape_routes",
    ]


def facade_exposed(clearance: Clearance, effects: list[Effect]) -> bool:
    """Whether a pool fire threatens buildings that no chosen facade measure covers."""
    covered_m = [
        math.inf if measure.within_m is None else measure.within_m
        for measure in (effect.measure for effect in effects)
        if isinstance(measure, BuildingMeasure)
        and measure.kind == "fire_rated_facade"
        and measure.source in (None, clearance.source)
    ]
    return max([clearance.buildings_m, *covered_m]) < (clearance.facade_m or 0)


def further_routes(model: Model) -> list[Route]:
    """Parallel sources whose own building-free distance ends beyond the first one's."""
    routes = [] if model.site else model.routes.values()
    return [route for route in routes if route.front_m - route.offset_m > model.front_m + 0.05]


def over_lower_line(model: Model) -> tuple[int, int]:
    """The least and the greatest N at which F/N is not low."""
    assert model.societal
    weighted = model.criteria.weighted(model.societal.fatalities, model.societal.frequency)
    counts = model.societal.fatalities[weighted > model.criteria.societal_lower_per_year]
    return int(counts[0]), int(counts[-1])


def is_worse(verdict: Verdict, than: Verdict) -> bool:
    return any(
        a and b and ZONES.index(a) > ZONES.index(b) for a, b in zip(verdict, than, strict=True)
    )


def worsening(swings: list[Swing], model: Model) -> list[tuple[Swing, bool]]:
    """The largest few steps that worsen the verdict, and whether each is a step up."""
    steps = [
        (s, bool(up))
        for s in swings
        for up, v in enumerate(s.verdicts)
        if is_worse(v, model.verdict)
    ]
    return steps[:3]


def without_spread(model: Model, bands: Bands) -> list[str]:
    """Sources with no uncertain input of their own, whose uncertainty the bands do not show."""
    keys = [correlation.entry.key for correlation in bands.correlations]
    return [
        source.spec.name
        for index, source in enumerate(model.sources)
        for own in [
            (
                f"sources[{index}]",
                f"{source.spec.kind}.",
                *["explosives."] * (source.spec.kind == "road"),
            )
        ]
        if not any(key.startswith(own) for key in keys)
    ]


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


def tested(trials: Iterable[Trial]) -> list[str]:
    words = {
        "traffic": "dubbel trafik",
        "density": "dubbel persontäthet",
        "reach": "andra konsekvensavstånd",
        "counting": "andra sätt att räkna omkomna",
        "depth": "ett annat beräkningsdjup",
    }
    return list(dict.fromkeys(words[trial.change] for trial in trials))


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


def contained(without: Model, behind: Model) -> list[tuple[ScenarioSummary, ScenarioSummary]]:
    pairs = zip(summarise(without), summarise(behind), strict=True)
    return [pair for pair in pairs if pair[1].first.contained]


def changed_inputs(base: Model, case: Model) -> list[tuple[Entry, Any]]:
    """The study's own values that a case sets otherwise, each with what it was."""
    before = {key: entry.value for key, entry in base.inputs.used.items()}
    return [
        (entry, before.get(key))
        for key, entry in case.inputs.used.items()
        if entry.status in ("given", "overridden") and entry.value != before.get(key)
    ]


def moving(swings: list[Swing], model: Model) -> list[Swing]:
    """Those that move a risk by 1 % or more, or change the verdict."""
    usual = [model.risk_at_buildings] * 2 + [
        model.societal.expected_per_year if model.societal else 0
    ] * 2
    return [
        swing
        for swing in swings
        if not np.allclose([*swing.at_buildings, *swing.expected], usual, rtol=0.01, atol=0)
        or set(swing.verdicts) != {model.verdict}
    ]
