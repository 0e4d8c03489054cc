"""Each formula for a leak, a fire or a blast, against its publication or a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from riskcore.method.consequence import blast, evaporation, fire, release
from riskcore.method.consequence.dense import DensePlume
from riskcore.method.consequence.emptying import Dose, Leak, dose_reach_m, leak_from
from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.consequence.variation import Accidents
from riskcore.method.types.distributions import Distribution


def transmissivity(distance_m):
    """Eq. 33, at 1700 Pa of water vapour."""
    return 2.02 * (1700 * distance_m) ** -0.09


def dense_plume(alpha):
    """A plume with D = 2 m, twice the air's density, and the wind that gives α."""
    wind = math.sqrt(9.81 * 2 / 10 ** (alpha / 0.4))
    return DensePlume(4 * 2.4 * wind, 2.4, wind, 1.2)


@pytest.mark.parametrize("z", [0.05, 0.5, 3, 30])
def test_the_free_air_curve(z):
    knees = math.prod(math.hypot(1, z / knee) for knee in (0.048, 0.32, 1.35))
    assert blast.incident_pressure_kpa(z, 100) == approx(80_800 * (1 + z * z / 20.25) / knees)


def test_a_weak_shock_is_doubled_and_a_strong_one_made_eightfold():
    assert blast.reflected_pressure_kpa(1e-3, 100) == approx(2e-3, rel=1e-4)
    assert blast.reflected_pressure_kpa(1e8, 100) == approx(8e8, rel=1e-4)


def test_discharge_is_equation_9():
    printed = 0.7 * math.pi * 0.015**2 * math.sqrt(2 * 433_675 / (1 / 605))
    assert release.discharge_kg_s(0.03, 433_675, 605, 0.7) == approx(printed)


def test_a_mole_of_gas_takes_22_4_litres():
    assert release.gas_density_kg_m3(22.414, 273.15, 101.325) == approx(1, rel=1e-4)


def test_a_flash():
    assert release.flash_share(np.array([-10, 50, 500]), 2, 400) == approx([0, 0.25, 1])
    # A kilogram is 0.1 m³ of vapour and 0.0016 m³ of liquid.
    assert release.flashed_density_kg_m3(0.2, 2, 500) == approx(1 / 0.1016)


def test_a_slowed_jet_is_air_with_the_same_momentum():
    momentum_n = 1.2 * math.pi * 5**2 * 3**2
    assert release.jet_spread_m(momentum_n, 3, 1.2) == approx(0.44 * 5)


def test_evaporation_is_equations_1_to_8():
    air = evaporation.Air(101.3, 28.85, 15.08e-6, 0.02568, 1000, 0.71)
    diameter = 2 * math.sqrt(200 / math.pi)
    at_surface = 60 * 58.1 / (60 * 58.1 + 41.3 * 28.85)
    transfer = (0 - at_surface) / (at_surface - 1)
    h = 0.037 * (3 * diameter / 15.08e-6) ** (4 / 5) * 0.71 ** (1 / 3) * 0.02568 / diameter
    printed = h / 1 * math.log(1 + transfer) / 1000 * 200
    assert evaporation.evaporation_kg_s(200, 3, 60, 58.1, air) == approx(printed)
    assert evaporation.pool_spread_m(100 * math.pi) == approx((5, 1))


def test_a_fireball_gives_the_flux_at_its_reach_by_equations_30_to_35():
    diameter, duration = 6.48 * 20_000**0.325, 0.825 * 20_000**0.26
    emitted = 0.3 * 20_000 * 46_000 / (math.pi * diameter**2 * duration)
    x = fire.fireball_reach_m(20_000, 0.3 * 46_000, 31, 1700) - diameter / 2
    assert transmissivity(x) * emitted * diameter**2 / (4 * x**2) == approx(31)


def test_a_pool_fire_gives_the_flux_at_its_reach_by_equations_37_to_40():
    x = fire.pool_fire_reach_m(100 * math.pi, 648, 14, 1700) - 20
    assert transmissivity(x) * 648 * 100 * math.pi / (4 * math.pi * x**2) == approx(14)


def test_a_jet_fire_is_equation_36():
    assert fire.jet_fire_reach_m(100, 10) == approx(1.9 * 10**1.34)


def test_the_view_factor_is_the_integral_over_the_flame():
    middles = (np.arange(400) + 0.5) / 400 - 0.5
    squared = 15**2 + (16 * middles) ** 2 + (21 * middles[:, None]) ** 2
    integral = 16 * 21 * np.mean(15**2 / (math.pi * squared**2))
    assert fire.view_factor(16, 21, 15) == approx(integral, rel=1e-5)
    assert fire.facade_distance_m(16, 21, integral) == approx(15, rel=1e-5)
    assert fire.facade_distance_m(16, 21, 1) == 0


def test_roots_far_apart_are_found_together():
    roots = np.array([1e-6, 1, 1e6])
    assert solve_power_like(lambda x: x**3 + x, roots**3 + roots, 1.0) == approx(roots, rel=1e-10)
    with pytest.raises(ArithmeticError):
        solve_power_like(lambda x: 1 + x / (1 + x), 3.0, 1.0)


@pytest.mark.parametrize(
    ("share", "alpha", "beta"),
    [
        # The fit, known second-hand, as lines β = slope·α + intercept. The code has its corners.
        *[(0.1, -0.9, 1.75), (0.1, -0.3, 0.24 * -0.3 + 1.88), (0.1, 0.3, -0.50 * 0.3 + 1.78)],
        *[(0.05, -0.9, 1.92), (0.05, -0.5, 0.36 * -0.5 + 2.16), (0.05, 0.5, -0.56 * 0.5 + 1.96)],
        *[(0.02, -0.9, 2.08), (0.02, -0.5, 0.45 * -0.5 + 2.39), (0.02, 0.5, -0.54 * 0.5 + 2.16)],
        *[(0.01, -0.9, 2.25), (0.01, -0.5, 0.49 * -0.5 + 2.59), (0.01, 0.5, -0.52 * 0.5 + 2.35)],
        *[(0.005, -0.9, 2.40), (0.005, -0.5, 0.59 * -0.5 + 2.80), (0.005, 0.5, -0.49 * 0.5 + 2.56)],
        *[(0.002, -0.9, 2.60), (0.002, -0.5, 0.39 * -0.5 + 2.87), (0.002, 0.5, -0.50 * 0.5 + 2.71)],
    ],
)
def test_the_dense_plume_follows_its_curves(share, alpha, beta):
    plume = dense_plume(alpha)
    assert plume.alpha == approx(alpha)
    assert math.log10(plume.distance_to_m(2.4 * share) / 2) == approx(beta, abs=0.006)


def test_the_dense_plume_nearer_and_further_than_its_curves():
    plume = dense_plume(-0.2)
    distances = np.array([0, 20, 2 * 10**2.54, 20 * 10**2.77])
    shares = np.array([1, 306 / 406, math.sqrt(0.01 * 0.005), 0.002 / 100])
    assert plume.concentration_kg_m3(distances) == approx(2.4 * shares)
    assert plume.distance_to_m(2.4 * shares) == approx(distances)
    assert plume.distance_to_m(5.0) == 0


def test_a_tank_empties_and_a_long_cloud_counts_as_the_exposure():
    assert leak_from(600, 2, 30) == (2, 300)
    assert Dose(0.001, 1800, 3).lethal_kg_m3(np.array([225, 3600])) == approx([0.002, 0.001])


@pytest.mark.parametrize(("exponent", "worst_s"), [(2, 100), (0.5, 1800)])
def test_the_worst_leak_is_the_fastest_or_the_slowest(exponent, worst_s):
    """Where the reach is Q/C, it goes as t^(1/n − 1)."""
    reach_m = dose_reach_m(lambda q, c: q / c, Leak(10, 100), Dose(0.01, 1800, exponent))
    assert reach_m == approx(1000 / worst_s / (0.01 * (1800 / worst_s) ** (1 / exponent)))


@pytest.mark.parametrize(("exponent", "least_m"), [(1, 97.8), (3, 91.7)])
def test_a_worst_leak_in_between_is_found_to_half_a_step(exponent, least_m):
    """The reach peaks at 100 m for one rate. Half a step is 2^(1/32), or 2^(1/8) for a high n."""
    worst = np.geomspace(1, 5, 200)

    def peaked_m(rate, _):
        return 100 * np.minimum(rate / worst, worst / rate)

    found_m = dose_reach_m(peaked_m, Leak(10, 100), Dose(0.01, 1800, exponent))
    assert np.all((least_m <= found_m) & (found_m <= 100))


def test_the_lattice_uses_each_stratum_once_and_pairs_inputs_evenly():
    accidents = Accidents({key: Distribution("uniform", (0, 1)) for key in "abcdef"})
    drawn = np.array([accidents[key] for key in "abcdef"])
    assert np.sort(drawn) == approx(np.tile(np.arange(1, 4096, 2) / 4096, (6, 1)))
    assert np.corrcoef(drawn) == approx(np.eye(6), abs=0.02)


def test_a_normal_input_stays_positive_and_its_range_is_noted():
    values = {"x": Distribution("normal", (2, 5)), "validity.y.low": 0, "validity.y.high": 9}
    accidents = Accidents(values, 16)
    assert 0 < accidents["x"].min() < 1e-4
    accidents.watch("y", np.array([3, 5]))
    accidents.watch("y", 4)
    assert accidents.spans == {"y": (3, 5)}
    assert list(accidents.read) == list(values)
