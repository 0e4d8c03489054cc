"""Reaches, scenarios and barriers, on cases that can be seen at a glance."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from riskcore.method.types.distributions import Distribution, range_of
from riskcore.method.types.reach import Reach, mixture, reach_of
from riskcore.method.types.scenario import (
    Barrier,
    Factor,
    Route,
    Scenario,
    Shelter,
    covered,
    held_at,
    merged,
)

FACTORS = Factor("a", "", 0.5), Factor("b", "", 0.01)
SCENARIO = Scenario("Road", "id", "", FACTORS, reach_of(40.0), "fire", 0.1, direction_factor=0.25)


@pytest.mark.parametrize(
    ("kind", "values", "probabilities", "message"),
    [
        ("normal", (5, -0.1), (), "negative"),
        ("pert", (1, 3, 2), (), "must rise"),
        ("lognormal", (0, 1), (), "always positive"),
        ("table", (1, 2), (0.5, 0.497), "add up"),
        ("table", (1, 2), (0.5, 0.503), "add up"),
        ("cumulative", (1,), (1,), "two or more"),
        ("cumulative", (2, 1), (0, 1), "rising values"),
        ("cumulative", (1, 2), (0, 0.9), "rise to 1"),
        ("cumulative", (1, 2, 3), (0.5, 0.4, 1), "rise to 1"),
        ("exceedance", (1, 2), (1, 0.1), "fall to 0"),
        ("exceedance", (1, 2, 3), (0.4, 0.5, 0), "fall to 0"),
    ],
)
def test_numbers_that_make_no_distribution(kind, values, probabilities, message):
    with pytest.raises(ValueError, match=message):
        Distribution(kind, values, probabilities)


def test_a_distribution_may_have_no_spread():
    for fixed in (Distribution("normal", (3, 0)), Distribution("pert", (3, 3, 3))):
        assert fixed.quantile([0, 0.4, 1]) == approx(3)


def test_a_likely_range():
    assert range_of(3) == (3, 3)
    assert range_of(Distribution("table", (7, 3), (0.5, 0.5))) == (3, 7)
    assert range_of(Distribution("normal", (10, 2))) == approx((5.3473, 14.6527), abs=1e-4)
    ratio = 3 ** (2.32635 / 1.64485)
    assert range_of(Distribution("lognormal_p50_p95", (10, 30))) == approx(
        (10 / ratio, 10 * ratio), rel=1e-4
    )


def test_a_distribution_is_written_as_a_study_gives_it():
    assert Distribution("uniform", (1, 2)).written() == {"uniform": [1, 2]}
    assert Distribution("table", (7, 3), (0.2, 0.8)).written() == {"table": [[7, 0.2], [3, 0.8]]}


def test_a_reach_is_cut_at_zero_and_at_the_cap():
    reach = reach_of(Distribution("uniform", (-20, 180)), 100)
    assert reach.survival([-1, 0, 50, 99.999, 100]) == approx([1, 0.9, 0.65, 0.4, 0], abs=1e-4)
    assert reach.mean_m == approx(0.5 * 50 + 0.4 * 100)
    assert reach.scaled(0.5).quantile([0.35, 1]) == approx([25, 50])


def test_a_reach_follows_a_curve_far_into_its_tail():
    reach = reach_of(Distribution("normal", (500, 50)))
    for z in (-3, -1, 0.5, 2, 4, 5):
        assert reach.survival(500 + 50 * z) == approx(NormalDist().cdf(-z), rel=0.01)


def test_distances_without_probability_are_no_part_of_a_reach():
    reach = Reach.through([0, 0, 0.5, 0.5, 1, 1], [0, 10, 20, 30, 40, 90])
    assert reach.quantile([0, 0.25, 0.75, 1]) == approx([10, 15, 35, 40])
    assert reach.survival(25) == approx(0.5)
    assert np.all(np.diff(reach.probability) > 0)


def test_samples_keep_their_weights_and_the_gaps_between_them():
    reach = Reach.of_samples(np.array([50, 10, 900, 51.0]), np.array([2, 4, 0, 1.0]))
    assert reach.survival([9, 10, 49, 50, 50.9, 51]) == approx(np.array([7, 3, 3, 1, 1, 0]) / 7)
    assert reach.max_m == 51


def test_more_nodes_change_no_probability():
    reach = Reach.through([0, 0.8, 1], [10, 20, 40]).with_nodes(np.array([5, 15, 30, 40.0]))
    assert reach.distance_m.tolist() == [10, 15, 20, 30, 40]
    assert reach.probability == approx([0, 0.4, 0.8, 0.9, 1])


def test_a_mixture():
    kinds = [reach_of(10.0), reach_of(Distribution("uniform", (20, 40)))]
    assert mixture(kinds, [0.3, 0.1]).survival([9, 10, 30]) == approx([1, 0.25, 0.125])
    assert mixture(kinds, [0, 0]).mean_m == approx(20)
    assert mixture([reach_of(10.0), reach_of(10.0)], [1, 2]) is kinds[0]


@pytest.mark.parametrize(("footprint", "share"), [("circle", 1), ("plume", 1), ("directed", 0.25)])
def test_only_a_directed_release_has_its_frequency_reduced(footprint, share):
    assert replace(SCENARIO, footprint=footprint).societal_frequency == approx(0.005 * share)


def test_a_scenario_with_no_direction_keeps_its_whole_frequency():
    plain = Scenario("Road", "id", "", FACTORS, reach_of(40.0), "fire", 0.1)
    assert plain.frequency * plain.direction_factor == approx(0.005)


def test_a_barrier_shortens_the_reach_only_where_it_holds():
    def longest(scenario, held):
        return [reach.max_m for reach in scenario.reaches(held)]

    walled = replace(SCENARIO, reach_past_barrier=reach_of(15.0), indoor_reach=reach_of(60.0))
    assert longest(SCENARIO, held=True) == [40, 40]
    assert longest(walled, held=False) == [40, 60]
    assert longest(walled, held=True) == [15, 15]
    assert walled.contained and not SCENARIO.contained


def test_shelters_act_on_the_plans_buildings_within_their_distance():
    sheltered = replace(SCENARIO, shelters=(Shelter(0.5, within_m=30), Shelter(0.2)))
    assert sheltered.lethality_inside(29, planned=True) == approx(0.01)
    assert sheltered.lethality_inside(30, planned=True) == approx(0.02)
    assert sheltered.lethality_inside(29, planned=False) == approx(0.1)


def test_where_barriers_stand():
    barriers = [Barrier("plan", 0, 50, run_out_m=10), Barrier("opposite", from_m=55)]
    along_m = np.array([-11, -10, 0, 50, 60, 61])
    assert held_at(barriers, along_m, run_out=False).tolist() == [
        [0, 0, 1, 1, 0, 0],
        [0, 0, 0, 0, 1, 1],
    ]
    assert covered(barriers, "plan", run_out=True) == [(-10, 60)]
    assert merged([(8, 9), (0, 5), (1, 2), (5, 6), (9, 12)]) == [(0, 6), (8, 12)]


def test_a_plain_route_has_all_its_accidents_at_its_edge():
    route = Route("Road", 25)
    assert route.lanes == ((0, 1),)
    assert route.people_free_m == route.offset_m == route.width_m == route.span_m == 0


def test_a_setback_never_brings_the_front_nearer():
    assert [Route("Road", 25, setback_m=m).front_m for m in (10, 40)] == [25, 40]
    assert Route("Tank", 25, along_m=0).is_point and not Route("Road", 25).is_point
