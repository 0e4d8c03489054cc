"""From expected deaths to N, against sums over many single accidents and scipy's Poisson."""

import numpy as np
import pytest
from plain_values import DNV, even_steps
from pytest import approx
from scipy.special import gammainc

from riskcore.errors import OutOfRangeError
from riskcore.method.risk import poisson
from riskcore.method.risk.counting import (
    Deaths,
    at_least,
    at_least_by_row,
    at_least_of_histogram,
    histogram,
    histogram_columns,
    largest_count,
)
from riskcore.method.risk.criteria import Criteria, worst
from riskcore.method.risk.societal import require_within_limit

COUNTINGS = ["round_up", "mean", "poisson"]
PROBABILITY = np.array([0, 0.2, 0.5, 0.6, 1])
ROWS = np.array([[0, 0, 2.5, 2.5, 7.3], [0.4, 1.2, 3.1, 9.0, 30.6]])


def chance(expected, n, counting):
    """P(N ≥ n) for single accidents: accidents by n."""
    expected = np.asarray(expected, float).reshape(-1, 1)
    if counting == "poisson":
        return gammainc(n, expected)
    return (np.ceil(expected) if counting == "round_up" else np.floor(expected)) >= n


def by_many_accidents(row, n, counting):
    return chance(np.interp(even_steps(0, 1, 2000), PROBABILITY, row), n, counting).mean(axis=0)


@pytest.mark.parametrize("counting", COUNTINGS)
def test_a_curve_is_counted_as_its_accidents_are(counting):
    found = at_least(Deaths(np.array([0.3, 0.7]), PROBABILITY, ROWS), counting)
    n = np.arange(1, len(found) + 1)
    first, second = (by_many_accidents(row, n, counting) for row in ROWS)
    assert found == approx(0.3 * first + 0.7 * second, abs=4e-4)


def test_the_mean_of_a_curve_is_the_area_under_it():
    deaths = Deaths(np.ones(2), PROBABILITY, ROWS)
    assert deaths.mean == approx(np.trapezoid(ROWS, PROBABILITY))
    assert deaths.most == 30.6


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("rows", [ROWS, ROWS[1:], 0 * ROWS])
def test_each_draw_is_counted_on_its_own(counting, rows):
    n = np.array([1.0, 2, 3, 8, 30, 31, 200])
    found = at_least_by_row(Deaths(np.full(len(rows), 0.5), PROBABILITY, rows), counting, n)
    expected = np.array([by_many_accidents(row, n, counting) for row in rows])
    assert np.broadcast_to(found, expected.shape) == approx(expected, abs=1.5e-3)


@pytest.mark.parametrize("counting", ["round_up", "mean"])
@pytest.mark.parametrize("expected", [98 - 1e-12, 98.0, 98 + 1e-12])
def test_rounding_error_neither_adds_nor_drops_a_person(counting, expected):
    deaths = Deaths(np.ones(1), np.array([0.0, 1.0]), np.full((1, 2), expected))
    assert at_least(deaths, counting).tolist() == [1] * 98
    shape = 1, histogram_columns(expected, counting)
    assert histogram(np.array([expected]), np.ones(1), 0, shape, counting)[0, 98] == 1


@pytest.mark.parametrize("counting", COUNTINGS)
def test_nobody_in_reach_gives_no_curve(counting):
    assert not len(at_least(Deaths(np.ones(2), PROBABILITY, 0 * ROWS), counting))


@pytest.mark.parametrize("mean", [0.001, 0.7, 12, 900])
def test_a_poisson_curve_ends_where_nothing_is_left(mean):
    assert gammainc(largest_count(mean, "poisson"), mean) < 1e-10


@pytest.mark.parametrize(("least", "most"), [(0.01, 90), (150, 300), (150, 3000), (6000, 9000)])
@pytest.mark.parametrize("mixtures", [1, 2])
def test_a_mixture_of_poisson_counts(least, most, mixtures):
    means = np.linspace(least, most, 70)
    weights = np.random.default_rng(1).random((mixtures, 70))
    found = poisson.at_least(means, weights, int(most + 10 * most**0.5))
    n = np.unique(np.linspace(1, most + 4 * most**0.5, 30).astype(int))
    assert found[:, n - 1] == approx(weights @ chance(means, n, "poisson"), rel=1e-6)


@pytest.mark.parametrize("counting", COUNTINGS)
def test_a_histogram_keeps_each_rows_accidents(counting):
    random = np.random.default_rng(2)
    expected, weight = 40 * random.random(60) ** 3, random.random(60)
    row = np.arange(60) % 3
    shape = 3, histogram_columns(expected.max(), counting)
    counts = histogram(expected, weight, row, shape, counting)
    found = at_least_of_histogram(counts, counting)
    each = weight[:, None] * chance(expected, np.arange(1, found.shape[1] + 1), counting)
    assert counts.sum(axis=1) == approx(np.bincount(row, weight))
    assert found == approx(np.array([each[row == r].sum(axis=0) for r in range(3)]), abs=3e-3)
    if counting == "poisson":
        assert found.sum(axis=1) == approx(np.bincount(row, weight * expected), rel=1e-9)


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (0, "low"),
        (1 + 1e-12, "low"),
        (1.001, "alarp"),
        (100 + 1e-10, "alarp"),
        (101, "intolerable"),
    ],
)
def test_a_risk_on_a_line_is_under_it(times, zone):
    assert DNV.individual_zone(times * 1e-7) == zone
    assert DNV.societal_zone(times * 1e-6) == zone


def test_the_criteria_follow_their_slope():
    assert DNV.individual_middle_per_year == approx(1e-6, abs=0)
    assert DNV.weighted([1, 10], np.array([3.0, 2.0])) == approx([3, 20])
    assert Criteria(1, 1, 1, 1, -2).weighted([1, 10], np.array([3.0, 2.0])) == approx([3, 200])
    assert worst("alarp", None, "intolerable", "low") == "intolerable"


def test_too_many_deaths_are_refused():
    require_within_limit(200_000)
    require_within_limit(600_000, slack=3)
    with pytest.raises(OutOfRangeError, match="kill 200001"):
        require_within_limit(200_001)
