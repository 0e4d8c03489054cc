"""F/N of the road example against a simulation written from Briab's section C.2 alone."""

import numpy as np
import pytest
from studies import BLAST, base, closed_form, derailment, padded, rail, road, segment_m2

from tools.examples import assess

TABELL_16 = {
    "pool_fire": [100, 100, 59, 49, 32, 8, 0],
    "pool_fire_delayed": [100, 100, 98, 60, 55, 47, 37, 22, 7, 0],
    "toxic_vapour_3": [
        100,
        100,
        100,
        97,
        89,
        72,
        62,
        54,
        47,
        40,
        35,
        27,
        21,
        17,
        13,
        7,
        3,
        2,
        1,
        1,
        1,
        1,
        0,
    ],
}
PLUME = 22 / 360
# Releases per weekly transport, Tabell 15's quantiles, indoor lethality, share of the circle.
SCENARIOS = {
    "bleve": (8 / 30 * 0.01, (320, 360), 0.05, 1),
    "jet_fire": (8 / 30 * 0.19 * 2 / 3, (10, 60), 0.05, 1),
    "vapour_cloud": (8 / 30 * 0.5, (35, 260), 0.05, PLUME),
    "toxic_gas": (4 / 30, (85, 1000), 0.1, PLUME),
    "pool_fire": (24 * 0.03, None, 0, 1),
    "pool_fire_delayed": (24 * 0.03, None, 0, 1),
    "toxic_vapour_3": (24 * 0.94 * 0.08, None, 0.1, PLUME),
    "explosion_5": (0.05, (45, 55), 0.5, 1),
}
DRAWS = 200_000


@pytest.mark.parametrize("counting", ["round_up", "mean", "poisson"])
def test_integrated_fn_is_within_the_noise_of_a_simulation(counting):
    random, counts = np.random.default_rng(7), np.array([1, 2, 5, 10, 20, 50, 100, 150])
    simulated, variance = np.zeros(len(counts)), np.zeros(len(counts))
    for name, (share, quantiles, indoors, cover) in SCENARIOS.items():
        if quantiles:
            sigma = np.log(quantiles[1] / quantiles[0]) / 1.6448536
            reach = np.minimum(random.lognormal(np.log(quantiles[0]), sigma, DRAWS), 1000)
        else:
            row = random.choice(len(TABELL_16[name]) - 1, DRAWS, p=-np.diff(TABELL_16[name]) / 100)
            reach = 5 * (row + random.random(DRAWS))
        outdoors = np.where(random.random(DRAWS) < 10.5 / 24, 0.07, 0.01)
        people = 5000e-6 * cover * 2 * (segment_m2(reach, 30) - segment_m2(reach, 500))
        dead = (people * (outdoors + (1 - outdoors) * indoors)).clip(0).round(6)
        dead = {"round_up": np.ceil, "mean": np.floor, "poisson": random.poisson}[counting](dead)
        chance = (dead[:, None] >= counts).mean(axis=0)
        frequency = share * 365 / 7 * (1 + 0.028 / 0.065) * 0.7e-6 * 24674 / 25491.3 * 1.8 * 0.12
        simulated += frequency * chance
        variance += frequency**2 * chance * (1 - chance) / DRAWS
    data = road({"sources.0.reach": "published", "societal_risk.counting": counting})
    integrated = base(data).societal.frequency[counts - 1]
    assert np.all(np.abs(integrated - simulated) < 4 * np.sqrt(variance))


@pytest.mark.parametrize(
    "data",
    [
        lambda: road({"societal_risk.counting": "poisson"}),
        lambda: rail({"sources.0.goods.shares": {"1": 0.5, "2.3": 0.5}}),
        lambda: derailment(
            {"sources.0.building_free_m": 4, "population": {"density_per_km2": 3e4}}
        ),
        lambda: closed_form({f"{BLAST}.reach_m": {"pert": [10, 60, 150]}}),
    ],
)
def test_the_reviewers_simulation_agrees_too(data):
    assessment = assess(data())
    simulated = assessment.simulated
    hits, expected = padded(simulated.hits, assessment.base.societal.frequency / simulated.per_draw)
    assert simulated.draws == 1_000_000
    assert hits[0] > 1000
    assert np.all(np.abs(hits - expected) < 4.5 * np.sqrt(expected + 1))
