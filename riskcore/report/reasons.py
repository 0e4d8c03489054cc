"""What lies behind a verdict and its advice. The words for it are in the templates."""

import math
from collections.abc import Iterable

import numpy as np

from riskcore.analysis.advice import Clearance
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.sensitivity import Swing, Trial
from riskcore.analysis.uncertainty import Bands
from riskcore.core.scenario import Route
from riskcore.risk.criteria import ZONES
from riskcore.study.schema.measures import BuildingMeasure, LiquidBarrier
from riskcore.variant.measures import reached_by
from riskcore.variant.scenario_rows import ScenarioRow, summarise
from riskcore.variant.variant import Variant, Verdict


def leading(rows: Iterable[ScenarioRow], measure: str) -> list[tuple[ScenarioRow, float]]:
    """The few scenarios that make up most of a risk measure, each with its share."""
    amounts = sorted(((getattr(row, measure), row) for row in rows), key=lambda pair: -pair[0])
    total = sum(amount for amount, _ in amounts)
    return [(row, amount / total) for amount, row in amounts[:3] if amount > 0.1 * total] or [
        (row, amount / total) for amount, row in amounts[:1] if amount
    ]


def candidates(variant: Variant) -> list[str]:
    """The kinds of measure that would act on a tenth or more of some risk, the most first."""
    rows = summarise(variant)
    scenarios = [row.first for row in rows]
    indoors = [scenario for scenario in scenarios if scenario.indoor_lethality]
    roads = [source.spec.name for source in variant.sources if source.spec.kind == "road"]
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


def further_routes(variant: Variant) -> list[Route]:
    """Parallel sources whose own building-free distance ends beyond the first one's."""
    routes = [] if variant.site else variant.routes.values()
    return [route for route in routes if route.front_m - route.offset_m > variant.front_m + 0.05]


def over_lower_line(variant: Variant) -> tuple[int, int]:
    """The least and the greatest N at which F/N is not low."""
    assert variant.societal
    weighted = variant.criteria.weighted(variant.societal.fatalities, variant.societal.frequency)
    counts = variant.societal.fatalities[weighted > variant.criteria.societal_lower_per_year]
    return int(counts[0]), int(counts[-1])


def is_worse(verdict: Verdict, than: Verdict) -> bool:
    return any(
        a and b and ZONES.index(a) > ZONES.index(b) for a, b in zip(verdict, than, strict=True)
    )


def worsening(swings: list[Swing], variant: Variant) -> list[tuple[Swing, bool]]:
    """The largest few steps that worsen the verdict, and whether each is a step up."""
    steps = [
        (s, bool(up))
        for s in swings
        for up, v in enumerate(s.verdicts)
        if is_worse(v, variant.verdict)
    ]
    return steps[:3]


def without_spread(variant: Variant, bands: Bands) -> list[str]:
    """Sources with no uncertain input of their own, whose uncertainty the bands do not show."""
    keys = [correlation.entry.key for correlation in bands.correlations]
    return [
        source.spec.name
        for index, source in enumerate(variant.sources)
        for own in [
            (
                f"sources[{index}]",
                f"{source.spec.kind}.",
                *["explosives."] * (source.spec.kind == "road"),
            )
        ]
        if not any(key.startswith(own) for key in keys)
    ]


def tested(trials: Iterable[Trial]) -> list[str]:
    words = {
        "traffic": "dubbel trafik",
        "density": "dubbel persontäthet",
        "reach": "andra konsekvensavstånd",
        "counting": "andra sätt att räkna omkomna",
        "depth": "ett annat beräkningsdjup",
        "terrain": "en annan spridningsmodell för gasmoln",
    }
    return list(dict.fromkeys(words[trial.change] for trial in trials))


def moving(swings: list[Swing], variant: Variant) -> list[Swing]:
    """Those that move a risk by 1 % or more, or change the verdict."""
    usual = [variant.risk_at_buildings] * 2 + [variant.expected_per_year] * 2
    return [
        swing
        for swing in swings
        if not np.allclose([*swing.at_buildings, *swing.expected], usual, rtol=0.01, atol=0)
        or set(swing.verdicts) != {variant.verdict}
    ]
