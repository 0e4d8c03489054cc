import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.types.distributions import Distribution
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Factor

LEVELS = np.array([0.01, 0.3, 0.5, 0.95])


@pytest.mark.parametrize(
    ("ours", "scipys"),
    [
        (Distribution("uniform", (2, 5)), stats.uniform(2, 3)),
        (Distribution("triangular", (1, 2, 5)), stats.triang(0.25, 1, 4)),
        (Distribution("triangular", (1, 1, 5)), stats.triang(0, 1, 4)),
        (Distribution("pert", (1, 2, 5)), stats.beta(2, 4, 1, 4)),
        (Distribution("normal", (10, 2)), stats.norm(10, 2)),
        (Distribution("gamma", (12, 6)), stats.gamma(4, scale=3)),
        (Distribution("lognormal_p50_p95", (1, stats.lognorm(0.5).ppf(0.95))), stats.lognorm(0.5)),
        (
            Distribution("normal_p5_p95", tuple(stats.norm(10, 2).ppf([0.05, 0.95]))),
            stats.norm(10, 2),
        ),
        (
            Distribution("lognormal", (stats.lognorm(0.5).mean(), stats.lognorm(0.5).std())),
            stats.lognorm(0.5),
        ),
        (
            Distribution("lognormal_p5_p95", tuple(stats.lognorm(0.5).ppf([0.05, 0.95]))),
            stats.lognorm(0.5),
        ),
        (Distribution("cumulative", (2, 5), (0, 1)), stats.uniform(2, 3)),
        (Distribution("exceedance", (2, 5), (1, 0)), stats.uniform(2, 3)),
        (
            Distribution("table", (7, 3), (0.25, 0.75)),
            stats.rv_discrete(values=([3, 7], [0.75, 0.25])),
        ),
    ],
)
def test_mean_and_quantiles(ours, scipys):
    assert ours.mean == approx(scipys.mean())
    assert ours.quantile(LEVELS) == approx(scipys.ppf(LEVELS))


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(1, 9)), min_size=1, max_size=6))
def test_a_table_keeps_each_reach_with_its_probability(rows):
    values, weights = np.array(rows, float).T
    reach = reach_of(Distribution("table", tuple(values), tuple(weights / weights.sum())))
    for distance in (*values, *(values - 0.5)):
        assert reach.survival(distance) == approx(
            weights[values > distance].sum() / weights.sum(), abs=1e-9
        )


@given(st.floats(0, 0.5), st.floats(0, 0.5), st.floats(0, 1))
def test_the_ends_of_a_tree_add_up_to_one(first, second, third):
    inner = fork(Branch("c", Factor("c", "c", third), "c"), Branch("d"))
    tree = EventTree(
        "",
        "",
        fork(
            Branch("a", Factor("a", "a", first), then=inner),
            Branch("b", Factor("b", "b", second)),
            Branch("rest"),
        ),
    )
    assert sum(path.probability for path in tree.paths()) == approx(1)
    assert tree.paths()[0].probability == approx(first * third)
