"""F/N among so many small houses that they are taken as points."""

import numpy as np
import pytest
import shapely
from plain_values import DNV, fixed, routes, rules, scenario, site, uniform
from pytest import approx
from shapely import box

from riskcore.method.risk.arrays import stacked
from riskcore.method.risk.map.accidents import killed_in
from riskcore.method.risk.map.lattice import situations_of, strata_of
from riskcore.method.risk.map.occupants import occupants_of
from riskcore.method.risk.map.societal import DrawnPeople
from riskcore.method.risk.map.stretch import stretch_of
from riskcore.method.risk.societal import societal_risk
from riskcore.method.types.scenario import Barrier

PLUME = {"footprint": "plume", "direction_factor": 0.1}


def town(shapes, people=1.0, **more):
    """The first house is the plan."""
    return site(shapes, people, new=np.arange(len(shapes)) == 0, **more)


def neighbours(drawn):
    return occupants_of(drawn, "A", 0.0, False, (), 500.0, (), (0.0, 0.0))


def points_in(drawn):
    return len(neighbours(drawn).outlines[1].part)


def curve(drawn, accident, counting="round_up"):
    people = DrawnPeople(drawn, (0.0, 0.0), None)
    return societal_risk([accident], routes(), people, rules(counting), DNV).frequency


def rows(*y_m):
    """Houses of 8 by 8 m, one for every 50 m along the route."""
    x, y = (each.ravel() for each in np.meshgrid(np.roll(np.arange(-700, 701, 50), 15), y_m))
    return box(x - 4, y, x + 4, y + 8)


BEHIND = range(60, 400, 20)


def share_reaching(reach_m, row_m):
    """Of the route: the front of a house, and a corner on either side of it."""
    return (8 + 2 * np.sqrt(reach_m**2 - row_m**2)) / 50


def test_a_fire_that_gets_to_the_front_but_not_the_middle_is_a_death():
    drawn = town(rows(30, *BEHIND))
    assert points_in(drawn) == len(drawn.areas.shapes) - 1
    assert curve(drawn, scenario(fixed(32))) == approx([share_reaching(32, 30)], rel=0.02)


def test_houses_behind_a_barrier_hide_none_across_the_route():
    x = np.roll(np.arange(-700, 700, 1.0), 700)
    drawn = town(np.r_[box(x, 15, x + 0.5, 15.5), rows(-38)])
    spill = scenario(fixed(32), reach_past_barrier=fixed(5), barriers=(Barrier("plan"),))
    assert curve(drawn, spill) == approx([share_reaching(32, 30)], rel=0.02)


def test_people_indoors_hide_none_who_are_outdoors():
    x = np.roll(np.arange(-700, 700, 1.0), 700)
    outdoors = np.r_[np.zeros(len(x)), np.ones(29)]
    drawn = town(np.r_[box(x, 15, x + 0.5, 15.5), rows(30)], outdoors=outdoors)
    fire = scenario(fixed(32), indoor_lethality=0.0)
    assert curve(drawn, fire) == approx([share_reaching(32, 30)], rel=0.02)


def scattered(random, count):
    """Oblong houses on both sides of the route, turned every way."""
    middle = random.uniform((-500, 28), (500, 160), (count, 2)) @ (1, 1j)
    middle *= random.choice([-1, 1], count)
    turn = np.exp(1j * random.uniform(0, np.pi, (count, 1)))
    corners = middle[:, None] + turn * np.array([4 + 2j, -4 + 2j, -4 - 2j, 4 - 2j])
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


@pytest.mark.parametrize(
    ("reach_m", "footprint", "exact_up_to"), [(45, {}, 20), (90, PLUME, 2)], ids=["circle", "plume"]
)
def test_the_first_deaths_are_those_of_an_overlay(reach_m, footprint, exact_up_to):
    random = np.random.default_rng(2)
    drawn, accident = town(scattered(random, 500)), scenario(fixed(reach_m), **footprint)
    assert points_in(drawn) > 450
    stretch = stretch_of(drawn, accident)
    situations = situations_of(drawn, stretch, accident)
    found = np.zeros(situations.weight.size)
    killed = killed_in(accident, neighbours(drawn), stretch, situations, strata_of(accident))
    found[killed.situations] = killed.expected[0, 0]

    tried = random.choice(len(found), 150, replace=False)
    place = (stretch.xy @ (1, 1j))[tried // situations.directions, None]
    angles = situations.axes.ravel()[tried, None] + situations.wedge * np.linspace(-0.5, 0.5, 400)
    outline = place + reach_m * np.exp(1j * angles)
    outline = np.hstack([place, outline]) if footprint else outline[:, :-1]
    footprints = shapely.polygons(np.stack([outline.real, outline.imag], axis=-1))
    houses = drawn.areas.shapes[1:]
    hit, house = shapely.STRtree(houses).query(footprints, "intersects")
    expected = np.bincount(hit, shapely.area(footprints[hit] & houses[house]) / 32, len(tried))
    few = expected < exact_up_to
    assert (few & (expected > 0)).sum() > 30
    assert found[tried][few] == approx(expected[few], abs=0.002)
    assert found[tried].sum() == approx(expected.sum(), rel=0.02)


def test_round_houses_keep_their_people_in_a_plume():
    drawn = town(shapely.buffer(shapely.centroid(rows(30, *BEHIND)), 4, quad_segs=8))
    people, plume = DrawnPeople(drawn, (0.0, 0.0), None), scenario(fixed(48), **PLUME)
    _, total = people.expected_by_area([plume], routes(), rules(), {"A": 0.0})
    # The mean chord over a disc of radius 4 m, 34 m from the route, for one house in 50 m.
    aside = np.linspace(-1, 1, 999)
    chord_m = np.average(2 * np.sqrt(48**2 - (34 + 4 * aside) ** 2), weights=np.sqrt(1 - aside**2))
    assert total == approx(0.1 * chord_m / 50, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_more_houses_never_lower_the_curve(seed):
    """Even where the one house more makes points of them all, which is where it is hardest."""
    random = np.random.default_rng(seed)
    shapes, people = scattered(random, 420), random.uniform(0.3, 6)
    accident = scenario(uniform(0, random.uniform(30, 100)), **PLUME if seed % 2 else {})
    few, many = 190, 400
    while many - few > 1:
        middle = (few + many) // 2
        few, many = (few, middle) if points_in(town(shapes[:middle], people)) else (middle, many)
    towns = [town(shapes[:count], people) for count in (190, few, many, 420)]
    assert [points_in(each) > 0 for each in towns] == [False, False, True, True]
    for counting in ("round_up", "mean", "poisson"):
        curves = stacked([curve(each, accident, counting) for each in towns])
        ratios = (curves * np.arange(1, curves.shape[1] + 1)).max(axis=1, initial=0)
        assert (ratios[1:] >= ratios[:-1] * (1 - 1e-3)).all()
        if counting == "round_up":
            assert np.diff(curves[:, 0]).min() > -1e-12
