"""The decision's rules at their edges: on a line, at a limit, and at the most that is allowed."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from shapely import box
from sites import on_map
from studies import closed_form
from test_fixed_reach import (
    FROM_25_M,
    band,
    found,
    house,
    limits_under,
    rings,
    route,
    shifted,
    study,
    tank,
    trials,
)

from riskcore.analysis.decision import candidates, permitted, zones
from riskcore.analysis.decision.outcome import as_drawn
from riskcore.analysis.decision.surroundings import plan_alone_ratio
from riskcore.analysis.decision.worst_plan.placements import Placement, Placements
from riskcore.analysis.decision.worst_plan.trials import Trials


def test_a_source_that_reaches_nobody_needs_no_measure():
    own = study([route(1e-6, 20, event={"harm": "pool_fire"})], house(60))._plan.before
    assert [each for each in candidates.candidates(own) if not each.in_the_plan] == []


def test_land_that_no_accident_reaches_adds_no_use():
    uses = [{"name": "Hus", "zone": "B", "distance_m": 60}]
    own = study([route(1e-6, 20)], land_use=uses)._plan.before
    assert [use.name for use in own.uses] == ["Hus"]


def test_a_plan_at_a_hundredth_of_the_line_is_not_spared_its_surroundings():
    own = study([tank(5e-9)], house(50), density=9000)._plan.before
    own = type(own)(own.variant, own.guidance)
    own.plan_alone_ratio = 0.01
    assert not own.only_surroundings


def test_sources_just_135_degrees_apart_leave_a_side_away():
    other = tank(name="b", at={"distance_m": 205, "along_m": 100})
    assert study([route(), other], house(100))._plan.before.has_side_away(["a", "b"])


def test_a_band_beside_a_route_and_a_tank_is_the_plan_alone():
    sources = [route(1e-8), tank(name="b", at={"distance_m": 500, "along_m": 0})]
    own = study(sources, bands=[band(60, 100)]).base
    assert plan_alone_ratio(own) == approx(own.ratio)


def test_extent_matters_where_twice_the_people_more_than_double_the_ratio():
    """The highest n·P(N ≥ n) is 4.85 for a Poisson mean of 8, and 10.5 for one of 16."""
    keys = {"criteria": {"societal_lower_per_year": 5e-7}, "societal_risk": {"counting": "poisson"}}
    own = study([tank(5e-8)], house(50, 8), **keys).decision.permitted
    assert (own.ratio_to_lower_line, own.extent_matters) == (approx(0.485, abs=0.01), True)


def test_extent_matters_under_level_lines_where_more_accidents_kill():
    """With 0.7 and 1.4 people, somebody dies in 50 % and in 75 % of the accidents."""
    lines = {"societal_lower_per_year": 5e-8, "societal_slope": 0}
    own = study([tank(9e-8)], house(50, 0.7), criteria=lines, societal_risk={"counting": "poisson"})
    assert own.decision.permitted.extent_matters


@pytest.mark.parametrize(("drawn_m", "matters"), [(25, True), (24, False)])
def test_extent_matters_for_a_deep_house_that_is_free_to_be_turned(drawn_m, matters):
    """Along the route, the house loses 54 people or more on 200 m of it: 1.6 times the line."""
    deep = house(drawn_m, 200, depth_m=200, floor_area_m2=900)
    decision = study([route(1.5e-7, 62)], deep, **FROM_25_M).decision
    assert decision.permitted.ratio_to_lower_line < 0.5
    assert (decision.permitted.extent_matters, found(decision, "no_floor_area")) == (matters, [])


def test_a_setback_with_no_room_is_told_of():
    sources = [route(), route(name="b", at={"distance_m": 80})]
    setback = {"kind": "building_free", "source": "a", "distance_m": 100}
    assert found(study(sources, house(40), measures=[setback]).decision, "no_room")


def test_where_no_band_is_new_a_measure_in_the_plan_is_worth_everybody():
    own = study([route(1e-6)], density=500, bands=[band(30, 100, new=False)])
    (row,) = (row for row in candidates.weigh(own._plan) if row.measure.kind == "escape_routes")
    assert row.acts_on_per_year == approx(own.base.societal.expected_per_year)


def test_a_measure_has_no_bound_where_nothing_asks_for_a_valuation():
    plan = study([route(1e-6)], density=500)._plan
    plan.before.guidance = replace(plan.before.guidance, valuation=None)
    assert {row.bound_sek for row in candidates.weigh(plan)} == {None}


def test_land_beside_parallel_routes_has_a_side_away():
    own = study([route(), route(name="b", offset_m=20)], density=500)
    assert own._plan.before.has_side_away(["a", "b"])


# Zones


def zones_beside(monkeypatch, share_at, alone_m=0):
    """Where the risk is under a level, if it is that share of the level past each distance."""

    def highest_beyond(distances_m):
        return np.array([share_at(distances_m["a"])]), distances_m

    monkeypatch.setattr(zones, "passes_beyond_m", lambda *_: alone_m)
    monkeypatch.setattr(zones, "weights", lambda _: 1.0)
    variant = SimpleNamespace(
        routes=["a"],
        scenarios=[SimpleNamespace(source="a")],
        exposure=SimpleNamespace(parallel=False, highest_beyond=highest_beyond),
        alone=lambda _: SimpleNamespace(individual=SimpleNamespace(total=None)),
    )
    return zones.under_from_m.__wrapped__(variant, 1.0)["a"]


@pytest.mark.parametrize(
    ("share", "alone_m", "to_m", "from_m"),
    [(1.004, 0, 4, 0), (1.006, 0, 4, 5), (2, 0, 12, 15), (2, 1000, 1004, 1030)],
)
def test_a_zone_goes_out_5_m_or_3_percent_while_it_is_half_a_percent_over(
    monkeypatch, share, alone_m, to_m, from_m
):
    assert zones_beside(monkeypatch, lambda m: share * (m < to_m), alone_m) == from_m


def test_a_risk_that_is_low_at_the_furthest_distance_needs_no_other_line(monkeypatch):
    by_level = {"lower": {"a": 150, "b": 0}, "middle": {"a": 50, "b": 20}}
    monkeypatch.setattr(zones, "under_from_m", lambda _, level: by_level[level])
    lines = SimpleNamespace(individual_lower_per_year="lower", individual_middle_per_year="middle")
    assert zones.low_or_far_m(SimpleNamespace(criteria=lines), 150) == by_level["lower"]


# The search


@pytest.mark.parametrize(("count", "why"), [(200, None), (201, "too_large")])
def test_above_200_polygons_each_is_held_on_its_own_land(monkeypatch, count, why):
    class Many(Placements):
        def __init__(self, plan):
            super().__init__(plan)
            self.rows *= count

    monkeypatch.setattr(permitted, "Placements", Many)
    monkeypatch.setattr(permitted._LimitFinder, "find", lambda own: [own._placements.as_drawn])
    assert limits_under(monkeypatch, lambda _: 0, study([route()], house(60)))[1].on_own_land == why


@pytest.mark.parametrize(("drawn_m", "is_found"), [(100, False), (100.5, True)])
def test_the_furthest_limit_is_rounded_up_to_5_m(monkeypatch, drawn_m, is_found):
    """Only 405 m will do. Twice the drawn distance and 200 m more is 400 m, or 401 m."""
    own = study([route()], house(drawn_m), **FROM_25_M)
    (limit,), _ = limits_under(monkeypatch, lambda m: 405 / m * (m != drawn_m), own)
    assert (limit.needed_m == 405) == is_found


@pytest.mark.parametrize(("spent", "limits_m"), [(0.69, [80, 25]), (0.7, [80, 80])])
def test_limits_come_back_until_70_percent_of_the_trials_are_spent(monkeypatch, spent, limits_m):
    monkeypatch.setattr(Trials, "share_spent", spent)
    own = study([route()], house(200, 9), house(200, 2, "K", "Kontor"), **FROM_25_M)
    limits, whole = limits_under(monkeypatch, lambda *both_m: 80 / max(both_m), own)
    assert [limit.distance_m for limit in limits] == limits_m
    assert whole.limits_are_least == (spent < 0.7)


def test_a_search_with_no_trials_holds_each_use_on_its_own_land():
    plan = study([route()], house(60))._plan
    limits, whole = permitted.permitted_plan(plan, as_drawn(plan, [], []).needs, None, 0)
    assert ([own.distance_m for (own,) in limits.values()], whole.on_own_land) == (
        [60],
        "too_large",
    )


def test_a_routes_plume_is_followed_outwards_beside_a_tank_too():
    sources = [route(event={"plume_deg": 20}), tank(name="b", at={"distance_m": 0, "along_m": 900})]
    plan = study(sources, house(200))._plan
    given = SimpleNamespace(ratio=lambda _: 0, highest_ratio=1)
    finder = permitted._LimitFinder(plan, as_drawn(plan, [], []).needs, Placements(plan), given)
    places = finder._places_further_out(dict.fromkeys(finder._pushable(), 25))
    assert [(place.source, place.distance_m) for place in places] == [("a", 25), ("a", 40)]


def test_a_study_may_be_allowed_one_trial_or_none():
    own = study([tank(1e-8)], house(200, 10))
    one = trials(own, most=1)
    one.ratio(shifted(-150))
    assert (one.share_spent, trials(own, most=0).share_spent) == (1, 0)


@pytest.mark.parametrize("place_leaves", [True, False])
@pytest.mark.parametrize("search_leaves", [True, False])
def test_a_search_with_every_use_moved_skips_the_places_that_leave_one(place_leaves, search_leaves):
    """Too many die with the house 120 m from the route, and nowhere else."""
    plan = study([route()], house(200))._plan
    given = SimpleNamespace(fault=lambda _: None, is_too_societal=lambda at: at.shifts[0][1] > -81)
    given.has_an_exposed_gap = lambda _: False
    finder = permitted._LimitFinder(plan, as_drawn(plan, [], []).needs, Placements(plan), given)
    finder._further_out = {
        permitted._Further("a", 50, True),
        permitted._Further("a", 120, place_leaves),
    }
    fault = finder._fault(dict.fromkeys(finder._pushable(), 25), search_leaves)
    assert bool(fault) == (search_leaves or not place_leaves)


@pytest.mark.parametrize("use", "BS")
def test_a_use_may_be_moved_onto_the_line(use):
    own = study(rings((1e-7, 100)), house(200, use=use))
    assert trials(own).fault(shifted(-150)) is None


@pytest.mark.parametrize(("zone", "per_year"), [("A", 3e-8), ("C", 7e-8)])
def test_a_moved_plan_has_the_risk_of_its_other_uses_but_for_zone_a(zone, per_year):
    uses = [{"name": "Resten", "zone": zone, "distance_m": 40}]
    sources = rings((4e-8, 50), (2e-8, 100), (1e-8, 300), building_free_m=40)
    own = trials(study(sources, house(200), land_use=uses))
    assert own.fault(shifted(-120)) is None
    assert own.risks[shifted(-120)] == approx(per_year, abs=1e-12)


# The placements


@pytest.mark.parametrize("block", [house(40), house(20, depth_m=60)], ids=["at it", "nearer"])
def test_a_block_that_is_not_drawn_beyond_its_limit_is_neither_moved_nor_turned(block):
    own = Placements(study([tank()], block)._plan)
    assert own.at({own.uses[0]: {"a": 40}}, True) == [own.as_drawn]
    assert not Placement(((0, 0),), (), (1,)).is_as_drawn


def test_a_block_at_its_limit_stays_there_when_another_is_moved():
    own = Placements(study([route()], house(40), house(90, name="Bortre"))._plan)
    (placement,) = own.at({use: {"a": 40} for use in own.uses}, True)
    assert placement.shifts == ((0, 0), (0, approx(-50)))


def test_a_shelter_of_a_metre_has_an_end():
    shelter = {"kind": "custom", "indoor_lethality_factor": 0.5, "reason": "Prov", "within_m": 1}
    own = Placements(study([route()], house(60), measures=[shelter])._plan)
    assert own.shelter_ends_m("a") == [1]


def test_unmarked_buildings_of_format_1_are_the_plans_when_they_are_moved(tmp_path):
    own = on_map(tmp_path, closed_form(), buildings=[(box(0, 60, 10, 70), {"people": 5})])
    assert Placements(own._plan).study_of(shifted(-10)).site.areas.new.tolist() == [True]
