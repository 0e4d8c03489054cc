"""Whether the verdict survives other choices, and what each fixed input does on its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from riskcore.analysis.decision import watched
from riskcore.analysis.decision.watched import Passed, Watched
from riskcore.analysis.decision.zones import under_from_m
from riskcore.analysis.uncertainty import drawable, evaluate
from riskcore.analysis.variant.variant import Variant, Verdict, build_variant
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.method.types.distributions import Distribution, Value, mean_of
from riskcore.sources.base import Source
from riskcore.sources.shared.reach import GAS_CLOUDS, is_gas
from riskcore.sources.shared.spills import with_reach_scaled
from riskcore.study.load import Study
from riskcore.words import word

STEP = 0.2
"""Each fixed input is moved down and up by this share. Speed and distance have their own steps."""
SPEED_STEP_KMH = 10
DISTANCE_STEP_M = 5
BY_DAY = 0.7
"""The share of the accidents by day that is tried for a plan that is mostly used then."""
MORE_GAS = 3.0
"""On the gases of an assumed mix of goods."""
MORE_ACCIDENTS = 3.0
"""On an assumed accident rate. Twice as many is tried for every study, as `traffic`."""
DEPTHS_M = (150.0, 500.0)
"""Sweco's depth, and that of the criteria's square kilometre."""
FAR_DEPTH_M = 1000.0
"""Is tried from format 3, where an even density ends short of an accident's reach."""


@dataclass(frozen=True)
class Trial:
    """The study with one choice made otherwise."""

    change: str
    """`traffic`, `density`, `reach`, `counting`, `depth`, `terrain`, `day_share`, `goods_mix`,
    `accident_rate`, one of `underestimates` or, from the view, `spill_area`."""
    value: str | float
    risk_at_buildings: float
    societal_level: float | None
    verdict: Verdict
    holds: bool
    """The verdict is the same. It is taken at the most exposed place."""
    passed: list[Passed]
    """The uses that get a worse level, and the care and schools that no longer keep their rule."""
    low_from_m: Callable[[], float] | None
    """Beside parallel routes: works out where individual risk becomes low. Only a table asks."""


@dataclass(frozen=True)
class Swing:
    """One input moved down and up. Risks are in the same order."""

    key: str
    label: str
    owner: str
    step: str
    """`share` for ±20 %, `speed` or `distance`."""
    at_buildings: tuple[float, ...]
    expected: tuple[float, ...]
    verdicts: tuple[Verdict, ...]


def with_sources(study: Study, change: Callable[[Source], Source]) -> Study:
    """The study with each source changed."""
    sources = [change(source) for source in study.spec.sources]
    return replace(study, spec=study.spec.model_copy(update={"sources": sources}))


def with_reach_from(study: Study, reach: str | None = None) -> Study:
    """Every route that has the choice with the given source of reach, or with its other one."""
    other = {"physical": "published", "published": "physical"}

    def changed(source: Source) -> Source:
        if not source.reach_to_vary:
            return source
        return source.model_copy(update={"reach": reach or other[source.reach_to_vary]})

    return with_sources(study, changed)


def trial_of(
    change: str, value: str | float, other: Variant, usual: Variant, uses: Sequence[Watched]
) -> Trial:
    """What the `other` variant shows of the `usual` one, whose `uses` are watched."""
    has_other_accidents = other.scenarios is not usual.scenarios
    # Without its people, so that the trial does not keep their curves in memory.
    accidents = replace(other, people=None, site=None) if has_other_accidents else usual
    return Trial(
        change,
        value,
        other.risk_at_buildings,
        other.societal.level if other.societal else None,
        other.verdict,
        other.verdict == usual.verdict,
        watched.passed(uses, other) if has_other_accidents else [],
        partial(_low_from_m, accidents) if other.exposure.parallel else None,
    )


def _low_from_m(variant: Variant) -> float:
    return next(iter(under_from_m(variant, variant.criteria.individual_lower_per_year).values()))


def with_care_of(trials: Sequence[Trial], without_measures: Sequence[Trial]) -> list[Trial]:
    """Trials with measures, and the rule on care and schools from the same trials without."""
    care = {
        (trial.change, trial.value): [each for each in trial.passed if each.rule == "care"]
        for trial in without_measures
    }
    return [replace(t, passed=[*t.passed, *care.get((t.change, t.value), [])]) for t in trials]


def robustness(study: Study, variant: Variant, measures: Sequence[Measure] = ()) -> list[Trial]:
    """The study with each choice made otherwise, one at a time, where the choice applies."""
    uses = watched.by_level(variant)
    if not measures:
        uses += watched.by_care_rule(variant, study.method)

    def variants() -> Iterator[tuple[str, str | float, Variant]]:
        yield "traffic", 2.0, variant.more_often(2)
        if variant.people:
            yield "density", 2.0, variant.counted(factor=2.0)
        reaches = {source.reach_to_vary for source in study.spec.sources if source.reach_to_vary}
        if reaches:
            other = {"physical", "published"} - reaches
            yield (
                "reach",
                next(iter(other), "swapped"),
                build_variant(with_reach_from(study), measures),
            )
        if variant.people:
            for counting in ("round_up", "mean", "poisson"):
                yield "counting", counting, variant.counted(counting=counting)
            for depth_m in _depths_m(study, variant):
                if variant.front_m < depth_m != variant.counting_rules.depth_m:
                    yield "depth", depth_m, variant.counted(depth_m=depth_m)
        models = (name for s in variant.sources for name in s.spec.computed_models(s.scenarios))
        if any(name in GAS_CLOUDS for name in models):
            terrain = "built_up" if study.spec.terrain == "open" else "open"
            spec = study.spec.model_copy(update={"terrain": terrain})
            yield "terrain", terrain, build_variant(replace(study, spec=spec), measures)
        if _mostly_by_day(variant) and any(s.day_share is None for s in variant.scenarios):
            by_day = (
                replace(s, day_share=BY_DAY) if s.day_share is None else s
                for s in variant.scenarios
            )
            yield "day_share", BY_DAY, replace(variant, scenarios=tuple(by_day))
        if unknown := {s.name for s in study.spec.sources if s.goods_are_assumed}:
            gases = [s.source in unknown and is_gas(s.id) for s in variant.scenarios]
            yield "goods_mix", MORE_GAS, variant.more_often(MORE_GAS, gases)
        unknown_rates = {source.unknown_rate_default for source in study.spec.sources}
        if assumed := unknown_rates & variant.inputs.used.keys():
            rates = {key: MORE_ACCIDENTS * mean_of(study.method[key]) for key in assumed}
            other_study = replace(study, method={**study.method, **rates})
            yield "accident_rate", MORE_ACCIDENTS, build_variant(other_study, measures)

    return [trial_of(change, value, other, variant, uses) for change, value, other in variants()]


def _depths_m(study: Study, variant: Variant) -> tuple[float, ...]:
    depth_m = variant.counting_rules.depth_m
    has_even = study.spec.format >= 3 and variant.strips and variant.strips.even
    if has_even and depth_m < FAR_DEPTH_M and not variant.on_map:
        reach_m = max((each.reach.quantile(0.95) for each in variant.scenarios), default=0.0)
        if reach_m > depth_m:
            return *DEPTHS_M, FAR_DEPTH_M
    return DEPTHS_M


def _mostly_by_day(variant: Variant) -> bool:
    """Whether a third of the plan's people by day are in places that are mostly used then."""
    site = variant.site
    strips = variant.strips
    people = []
    if site and len(site.stays):
        people = list(site.areas.people[:, site.stays].T)
    elif strips:
        own = [band for band in strips.bands if band.new] or [
            *filter(None, [strips.even]),
            *strips.bands,
        ]
        people = [
            np.array([s.outdoors, s.indoors]).sum(axis=0)
            * (min(s.to_m, variant.counting_rules.depth_m) - s.from_m)
            for s in own
        ]
    by_day = sum(day for day, night in people if day > 2 * night)
    return bool(by_day > sum(day for day, _ in people) / 3)


def one_at_a_time(study: Study, variant: Variant) -> list[Swing]:
    """The largest effect first."""
    swings = [*_fixed_inputs(study, variant), *_structure(study, variant)]
    usual = variant.risk_at_buildings, variant.expected_per_year

    def size(swing: Swing) -> float:
        pairs = zip((swing.at_buildings, swing.expected), usual, strict=True)
        return round(max(np.ptp(ends) / middle if middle else 0.0 for ends, middle in pairs), 6)

    return sorted(swings, key=size, reverse=True)


def moves_over_one(key: str, study_format: int) -> bool:
    """Whether only the part of an input that is over 1 is moved.

    What is uncertain in 1.028 axle pairs per vehicle is the 0.028. Before format 3, the pairs per
    truck are moved in that way too.
    """
    return "axle_pairs" in key and (key.endswith("per_vehicle") or study_format < 3)


def _fixed_inputs(study: Study, variant: Variant) -> Iterator[Swing]:
    entries = [e for e in drawable(variant) if not isinstance(e.value, Distribution) and e.value]
    places = {entry.key: 2 * index for index, entry in enumerate(entries)}
    if not entries:
        return

    def vary(entry: Entry) -> Value:
        values = np.full(2 * len(entries), mean_of(entry.value))
        if entry.key in places:
            fixed = 1.0 if moves_over_one(entry.key, study.spec.format) else 0.0
            moved = fixed + (entry.value - fixed) * np.array([1 - STEP, 1 + STEP])
            values[places[entry.key] :][:2] = np.clip(moved, entry.bounds.low, entry.bounds.high)
        return values

    draws = evaluate(study, variant, (), vary, 2 * len(entries))
    criteria = variant.criteria
    for entry in entries:
        rows = [places[entry.key], places[entry.key] + 1]
        verdicts = tuple(
            Verdict(
                criteria.individual_zone(draws.at_buildings[row]),
                criteria.societal_zone(draws.level[row]) if variant.people else None,
            )
            for row in rows
        )
        risks = tuple(draws.at_buildings[rows].tolist()), tuple(draws.expected[rows].tolist())
        yield Swing(entry.key, entry.label, entry.owner, "share", *risks, verdicts)


def _structure(study: Study, variant: Variant) -> Iterator[Swing]:
    """Inputs that change the shape of the calculation, so each step is a variant of its own."""

    def swing(key: str, label: str, step: str, stepped: Callable[[int], Variant]) -> Swing:
        ends = stepped(-1), stepped(1)
        expected = tuple(end.expected_per_year for end in ends)
        at_buildings = tuple(end.risk_at_buildings for end in ends)
        return Swing(
            key, label, "", step, at_buildings, expected, tuple(end.verdict for end in ends)
        )

    def reaching(sign: int) -> Variant:
        scaled = (with_reach_scaled(scenario, 1 + sign * STEP) for scenario in variant.scenarios)
        return replace(variant, scenarios=tuple(scaled))

    def faster(sign: int) -> Variant:
        step_kmh = sign * SPEED_STEP_KMH
        return build_variant(with_sources(study, lambda s: s.with_speed_changed(step_kmh)))

    def moved(sign: int) -> Variant:
        """The plan's bands and uses go back with the distance."""

        def further(source: Source) -> Source:
            distance_m = max(source.building_free_m + sign * DISTANCE_STEP_M, 0.0)
            return source.model_copy(update={"building_free_m": distance_m})

        other = build_variant(with_sources(study, further))
        if sign < 0:
            return other
        return other.built_from(study.spec.sources[0].building_free_m + DISTANCE_STEP_M)

    yield swing("reach", word("input.all_reaches"), "share", reaching)
    if any(source.top_speed_kmh for source in study.spec.sources):
        yield swing("speed_kmh", word("input.speed"), "speed", faster)
    if not variant.site:
        yield swing("building_free_m", word("input.building_free"), "distance", moved)
