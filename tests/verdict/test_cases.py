"""Ordinary studies that are easy to get too low.

Each figure is from a simulation, or is what release 0.1.0 gives for the same site described in a
way that it got right.
"""

import pytest
from pytest import approx
from shapely import LineString, box
from sites import on_map
from studies import changed, cli, closed_form, save, thin

from tools.examples import assess

ROAD = {
    "name": "Väg",
    "kind": "road",
    "speed_kmh": 70,
    "accidents_per_million_vehicle_km": 0.5,
    "traffic": {"aadt": 14000, "heavy_share": 0.08},
    "goods": {"per_week": {"2.1": 4, "2.3": 0.5, "3": 35, "8": 4}},
}
RAIL = {
    "name": "Bana",
    "kind": "rail",
    "building_free_m": 30,
    "switches": False,
    "freight": {"trains_per_day": 44, "speed_kmh": 100},
    "passenger": {"trains_per_day": 200, "speed_kmh": 160},
    "goods": {"share_of_wagons": 0.03},
}


def study(source, changes=None, **keys):
    return closed_form({"sources": [source | keys], "population": None, **(changes or {})})


def new(people):
    return {"people": people, "new": True}


def ratio(variant):
    return variant.societal.level / 1e-6


def test_an_old_house_does_not_take_over_the_verdict(tmp_path):
    site = {"plan_area": [(box(-100, 15, 100, 80), {})]}
    for marked in ({"people": 4, "new": False}, {"people": 4}):
        site["buildings"] = [(box(-10, 120, 10, 130), marked)]
        variant = on_map(tmp_path, study(ROAD, building_free_m=15), **site).base
        assert variant.risk_at_buildings == approx(5.06e-7, rel=0.01)


def test_an_empty_shed_decides_nothing(tmp_path):
    goods = {"per_week": {"2.1": 10, "2.3": 1, "3": 60}}
    data = study(ROAD, speed_kmh=80, width_m=10, building_free_m=25, goods=goods)
    buildings = [(box(-40, 60, 40, 75), new(200)), (box(50, 32, 55, 36), new(0))]
    variant = on_map(tmp_path, data, buildings=buildings).base
    assert variant.risk_at_buildings == approx(6.62e-8, rel=0.01)


@pytest.mark.parametrize("uses", [[], [{"name": "Förskola", "zone": "C", "point": "P0"}]])
def test_the_inside_of_a_bend(tmp_path, uses):
    site = {"lines": [LineString([(-1500, 1500), (0, 0), (1500, 1500)])], "points": [(0, 45.4)]}
    variant = on_map(tmp_path, study(ROAD, building_free_m=32), {"land_use": uses}, **site).base
    assert variant.risk_at_buildings == approx(1.8e-7, rel=0.02)


def test_a_long_front_where_the_line_ends(tmp_path):
    site = {
        "lines": [LineString([(-500, 0), (500, 0)])],
        "plan_area": [(box(-500, 28, 500, 100), {})],
    }
    assessment = on_map(tmp_path, study(ROAD, building_free_m=28), **site)
    assert assessment.base.risk_at_buildings == approx(1.5e-7, rel=0.02)
    assert "But Väg: the line ends 0 m from the plan" in cli("calc", tmp_path).stdout


def test_a_line_that_ends_within_reach_beyond_the_kilometre(tmp_path):
    data = closed_form(
        {"sources.0.scenarios.0.reach_m": 900, "population": None, "inventory": "none"}
    )
    for end_m, codes in ((600, ["no_people", "short_line"]), (1000, ["no_people"])):
        assessment = on_map(tmp_path, data, lines=[LineString([(-4000, 0), (end_m, 0)])])
        assert thin(assessment) == codes


def test_a_setback_moves_a_new_building(tmp_path):
    data = study(RAIL, {"measures": [{"kind": "building_free", "distance_m": 50}]})
    final = on_map(tmp_path, data, buildings=[(box(-40, 30, 40, 50), new(2000))]).final
    # 1.62 is that of 5° sectors; a simulation gives 1.58.
    assert ratio(final) == approx(1.58, rel=0.02)


def test_a_setback_leaves_those_who_are_there_already():
    band = {"side": "opposite", "from_m": 30, "to_m": 70, "density_per_km2": 50000, "new": False}
    changes = {
        "population": {"bands": [band]},
        "measures": [{"kind": "building_free", "distance_m": 70}],
    }
    assert ratio(assess(study(RAIL, changes)).final) == approx(1.58, rel=0.01)


def test_a_planned_hospital_past_the_depth(tmp_path):
    buildings = [(box(-100, 510, 100, 660), new(8000)), (box(-30, 40, 30, 60), new(50))]
    assert ratio(on_map(tmp_path, study(RAIL), buildings=buildings).base) == approx(1.86, rel=0.02)


def test_the_kilometre_follows_the_people(tmp_path):
    site = {
        "plan_area": [(box(-40, 30, 940, 200), {})],
        "buildings": [(box(-30, 100, 30, 140), new(1700))],
    }
    # 1.32 is that of 5° sectors; a simulation gives 1.364.
    assert ratio(on_map(tmp_path, study(RAIL, {"inventory": "none"}), **site).base) == approx(
        1.364, rel=0.02
    )


def test_a_plume_on_a_tower(tmp_path):
    cloud = {"id": "t", "frequency_per_km_year": 3.7e-8, "reach_m": {"pert": [20, 150, 2000]}}
    data = closed_form(
        {"sources.0.scenarios": [cloud | {"indoor_lethality": 0.5, "plume_deg": 37.5}]}
    )
    variant = on_map(tmp_path, data, buildings=[(box(-10, 200, 10, 220), new(1250))]).base
    assert ratio(variant) == approx(1.17, rel=0.02)


def test_a_building_as_a_band_gets_a_hint_and_as_a_block_its_risk():
    data = study(ROAD, {"societal_risk.counting": "mean"}, building_free_m=60)
    band = {"side": "plan", "from_m": 60, "to_m": 100, "density_per_km2": 55000, "new": True}
    assert (
        "as blocks under plan"
        in assess(changed(data, {"population": {"bands": [band]}})).notes[0].message
    )
    block = {
        "name": "Hus",
        "use": "B",
        "distance_m": 60,
        "length_m": 60,
        "depth_m": 40,
        "people": 2200,
    }
    assert ratio(assess(changed(data, {"plan": [block]})).base) == approx(1.07, rel=0.02)


def test_a_plan_with_nobody_round_it(tmp_path):
    site = {"buildings": [(plan := box(-100, 30, 100, 130), new(500))]}
    assert [
        note.code for note in on_map(tmp_path, study(RAIL, {"inventory": "none"}), **site).caveats
    ] == ["no_surroundings"]
    site["population"] = [(box(-1500, -500, 1500, 500) - plan, {"density_per_km2": 2000})]
    in_town = on_map(tmp_path, study(RAIL, {"inventory": "none"}), **site)
    assert (ratio(in_town.base), in_town.caveats) == (approx(1.29, rel=0.02), [])


def test_format_1_warns_where_rounding_up_decides(tmp_path):
    data = study(ROAD, {"population": {"density_per_km2": 1}}, building_free_m=20)
    first, second = (assess(changed(data, {"format": number})) for number in (1, 2))
    assert (first.base.societal.zone, second.base.societal.zone) == ("alarp", "low")
    assert "Write societal_risk: {counting: poisson}" in cli("calc", save(tmp_path, data)).stderr
    assert second.notes == []
