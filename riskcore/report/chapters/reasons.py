"""What lies behind a verdict and its advice. The words for it are in the templates."""

import math
from collections.abc import Iterable

import numpy as np

from riskcore.analysis.advice import Clearance
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision import distances
from riskcore.analysis.decision.candidates import candidates as applying
from riskcore.analysis.decision.margin import FACTORS
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.sensitivity import Swing, Trial
from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.variant.scenario_rows import ScenarioRow
from riskcore.analysis.variant.variant import Variant, Verdict
from riskcore.findings import Finding, select
from riskcore.measures.fire_rated_facade import FireRatedFacade
from riskcore.method.risk.criteria import ZONES
from riskcore.method.types.scenario import Route

WIDEST_MARGIN = FACTORS[-1]


def leading(rows: Iterable[ScenarioRow], measure: str) -> list[tuple[ScenarioRow, float]]:
    """The few scenarios that make up most of a risk measure, each with its share."""
    amounts = sorted(((getattr(row, measure), row) for row in rows), key=lambda pair: -pair[0])
    total = sum(amount for amount, _ in amounts)
    return [(row, amount / total) for amount, row in amounts[:3] if amount > 0.1 * total] or [
        (row, amount / total) for amount, row in amounts[:1] if amount
    ]


def _counts_over(variant: Variant) -> list[int]:
    assert variant.societal
    weighted = variant.criteria.weighted(variant.societal.fatalities, variant.societal.frequency)
    return list(variant.societal.fatalities[weighted > variant.criteria.societal_lower_per_year])


def over_lower_line(variant: Variant) -> tuple[int, int]:
    """The least and the greatest N at which F/N is not low."""
    counts = _counts_over(variant)
    return int(counts[0]), int(counts[-1])


def dips_under_lower_line(variant: Variant) -> bool:
    counts = _counts_over(variant)
    return bool(len(counts) <= counts[-1] - counts[0])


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


def moving(swings: list[Swing], variant: Variant) -> list[Swing]:
    """Those that move a risk by 1 % or more, or change the verdict."""
    usual = [variant.risk_at_buildings] * 2 + [variant.expected_per_year] * 2
    return [
        swing
        for swing in swings
        if not np.allclose([*swing.at_buildings, *swing.expected], usual, rtol=0.01, atol=0)
        or set(swing.verdicts) != {variant.verdict}
    ]


def worse_trials(trials: Iterable[Trial], variant: Variant) -> list[Trial]:
    return [trial for trial in trials if is_worse(trial.verdict, variant.verdict)]


def under_from_m(variant: Variant, line: str) -> float:
    """Where individual risk is under the `lower` or `upper` line, as the decision rounds it."""
    level = getattr(variant.criteria, f"individual_{line}_per_year")
    return next(iter(distances.under_from_m(variant, level).values()))


def reservations(notes: Iterable[Finding]) -> list[Finding]:
    """The warnings that no chapter has words of its own for."""
    return select("reservations", notes)


# Chapters that were copied from release 0.1.0 call the rest.


def candidates(variant: Variant) -> list[str]:
    known = (
        "liquid_barrier",
        "lower_speed",
        "guard_rail",
        "air_intakes_away",
        "fire_rated_facade",
        "escape_routes",
    )
    kinds = {measure.kind for measure in applying(SituationOf(variant))}
    return [kind for kind in known if kind in kinds]


def behind_barrier(decision: Decision, source: str) -> bool:
    return any(source in p.source and "from_facade_m" in p.values for p in decision.provisions)


def facade_exposed(clearance: Clearance, effects: list[Effect]) -> bool:
    """Whether a pool fire threatens buildings that no chosen facade measure covers."""
    covered_m = [
        math.inf if measure.within_m is None else measure.within_m
        for measure in (effect.measure for effect in effects)
        if isinstance(measure, FireRatedFacade) and measure.source in (None, clearance.source)
    ]
    return max([clearance.buildings_m, *covered_m]) < (clearance.facade_m or 0)


def further_routes(variant: Variant) -> list[Route]:
    """Parallel sources whose own building-free distance ends beyond the first one's."""
    routes = [] if variant.site else variant.routes.values()
    return [route for route in routes if route.front_m - route.offset_m > variant.front_m + 0.05]
