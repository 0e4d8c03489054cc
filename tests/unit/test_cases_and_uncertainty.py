import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from studies import BLAST, closed_form, rail, road, segment_m2

from tools.examples import assess

countings = st.sampled_from(["round_up", "mean", "poisson"])


@settings(max_examples=8)
@given(
    st.integers(30, 120), st.integers(0, 20_000), st.integers(0, 40), st.integers(5, 90), countings
)
def test_a_case_equals_the_study_edited_by_hand(speed, density, count, distance, counting):
    changes = {
        "sources[0].speed_kmh": speed,
        "population.density_per_km2": density,
        "sources.Edsvägen.goods.per_week.2,1": count,
        "sources.0.building_free_m": distance,
        "societal_risk.counting": counting,
    }
    by_hand = road()
    source = by_hand["sources"][0]
    source["speed_kmh"], source["building_free_m"], source["goods"]["per_week"]["2.1"] = (
        speed,
        distance,
        count,
    )
    by_hand["population"]["density_per_km2"], by_hand["societal_risk"]["counting"] = (
        density,
        counting,
    )
    (case,), edited = (
        assess(road({"cases": [{"name": "Fall", "set": changes}]})).results()["cases"],
        assess(by_hand).results(),
    )
    for key in ("scenarios", "individual_risk", "societal_risk"):
        assert case[key] == edited[key]


@given(st.integers(40, 300), st.integers(100, 20_000), countings, st.booleans())
def test_bands_collapse_where_nothing_is_uncertain(reach, density, counting, as_distribution):
    changes = {f"{BLAST}.reach_m": {"pert": [10, 35, reach]}, "societal_risk.counting": counting}
    changes["population.density_per_km2"] = density
    changes[f"{BLAST}.frequency_per_km_year"] = (
        {"uniform": [1e-5, 1e-5]} if as_distribution else 1e-5
    )
    assessment = assess(closed_form(changes))
    bands, model = assessment.bands[0], assessment.base
    for side in (0, 1):
        assert bands.individual[side] == approx(model.individual.total, rel=1e-12, abs=0)
        assert bands.societal[side] == approx(
            model.societal.frequency[bands.fatalities.astype(int) - 1], rel=1e-9, abs=0
        )
    assert bands.probabilities["societal_upper"] == (model.verdict.societal != "intolerable")


def test_an_uncertain_frequency_scales_both_curves():
    assessment = assess(closed_form({f"{BLAST}.frequency_per_km_year": {"uniform": [0, 2e-6]}}))
    bands = assessment.bands[0]
    assert assessment.base.individual.total[60] == approx(1.6e-7, rel=1e-9, abs=0)
    assert bands.individual[:, 60] == approx([0.16e-7, 3.04e-7], rel=0.01, abs=0)
    assert bands.societal[:, 0] == approx([0.1e-6, 1.9e-6], rel=0.01, abs=0)
    assert bands.probabilities["individual_lower"] == approx(1e-7 / (2e-6 * 0.19079), abs=0.001)
    assert bands.probabilities["societal_upper"] == approx(1e-4 / 98 / 2e-6, abs=0.001)
    assert [(c.individual, c.societal) for c in bands.correlations] == [approx((1, 1))]


@pytest.mark.parametrize("counting", ["round_up", "poisson"])
def test_an_uncertain_density_moves_fn_sideways(counting):
    data = closed_form(
        {
            "population.density_per_km2": {"uniform": [1000, 3000]},
            "societal_risk.counting": counting,
        }
    )
    bands = assess(data).bands[0]
    for side, density in enumerate((1100, 2900)):
        people = 2 * segment_m2(100, 30) * density * 1e-6
        chance = (
            stats.poisson(people).sf(bands.fatalities - 1)
            if counting == "poisson"
            else bands.fatalities < people + 1
        )
        assert bands.societal[side] == approx(1e-5 * chance, abs=2e-7)
    assert (bands.correlations[0].individual, bands.correlations[0].societal) == approx((0, 1))


def test_the_seed_decides_the_draws():
    first, again, other = (assess(rail({"uncertainty.seed": seed})).bands[0] for seed in (1, 1, 2))
    assert np.array_equal(first.societal, again.societal)
    assert not np.array_equal(first.societal, other.societal)
    assert first.expected == approx(other.expected, rel=0.1)


def test_one_at_a_time_moves_each_fixed_input_alone():
    assessment = assess(road())
    swings = {swing.key: swing for swing in assessment.one_at_a_time}
    risk, deaths = assessment.base.risk_at_buildings, assessment.base.societal.expected_per_year
    rate, density = (
        swings["sources[0].accidents_per_million_vehicle_km"],
        swings["population.density_per_km2"],
    )
    assert np.array([rate.at_buildings, density.at_buildings]) / risk == approx(
        np.array([[0.8, 1.2], [1, 1]])
    )
    assert np.array(density.expected) / deaths == approx([0.8, 1.2])
    assert np.array(swings["speed_kmh"].expected) / deaths == approx(
        [0.06 / 0.12, 1.7 * 0.22 / (1.8 * 0.12)]
    )


def test_each_choice_is_tried():
    assessment = assess(road())
    trials = {(trial.change, trial.value): trial for trial in assessment.robustness[0]}
    changes = {change for change, _ in trials}
    assert changes == {"traffic", "density", "reach", "counting", "depth", "terrain"}
    assert trials["traffic", 2].societal_level == approx(2 * assessment.base.societal.level)
    for trial, edit in (
        (("density", 2), {"population.density_per_km2": 10_000}),
        (("reach", "published"), {"sources.0.reach": "published"}),
        (("depth", 150), {"societal_risk.depth_m": 150}),
        (("counting", "mean"), {"societal_risk.counting": "mean"}),
    ):
        assert trials[trial].societal_level == approx(assess(road(edit)).base.societal.level)
