"""The search for the worst plan, on limits and shapes whose answers can be seen."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from shapely import LineString, MultiPolygon, Point, affinity, box

from riskcore.analysis.decision.worst_plan.moves import Mover
from riskcore.analysis.decision.worst_plan.scan import distances_to_try
from riskcore.analysis.decision.worst_plan.search import Search, steps_between
from riskcore.analysis.decision.worst_plan.turns import (
    broadside,
    downwind_of,
    gathered,
    to_face,
    turned,
)
from riskcore.method.types.setback import shifted

ALONG = LineString([(-5000, 0), (5000, 0)])
ACROSS = LineString([(0, -5000), (0, 5000)])


def search(is_enough, may_go_on=True):
    return Search(lambda limits: None if is_enough(**limits) else "facade", lambda: may_go_on)


@pytest.mark.parametrize("least_m", [0, 32, 33, 36, 41, 46, 63, 91, 96, 100])
@pytest.mark.parametrize("other_m", [0, 11, 21, 58, 95])
def test_each_limit_is_the_first_step_that_will_do(least_m, other_m):
    own = search(lambda a, b: a >= least_m and b >= other_m)
    found = own.pushed({"a": 32, "b": 10}, {"a": 100, "b": 100})
    a, b = (5 * np.ceil(m / 5) for m in (least_m, other_m))
    assert found == {"a": a if least_m > 32 else 32, "b": max(b, 10)}
    assert own.causes.keys() == {key for key, m in found.items() if m > {"a": 32, "b": 10}[key]}
    assert own.is_finished


def test_no_limit_passes_its_top():
    assert search(lambda a: a > 100).pushed({"a": 30}, {"a": 100}) is None
    assert search(lambda a: a > 100).pushed({"a": 100}, {"a": 100}) is None
    assert search(lambda a: a > 95).pushed({"a": 95}, {"a": 100}) == {"a": 100}


@pytest.mark.parametrize("least_m", range(35, 105, 5))
def test_a_search_that_is_stopped_keeps_the_least_common_distance(least_m):
    own = search(lambda a, b: a >= least_m, may_go_on=False)
    assert own.pushed({"a": 30, "b": 10}, {"a": 100, "b": 100}) == {"a": least_m, "b": least_m}
    assert not own.is_finished


def test_limits_at_their_least_need_no_search():
    own = search(lambda a: True, may_go_on=False)
    assert (own.brought_back({"a": 30}, {"a": 30}), own.is_finished) == ({"a": 30}, True)


def test_the_first_limit_comes_back_first_and_again_when_it_can():
    both = {"a": 10, "b": 10}, {"a": 100, "b": 100}
    assert search(lambda a, b: max(a, b) >= 50).pushed(*both) == {"a": 10, "b": 50}
    assert search(lambda a, b: a >= b >= 20).brought_back(*both[::-1]) == {"a": 20, "b": 20}


def test_the_steps_between_two_distances_leave_those_out():
    assert (steps_between(32, 50), steps_between(30, 36)) == ([35, 40, 45], [35])


def mover(shapes, sources, limits_m):
    site = SimpleNamespace(lines=dict(enumerate(s for s in sources if s.length)))
    least_m = np.outer(limits_m, np.ones(len(shapes)))
    return Mover(site, np.array(shapes, object), np.array(sources, object), least_m)


def square(x, y):
    return box(x, y, x + 10, y + 10)


def near(shifts, within_m=0.002):
    return approx(np.array(shifts, float), abs=within_m)


def test_what_is_drawn_nearer_is_left_there_or_pushed_out():
    own = mover([square(0, y) for y in (80, 29.97, 29.9, -30, -2)], [ALONG], [30])
    shifts, free = own.outside_limits(leave_nearer=True)
    assert free.tolist() == [True, True, False, False, False]
    assert own.towards(0, shifts, free) == near([(0, -50), (0, 0.03), (0, 0), (0, 0), (0, 0)])
    shifts, free = own.outside_limits(leave_nearer=False)
    assert shifts == near([(0, 0), (0, 0.03), (0, 0.1), (0, -10), (0, 32)])
    assert free.all()


@pytest.mark.parametrize("gap_m", [0.01, 0.3, 1, 400, 2500])
def test_a_polygon_ends_at_its_limit_and_never_inside_it(gap_m):
    own = mover([square(0, 30 + gap_m)], [ALONG], [30])
    ((_, shift_m),) = own.towards(0, *own.outside_limits(True))
    assert 0 < gap_m + shift_m < 0.001


def test_a_polygon_with_no_room_stays_where_it_is():
    own = mover(
        [square(0, 20), square(0, 100)], [ALONG, affinity.translate(ALONG, 0, 60)], [30, 30]
    )
    shifts, free = own.outside_limits(leave_nearer=False)
    assert (shifts.tolist(), free.tolist()) == ([[0, 0], [0, 0]], [False, True])
    assert own.towards(0, shifts, free) == near([(0, 0), (0, -10)])


def test_a_polygon_is_pushed_out_of_a_corner():
    own = mover([square(20, 10), square(5, 100)], [ALONG, ACROSS], [30, 25])
    assert own.outside_limits(leave_nearer=False)[0] == near([(5, 20), (20, 0)])


def test_a_polygon_is_pushed_out_of_a_sharp_corner():
    """The routes meet at 10°, so their limits do 30 m / tan 5° along the first."""
    own = mover([dot(200, 10)], [ALONG, affinity.rotate(ALONG, 10, origin=(0, 0))], [30, 30])
    shifts, free = own.outside_limits(leave_nearer=False)
    assert (shifts, free.all()) == (near([(30 / np.tan(np.radians(5)) - 200, 20)]), True)


def test_a_polygon_crosses_no_route_on_its_way_to_a_source():
    own = mover([square(-5, 200), square(-5, -400)], [ALONG, Point(0, -200)], [30, 20])
    assert own.towards(1, *own.outside_limits(True)) == near([(0, -170), (0, 170)], 0.01)


def test_a_polygon_slides_along_one_limit_towards_another_source():
    """The corner ends 30 m from the road and 50 m from the point, which is 40 m along."""
    own = mover([square(200, 100)], [ALONG, Point(0, 0)], [30, 50])
    assert own.towards(1, *own.outside_limits(True)) == near([(-160, -70)], 0.05)


def dot(x, y):
    return Point(x, y).buffer(1e-6)


@pytest.mark.parametrize("start", [(60, 250), (250, 40), (30, 200)])
def test_a_polygon_slides_round_to_where_two_limits_meet_at_a_sharp_angle(start):
    """Circles of 170 m and 175 m, 20 m apart, meet where x = (170² − 175² + 20²) / 40."""
    own = mover([dot(*start)], [Point(20, 0), Point(0, 0)], [175, 170])
    x = (170**2 - 175**2 + 20**2) / 40
    found = own.towards(1, *own.outside_limits(True)) + start
    assert found == near([(x, np.sqrt(170**2 - x**2))], 0.02)


def test_a_polygon_slides_to_abreast_of_a_source_whose_limit_it_cannot_reach():
    own = mover([dot(x, 100) for x in (300, -40, 0)], [ALONG, Point(0, -200)], [30, 20])
    assert own.towards(1, *own.outside_limits(True)) == near([(-300, -70), (40, -70), (0, -70)], 2)


@pytest.mark.parametrize(("degrees", "slides"), [(5.6, False), (5.9, True)])
def test_a_polygon_does_not_slide_between_routes_that_are_nearly_parallel(degrees, slides):
    """It is drawn at the first limit, 500 m from where the two meet."""
    slanted = affinity.rotate(ALONG, -degrees, origin=(0, 0))
    corner_m = 30 * np.tan(np.radians(degrees / 2))
    own = mover([dot(corner_m + 500, 30)], [ALONG, slanted], [30, 30])
    assert own.towards(1, *own.outside_limits(True)) == near([(-500 * slides, 0)], 0.02)


def test_a_polygon_leaves_a_limit_that_is_not_in_its_way():
    own = mover([dot(30, 40)], [Point(0, 0), Point(510, -100)], [50, 100])
    assert own.towards(1, *own.outside_limits(True)) == near([(384, -112)])
    own = mover([square(0, 200)], [Point(0, 0), Point(60, 205)], [50, 50])
    assert own.towards(0, *own.outside_limits(True), straight_ahead=True) == near([(0, -150)])


def test_straight_ahead_a_polygon_abreast_of_the_source_stays():
    own = mover([square(90, -5), square(-5, 200)], [Point(0, 0)], [50])
    found = own.towards(0, *own.outside_limits(True), straight_ahead=True)
    assert found == near([(0, 0), (0, -150)])


def test_straight_ahead_a_polygon_stops_at_another_limit():
    own = mover([dot(30, 240)], [Point(0, 0), Point(0, 200)], [50, 50])
    assert own.towards(0, *own.outside_limits(True), straight_ahead=True) == near([(0, 0)])


def test_straight_ahead_a_polygon_keeps_its_place_along():
    own = mover([square(30, 200), square(300, 400)], [Point(0, 0)], [50])
    shifts, free = own.outside_limits(True)
    assert own.towards(0, shifts, free)[1] == near((-270, -360))
    ahead = own.towards(0, shifts, free, straight_ahead=True)
    assert ahead[0] == near((0, -160), 0.05)
    assert ahead[1, 0] == 0


def test_a_corner_is_reached_only_within_the_kilometre():
    shapes = [square(200, 100), square(-200, 100), square(300, 300)]
    own = mover(shapes, [ALONG, ACROSS], [30, 25])
    found = own.to_corner((0, 1), np.zeros((3, 2)), np.array([True, True, False]))
    assert found == near([(-175, -70), (165, -70), (0, 0)])
    # Limits that meet at 10° do so `along_m` from the polygon.
    for along_m, is_reached in ((560, True), (640, False)):
        slanted = affinity.rotate(ALONG, 10, origin=(0, 0))
        corner_m = 30 / np.tan(np.radians(5))
        own = mover([Point(corner_m + along_m, 30).buffer(1e-4)], [ALONG, slanted], [30, 30])
        found = own.to_corner((0, 1), np.zeros((1, 2)), np.array([True]))
        assert found == near([(-along_m * is_reached, 0)], 0.01)


def test_a_corner_with_a_point_source_is_found_from_where_the_polygon_has_come():
    own = mover([square(200, 100)], [ALONG, Point(0, 0)], [30, 50])
    assert own.to_corner((0, 1), np.array([(0, -70.0)]), np.array([True])) == near([(-160, -70)])


@pytest.mark.parametrize(
    ("others", "limits_m"),
    [
        ([affinity.translate(ALONG, 0, 300)], [30, 30]),
        ([Point(0, 200)], [30, 50]),
        ([ACROSS, Point(20, 20)], [30, 30, 40]),
    ],
    ids=["parallel", "apart", "barred by a third"],
)
def test_limits_that_do_not_meet_have_no_corner(others, limits_m):
    own = mover([square(200, 100)], [ALONG, *others], limits_m)
    start = np.array([(0, -70.0)])
    assert own.to_corner((0, 1), start, np.array([True])) == near(start)


@pytest.mark.parametrize("turn", [0, 35])
@pytest.mark.parametrize(
    ("drawn", "along"),
    [
        (box(95, 30, 105, 130), box(50, 30, 150, 40)),
        (box(95, 30, 105, 55), box(87.5, 30, 112.5, 40)),
        (box(95, 30, 105, 45), box(95, 30, 105, 45)),
        (box(95, -30, 105, 130), box(95, -30, 105, 130)),
        (MultiPolygon([square(95, 30), square(95, 90)]), box(90, 30, 110, 40)),
    ],
)
def test_a_deep_footprint_is_turned_along_the_nearest_source(drawn, along, turn):
    def placed(shape):
        return affinity.translate(affinity.rotate(shape, turn, origin=(0, 0)), 70, 20)

    found = broadside(placed(drawn), [placed(Point(0, 900)), placed(ALONG)])
    assert found.hausdorff_distance(placed(along)) < 1e-6


def test_a_footprint_twice_as_deep_as_wide_is_not_turned():
    shape = box(0, 30, 10, 50)
    assert broadside(shape, [ALONG]) is shape


def test_what_is_left_nearer_one_source_does_not_move_towards_another():
    own = mover([square(200, 10)], [ALONG, ACROSS], [30, 25])
    assert own.towards(1, *own.outside_limits(leave_nearer=True)) == near([(0, 0)])


def test_a_polygon_beside_a_source_is_pushed_straight_away_from_it():
    own = mover([square(-1, 0.5)], [Point(0, 0)], [30])
    assert own.outside_limits(leave_nearer=False)[0] == near([(0, 29.5)])


def test_the_way_to_a_corner_is_counted_from_where_the_polygon_has_come():
    own = mover([square(50, 800)], [ALONG, ACROSS], [30, 25])
    assert own.to_corner((0, 1), np.array([(0, -770.0)]), np.array([True])) == near([(-25, -770)])


# Further out


def tried_m(shares, limits_m=(25,), far_m=300, also_m=()):
    def share_at(distance_m):
        return np.interp(distance_m, list(shares), list(shares.values()))

    return distances_to_try(share_at, limits_m, far_m, also_m)


def test_the_steps_are_half_as_far_again_and_at_least_15_m():
    assert tried_m({0: 0.6}, [0, 20], 150) == [0, 15, 30, 45, 70, 105, 150]
    assert tried_m({0: 0.6}, [15.5], 40) == [15.5, 35, 40]
    assert tried_m({0: 0.6}, [50], 50, [49, 50]) == [50]


@pytest.mark.parametrize(
    ("shares", "keys", "last_m"),
    [
        ({0: 0.25}, {}, 40),
        ({0: 0.26}, {}, 300),
        ({25: 0.1, 60: 0.2}, {}, 90),
        ({0: 0.1}, {"limits_m": [25, 60]}, 90),
        ({0: 0.1}, {"also_m": [60]}, 90),
    ],
)
def test_the_steps_end_past_every_limit_and_shelter_if_the_ratio_is_low_and_not_rising(
    shares, keys, last_m
):
    assert tried_m(shares, **keys)[-1] == last_m


def test_a_plume_is_followed_past_the_end_of_a_shelter():
    """It is falling and low in the shelter, and rises over the line beyond it."""
    assert 135 in tried_m({25: 0.3, 69: 0.1, 70: 0.6, 135: 1.2, 300: 0.2}, also_m=[70])


@pytest.mark.parametrize(("peak", "more_m"), [(0.8, []), (0.81, [50, 55, 65, 70, 75])])
def test_a_peak_near_the_line_is_narrowed_down_by_halves(peak, more_m):
    assert tried_m({25: 0.6, 60: peak, 90: 0.6}, far_m=90) == sorted([25, 40, 60, 90, *more_m])


# Turns


@pytest.mark.parametrize(("depth_m", "degrees"), [(20, 0), (20.0001, 0), (20.002, 90), (60, 90)])
@pytest.mark.parametrize("turn", [0, 35, 200])
def test_a_longest_side_is_turned_to_the_place_the_shortest_way(depth_m, degrees, turn):
    shape = affinity.rotate(box(-10, 50, 10, 50 + depth_m), turn, origin=(0, 0))
    assert np.degrees(abs(to_face(np.array([shape]), Point(0, 0)))) == near([degrees])


@pytest.mark.parametrize(("turn", "degrees"), [(0, 90), (20, 55)])
def test_shapes_are_gathered_in_one_direction_at_their_own_distances(turn, degrees):
    def round_the_place(shapes, by_degrees):
        return np.array([affinity.rotate(each, by_degrees, origin=(10, 50)) for each in shapes])

    shapes = round_the_place([box(100, 40, 160, 60), box(-30, -40, 50, -20)], turn)
    turns, shifts = gathered(shapes, Point(10, 50), np.radians(degrees))
    found = round_the_place(shifted(turned(shapes, turns), shifts), 90 - degrees)
    assert np.array([each.bounds for each in found]) == near(
        [(-20, 160, 40, 180), (-30, 120, 50, 140)]
    )


EAST = box(100, -100, 200, 100)
ROSE = dict.fromkeys(["N", "O", "S", "V"], 0.1)


@pytest.mark.parametrize(
    ("land", "rose", "degrees"),
    [
        (EAST, None, 0),
        (affinity.rotate(EAST, 100, origin=(0, 0)), ROSE, 100),
        (box(100, -90, 200, 90), ROSE | {"S": 0.7}, 41),
        (box(100, -90, 200, 90), ROSE | {"N": 0.7}, -41),
        (box(-50, -90, 200, 90), ROSE | {"S": 0.7}, 90),
        (box(-50, -90, 200, 90), ROSE | {"O": 0.7}, 180),
        (affinity.rotate(box(-50, -90, 200, 90), 1, origin=(0, 0)), ROSE | {"O": 0.7}, 180),
        (box(-50, -90, 200, 90), ROSE | {"N": 0.4, "S": 0.4}, -90),
    ],
)
def test_downwind_is_where_the_land_gets_most_wind(land, rose, degrees):
    """From the place, the corners of the narrower land are 41.99° to either side of east."""
    found = downwind_of(Point(7, 9), affinity.translate(land, 7, 9), rose)
    assert np.exp(1j * found) == approx(np.exp(1j * np.radians(degrees)))
