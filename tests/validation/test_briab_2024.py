import numpy as np
import pytest
from pytest import approx
from studies import base, by_id, road

from riskcore.method.consequence import blast, fire, release
from tools import published

# An independent calculation with the reading in method.consequence: 50 % and 95 %, in metres.
RECOMPUTED_M = {
    "explosion_1": (38, 76),
    "explosion_5": (47, 52),
    "bleve": (285, 306),
    "jet_fire": (9, 82),
    "vapour_cloud": (26, 280),
    "toxic_gas": (88, 910),
    "pool_fire": (15, 29),
    "pool_fire_delayed": (20, 40),
    "toxic_vapour_3": (28, 55),
    "toxic_liquid": (8, 16),
    "corrosive": (10, 10),
}
WITH_CLASS_1 = {"sources.0.goods.per_week.1": 1, "sources.0.explosives.model": "single_rate"}


def test_tabell_1_and_section_4_3():
    frequencies = base(road()).sources[0].frequencies
    assert frequencies.steps["vehicles"] == approx(21000 * (0.935 * 1.16 + 0.065 * 1.39))
    assert frequencies.steps["vehicles"] == approx(24749, rel=0.005)
    assert frequencies.steps["trucks"] == approx(1892, rel=0.005)
    assert frequencies.steps["axle_pairs"] == approx(25564, rel=0.005)
    assert frequencies.steps["rate_with_ks"] == approx(1.224, rel=0.005)
    assert sum(goods.amount for goods in frequencies.goods) == approx(2190)


def test_section_a_3_1_frequencies():
    per_weekly_transport = 365 / 7 * 1.43 * 1.22e-6 * 0.12
    expected = {
        "bleve": 8 / 30 * 0.01,
        "jet_fire": 8 / 30 * 0.19,
        "vapour_cloud": 8 / 30 * 0.5,
        "toxic_gas": 4 / 30,
        "pool_fire": 24 * 0.03,
        "pool_fire_delayed": 24 * 0.03,
        "toxic_vapour_3": 24 * 0.94 * 0.08,
        "explosion_5": 1 * 0.5 * 0.1,
        "toxic_liquid": 2,
        "corrosive": 3,
    }
    ours = {name: row.frequency / per_weekly_transport for name, row in by_id(road()).items()}
    assert ours == approx(expected, rel=0.002)


def test_single_rate_for_class_1():
    assert by_id(road(WITH_CLASS_1))["explosion_1"].frequency == approx(
        365 / 7 * 1.1e-9, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(("diameter_mm", "recomputed"), [(10, 1.3), (30, 11.7), (110, 158)])
def test_tabell_11(diameter_mm, recomputed):
    rate = release.discharge_kg_s(diameter_mm / 1000, 535e3 - 101_325, 605, 0.725)
    assert rate == approx(recomputed, rel=0.005)
    assert round(float(f"{rate:.2g}")) == published.BRIAB_TABELL_11_KG_S[diameter_mm]


@pytest.mark.parametrize("scenario", RECOMPUTED_M)
def test_physical_reach(scenario):
    ours = by_id(road(WITH_CLASS_1))[scenario].reach.quantile([0.5, 0.95])
    assert ours == approx(RECOMPUTED_M[scenario], rel=0.15, abs=3)


def test_tabell_15_and_16_as_published_reach():
    rows = by_id(road({**WITH_CLASS_1, "sources.0.reach": "published"}))
    for name in ("explosion_1", "explosion_5", "bleve", "jet_fire", "vapour_cloud", "toxic_gas"):
        assert rows[name].reach.quantile([0.5, 0.95]) == approx(published.BRIAB_TABELL_15_M[name])
    assert rows["toxic_gas"].reach.max_m == 1000
    assert rows["pool_fire"].reach.survival([5, 10, 12.5, 25, 30]) == approx(
        [1, 0.59, 0.54, 0.08, 0]
    )


@pytest.mark.parametrize(("reach", "distance_m"), [("physical", 40), ("published", 47)])
def test_distance_to_low_individual_risk(reach, distance_m):
    assert base(road({"sources.0.reach": reach})).individual.low_beyond_m == approx(
        distance_m, abs=1
    )


def test_blast_threshold_is_reflected_pressure():
    scaled = blast.lethal_scaled_distance(260, 101.325)
    assert scaled == approx(2.80, abs=0.005)
    assert blast.reflected_pressure_kpa(np.array([1e-3, 1e9]), 101.325) == approx(
        [2e-3, 8e9], rel=1e-4
    )


def test_appendix_e():
    assert fire.view_factor(16, 21, 15) == approx(4 * 0.079, abs=0.001)
    assert fire.facade_distance_m(16, 21, 14 / 43) == approx(14.7, abs=0.05)
