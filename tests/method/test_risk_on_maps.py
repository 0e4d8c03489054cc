"""Individual risk and F/N where things are drawn, against closed forms and plain sums."""

import math

import numpy as np
import pytest
import shapely
from plain_values import (
    DAY,
    DNV,
    LINE,
    even_steps,
    fixed,
    routes,
    rules,
    scenario,
    site,
    strip_m2,
    uniform,
)
from pytest import approx
from shapely import box

from riskcore.method.risk.map.individual import Field, risk_grid
from riskcore.method.risk.map.societal import DrawnPeople
from riskcore.method.risk.map.worst import contenders, roughly_worst, worst_points
from riskcore.method.risk.societal import societal_risk
from riskcore.method.risk.strips import Strip, Strips
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Barrier, Route, Shelter

ROSE = {"north": 0.1, "east": 0.2, "south": 0.3, "west": 0.4}


def chord_km(reach_m, distance_m):
    return 2 * np.sqrt(np.maximum(reach_m**2 - distance_m**2, 0)) / 1000


def assert_field(field, points, unit):
    """Both ways to the risk give these unit risks: scenarios by points."""
    points, unit = np.array(points, float), np.array(unit)
    weights = [s.frequency * s.direction_factor for s in field.scenarios]
    assert field.unit_risk(points) == approx(unit, rel=2e-3)
    assert field.risk([points[:1], points[1:]]) == approx(weights @ unit, rel=0.01)


@pytest.mark.parametrize("turn", [0, 2.2])
def test_beside_a_straight_line_the_sum_is_the_chord(turn):
    def turned(xy):
        return xy @ np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]) + 700

    line = shapely.transform(LINE, turned)
    drawn = site([shapely.transform(box(0, 20, 10, 30), turned)], lines={"A": line})
    accidents = [scenario(uniform(30, 150), 3, track_offset_m=4), scenario(fixed(90), 2)]
    field = Field(drawn, accidents, routes(width_m=12, lanes=((0, 0.7), (6, 0.3))))
    y_m = np.array([10, 45, -60])

    def expected(reaches_m, track_m):
        edge_m = np.abs(y_m + track_m)[:, None] - 6
        return (0.7 * chord_km(reaches_m, edge_m) + 0.3 * chord_km(reaches_m, edge_m + 6)).mean(1)

    unit = [expected(even_steps(30, 150, 2000), 4), expected(90, 0)]
    assert_field(field, turned(np.column_stack([[0, 33, 80], y_m])), unit)


def test_a_short_reach_gets_to_a_lone_point_anywhere_along_the_line():
    field = Field(site([box(0, 20, 10, 30)]), [scenario(uniform(0, 4))], routes())
    points = np.column_stack([np.arange(8.0), np.ones(8)])
    expected = chord_km(even_steps(0, 4, 1000), 1).mean()
    assert field.risk(list(points[:, None])) == approx([expected] * 8, rel=0.05)


def test_the_wind_brings_a_plume_from_each_step_of_the_line():
    plume = scenario(fixed(100), footprint="plume", direction_factor=0.001)
    field = Field(site([box(0, 20, 10, 30)], wind_rose=ROSE), [plume], routes())
    # Of the 160 m that reach the point, 120 m lie to the south or north, and 20 m to either side.
    sideways = 20 * (ROSE["east"] + ROSE["west"])
    unit = [4 * (120 * ROSE[wind] + sideways) / 1000 for wind in ("south", "north")]
    assert field.unit_risk(np.array([(0, 60.0), (0, -60.0)]))[0] == approx(unit, rel=0.005)


@pytest.mark.parametrize("side", [1, -1])
def test_a_barrier_on_the_map_holds_spills_on_its_own_side(side):
    barrier = Barrier("plan", 5, 60, run_out_m=10)
    spill = scenario(fixed(50), reach_past_barrier=fixed(34), barriers=(barrier,))
    field = Field(site([box(90, 20 * side, 110, 30 * side)]), [spill], routes())
    # 30 m off, half the chord is 40 m in the open and 16 m past the barrier, which starts at −5 m.
    points = side * np.array([(0, 30), (20, 30), (0, -30)]) + (100, 0)
    assert field.unit_risk(points)[0] == approx([0.056, 0.047, 0.08], rel=2e-3)
    assert field.risk([points]) == approx([0.056, 0.047, 0.08], rel=0.015)


def test_a_point_source_and_a_derailment_need_no_sum():
    drawn = site([box(0, 20, 10, 30)], places={"B": shapely.Point(5, 48)}, wind_rose=ROSE)
    at_point = {"source": "B", "at_point": True}
    accidents = [
        scenario(uniform(0, 100), 2, **at_point),
        scenario(uniform(0, 100), 3, footprint="plume", direction_factor=0.1, **at_point),
        scenario(uniform(0, 20), 50, footprint="derailment", slide_m=80, track_offset_m=3),
    ]
    field = Field(drawn, accidents, routes(Route("B", 0), width_m=2))
    unit = [[0.6, 0.7], [0.6 * 4 * ROSE["north"], 0.7 * 4 * ROSE["west"]], [0.5**3 * 0.08, 0]]
    assert_field(field, [(5, 8), (35, 48)], unit)


def test_the_grid_has_a_row_for_each_y():
    drawn = site([box(0, 20, 10, 30)], places={"B": shapely.Point(30, 80)}, grid_m=7)
    accidents = [scenario(fixed(200), 2), scenario(uniform(0, 500), source="B", at_point=True)]
    grid = risk_grid(Field(drawn, accidents, routes(Route("B", 0))))
    x_m = np.arange(-52.5, 53, 7)
    y_m = x_m[:, None] + 50
    assert (grid.x_m, grid.y_m) == (approx(x_m), approx(y_m.ravel()))
    expected = 2 * chord_km(200, y_m) + 1 - np.hypot(x_m - 30, y_m - 80) / 500
    assert grid.risk == approx(expected, rel=0.005)


def between_two_plants(shapes):
    """Each plant's risk is 1 − (d/200)², so their sum is highest halfway, at (23, 107)."""
    distance_m = np.linspace(0, 200, 401)
    reach = Reach((distance_m / 200) ** 2, distance_m)
    places = {"A": shapely.Point(-37, 107), "B": shapely.Point(83, 107)}
    accidents = [scenario(reach, source=name, at_point=True) for name in places]
    return Field(site(shapes, lines={}, places=places), accidents, routes(Route("B", 0)))


def test_the_worst_point_may_lie_on_an_edge_or_inside():
    shapes = np.array([box(-20, 70, 70, 150), box(-9, 20, 60, 60), box(40, 120, 50, 130)])
    field = between_two_plants(shapes)
    assert worst_points(field, shapes) == approx(
        np.array([(23, 107), (23, 60), (40, 120)]), abs=0.6
    )
    assert roughly_worst(field, shapes[0]) == approx([23, 107], abs=5)


@pytest.mark.parametrize("shift_m", [(0, 0), (7, -3), (-9, 8), (-4, -11)])
def test_the_search_climbs_in_every_direction(shift_m):
    shapes = shapely.transform(np.array([box(-70, 15, 110, 195)]), lambda xy: xy + shift_m)
    assert worst_points(between_two_plants(shapes), shapes)[0] == approx([23, 107], abs=1)


def test_the_most_exposed_of_many_houses_is_a_contender():
    x_m = np.arange(-600, 600, 25.0)
    front_row, back_row = box(x_m, 30, x_m + 8, 38), box(x_m, 60, x_m + 9, 69)
    shapes = np.r_[back_row, front_row, [box(200, -40, 205, -35)]]
    barrier = Barrier("plan")
    spill = scenario(uniform(0, 100), reach_past_barrier=uniform(0, 40), barriers=(barrier,))
    rows = contenders(Field(site(shapes), [spill], routes()), shapes)
    assert len(shapes) - 1 in rows
    assert len(rows) <= 20


def risk_among(drawn, accidents, lines=None, strips=None, **counted):
    people = DrawnPeople(drawn, (0.2, 0.1), strips)
    lines, counted = lines or routes(), rules(**counted)
    risk = societal_risk(accidents, lines, people, counted, DNV)
    return risk, *people.expected_by_area(accidents, lines, counted, risk.middles_m)


def dot(x_m, y_m):
    return box(x_m - 0.05, y_m - 0.05, x_m + 0.05, y_m + 0.05)


@pytest.mark.parametrize(("footprint", "share"), [("circle", 1), ("plume", 0.1)])
def test_a_small_house_is_hit_along_the_chord(footprint, share):
    accident = scenario(
        uniform(0, 160), 3, indoor_lethality=0.5, footprint=footprint, direction_factor=0.1
    )
    drawn = site([dot(0, 65)], day=10.5, night=21)
    risk, by_area, total = risk_among(drawn, [accident], routes(width_m=10), factor=2)
    hit = 3 * share * chord_km(even_steps(0, 160, 2000), 60).mean()
    day, night = 21 * (0.2 + 0.8 * 0.5), 42 * (0.1 + 0.9 * 0.5)
    n = np.arange(1, 24)
    assert risk.frequency == approx(hit * np.where(n <= day, 1, 1 - DAY), rel=0.015)
    expected = hit * (DAY * day + (1 - DAY) * night)
    assert [risk.expected_per_year, by_area.sum(), total] == approx([expected] * 3, rel=0.01)


def test_the_plan_the_neighbours_and_the_surroundings_die_in_one_accident():
    drawn = site([dot(0, 60), dot(100, -60)], day=[10.2, 20.2], new=[True, False], outdoors=1.0)
    around = Strips(Strip(0, math.inf, (100, 100)), None, (), True, False)
    risk, by_area, total = risk_among(drawn, [scenario(fixed(100))], strips=around)
    # 3.14 die in every accident. The houses' chords are 160 m long, and share 60 m.
    n = np.arange(1, 34)
    frequency = np.select([n <= 3, n <= 13, n <= 23], [1, 0.26, 0.16], 0.06)
    assert risk.frequency == approx(frequency, abs=0.003)
    assert by_area[0] == approx([0.16 * 10.2, 0.16 * 20.2], rel=0.015)
    assert total == approx(by_area.sum() + np.pi, rel=1e-6)
    without, *_ = risk_among(drawn, [scenario(fixed(100))], strips=around, with_new=False)
    assert without.frequency[[2, 3, -1]] == approx([1, 0.16, 0.16], abs=0.003)


def test_measures_reach_the_plans_people_alone():
    drawn = site([dot(0, 20), dot(0, 28)], new=[True, False], outdoors=0.0)
    accident = scenario(fixed(100), shelters=(Shelter(0.25, 70),), track_offset_m=20)
    _, by_area, _ = risk_among(drawn, [accident], routes(clear_m=60))
    assert by_area[0] == approx([0.25 * chord_km(100, 80), chord_km(100, 48)], rel=0.015)


def test_the_depth_leaves_out_the_neighbours_but_not_the_plan():
    drawn = site([dot(0, 80), dot(0, 60), dot(0, 28)], new=[True, False, False])
    _, by_area, _ = risk_among(drawn, [scenario(fixed(100))], depth_m=50)
    assert by_area[0] == approx([0.12, 0, 0.192], rel=0.015)


def test_a_barrier_and_a_reach_indoors_among_drawn_people():
    drawn = site([dot(0, 30), dot(0, -30)], new=[True, False], outdoors=0.25)
    spill = scenario(
        fixed(50),
        indoor_reach=fixed(78),
        reach_past_barrier=fixed(34),
        barriers=(Barrier("plan", 0, 300, run_out_m=50),),
    )
    around = Strips(Strip(0, math.inf, (100, 100)), None, (), True, False)
    risk, by_area, _ = risk_among(drawn, [spill], strips=around)
    # Half the chord is 40 m outdoors, 72 m indoors and 16 m past the barrier.
    open_km = 0.25 * 0.04 + 0.75 * 0.072
    assert by_area[0] == approx([open_km + 0.016, 2 * open_km], rel=0.01)
    around_m2 = 1.7 * strip_m2(50, 0, 500) + 0.3 * strip_m2(34, 0, 500)
    assert risk.expected_per_year - by_area.sum() == approx(1e-4 * around_m2, rel=0.003)


def test_the_worst_kilometre_is_the_one_that_decides_the_curve():
    """Three small houses near one end, against a large one at the other with fewer people."""
    x_m = [-800, -600, -400, 800]
    drawn = site([dot(x, 60) for x in x_m], day=[10.5, 10.5, 10.5, 25.5], outdoors=1.0)
    risk, by_area, _ = risk_among(drawn, [scenario(fixed(100))])
    assert risk.critical_n == 10
    assert risk.level == approx(3 * 0.16 * 10, rel=0.01)
    assert risk.middles_m == {"A": -380}
    assert by_area[0] == approx(0.16 * np.array([10.5, 10.5, 10.5, 25.5]), rel=0.015)
    drawn = site([dot(x, 60) for x in x_m], day=[10.99, 10.99, 10.99, 31.5], outdoors=1.0)
    risk, *_ = risk_among(drawn, [scenario(fixed(100))])
    assert (risk.critical_n, risk.middles_m) == (31, {"A": 380})


def test_a_block_past_the_worst_kilometre_has_its_share_of_the_deaths():
    drawn = site([dot(0, 60), dot(900, 60)], outdoors=1.0)
    people = DrawnPeople(drawn, (0, 0), None)
    start_m, _ = drawn.plan_along_m("A")
    by_area, _ = people.expected_by_area([scenario(fixed(100))], routes(), rules(), {"A": start_m})
    assert by_area[0] == approx([0.16, 0.16], rel=0.015)


def test_a_plume_from_a_point_source_follows_the_wind():
    places = {"A": shapely.Point(0, 0)}
    drawn = site([dot(50, 0), dot(0, -20)], day=1.5, lines={}, places=places, wind_rose=ROSE)
    plume = scenario(uniform(0, 100), footprint="plume", direction_factor=0.1, at_point=True)
    risk, by_area, _ = risk_among(drawn, [plume], routes(along_m=0))
    hit = 0.4 * np.array([0.5 * ROSE["west"], 0.8 * ROSE["north"]])
    assert by_area[0] == approx(1.5 * hit, rel=0.02)
    assert risk.frequency == approx([hit.sum()], rel=0.02)


def test_a_train_sweeps_a_building_whole_or_in_pieces():
    shapes = [box(0, 3, 30, 6), box(0, 6, 30, 40), box(0, -30, 30, -18)]
    drawn = site(shapes, day=shapely.area(shapes), new=[True, True, False])
    train = scenario(uniform(0, 20), footprint="derailment", slide_m=40, track_offset_m=2)
    around = Strips(None, None, (Strip(10, 50, (1e4, 1e4), side="plan"),), True, False)
    risk, by_area, _ = risk_among(drawn, [train], strips=around)
    # Over all places, a rectangle c long covers each m² for c metres of track.
    front, back = 0.5 * 0.75 * 0.030, 0.5 * 0.2 * 0.008
    assert by_area[0] == approx([front * 30 * 3, front * 30 * 12, back * 30 * 4], rel=0.005)
    in_band = 0.5 * 0.4 * 16 * 8 / 100
    assert risk.expected_per_year == approx(by_area.sum() + in_band, rel=0.005)


def test_a_town_is_hit_as_often_as_its_houses_are():
    x_m, y_m = np.random.default_rng(5).uniform((-300, 40), (300, 140), (400, 2)).T
    drawn = site(box(x_m - 2, y_m - 2, x_m + 2, y_m + 2), new=np.arange(400) == 0)
    lines = routes()
    people = DrawnPeople(drawn, (0, 0), None)
    _, total = people.expected_by_area([scenario(uniform(0, 120))], lines, rules(), {"A": 0.0})
    middle_m = x_m[0]
    accidents_m = middle_m + even_steps(-500, 500, 1000)
    reached = np.maximum(1 - np.hypot(x_m[:, None] - accidents_m, y_m[:, None]) / 120, 0)
    assert total == approx(reached.mean(axis=1).sum(), rel=0.005)
