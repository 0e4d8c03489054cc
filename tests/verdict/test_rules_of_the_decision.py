"""Rules 8 to 12, which every decision obeys, on random sites. docs/method.md states them."""

from functools import cache

import hypothesis
import numpy as np
import shapely
from hypothesis import example, given, settings
from random_plans import ROUTES, outline, random_site, seeds
from worst_plan import DRAWING_M, binding, is_excepted, limits_m, permitted_plans, secured

LEVELS = [None, "low", "alarp", "intolerable"]
OUTCOMES = ["suitable", "conditional", "undecided", "unsuitable"]
ERROR = 1.02
"""Of a risk, between two ways to the same site."""


def on_sites(count, *broken):
    """On so many random sites, and on those seeds that have broken the rule in some version."""

    def decorate(test):
        for seed in broken:
            test = example(seed)(test)
        # The rules share their sites, so that each is calculated once.
        return hypothesis.seed(8)(settings(max_examples=count)(given(seeds)(test)))

    return decorate


@cache
def drawn(seed):
    site = random_site(seed)
    return site, site.assess()


def only_surroundings(decision):
    return bool(getattr(decision, "todays_risk", None))


def ratio(variant):
    return variant.societal.level / variant.criteria.societal_lower_per_year


def risks(variant):
    return np.array([variant.risk_at_buildings, ratio(variant)])


def taken(assessment):
    """The kind and source of each measure, and of each facade that is required without one."""
    facades = (p for p in assessment.decision.provisions if p.kind == "fire_rated_facade")
    return {(m.kind, m.source) for m in assessment.measures} | {(p.kind, p.source) for p in facades}


@on_sites(8, 123, 457, 626, 807)
def test_8_what_binds_is_what_was_calculated(seed):
    site, study = drawn(seed)
    decision, final = study.decision, study.final
    highest_risk = {"low": 1e-7, "alarp": 1e-5}.get(final.verdict.individual, np.inf)
    highest_ratio = 1 if ratio(final) <= 1 else max(10, ratio(final))
    if only_surroundings(decision):
        highest_ratio = 100 if ratio(final) <= 100 else np.inf
    plans = permitted_plans(site, decision)
    found = [risks(secured(plan, decision).assess().final) for plan in plans]
    for plan, own in zip(plans, found, strict=True):
        assert np.all(own <= ERROR * np.array([highest_risk, highest_ratio])), (own, plan.blocks)
    worst = plans[np.argmax(np.prod(found, axis=1))].assess()
    assert OUTCOMES.index(worst.decision.outcome) <= OUTCOMES.index(decision.outcome)
    assert taken(worst) <= taken(study)


@on_sites(5, 17)
def test_9_no_credit_without_a_hold(seed):
    site, study = drawn(seed)
    decision = study.decision
    held = secured(site, decision).assess().final
    assert np.all(risks(held) <= ERROR * risks(study.final))

    condition = {"name": "Lackeringen", "kind": "industry", "distance_m": 20, "ground": "Brandvägg"}
    measures = [] if site.data["measures"] == "proposed" else site.data["measures"]
    changes = {"inventory": [condition | {"judgement": "villkorad"}]}
    if measures:
        changes["measures"] = [measures[0] | {"provision": "Egen lydelse."}, *measures[1:]]
    other = site.but(**changes).assess().decision
    assert any("Brandvägg" in each.text for each in (*other.provisions, *other.agreements))
    texts = [provision.text for provision in other.provisions]
    for lost in (provision for provision in decision.provisions if provision.text not in texts):
        assert lost.kind == measures[0]["kind"]
        assert measures[0].get("source", lost.source) == lost.source


@on_sites(4, 6, 85)
def test_10_a_limit_is_what_the_risk_needs(seed):
    site, study = drawn(seed)
    index = seed % len(site.blocks)
    block = site.blocks[index]
    for by_m in (10, 60):
        further = site.with_block(index, distance_m=block["distance_m"] + by_m)
        shapes = outline(block), outline(further.blocks[index])
        if any(np.diff(site.distance_m(name, shapes)) <= 0 for name in site.sources):
            continue
        other = further.assess()
        if (
            _standing(other) != _standing(study)
            or max(ratio(other.final), ratio(study.final)) >= 10
        ):
            continue
        for each in site.blocks:
            before, after = (limits_m(site, one.decision, each) for one in (study, other))
            assert all(after[name] <= before[name] for name in before), (each, before, after)


def _standing(study):
    """The outcome, the levels and the measures."""
    decision = study.decision
    by_use = [study.final.criteria.individual_zone(use.individual_risk) for use in decision.uses]
    levels = study.base.verdict, study.final.verdict, by_use, only_surroundings(decision)
    return decision.outcome, levels, taken(study)


@on_sites(2, 1724, 2237)
def test_11_worse_never_comes_out_kinder(seed):
    site = random_site(seed).but(measures="proposed", rejected_measures=[])
    outcome = (drawn(seed)[1] if site == drawn(seed)[0] else site.assess()).decision.outcome
    if outcome == "suitable":
        return
    for worse in _worse(site):
        if (other := worse.assess().decision.outcome) != outcome:
            assert outcome != "unsuitable" and other != "suitable", (outcome, other, worse)


def _worse(site):
    """With more people, more goods, more sensitive uses, and the buildings nearer."""
    yield site.but(plan=[b | {"people": 3 * b["people"]} for b in site.blocks])
    yield site.but(sources=[_busier(source) for source in site.sources.values()])
    yield site.but(plan=[b | {"use": "S"} for b in site.blocks])
    nearer = [b if b["outdoor"] else b | {"distance_m": b["distance_m"] / 2} for b in site.blocks]
    is_nearer = all(
        3 < site.distance_m(name, outline(new)) <= site.distance_m(name, outline(old))
        for old, new in zip(site.blocks, nearer, strict=True)
        for name in site.sources
    )
    plumes = any(
        "plume_deg" in s for each in site.sources.values() for s in each.get("scenarios", [])
    )
    if is_nearer and not plumes:
        yield site.but(plan=nearer)


def _busier(source):
    if source["kind"] == "road":
        per_week = {name: 2 * count for name, count in source["goods"]["per_week"].items()}
        return source | {"goods": {"per_week": per_week}}
    if source["kind"] == "rail":
        return source | {"goods": source["goods"] | {"share_of_wagons": 0.1}}
    if source["kind"] == "point":
        leak = source["scenarios"][0]
        return source | {
            "scenarios": [leak | {"frequency_per_year": 2 * leak["frequency_per_year"]}]
        }
    return source


@on_sites(8, 13, 17)
def test_12_advice_can_be_followed(seed):
    site, study = drawn(seed)
    decision = study.decision
    moved = study.final.exposure.shapes
    sources = {name: study.final.site.source(name) for name in site.sources}
    for block, shape, before in zip(site.blocks, moved, study.base.exposure.shapes, strict=True):
        way = shapely.LineString([before.centroid, shape.centroid])
        for name, source in site.sources.items():
            assert source["kind"] not in ROUTES or not way.crosses(sources[name])
            distance_m = shape.distance(sources[name]) - source.get("width_m", 0) / 2 + DRAWING_M
            for provision in (p for p in binding(decision, block) if name in p.source):
                assert distance_m >= provision.values["distance_m"] or is_excepted(provision, block)
            for provision in (p for p in decision.provisions if name in p.source):
                assert distance_m >= provision.values.get("from_edge_m", 0)
                assert block["outdoor"] or distance_m >= provision.values.get("from_facade_m", 0)
