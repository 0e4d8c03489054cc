"""The dense plume against measurements, and against two calculations made apart from it."""

import pytest
from pytest import approx

from tools import clouds, published

# Predicted over measured, from an independent calculation with the same correlation.
RECOMPUTED = {
    "Desert Tortoise 4, ammonia": [8.2, 1.2],
    "Jack Rabbit II 7, chlorine": [1.1, 0.75, 0.72, 0.44],
}


def test_at_least_12_of_15_arcs_are_within_a_factor_of_two():
    score = clouds.score(clouds.dense_ppm)
    assert score.arcs == 15
    assert score.within_two >= 12


@pytest.mark.parametrize("name", RECOMPUTED)
def test_the_arcs_against_an_independent_calculation(name):
    ratios = clouds.ratios(clouds.dense_ppm, published.FIELD_TRIALS[name])
    assert ratios == approx(RECOMPUTED[name], rel=0.02)


def test_the_figures_that_appendix_d_states():
    assert clouds.score(clouds.dense_ppm).within_two == 13
    assert round(1 / clouds.score(clouds.built_up_ppm).geometric_mean) == 8
    against_slab = [
        clouds.as_for_slab(*case, hole_mm, "open").reach.mean_m / slab_m
        for case, by_hole in published.SLAB.items()
        for hole_mm, (slab_m, _) in by_hole.items()
    ]
    assert 0.6 < min(against_slab) < 2 / 3
    assert 2 < max(against_slab) < 2.5


@pytest.mark.parametrize(("hole_mm", "rough_m"), [(10, 260), (30, 620), (110, 1050)])
def test_a_tank_of_sulphur_dioxide_against_a_rough_calculation(hole_mm, rough_m):
    reach = clouds.as_for_slab("sulphur_dioxide", "stable", hole_mm, "open").reach
    assert reach.mean_m == approx(rough_m, rel=0.15)
