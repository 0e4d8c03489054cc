"""What the risks are if no agreement is reached. A plan may count only on what it can regulate."""

from dataclasses import dataclass

from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.variant.variant import build_variant
from riskcore.measures.drafts import Terms
from riskcore.method.risk.criteria import Zone


@dataclass(frozen=True)
class WithoutAgreements:
    """The drawn plan, with only those measures that its provisions secure."""

    individual_risk: float
    ratio_to_lower_line: float | None
    individual_zone: Zone
    societal_zone: Zone | None


def without_agreements(plan: Plan, terms: Terms) -> WithoutAgreements | None:
    """None unless a level rests on an agreement alone."""
    final = plan.after.variant
    if final.verdict == plan.before.variant.verdict:
        return None
    secured = [part for measure in plan.taken for part in measure.without_agreements(terms)]
    if secured == plan.taken:
        return None
    variant = build_variant(plan.study, secured)
    if variant.verdict == final.verdict:
        return None
    return WithoutAgreements(variant.risk_at_buildings, variant.ratio, *variant.verdict)
