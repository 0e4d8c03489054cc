from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from studies import base, by_id, road

from tools import published
from tools.examples import class_1_draws

draws = cache(class_1_draws)


@pytest.mark.parametrize(
    ("way", "ends"), (published.RADNE_TABELL_14 | published.RADNE_TOTALS).items()
)
def test_tabell_14_and_totals(way, ends):
    # The thesis draws 1000 times. A percentile of so few misses its level by 0.7 % (one sigma).
    share_below = [np.mean(draws()[1][way] < end) for end in ends]
    assert share_below == approx([0.05, 0.95], abs=0.03)


def test_order_of_rank_correlations():
    samples, ways = draws()
    rho = {
        name: stats.spearmanr(values, ways["crash"]).statistic for name, values in samples.items()
    }
    assert tuple(sorted(rho, key=lambda name: -abs(rho[name]))[:3]) == published.RADNE_RANKING
    assert [rho[name] for name in published.RADNE_RANKING] == approx([0.77, 0.47, 0.36], abs=0.02)


def test_frequency_follows_appendix_5_at_the_means():
    data = road({"sources.0.goods": {"per_year": {"1": 100}}})
    impact, spread = 0.0111 / 3, 0.9 * 1.1 / 3 + 0.1 * 1.0 / 3
    after_crash = 1.43 * 1.22e-6 * 0.12 * (impact + (1 - impact) * 0.05 * spread)
    after_fire = 2e-8 * (0.9 * 0.28 / 3 + 0.1 * 0.25 / 3)
    assert base(data).sources[0].frequencies.steps["explosions_fire"] == approx(
        1.8e-9, rel=0.03, abs=0
    )
    row = by_id(data)["explosion_1"]
    assert row.frequency == approx(100 * (after_crash + after_fire), rel=0.002, abs=0)
    assert row.reach.max_m == approx(2.80 * (1.8 * 16000) ** (1 / 3), rel=0.002)
