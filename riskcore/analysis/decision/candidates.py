"""The measures that apply to a plan, which of them to propose, and what each can be worth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.guidance import Valuation
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.base import Measure
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.method.risk.criteria import Zone
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray

_NEGLIGIBLE = 1e-3
"""A measure at a source is no candidate if each scenario that it acts on has a smaller share."""

Status = Literal["chosen", "proposed", "rejected", "set_aside", "open"]


@dataclass(frozen=True)
class Weighed:
    """A row of the ALARP table."""

    measure: Measure
    status: Status
    why: str
    """`own`, `customary`, `radiation`, `spills`, `bound`, `not_needed`, `redraw` or `open`."""
    acts_on_per_year: float | None
    """Expected deaths, without measures, in the accidents that it can do anything about."""
    bound_sek: float | None
    effect: Effect | None


def candidates(base: SituationOf) -> list[Measure]:
    """Those that have something to act on, each ready to be written into the study."""
    kinds = MEASURE_KINDS.values()
    in_plan = filter(None, (kind.candidate_in_plan(base) for kind in kinds))
    at_sources = filter(None, (k.candidate_at(s, base) for s in base.sources for k in kinds))
    harmful = _harmful(base)
    return [*in_plan, *(m for m in at_sources if (m.bears_on(base) & harmful).any())]


def _harmful(base: SituationOf) -> NDArray[np.bool_]:
    """For each scenario, whether it has a share to speak of in any of the risks."""
    shares = [use.parts > _NEGLIGIBLE * use.risk for use in base.uses if use.peopled]
    if societal := base.variant.societal:
        shares.append(societal.expected_by_scenario > _NEGLIGIBLE * societal.expected_per_year)
    return np.asarray(np.any(shares, axis=0))


def proposal(base: SituationOf, rejected: Sequence[Measure]) -> list[tuple[Measure, str]]:
    """The measures that `measures: proposed` stands for, each with its rule."""
    found = candidates(base)
    needed = [pair for kind in MEASURE_KINDS.values() for pair in kind.needed(base)]
    chosen = []
    if base.variant.verdict.overall != "low":
        chosen += [(measure, "customary") for measure in found if measure.effort == "customary"]
    chosen += [pair for measure in found for pair in needed if pair[0] == measure]
    chosen += [pair for pair in needed if pair[0].in_the_plan]
    return [pair for pair in chosen if not any(other.settles(pair[0]) for other in rejected)]


def weigh(
    base: SituationOf,
    level: Zone,
    valuation: Valuation | None,
    effects: Sequence[Effect],
    rules: Sequence[str] | None,
    rejected: Sequence[Measure],
) -> list[Weighed]:
    """The ALARP table. `level` is the risk's with the measures.

    `rules` goes with `effects` where the measures are a proposal.
    """
    everybody, planned = _deaths(base.variant)

    def row(measure: Measure, status: Status, why: str, effect: Effect | None = None) -> Weighed:
        if not base.variant.societal or not valuation:
            return Weighed(measure, status, why, None, None, effect)
        among = planned if measure.in_the_plan else everybody
        deaths = float(among[measure.bears_on(base)].sum())
        per_year_sek = deaths * valuation.value_of_statistical_life_sek
        bound_sek = per_year_sek * valuation.years * valuation.disproportion_factor
        return Weighed(measure, status, why, deaths, bound_sek, effect)

    rows = []
    for index, effect in enumerate(effects):
        if rules:
            rows.append(row(effect.measure, "proposed", rules[index], effect))
        else:
            rows.append(row(effect.measure, "chosen", "own", effect))
    rows += [row(measure, "rejected", "own") for measure in rejected]
    if base.variant.verdict.overall == level == "low":
        return rows
    taken = [effect.measure for effect in effects if effect.credit != "inapplicable"]
    for measure in candidates(base):
        if any(other.settles(measure) for other in (*taken, *rejected)):
            continue
        if level == "low":
            rows.append(row(measure, "set_aside", "not_needed"))
        elif rules is None:
            rows.append(row(measure, "open", "open"))
        elif level == "intolerable":  # Over the upper line, cost is no reason.
            rows.append(row(measure, "set_aside", "redraw"))
        else:
            rows.append(row(measure, "set_aside", "bound"))
    return rows


def _deaths(base: Variant) -> tuple[FloatArray, FloatArray]:
    """Expected deaths by scenario: among everybody, and at most among the plan's people."""
    if not base.societal or not base.people:
        return np.zeros(0), np.zeros(0)
    everybody = base.societal.expected_by_scenario
    if isinstance(base.people, Strips) and base.people.has_new:
        before = base.counted(with_new=False).societal
        assert before
        return everybody, np.maximum(everybody - before.expected_by_scenario, 0)
    if base.site and base.site.areas.new.any() and not (base.strips and base.strips.has_new):
        assert base.expected_by_area
        return everybody, base.expected_by_area[0][:, base.site.planned].sum(axis=1)
    return everybody, everybody
