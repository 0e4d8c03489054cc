"""A site and its setbacks, on rectangles beside a straight road."""

import math

import numpy as np
import shapely
from pytest import approx
from shapely import LineString, Point, box

from riskcore.method.types import setback
from riskcore.method.types.scenario import Route
from riskcore.method.types.site import (
    Areas,
    Site,
    Use,
    bodies,
    inside,
    on_the_left,
    outside,
    shared,
)

ROAD = LineString([(-500, 0), (500, 0)])
HOUSE = box(10, 20, 50, 30)


def site(*shapes, areas=None, **changes):
    """New buildings with 0.1 people per m² by day and 0.2 by night, unless `areas` says more."""
    count = len(shapes)
    columns = {
        "shapes": np.array(shapes, object),
        "names": [""] * count,
        "per_m2": np.outer([0.1, 0.2], np.ones(count)),
        "outdoors": np.zeros((2, count)),
        "new": np.ones(count, bool),
        "unmarked": np.zeros(count, bool),
        "building": np.ones(count, bool),
        "uses": [Use()] * count,
    }
    usual = {
        "epsg": None,
        "crs_name": "",
        "centre": np.zeros(2),
        "size_m": 200,
        "grid_m": 5,
        "lines": {"Road": ROAD},
        "points": {},
        "plan_area": None,
        "areas": Areas(**columns | (areas or {})),
        "wind_rose": None,
    }
    return Site(**usual | changes)


def masks(**rows):
    return {name: np.array(row, bool) for name, row in rows.items()}


def test_people_are_density_times_area():
    assert site(HOUSE).areas.people == approx(np.array([[40], [80]]))


def test_which_polygons_are_the_plans():
    # New, an unmarked house and an unmarked area in the plan area, one that touches it, an old one.
    shapes = [box(x, 20, x + 10, 30) for x in (0, 20, 40, 60, -20)]
    areas = masks(new=[1, 0, 0, 0, 0], unmarked=[0, 1, 1, 1, 0], building=[0, 1, 0, 1, 1])
    area = box(-30, 10, 60.01, 40)
    presumed = site(*shapes, areas=areas, plan_area=area, presumes_new=True)
    assert presumed.planned.tolist() == [1, 1, 1, 0, 0]
    assert presumed.own.tolist() == [1, 1, 0, 0, 0]
    assert presumed.stays.tolist() == [0, 1]
    assert site(*shapes, areas=areas, plan_area=area).planned.tolist() == [1, 0, 0, 0, 0]
    no_area = site(*shapes, areas=areas, presumes_new=True)
    assert no_area.planned.tolist() == [1, 1, 1, 1, 0]
    assert no_area.own.tolist() == [1, 0, 0, 0, 0]


def test_an_empty_building_is_no_plan():
    empty = {"per_m2": np.zeros((2, 1))}
    assert site(HOUSE).has_plan and site(HOUSE, areas=empty, plan_area=HOUSE).has_plan
    assert not site(HOUSE, areas=empty).has_plan
    assert site(HOUSE, areas=empty, marker=Point(3, 1)).plan.centroid == Point(3, 1)


def test_a_plan_that_is_not_drawn_lies_on_its_own_side_unless_on_a_map():
    assert site(HOUSE).vicinity.bounds == approx((-100, 0, 100, 100))
    assert site(HOUSE, epsg=3006).vicinity.bounds == approx((-100, -100, 100, 100))


def test_distance_runs_from_the_edge():
    road = Route("Road", 0, width_m=7.061234)
    assert site(HOUSE).from_edge_m(HOUSE, road) == 16.469383
    assert site(HOUSE, epsg=3006).from_edge_m(HOUSE, road) == 16.5
    assert site(HOUSE).from_edge_m(Point(0, 1), road) == 0


def test_people_beyond_the_depth_leave_out_the_plans_own():
    both = site(box(0, 90, 10, 120), box(20, 90, 30, 120), areas=masks(new=[1, 0]))
    assert both.people_beyond([Route("Road", 0, width_m=10)], 100) == approx(0.2 * 10 * 15)


def test_along_grows_to_the_right_of_one_who_faces_the_plan():
    left, right = site(HOUSE), site(box(10, -30, 70, -20), epsg=3006)
    assert left.frame("Road") == (500, 1) and left.plan_along_m("Road") == (10, 50)
    assert right.frame("Road") == (540, -1) and right.plan_along_m("Road") == (-30, 30)
    assert (left.direction("Road"), right.direction("Road")) == (1, -1)
    on_map = site(HOUSE, epsg=3006)
    assert on_map.frame("Road") == (530, 1) and on_map.plan_along_m("Road") == (-20, 20)
    assert left.track("Road", 5).bounds == (-500, -5, 500, -5)
    assert right.track("Road", 5).bounds == (-500, 5, 500, 5)


def test_left_and_right_of_a_line_in_any_direction():
    for angle in np.radians(np.arange(10, 360, 40)):
        ahead = np.array([math.cos(angle), math.sin(angle)])
        left = np.array([-ahead[1], ahead[0]])
        line = LineString([[300, 700], [300, 700] + 100 * ahead])
        beside = [[300, 700] + 40 * ahead + aside_m * left for aside_m in (-30, -0.1, 0.1, 30)]
        assert on_the_left(line, shapely.points(beside)).tolist() == [0, 0, 1, 1]
    assert on_the_left(Point(0, 0), shapely.points(beside)).all()


def test_the_heading_is_the_routes_or_from_a_point_to_the_plan():
    assert site(HOUSE, lines={"Road": LineString([(1, 2), (4, 6)])}).heading == math.atan2(4, 3)
    plant = site(HOUSE, lines={}, places={"Tank": Point(25, 20)})
    assert plant.heading == approx(math.pi / 4)
    assert plant.frame("Tank") == (0, 1) and plant.plan_along_m("Tank") == (10, 50)


def test_equal_sites_are_one():
    first = shared(site(HOUSE))
    assert shared(site(HOUSE)) is first
    assert shared(site(HOUSE, grid_m=2)) is not first


def test_polygons_that_touch_are_one_body():
    wholes, body = bodies(np.array([box(0, 0, 1, 1), box(3, 0, 4, 1), box(1.05, 0, 2.05, 1)]))
    assert shapely.area(wholes)[body] == approx([2, 1, 2])


def test_a_strip_cuts_polygons():
    shapes = np.array([box(0, y, 10, y + 10) for y in (0, 16, 20, 40)])
    strip = box(-50, -20, 50, 20)
    assert shapely.area(outside(shapes, strip)).tolist() == [0, 60, 100, 100]
    within = inside(shapes, strip)
    assert shapely.area(within).tolist() == [100, 40, 0, 0]
    assert shapely.is_empty(within).tolist() == [0, 0, 1, 1]


def test_a_setback_moves_touching_buildings_as_one_and_leaves_a_yard():
    shapes = HOUSE, box(10, 30, 20, 60), box(70, 50, 80, 60), box(90, 5, 99, 15)
    drawn = site(*shapes, areas={"uses": [Use(), Use(), Use(), Use(outdoor=True)]})
    kept = setback.clearances([Route("Road", 0, width_m=10, clear_m=30), Route("Other", 0)])
    assert kept == (("Road", 35),)
    moved = shapely.bounds(setback.set_back(drawn, kept))
    assert moved[:, 1] == approx([35, 45, 50, 5])
    assert moved[:, 0] == approx([10, 10, 70, 90])


def test_a_building_clears_two_routes_or_stays_where_there_is_no_room():
    crossing = site(HOUSE, lines={"Road": ROAD, "Other": LineString([(0, -500), (0, 500)])})
    kept = ("Road", 30), ("Other", 25)
    assert setback.shift_m(crossing, HOUSE, kept) == approx([15, 10])
    assert setback.shift_m(crossing, box(40, -2, 50, 8), kept) == approx([0, 32])
    between = site(HOUSE, lines={"Road": ROAD, "Other": LineString([(-500, 60), (500, 60)])})
    assert setback.shift_m(between, HOUSE, kept) == approx([0, 0])


def test_a_point_source_moves_straight_away_from_the_plan():
    plant = site(HOUSE, lines={}, places={"Tank": Point(7, 16)})
    moved = setback.with_source_moved(plant, "Tank", 25).source("Tank")
    assert (moved.x, moved.y) == approx((-5, 0))
    assert setback.with_source_moved(plant, "Tank", 4) is plant
