"""Places that the provisions allow, and that no straight move to a limit comes to.

Each plan is built there, and calculated as an ordinary study.
"""

import numpy as np
import pytest
from shapely import box
from sites import ORIGIN, on_map
from studies import closed_form
from test_fixed_reach import FROM_25_M, WIDE_ROAD, house, limits_under, route, study, tank
from test_limit_search import PLUME, guideline
from test_what_binds import road

from riskcore.analysis.decision.worst_plan.extent import extent_matters
from riskcore.analysis.decision.worst_plan.gaps import is_lifted_in_a_gap
from riskcore.analysis.decision.worst_plan.placements import Placements

ROSE = {"N": 0.06, "NO": 0.06, "O": 0.06, "SO": 0.14, "S": 0.34, "SV": 0.2, "V": 0.06, "NV": 0.08}
FIRE = {"id": "fire", "reach_m": {"lognormal_p50_p95": [35, 70]}, "indoor_lethality": 1}
GAS = {"id": "gas", "indoor_lethality": 0.1, "plume_deg": 22}


def limits_m(assessment, index=0):
    return [limit.needed_m for limit in assessment.decision.uses[index].limits]


def is_free_to_move(assessment):
    return "own_land" not in [provision.kind for provision in assessment.decision.provisions]


# A second hump


def test_a_plume_is_followed_from_a_route_that_the_wind_blows_across(tmp_path):
    """F/N falls with the fires at first, and is then more than twice as high 200 m out."""
    source = route(3.9e-7, 400, event=GAS, more=[FIRE | {"frequency_per_km_year": 2e-8}])
    data = {"format": 2, "project": {"title": "Prov", "date": "2026-12-20"}, "sources": [source]}
    data |= {"weather": {"wind_rose": ROSE}, "societal_risk": {"counting": "mean"}}

    def built_at(y):
        offices = [(box(-50, y, 50, y + 30), {"people": 600, "new": True, "use": "K"})]
        return on_map(tmp_path, data, {"population": {"density_per_km2": 0}}, buildings=offices)

    (limit_m,) = limits_m(built_at(450))
    assert built_at(15).final.ratio < 0.5 < 1 < built_at(200).final.ratio
    assert limit_m > 200
    assert built_at(limit_m).final.ratio <= 1


def test_a_plume_is_followed_from_a_plant_however_low_it_begins():
    """Steep lines weigh the many who die where the plume has grown as wide as the house."""
    fire = {"id": "fire", "frequency_per_year": 5e-9, "reach_m": 12, "indoor_lethality": 0.2}
    gas = GAS | {"frequency_per_year": 1.2e-8, "reach_m": 400, "plume_deg": 20}

    def built_at(distance_m):
        offices = house(distance_m, 600, "K", length_m=150, depth_m=20)
        return study([tank(scenarios=[fire, gas])], offices, criteria={"societal_slope": -2})

    assert built_at(15).final.ratio < 0.25 < 1 < built_at(350).final.ratio
    assert limits_m(built_at(450))[0] > 350


def test_a_hump_between_two_steps_is_found_behind_a_higher_step(monkeypatch):
    """The steps go 25, 40, 60, 90, 135, 205 and 310 m."""
    ratios = {25: 0.99, 90: 0.6, 135: 0.9, 170: 1.01, 205: 0.85, 310: 0}
    own = study([route(event=PLUME)], house(300), **FROM_25_M)

    def ratio_at(distance_m):
        return np.interp(distance_m, list(ratios), list(ratios.values()))

    assert limits_under(monkeypatch, ratio_at, own)[0][0].needed_m == 175


# Behind a building that is excepted


def test_homes_may_be_built_behind_an_excepted_office_beside_a_route():
    def with_homes(homes):
        return study([route(2.4e-7)], house(15, 200, "K", "Kontor"), homes, **FROM_25_M)

    drawn = with_homes(house(200, 100, along_m=400))
    (limit_m,) = limits_m(drawn, 1)
    assert is_free_to_move(drawn)
    ratios = [with_homes(house(m, 100)).final.ratio for m in (limit_m - 5, limit_m)]
    assert ratios[0] > 10 >= ratios[1]


def test_offices_may_be_built_in_the_plume_that_reaches_excepted_homes():
    leak = tank(1.1e-6, {"lognormal_p50_p95": [60, 120]})
    leak["scenarios"][0]["plume_deg"] = 30

    def with_offices(offices):
        homes = house(50, 220, departure="Prov")
        return study([leak], homes, offices, guideline=guideline(25, B=150))

    drawn = with_offices(house(20, 110, "K", "Kontor", along_m=300))
    (limit_m,) = limits_m(drawn, 1)
    assert is_free_to_move(drawn)
    places_m = 50, limit_m, limit_m + 25
    ratios = [with_offices(house(m, 110, "K", "Kontor")).final.ratio for m in places_m]
    assert ratios[0] > 10 >= max(ratios[1:])


def test_the_others_go_behind_the_exception_with_most_at_stake():
    """The risk is as √(100² − d²), so 100 people at 10 m have more at stake than 110 at 80 m."""
    blocks = [
        house(m, people, name=f"Hus {index}", along_m=100 * index)
        for index, (m, people) in enumerate([(80, 110), (10, 100), (20, 5), (150, 900)])
    ]
    placements = Placements(study([route()], *blocks)._plan)
    limits = {use: {"a": 90} for use in placements.uses}
    lots = placements.to_go_behind(limits)
    shifts = [np.round(placements.no_nearer_than(limits, "a", 0, behind=r).shifts) for r in lots]
    assert [each.tolist() for each in shifts] == [
        [[100, 10], [0, 0], [-100, 70], [-200, -60]],
        [[0, 0], [0, 0], [0, 0], [-200, -60]],
    ]


# Between a plant and a route


def beside_both(block, along_m=300, distance_m=120):
    """The tank gives 6e-8 within 100 m. The route gives 4e-8 at 91.7 m, and 9.7e-8 at 25 m."""
    plant = tank(6e-8, name="b", at={"distance_m": distance_m, "along_m": along_m})
    return study([route(5e-7), plant], block, **FROM_25_M)


def test_a_limit_holds_in_the_gap_between_a_plant_and_a_route():
    assert beside_both(house(25, 0.1, along_m=300)).final.verdict.individual == "alarp"
    drawn = beside_both(house(150, 0.1))
    assert (drawn.decision.outcome, is_free_to_move(drawn)) == ("suitable", True)
    from_route_m, from_plant_m = limits_m(drawn)
    assert from_route_m >= 95 or from_plant_m >= 100


@pytest.mark.parametrize(("along_m", "is_tried"), [(490, True), (520, False)])
def test_a_gap_is_tried_within_500_m_of_the_plan(along_m, is_tried):
    variant = beside_both(house(60), along_m).base
    assert is_lifted_in_a_gap(variant, {"a": 25, "b": 25}, 1e-7) == is_tried


def test_no_gap_is_tried_across_the_route_nor_within_a_third_limit():
    assert not is_lifted_in_a_gap(
        beside_both(house(60), distance_m=-120).base, {"a": 25, "b": 25}, 1e-7
    )
    at = {"along_m": 300, "distance_m": 120}
    sources = [route(5e-7), tank(6e-8, name="b", at=at), tank(name="c", at=at | {"along_m": 310})]
    variant = study(sources, house(60)).base
    lifted = [is_lifted_in_a_gap(variant, {"a": 25, "b": 25, "c": m}, 1e-7) for m in (0, 110)]
    assert lifted == [True, False]


@pytest.mark.parametrize(
    ("from_route_m", "from_plant_m", "line", "is_lifted"),
    [
        (91, 25, 1e-7, True),
        (92, 25, 1e-7, False),
        (25, 94.5, 1e-7, True),
        (25, 95, 1e-7, False),
        (25, 90, 9e-8, False),
    ],
)
def test_a_gap_runs_from_limit_to_limit(from_route_m, from_plant_m, line, is_lifted):
    """The last line is passed by the route alone."""
    variant = beside_both(house(60)).base
    assert is_lifted_in_a_gap(variant, {"a": from_route_m, "b": from_plant_m}, line) == is_lifted


def test_a_gap_begins_at_the_limit_from_a_roads_edge():
    plant = tank(2e-7, name="b", at={"distance_m": 120, "along_m": 300})
    variant = study([WIDE_ROAD, plant], house(60)).base
    lifted = [is_lifted_in_a_gap(variant, {"a": 25, "b": m}, 1e-7) for m in (94.5, 95.5)]
    assert lifted == [True, False]


def test_a_gap_ends_at_the_limit_from_a_roads_edge():
    sources = [road({"3": 100}), tank(2e-7, name="b", at={"distance_m": 120, "along_m": 300})]
    there = study(sources, house(25, along_m=300)).base.risk_at_buildings
    variant, limits = study(sources, house(60)).base, {sources[0]["name"]: 25, "b": 30}
    assert [is_lifted_in_a_gap(variant, limits, there * f) for f in (0.98, 1.02)] == [True, False]


def test_two_reaches_may_overlap_in_the_middle_of_a_gap_alone():
    sources = [tank(6e-8), tank(6e-8, name="b", at={"distance_m": 0, "along_m": 195})]
    assert is_lifted_in_a_gap(study(sources, house(150)).base, {"a": 25, "b": 25}, 1e-7)


def test_a_plan_with_an_outline_is_not_built_in_a_gap_outside_it(tmp_path):
    plant = tank(6e-8, name="b", at={"x": ORIGIN[0] + 300, "y": ORIGIN[1] + 120})
    data = closed_form({"format": 2, "sources": [route(5e-7), plant]})
    layers = {"buildings": [(box(0, 150, 10, 160), {"people": 1, "new": True})]}
    lifted = [
        is_lifted_in_a_gap(on_map(tmp_path, data, **own).base, {"a": 25, "b": 25}, 1e-7)
        for own in (layers, layers | {"plan_area": [(box(-50, 10, 50, 200), {})]})
    ]
    assert lifted == [True, False]


# Turned along a source


@pytest.mark.parametrize(
    ("limits_m", "matters"),
    [({"a": 25}, False), ({"a": 5}, True), ({"a": 5, "c": 25}, False)],
    ids=["out of reach", "within reach", "no room"],
)
def test_a_long_house_that_is_turned_to_a_tank_keeps_its_limit_from_the_route(limits_m, matters):
    """Its end is towards the tank. Square to that, it would lie across the route."""
    sources = [route(5e-6, 20), tank(name="b", at={"distance_m": 30, "along_m": -76})]
    sources += [route(name="c", at={"distance_m": 110})] * ("c" in limits_m)
    plan = study(sources, house(30, 300, "K", length_m=100, depth_m=16))._plan
    placements = Placements(plan)
    free = {placements.uses[0]: limits_m | {"b": 25}}
    assert extent_matters(plan, placements, placements.as_drawn, 0.0, free) == matters
