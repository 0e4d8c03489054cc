import numpy as np
import pytest
from pytest import approx
from scipy import stats
from studies import BLAST, base, closed_form, derailment, segment_m2

from tools.examples import assess

PEOPLE = 2 * segment_m2(100, 30) * 5000e-6


def test_one_circle_of_fixed_reach():
    results = assess(closed_form()).results()
    individual, societal = results["individual_risk"], results["societal_risk"]
    assert individual["distance_m"][:3] == [0, 1, 2]
    assert individual["total"][60] == approx(1.6e-6, rel=1e-12, abs=0)
    assert individual["low_beyond_m"] == 100
    assert results["scenarios"][0]["mean_fatalities"] == approx(97.99, abs=0.005)
    assert societal["fatalities"] == list(range(1, 99))
    assert societal["frequency"] == approx([1e-5] * 98, rel=1e-12, abs=0)
    assert societal["expected_fatalities_per_year"] == approx(1e-5 * PEOPLE)
    assert societal["zone"] == "intolerable"


def test_mean_and_poisson_counting():
    mean = base(closed_form({"societal_risk.counting": "mean"})).societal
    assert mean.frequency == approx([1e-5] * 97, rel=1e-9, abs=0)
    poisson = base(closed_form({"societal_risk.counting": "poisson"})).societal
    expected = 1e-5 * stats.poisson(PEOPLE).sf(poisson.fatalities - 1)
    assert poisson.frequency == approx(expected, rel=1e-6, abs=1e-16)
    assert poisson.frequency.sum() == approx(poisson.expected_per_year)


def test_a_plume_keeps_its_frequency_and_covers_its_angle():
    model = base(closed_form({f"{BLAST}.plume_deg": 36}))
    assert model.individual.total[60] == approx(1.6e-7, rel=1e-9, abs=0)
    assert model.societal.frequency == approx([1e-5] * 10, rel=1e-9, abs=0)


def test_a_directed_release_is_rarer_and_covers_the_circle():
    model = base(closed_form({f"{BLAST}.direction_factor": 0.5}))
    assert model.individual.total[60] == approx(0.8e-6, rel=1e-9, abs=0)
    assert model.societal.frequency == approx([0.5e-5] * 98, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("written", "reach"),
    [
        ({"uniform": [20, 120]}, stats.uniform(20, 100)),
        ({"triangular": [20, 40, 120]}, stats.triang(0.2, 20, 100)),
        ({"pert": [30, 60, 150]}, stats.beta(2, 4, 30, 120)),
        ({"normal": [80, 10]}, stats.norm(80, 10)),
        ({"lognormal_p50_p95": [50, 50 * np.exp(0.4 * 1.6448536)]}, stats.lognorm(0.4, scale=50)),
    ],
)
def test_distributed_reach_against_quadrature(written, reach):
    model = base(closed_form({f"{BLAST}.reach_m": written}))
    for distance in (0, 35, 70, 100):
        chord = reach.expect(
            lambda r, d=distance: 2 * np.sqrt(r**2 - d**2), lb=distance, ub=reach.isf(1e-12)
        )
        assert model.individual.total[distance] == approx(1e-8 * chord, rel=0.005, abs=0)
    radius = np.linspace(30, 400, 100_000)
    for n in (1, 10, 100):
        needed = np.interp(n - 1, 2 * segment_m2(radius, 30) * 5000e-6, radius)
        assert model.societal.frequency[n - 1] == approx(1e-5 * reach.sf(needed), rel=0.01, abs=0)


def test_day_and_night_by_side_and_band():
    band = {"side": "plan", "from_m": 40, "to_m": 80, "density_per_km2": 10_000}
    band |= {"night_density_per_km2": 2000, "outdoors_day": 0.5, "outdoors_night": 0.1}
    data = closed_form({"population": {"bands": [band]}, f"{BLAST}.indoor_lethality": 0.2})
    area_km2 = (segment_m2(100, 40) - segment_m2(100, 80)) * 1e-6
    by_day, by_night = area_km2 * 10_000 * (0.5 + 0.5 * 0.2), area_km2 * 2000 * (0.1 + 0.9 * 0.2)
    frequency = base(data).societal.frequency
    assert len(frequency) == np.ceil(by_day)
    assert frequency[int(by_night)] == approx(1e-5, rel=1e-9, abs=0)
    assert frequency[int(by_night) + 1] == approx(1e-5 * 10.5 / 24, rel=1e-9, abs=0)


def test_verge_is_all_outdoors_and_depth_cuts_the_circle():
    changes = {"population.verge_density_per_km2": 1000, "sources.0.people_free_m": 10}
    changes |= {"societal_risk.depth_m": 70, f"{BLAST}.indoor_lethality": 0}
    outdoors = (10.5 * 0.07 + 13.5 * 0.01) / 24
    near, middle, far = segment_m2(100, np.array([10, 30, 70]))
    expected = 2e-6 * (1000 * (near - middle) + 5000 * outdoors * (middle - far))
    assert base(closed_form(changes)).societal.mean_fatalities[0] == approx(expected)


def test_a_second_source_lies_further_from_the_plan_and_nearer_the_other_side():
    data = closed_form()
    data["sources"].append({**data["sources"][0], "name": "Bortre", "offset_m": 20})
    band = {"from_m": 30, "to_m": 60, "density_per_km2": 1e4}
    near, far = (segment_m2(100, a) - segment_m2(100, a + 30) for a in (30, 50))
    for side, expected in (("plan", [near, far]), ("opposite", [far, near])):
        model = base(data | {"population": {"bands": [{**band, "side": side}]}})
        assert model.societal.mean_fatalities == approx(np.array(expected) * 1e-2)
    assert model.individual.total[60] == approx(1e-8 * (160 + 120), rel=1e-9, abs=0)


def test_own_lateral_table_and_the_swept_rectangle():
    table = {"exceedance": [[0, 1], [5, 0.2], [25, 0]]}
    data = derailment(
        {"sources.0.freight.lateral_m": table, "population": {"density_per_km2": 1e4}}
    )
    model, rate, slide_m = base(data), 6.7e-7 * 150 * 365, 70**2 / 80
    assert model.individual.total[5] == approx(rate * 0.5 * 0.2 * slide_m * 0.8 / 1000)
    dead = slide_m * 15 / 25 * 15 * 1e-2
    assert model.societal.frequency == approx([rate * 0.15] * int(np.ceil(dead)))
    assert model.societal.expected_per_year == approx(rate * 0.15 * dead)
