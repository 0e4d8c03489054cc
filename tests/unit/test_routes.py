"""From a network's links to one centre line."""

import numpy as np
import pytest
import shapely
from pytest import approx

from riskcore.read.geodata.routes import course_of

PLAN = shapely.box(-30, 60, 30, 80)
ACROSS = shapely.box(-30, -80, 30, -60)


def line(*points):
    return shapely.LineString(points)


def level(y, start=-1500, end=1500):
    return line((start, y), (end, y))


def course(links, plan=PLAN):
    return course_of(np.array(links, object), plan)


def from_edge_m(found, shape):
    return found.line.distance(shape) - found.apart_m / 2


@pytest.mark.parametrize(
    ("links", "half_m"),
    [
        ([level(0), level(0, 1500, -1500)], 0),
        ([line((-1500, 0), (1500, 0), (-1500, 0))], 0),
        ([level(0, end=0), level(0, start=0.0004)], 0),
        ([level(0, end=0), level(0, start=4)], 0),
        ([level(0), level(5000), line((200, 0), (400, -150))], 0),
        ([level(15), level(-15)], 15),
        ([level(15), level(-15), line((0, 15), (0, -15))], 15),
        ([level(15, end=-20), level(15, start=20), level(-15)], 15),
        ([level(15, end=1460), level(-15, start=-1470), level(0)], 15),
        ([line((-1500, 10), (1450, 10), (1500, 0), (1450, -10), (-1500, -10))], 10),
        ([level(-2.25), line((-400, -2.25), (-350, 2.25), (350, 2.25), (400, -2.25))], 2.25),
    ],
    ids=[
        *("twice", "out and back", "hairline gap", "small gap", "ramp and far piece"),
        *("carriageways", "with a crossover", "one broken", "three, staggered", "joined", "loop"),
    ],
)
@pytest.mark.parametrize("plan", [PLAN, ACROSS, shapely.union(PLAN, ACROSS)])
def test_the_route_counts_once_and_both_edges_stay_where_they_are(links, half_m, plan):
    found = course(links, plan)
    assert found.line.length == approx(3000, rel=0.025)
    assert [from_edge_m(found, s) for s in (PLAN, ACROSS)] == approx([60 - half_m] * 2, abs=0.15)


@pytest.mark.parametrize("plan", [PLAN, ACROSS, shapely.union(PLAN, ACROSS)])
def test_a_roundabout_is_passed_on_the_plans_side(plan):
    ring = shapely.Point(0, 0).buffer(20).exterior
    found = course([level(0, end=-20), ring, level(0, start=20)], plan)
    assert found.line.length == approx(3000, rel=0.01)
    distances_m = [from_edge_m(found, part) for part in shapely.get_parts(plan)]
    assert distances_m == approx([40] * len(distances_m), abs=1)


def test_of_two_ways_round_the_nearer_is_taken_and_a_nearer_ramp_is_pointed_out():
    bypass = line((-300, 0), (-100, 110), (100, 110), (300, 0))
    found = course([level(0), bypass])
    assert found.line.distance(PLAN) == approx(30, abs=0.1)
    assert (found.left_out.length, found.nearer) == (approx(600, rel=0.05), None)
    ramp = line((-200, 0), (100, 40))
    assert ramp.distance(shapely.Point(course([level(0), ramp]).nearer)) < 0.1


def test_a_line_that_is_one_already_is_left_as_it_is():
    hairpin = line((-1500, 0), (100, 0), (100, 30), (-50, 30), (-50, 55), (1500, 55))
    for whole in (hairpin, shapely.LineString(shapely.Point(0, 0).buffer(80).exterior)):
        assert course([whole]).line.equals_exact(whole, 0)


@pytest.mark.parametrize(
    ("links", "words"),
    [
        (
            [level(0, end=100), level(0, start=130)],
            r"gap of 30 m from \(1[03]0, 0\) to \(1[03]0, 0\)",
        ),
        ([level(0, end=100), level(0, start=400)], r"gap of 300 m from \(400, 0\) to \(100, 0\)"),
        ([level(0), line((200, 0), (1200, 700))], r"forks at \(2[01]\d, \d\)"),
    ],
)
def test_a_real_ambiguity_is_refused_with_its_coordinates(links, words):
    with pytest.raises(ValueError, match=words):
        course(links)


def test_a_gap_or_fork_far_from_the_plan_does_not_matter():
    arms = [level(0, -1500, 2000), level(0, 2030, 9000), line((3000, 0), (3000, 8000))]
    assert course(arms).line.distance(PLAN) == approx(60)
    assert course(arms).line.length > 10_000
