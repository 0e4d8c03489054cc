"""The decision: the outcome for the plan and for each use, and all that goes with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from riskcore.analysis import appraisal
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision import candidates, distances, guideline, margin, provisions
from riskcore.analysis.decision.guideline import Compared
from riskcore.analysis.decision.margin import Assumption, Margin
from riskcore.analysis.decision.provisions import Agreement, Provision
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.screening import Screened
from riskcore.analysis.variant.guidance import Guidance
from riskcore.analysis.variant.variant import Variant
from riskcore.findings import Finding
from riskcore.measures.drafts import Terms, ZoneStart
from riskcore.measures.fire_rated_facade import facades
from riskcore.measures.no_outdoor_stay import NoOutdoorStay
from riskcore.measures.situation import BySource, PlannedUse, rounded_up
from riskcore.method.risk.criteria import Zone
from riskcore.study.load import Study

Outcome = Literal["suitable", "conditional", "unsuitable", "undecided"]

_WHY = {
    "individual_over": "Individual risk is over the upper line.",
    "societal_over": "Societal risk is over the upper line.",
    "neighbour": "A neighbour is judged unacceptable.",
    "open": "Something is left to do.",
    "individual_alarp": "Individual risk is in ALARP.",
    "societal_alarp": "Societal risk is in ALARP.",
    "measures": "The risk is low only with the measures.",
    "too_close": "It lies within the building-free distance.",
    "facade": "Its facade needs protection against a pool fire.",
    "neighbour_conditions": "A neighbour is judged acceptable on conditions.",
    "nobody": "Nobody stays there.",
    "low": "The risk is low.",
}
_OUTCOMES: dict[str, Outcome] = {
    **dict.fromkeys(_WHY, "conditional"),
    **dict.fromkeys(("individual_over", "societal_over", "neighbour"), "unsuitable"),
    **dict.fromkeys(("nobody", "low"), "suitable"),
    "open": "undecided",
}


@dataclass(frozen=True)
class JudgedUse:
    name: str
    use: str
    zone: str
    outdoor: bool
    outcome: Outcome
    reason: str
    why: str
    individual_risk: float
    source: str
    """The one that it must move from, or else the nearest."""
    distance_m: float
    """From that source, as drawn."""
    move_m: float
    """How much further off its zone begins."""
    must_move: bool
    """As drawn it is over the upper line or against the provisions. Otherwise it is advice."""


@dataclass(frozen=True)
class Advised:
    """A general distance that the plan does not keep. It is advice, and no criterion."""

    kind: str
    source: str
    distance_m: float
    advised_m: float


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    reason: str
    why: str
    zone: Zone
    proposed: bool
    uses: list[JudgedUse]
    zones: list[ZoneStart]
    building_free_m: BySource
    societal_over: bool
    """The zones follow individual risk, so they are then not enough."""
    tolerable_from_m: float | None
    """Where buildings must start for an F/N curve that is over the upper line to pass under it."""
    outdoor_stay_from_m: BySource
    measures: list[candidates.Weighed]
    provisions: list[Provision]
    agreements: list[Agreement]
    to_do: list[Finding]
    advised: list[Advised]
    margin: Margin
    hangs_on: list[Assumption]
    guideline: Compared | None


def decide(
    study: Study,
    base: Variant,
    final: Variant,
    guidance: Guidance,
    effects: Sequence[Effect],
    rules: Sequence[str] | None,
    inventory: Sequence[Screened],
    tasks: Sequence[Finding],
    tolerable_from_m: float | None,
) -> Decision:
    """`rules` has the rule behind each measure, where the measures are a proposal."""
    spec = study.spec
    chosen = [effect.measure for effect in effects]
    taken = appraisal.taken(effects)
    rejected = spec.rejected_measures
    before = SituationOf(base, guidance)
    after = SituationOf(final, guidance)
    level = final.verdict.overall
    weighed = candidates.weigh(before, level, guidance.valuation, effects, rules, rejected)
    to_do = [*_open_measures(final, weighed), *tasks]

    free_m = distances.building_free_m(final, guidance.screening_m)
    zones = distances.zone_starts(base, final, bool(taken), free_m)
    if spec.guideline and spec.guideline.replaces_zones:
        zones = guideline.replaced_zones(spec.guideline, final, zones, free_m)
    furthest_m = study.method["outdoor_stay.furthest_m"] if taken else math.inf
    outdoor_m = distances.outdoor_stay_m(final, free_m, furthest_m)
    outdoor_m = NoOutdoorStay.unless_among(rejected, outdoor_m)
    facade_m, behind, radiated_m = facades(after, taken, rejected, study.method)
    terms = Terms(before, after, study.method, free_m, zones, outdoor_m, facade_m, behind)

    judgements = {str(item.neighbour.judgement) for item in inventory if item.status == "judged"}
    as_drawn = {(use.name, index): use for index, use in enumerate(planned_uses(base))}
    uses = [
        _judge(
            use,
            as_drawn.get((use.name, index), use),
            base,
            final,
            terms,
            radiated_m,
            to_do,
            judgements,
        )
        for index, use in enumerate(planned_uses(final))
    ]
    found = {use.reason for use in uses} | _of_the_whole(base, final, to_do, judgements)
    reason = next(reason for reason in _WHY if reason in found - {"nobody"})
    undecided = NoOutdoorStay.among(row.measure for row in weighed if row.status == "open")
    return Decision(
        outcome=_OUTCOMES[reason],
        reason=reason,
        why=_WHY[reason],
        zone=final.verdict.overall,
        proposed=rules is not None,
        uses=uses,
        zones=zones,
        building_free_m=free_m,
        societal_over=(over := "societal_over" in found),
        tolerable_from_m=rounded_up(tolerable_from_m) if tolerable_from_m and over else None,
        outdoor_stay_from_m=outdoor_m,
        measures=weighed,
        provisions=provisions.provisions(
            replace(terms, outdoor_m={}) if undecided else terms, effects
        ),
        agreements=provisions.agreements(terms, effects),
        to_do=to_do,
        advised=_advised(final, study.method),
        margin=margin.margin(final),
        hangs_on=margin.assumptions(study, final, chosen),
        guideline=guideline.compare(spec.guideline, final, taken) if spec.guideline else None,
    )


def _open_measures(final: Variant, weighed: Sequence[candidates.Weighed]) -> list[Finding]:
    """In the ALARP zone, each measure that is neither chosen nor rejected is a thing to do."""
    if final.verdict.overall != "alarp":
        return []
    return [
        Finding("open_measure", {"measure": row.measure.as_entry()})
        for row in weighed
        if row.status == "open"
    ]


def _of_the_whole(
    base: Variant, final: Variant, to_do: list[Finding], judgements: set[str]
) -> set[str]:
    holds = {
        "individual_over": final.verdict.individual == "intolerable",
        "societal_over": final.verdict.societal == "intolerable",
        "neighbour": "unacceptable" in judgements,
        "open": bool(to_do),
        "individual_alarp": final.verdict.individual == "alarp",
        "societal_alarp": final.verdict.societal == "alarp",
        "measures": base.verdict.overall != "low",
        "neighbour_conditions": "conditional" in judgements,
        "low": True,
    }
    return {reason for reason, is_so in holds.items() if is_so}


def _judge(
    use: PlannedUse,
    drawn: PlannedUse,
    base: Variant,
    final: Variant,
    terms: Terms,
    radiated_m: BySource,
    to_do: list[Finding],
    judgements: set[str],
) -> JudgedUse:
    """Zone A has no lasting stay, so societal risk does not bear on it."""
    lasting = use.zone != "A"
    own, before = (final.criteria.individual_zone(each.risk) for each in (use, drawn))
    societal = final.verdict.societal if lasting else None
    is_low = own == "low" and societal in (None, "low")
    holds = {
        "nobody": not use.peopled,
        "individual_over": own == "intolerable",
        "societal_over": societal == "intolerable",
        "neighbour": "unacceptable" in judgements,
        "open": any(task.code != "open_measure" or not is_low for task in to_do),
        "individual_alarp": own == "alarp",
        "societal_alarp": societal == "alarp",
        "measures": before != "low" or (lasting and base.verdict.societal not in (None, "low")),
        "too_close": use.built
        and any(
            drawn.distances_m[n] < m and use.distances_m[n] < m - 0.05
            for n, m in terms.free_m.items()
        ),
        "facade": use.built
        and any(
            use.distances_m[n] < m
            for n, m in radiated_m.items()
            if n in (*terms.facade_m, *terms.behind_barrier)
        ),
        "neighbour_conditions": "conditional" in judgements,
        "low": True,
    }
    reason = next(reason for reason, is_so in holds.items() if is_so)
    starts_m = {
        start.source: start.from_m_with_measures for start in terms.zones if start.zone == use.zone
    }
    if use.outdoor and lasting:
        starts_m = {name: terms.outdoor_m.get(name, 0.0) for name in starts_m}
    # A source that has been moved has made that much room.
    room_m = {
        n: use.distances_m[n] if final.site is not base.site else drawn.distances_m[n]
        for n in starts_m
    }
    lacking_m = {name: max(m - room_m[name], 0.0) * use.peopled for name, m in starts_m.items()}
    source = max(lacking_m, key=lambda name: (lacking_m[name], -drawn.distances_m[name]))
    return JudgedUse(
        *(use.name, use.letters, use.zone, use.outdoor, _OUTCOMES[reason], reason, _WHY[reason]),
        individual_risk=use.risk,
        source=source,
        distance_m=drawn.distances_m[source],
        move_m=float(math.ceil(round(lacking_m[source], 6))),
        must_move=lacking_m[source] > 0
        and (own == "intolerable" or use.outdoor or room_m[source] < terms.free_m.get(source, 0)),
    )


def _advised(final: Variant, method: dict[str, float]) -> list[Advised]:
    """The guide distances that the plan's buildings do not keep."""
    built = [use for use in planned_uses(final) if use.built]
    homes = [use for use in built if "B" in use.letters or (not use.letters and use.zone == "C")]
    found = []
    for source in (source.spec for source in final.sources):
        for guide in source.guide_distances:
            advised_m = method[guide.default]
            uses = homes if guide.homes_only else built
            nearest_m = min((use.distances_m[source.name] for use in uses), default=advised_m)
            if nearest_m < advised_m:
                found.append(Advised(guide.kind, source.name, nearest_m, advised_m))
                if guide.homes_only:  # The shorter guide distance says it all.
                    break
    return found
