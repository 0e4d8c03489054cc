"""The measures that apply to a plan, which of them to propose, and what each can be worth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from riskcore.analysis.advice import facade_m
from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision.distances import rounded_up
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.guidance import Guidance
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.effects import is_spill, reached_by
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.method.risk.individual import sum_by_source, weights
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.study.schema.measures import (
    AnyMeasure,
    BuildingFree,
    BuildingMeasure,
    EscapeRoutes,
    GuardRail,
    LiquidBarrier,
    LowerSpeed,
    MovedUnloading,
    NoOutdoorStay,
    SpillZone,
)
from riskcore.study.schema.sources import FuelStation, Rail, Road

_CUSTOMARY = ("escape_routes", "air_intakes_away", "no_outdoor_stay")
_IN_THE_PLAN = (*_CUSTOMARY, "fire_rated_facade", "building_free")
_FURTHER_M = 10
_NEGLIGIBLE = 1e-3
"""A measure at a source is no candidate if each scenario that it acts on has a smaller share."""

Status = Literal["chosen", "proposed", "rejected", "set_aside", "open"]


@dataclass(frozen=True)
class Weighed:
    """A row of the ALARP table."""

    measure: AnyMeasure
    status: Status
    why: str
    """`own`, `customary`, `radiation`, `spills`, `bound`, `not_needed`, `redraw` or `open`."""
    acts_on_per_year: float | None
    """Expected deaths, without measures, in the accidents that it can do anything about."""
    bound_sek: float | None
    effect: Effect | None


def candidates(base: Variant) -> list[AnyMeasure]:
    """Each is ready to be written into the study."""
    uses, several = planned_uses(base), len(base.sources) > 1
    at_plan = np.any([use.parts > 0 for use in uses if use.peopled], axis=0)
    harmful = np.any([use.parts > _NEGLIGIBLE * use.risk for use in uses if use.peopled], axis=0)
    if societal := base.societal:
        harmful |= societal.expected_by_scenario > _NEGLIGIBLE * societal.expected_per_year
    found: list[AnyMeasure] = []

    def reaches(measure: AnyMeasure, rows: Any) -> bool:
        return bool((_acted_on(measure, base) & rows).any())

    if any(use.built for use in uses) and at_plan.any():
        found.append(EscapeRoutes.model_construct(kind="escape_routes"))
        for kind in ("air_intakes_away", "fire_rated_facade"):
            found += filter(
                lambda m: reaches(m, at_plan), [BuildingMeasure.model_construct(kind=kind)]
            )
        found += _further_off(base, several)
    if base.individual.low_beyond_m:
        found.append(NoOutdoorStay.model_construct(kind="no_outdoor_stay"))
    for source in base.sources:
        own = (
            m.model_copy(update={"source": source.spec.name if several else None})
            for m in _at_source(base, source.spec)
        )
        found += [measure for measure in own if reaches(measure, harmful)]
    return found


def _further_off(base: Variant, several: bool) -> Iterator[AnyMeasure]:
    """To where individual risk is low, or else somewhat further than now."""
    parts = sum_by_source(base.scenarios, weights(base.scenarios) * base.exposed.unit)
    parallel = base.exposure.parallel
    name = (
        next(iter(base.routes)) if parallel else max(parts, key=lambda n: float(f"{parts[n]:.6e}"))
    )
    low_m = (base if parallel else base.alone(name)).individual.low_beyond_m
    now_m = min(use.distances_m[name] for use in planned_uses(base) if use.built)
    distance_m = rounded_up(
        low_m if low_m > now_m else max(now_m, base.routes[name].front_m) + _FURTHER_M
    )
    if distance_m < base.census.depth_m:
        source = name if several and not parallel else None
        yield BuildingFree.model_construct(
            kind="building_free", distance_m=distance_m, source=source
        )


def _at_source(base: Variant, source: Any) -> Iterator[AnyMeasure]:
    if isinstance(source, FuelStation):
        yield SpillZone.model_construct(kind="spill_zone")
        if base.site and base.site.has_plan:
            now_m = min(use.distances_m[source.name] for use in planned_uses(base) if use.peopled)
            further_m = max(base.alone(source.name).individual.low_beyond_m, now_m + _FURTHER_M)
            yield MovedUnloading.model_construct(
                kind="moved_unloading", distance_m=rounded_up(further_m)
            )
    if not any(s.contained for s in base.scenarios if s.source == source.name):
        yield LiquidBarrier.model_construct(kind="liquid_barrier")
    if isinstance(source, Road | Rail):
        moving = [source] if isinstance(source, Road) else [source.freight, source.passenger]
        speed_kmh = max(each.speed_kmh for each in moving if each)
        if (lower_kmh := 10.0 * round(0.75 * speed_kmh / 10)) >= 30:
            yield LowerSpeed.model_construct(kind="lower_speed", speed_kmh=lower_kmh)
        yield GuardRail.model_construct(kind="guard_rail")


def _acted_on(measure: AnyMeasure, base: Variant) -> Any:
    # A distance from one source moves the buildings in relation to all.
    whole = (
        measure.model_copy(update={"source": None}) if measure.kind == "building_free" else measure
    )
    reached = set(map(id, reached_by(whole, base.scenarios)))
    return np.array([id(scenario) in reached for scenario in base.scenarios], bool)


def settles(measure: AnyMeasure, candidate: AnyMeasure) -> bool:
    """Whether a chosen or rejected measure answers for the candidate."""
    sources = measure.source, candidate.source
    return measure.kind == candidate.kind and (None in sources or sources[0] == sources[1])


def radiated(variant: Variant, guidance: Guidance) -> dict[str, float]:
    """The sources whose design fire reaches a building, each with how far it threatens a facade."""
    built = [use for use in planned_uses(variant) if use.built]
    return {
        name: limit_m
        for name in variant.routes
        if (limit_m := facade_m(variant, name, guidance))
        and any(use.distances_m[name] < limit_m for use in built)
    }


def proposal(
    base: Variant, guidance: Guidance, rejected: Sequence[AnyMeasure]
) -> list[tuple[AnyMeasure, str]]:
    """The measures that `measures: proposed` stands for, each with its rule."""
    lower, several = base.criteria.individual_lower_per_year * ON_THE_LINE, len(base.sources) > 1
    chosen: list[tuple[AnyMeasure, str]] = []
    for measure in candidates(base):
        if measure.kind in _CUSTOMARY and base.verdict.overall != "low":
            chosen.append((measure, "customary"))
        elif measure.kind in ("liquid_barrier", "spill_zone"):
            spills = _acted_on(measure, base) & [is_spill(scenario) for scenario in base.scenarios]
            if any(
                use.risk > lower
                and (use.parts[~spills].sum() <= lower or use.parts[spills].sum() > lower)
                for use in planned_uses(base)
                if use.peopled and use.zone != "A"
            ):
                chosen.append((measure, "spills"))
    for name, limit_m in radiated(base, guidance).items():
        keys: dict[str, Any] = {
            "within_m": rounded_up(limit_m),
            "source": name if several else None,
        }
        chosen.append(
            (BuildingMeasure.model_construct(kind="fire_rated_facade", **keys), "radiation")
        )
    return [pair for pair in chosen if not any(settles(other, pair[0]) for other in rejected)]


def weigh(
    base: Variant,
    final: Variant,
    guidance: Guidance,
    effects: Sequence[Effect],
    rules: Sequence[str] | None,
    rejected: Sequence[AnyMeasure],
) -> list[Weighed]:
    """`rules` goes with `effects` where the measures are a proposal."""
    everybody, planned = _deaths(base)

    def row(measure: AnyMeasure, status: Status, why: str, effect: Effect | None = None) -> Weighed:
        if not (base.societal and (value := guidance.valuation)):
            return Weighed(measure, status, why, None, None, effect)
        deaths = float(
            (planned if measure.kind in _IN_THE_PLAN else everybody)[_acted_on(measure, base)].sum()
        )
        bound_sek = (
            deaths * value.value_of_statistical_life_sek * value.years * value.disproportion_factor
        )
        return Weighed(measure, status, why, deaths, bound_sek, effect)

    rows = [
        row(
            effect.measure,
            "proposed" if rules else "chosen",
            rules[index] if rules else "own",
            effect,
        )
        for index, effect in enumerate(effects)
    ]
    rows += [row(measure, "rejected", "own") for measure in rejected]
    settled = [
        *(effect.measure for effect in effects if effect.credit != "inapplicable"),
        *rejected,
    ]
    for measure in (
        candidates(base) if base.verdict.overall != "low" or final.verdict.overall != "low" else ()
    ):
        if any(settles(other, measure) for other in settled):
            continue
        if final.verdict.overall == "low":
            rows.append(row(measure, "set_aside", "not_needed"))
        elif rules is None:
            rows.append(row(measure, "open", "open"))
        else:  # Over the upper line, cost is no reason to set a measure aside.
            over = final.verdict.overall == "intolerable"
            rows.append(row(measure, "set_aside", "redraw" if over else "bound"))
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


def as_entry(measure: AnyMeasure) -> dict[str, Any]:
    """As a study writes it."""
    entry = {name: value for name, value in measure if value is not None and value != []}
    return {"kind": measure.kind, **entry}
