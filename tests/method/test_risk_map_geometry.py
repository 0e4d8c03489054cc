"""The map engine's areas and lattice, against shapely's overlays and plain sums."""

import numpy as np
import pytest
import shapely
from plain_values import LINE, fixed, scenario, site, uniform
from pytest import approx
from shapely import box

from riskcore.method.risk.map.lattice import situations_of, strata_of
from riskcore.method.risk.map.occupants import occupants_of
from riskcore.method.risk.map.point_houses import point_houses_of, seen_houses
from riskcore.method.risk.map.polar import edges_of, radii_below, triangles
from riskcore.method.risk.map.stretch import stretch_of
from riskcore.method.risk.map.wind import TURN, downwind_share
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Shelter

PLACES = np.array([[0.0, 0.0], [37.0, -4.0]])
RADII_M = np.array([[5.0, 14.0], [23.0, 31.0], [44.0, 58.0], [70.0, 140.0]])
MASS = np.array([0.4, 0.3, 0.2, 0.1])


def sector(place, radius_m, axis, wedge):
    if wedge == TURN:
        return shapely.Point(place).buffer(radius_m, quad_segs=200)
    angles = axis + np.linspace(-wedge / 2, wedge / 2, 300)
    arc = place + radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon([place, *arc])


def assert_areas(see, shapes, wedge, directions, tolerance_m2):
    axes = np.array([[0.3], [2.0]]) + TURN * np.arange(directions) / directions
    per_m2 = np.random.default_rng(1).uniform(0.5, 1, (2, len(shapes)))
    series = np.arange(axes.size) % 2
    overlaps_m2 = np.array(
        [
            [
                shapely.area(shapes & sector(PLACES[i // directions], radius_m, axis, wedge))
                for radius_m in RADII_M[:, series[i]]
            ]
            for i, axis in enumerate(axes.ravel())
        ]
    )
    seen = see(axes)
    people = seen.sum_by_row(RADII_M, seen.situation, series, per_m2)
    assert people == approx((overlaps_m2 @ per_m2.T).T, rel=1e-4, abs=tolerance_m2)
    mean_m2 = seen.mean_area_m2(RADII_M, series[seen.situation], MASS)
    expected_m2 = MASS @ overlaps_m2.sum(axis=0)
    assert np.bincount(seen.part, mean_m2, len(shapes)) == approx(expected_m2, 1e-4, tolerance_m2)


WEDGES = [(TURN, 1), (0.4, 12), (2.5, 5)]


@pytest.mark.parametrize(("wedge", "directions"), WEDGES)
def test_the_area_of_polygons_within_a_circle_or_wedge(wedge, directions):
    courtyard = box(-30, 10, 40, 60) - box(-10, 20, 15, 45)
    slanted = shapely.Polygon([(-50, -8), (60, -25), (10, -30), (-20, -70)])
    in_line_with_a_place = box(50, 0, 65, 9)
    shapes = np.array([courtyard, slanted, in_line_with_a_place])
    edges = edges_of(shapes, np.ones(3, bool))
    assert_areas(
        lambda axes: triangles(edges, PLACES, axes, wedge), shapes, wedge, directions, 0.02
    )


@pytest.mark.parametrize(("wedge", "directions"), WEDGES)
def test_very_small_houses_are_points(wedge, directions):
    x, y = np.random.default_rng(3).uniform(-70, 70, (2, 25))
    shapes = box(x, y, x + 1e-3, y + 1e-3)
    houses = point_houses_of(shapes, np.ones(25, bool))

    def see(axes):
        return seen_houses(houses, PLACES, axes, wedge, 150)

    assert_areas(see, shapes, wedge, directions, 1e-10)


def test_radii_are_counted_as_a_search_counts_them():
    random = np.random.default_rng(4)
    radii_m = np.sort(np.r_[random.random(60) ** 6 * 900, [3.0] * 20]).reshape(20, 4)
    lengths_m = np.r_[random.random(500) ** 6 * 1200, radii_m.ravel(), 0]
    series = random.integers(4, size=len(lengths_m))
    [found] = radii_below(radii_m, series, lengths_m)
    assert found.tolist() == (radii_m[:, series] < lengths_m).sum(axis=0).tolist()


def test_a_plume_goes_downwind():
    rose = {"north": 1, "east": 2, "south": 3, "west": 4}
    east_north_west_south = np.arange(4) * TURN / 4
    assert downwind_share(rose, east_north_west_south, TURN / 4) == approx([0.4, 0.3, 0.2, 0.1])
    between = east_north_west_south - TURN / 8
    assert downwind_share(rose, between, TURN / 8) == approx([0.125, 0.175, 0.125, 0.075])
    assert downwind_share(None, between, TURN / 8) == approx([0.125] * 4)


@pytest.mark.parametrize("side", [1, -1])
def test_each_kilometre_beside_the_plan_is_a_whole_one(side):
    drawn = site([box(100, 20 * side, 145, 40 * side)])
    stretch = stretch_of(drawn, scenario(fixed(1), track_offset_m=6))
    assert stretch.middles_m == approx([-22.5, -20, -10, 0, 10, 20, 22.5])
    lengths_km = np.bincount(stretch.section, stretch.length_km)
    assert stretch.by_kilometre(lengths_km) == approx(np.ones(7))
    moments = np.bincount(stretch.section, stretch.length_km * stretch.xy[:, 0])
    assert stretch.by_kilometre(moments) == approx(122.5 + side * stretch.middles_m)
    assert stretch.xy[:, 1] == approx(-6 * side)
    assert np.allclose(stretch.ahead, (side, 0))
    steps_m = 1000 * stretch.length_km
    assert steps_m[np.abs(stretch.along_m) < 20].max() <= 0.75
    assert steps_m.max() <= 3


def test_a_kilometre_stays_on_its_line():
    short = shapely.LineString([(-490, 0), (3000, 0)])
    stretch = stretch_of(site([box(-30, 20, 30, 40)], lines={"A": short}), scenario(fixed(1)))
    assert stretch.middles_m == approx([10, 20, 30])


def test_the_lattice_follows_the_wind_rose():
    drawn = site([box(0, 20, 10, 30)], wind_rose={"north": 1, "east": 2, "south": 3, "west": 4})
    plume = scenario(fixed(1), footprint="plume", direction_factor=0.05)
    stretch = stretch_of(drawn, plume)
    situations = situations_of(drawn, stretch, plume)
    quarter = np.round(situations.axes / (TURN / 4)).astype(int) % 4
    shares = np.bincount(quarter.ravel(), situations.weight.ravel())
    assert shares == approx(1.01 * np.array([0.4, 0.3, 0.2, 0.1]), rel=0.005)
    assert situations.wedge == approx(np.radians(18))
    strata = strata_of(plume)
    used = np.bincount(strata.series(situations), minlength=strata.levels.shape[1])
    assert used == approx(used.mean(), rel=0.03)


@pytest.mark.parametrize("footprint", ["circle", "plume"])
def test_strata_keep_the_reach_and_its_rare_tail(footprint):
    reach = Reach(np.array([0, 0.37, 0.81, 1 - 1e-5, 1]), np.array([0, 50, 50, 90, 900.0]))
    strata = strata_of(scenario(reach, footprint=footprint, indoor_reach=uniform(0, 10)))
    radii_m = strata.radii_m(reach)
    assert strata.mass.sum() == approx(1)
    assert strata.mass @ radii_m.mean(axis=1) == approx(reach.mean_m, rel=1e-5)
    assert strata.mass @ (radii_m == 50).all(axis=1) == approx(0.44)
    assert strata.mass @ (radii_m > 495).mean(axis=1) == approx(5e-6, rel=0.03)


def people_of(occupants):
    return occupants.per_m2 * shapely.area(occupants.shapes)


def test_parts_keep_their_people_and_close_up_the_road():
    across, on_the_road = box(0, -25, 10, 85), box(50, 1, 60, 3)
    drawn = site([across, on_the_road], day=[100, 7], night=[200, 0])
    found = occupants_of(drawn, "A", 10, True, (), None, (30.0, 60.0), (0.1, 0.25))
    order = np.lexsort((shapely.bounds(found.shapes)[:, 1], found.rows))
    spans_m = [(-20, 0), (0, 30), (30, 60), (60, 80), (1, 3)]
    assert shapely.bounds(found.shapes)[order][:, 1::2] == approx(np.array(spans_m), abs=0.002)
    assert found.on_plan_side[order].tolist() == [False, True, True, True, True]
    assert found.distance_m[order] == approx([0, 0, 30, 60, 1], abs=0.002)
    people = np.array([[20, 30, 30, 20, 7], [40, 60, 60, 40, 0]])
    outdoors = np.array([[0.1], [0.25]])
    split = np.array([people * outdoors, people * (1 - outdoors)])
    assert people_of(found)[..., order] == approx(split, rel=1e-4)
    sheltered = scenario(fixed(1), shelters=(Shelter(0.5, 30), Shelter(0.2, 60)))
    killed = found.killed_per_m2(sheltered) * shapely.area(found.shapes)
    assert killed[1][:, order] == approx(split[1] * [0.1, 0.1, 0.2, 1, 0.1], rel=1e-4)


def test_only_the_depth_leaves_people_out():
    shapes = [box(0, 85, 10, 125), box(20, 200, 30, 210), box(40, 200, 50, 210)]
    drawn = site(shapes, day=40, new=[False, False, True], outdoors=1.0, lines={"A": LINE})
    others, plan = (
        occupants_of(drawn, "A", 10, planned, (), 90.0, (), (0, 0)) for planned in (False, True)
    )
    assert (others.rows.tolist(), plan.rows.tolist()) == ([0], [2])
    assert people_of(others)[:, 0, 0] == approx([10, 0])
    assert people_of(plan)[:, 0, 0] == approx([40, 0])
