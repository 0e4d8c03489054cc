"""`reasons`, as templates copied from the releases 0.1.0 and 0.2.0 call it."""

import math
from collections.abc import Iterable
from typing import Any

from riskcore.analysis.advice import Clearance
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision.candidates import candidates as applying
from riskcore.analysis.decision.margin import FACTORS
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.guidance import Guidance
from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.scenarios import leading as leading
from riskcore.analysis.view.sensitivity import is_worse as is_worse
from riskcore.analysis.view.sensitivity import moving as moving
from riskcore.analysis.view.sensitivity import without_spread as without_spread
from riskcore.analysis.view.sensitivity import worse_trials as worse_trials
from riskcore.analysis.view.sensitivity import worsening as worsening
from riskcore.findings import Finding, select
from riskcore.inputs.ledger import Inputs
from riskcore.method.types.scenario import Route

WIDEST_MARGIN = FACTORS[-1]


def over_lower_line(variant: Variant) -> tuple[int, int] | None:
    """The least and the greatest N at which F/N is not low."""
    return Risks(variant).over_lower_line


def dips_under_lower_line(variant: Variant) -> bool:
    """Whether it is low somewhere between those two."""
    return Risks(variant).dips_under_lower_line


def under_from_m(variant: Variant, line: str) -> float:
    """Where individual risk is under the `lower` or `upper` line, as the decision rounds it."""
    risks = Risks(variant)
    return risks.low_from_m if line == "lower" else risks.tolerable_from_m


def reservations(notes: Iterable[Finding]) -> list[Finding]:
    """The warnings that no chapter has words of its own for."""
    return select("reservations", notes)


def candidates(variant: Variant) -> list[str]:
    """The kinds of measure that apply, of those that release 0.1.0 had words for."""
    known = (
        "liquid_barrier",
        "lower_speed",
        "guard_rail",
        "air_intakes_away",
        "fire_rated_facade",
        "escape_routes",
    )
    # None of these kinds asks for a guide value.
    no_guidance = Guidance(1, {}, Inputs(), 0.0, {}, None, None, None)
    kinds = {measure.kind for measure in applying(SituationOf(variant, no_guidance))}
    return [kind for kind in known if kind in kinds]


def behind_barrier(decision: Decision, source: str) -> bool:
    """Whether a barrier stands in for the facades' protection against that source."""
    return any(source in p.source and "from_facade_m" in p.values for p in decision.provisions)


def facade_exposed(clearance: Clearance, effects: list[Effect]) -> bool:
    """Whether a pool fire threatens buildings that no chosen facade measure covers."""
    facades: list[Any] = [e.measure for e in effects if e.measure.kind == "fire_rated_facade"]
    covered_m = [
        math.inf if measure.within_m is None else measure.within_m
        for measure in facades
        if measure.source in (None, clearance.source)
    ]
    return max([clearance.buildings_m, *covered_m]) < (clearance.facade_m or 0)


def further_routes(variant: Variant) -> list[Route]:
    """Parallel sources whose own building-free distance ends beyond the first one's."""
    routes = [] if variant.site else variant.routes.values()
    return [route for route in routes if route.front_m - route.offset_m > variant.front_m + 0.05]
