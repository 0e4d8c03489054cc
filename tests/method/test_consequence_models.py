"""The plume and the whole models, against Briab's appendix B worked one accident at a time."""

import math

import numpy as np
import pytest
from pytest import approx

from riskcore.method.consequence import evaporation, fire
from riskcore.method.consequence.dense import DensePlume
from riskcore.method.consequence.dispersion import Atmosphere, Plume, buoyancy_length_m
from riskcore.method.consequence.physical import MODELS, ModelError, computed_reach
from riskcore.method.consequence.variation import Accidents
from riskcore.method.types.distributions import Distribution

TABLE_8 = {
    "unstable": (0.32, 0.0004, 0.24, 0.001, -0.5),
    "neutral": (0.16, 0.0004, 0.14, 0.0003, 0.5),
    "stable": (0.11, 0.0004, 0.08, 0.0015, 0.5),
}
GROWTH = 0.08 * (0.5 / 0.03) ** 0.2
DILUTION = 85 * 0.9 / (0.5 / 0.01) ** 0.2
SPEED_M_S = math.sqrt(2 * 400_000 / 1400)
RATE_KG_S = 0.7 * math.pi * 0.025**2 * 1400 * SPEED_M_S
WATCHED = (
    *("wind_m_s", "hole_diameter_mm", "gas_to_air_molar_mass", "plume_length_m", "reynolds"),
    *("fireball_mass_kg", "jet_rate_kg_s", "pool_diameter_m", "scaled_distance"),
)


def under(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


AIR = evaporation.Air(100, 29, 15e-6, 0.026, 1000, 0.71)
SUBSTANCE = {
    "molar_mass_g_mol": 64,
    "liquid_density_kg_m3": 1400,
    "tank_pressure_kpa": 500,
    "vapour_pressure_kpa": 60,
    "lethal_concentration_mg_m3": 2200,
    "ignition_concentration_mg_m3": 40_000,
    "exposure_min": 30,
    "dose_exponent": 2,
    "radiated_share": 0.3,
    "heat_of_combustion_kj_kg": 45_000,
    "burning_rate_kg_m2_s": 0.048,
}
VALUES = {
    **under("air", **AIR._asdict(), density_kg_m3=1.2, temperature_k=290, water_vapour_pa=1700),
    **under("hole.small", share=0),
    **under("hole.medium", share=0),
    **under("hole.large", share=1, diameter_mm=50, pool_m2=100, spread_pool_m2=400),
    **under("weather", weibull_shape=2, least_wind_m_s=1),
    **under("weather.unstable", share=0),
    **under("weather.neutral", share=1, wind_m_s=2, beta=0.08),
    **under("weather.neutral", a_y=0.16, b_y=0.0004, a_z=0.14, b_z=0.0003, gamma_z=0.5),
    **under("weather.stable", share=0),
    **under("dispersion", roughness_m=0.5, passive_roughness_m=0.03, heavy_roughness_m=0.01),
    **under("dispersion", stability_correction=0.9),
    **under("dispersion.dense", least_alpha=-1),
    **under("release", discharge_coefficient=0.7, tank_load_kg=20_000, shortest_s=30),
    **under("release", flash_share=0.2, least_flash_share=0.05, splash_m=10),
    **under("threshold", bleve_kw_m2=31, pool_fire_kw_m2=14, jet_exposure_s=20, blast_kpa=260),
    **under("blast", ground_factor=1.8, fuel_kg=400, fuel_share=0.13),
    **under("explosives.load", ex3_kg=16_000, small_share=0.8, ex2_small_kg=250, ex2_large_kg=2000),
    **under("toxic_gas", **SUBSTANCE),
    **under("flammable_gas", **SUBSTANCE),
    **under("flammable_liquid", **SUBSTANCE),
    **under("toxic_liquid", **SUBSTANCE),
    **{f"validity.{name}.{end}": 0 for name in WATCHED for end in ("low", "high")},
}


def reach(model, changes=None):
    return computed_reach(model, tuple((VALUES | (changes or {})).items()), 256).reach


def where_it_reaches(rising, level):
    low, high = 0, 1e5
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < level else (low, middle)
    return low


def printed_sigmas(x, length, y0, z0, stability="neutral"):
    """Eq. 14, 20, 21, 23 and 24."""
    a_y, b_y, a_z, b_z, gamma_z = TABLE_8[stability]
    end = max(0.037 * length / GROWTH**3 - y0**1.5 / (0.35 * length**0.5), 0) if length else 0
    heavy_x = min(x, end)
    y = (y0**1.5 + 0.35 * length**0.5 * heavy_x) ** (2 / 3)
    z = (heavy_x + (math.pi * DILUTION * z0 * y0) ** 0.5) ** 2 / (math.pi * DILUTION * y)

    def sideways(x):
        return a_y * x / (1 + b_y * x) ** 0.5

    def upwards(x):
        return a_z * x / (1 + b_z * x) ** gamma_z

    return (
        sideways(x - heavy_x + where_it_reaches(sideways, y)),
        upwards(x - heavy_x + where_it_reaches(upwards, z)),
    )


def printed_kg_m3(x, rate, y0, z0, heavy=True):
    """Eq. 16 and 22 on the centre line, for a molar mass of 64 in a wind of 2 m/s."""
    length = 9.81 * (1 - 29 / 64) * rate / (1.2 * 2**3) if heavy else 0
    return rate / (math.pi * 2 * math.prod(printed_sigmas(x, length, y0, z0)))


def jet_kg_m3(x, rate, heavy=True):
    sigma = 0.44 * math.sqrt(rate * SPEED_M_S / (math.pi * 1.2)) / 2
    return printed_kg_m3(x, rate, sigma, sigma, heavy)


@pytest.mark.parametrize("stability", TABLE_8)
@pytest.mark.parametrize("length", [0, 0.1, 20])
@pytest.mark.parametrize("x", [10, 200, 900])
def test_the_plume_is_equations_14_to_24(stability, length, x):
    plume = Plume(5, 2, length, 3, 1.5, Atmosphere(*TABLE_8[stability], GROWTH, DILUTION))
    y, z = printed_sigmas(x, length, 3, 1.5, stability)
    centre = 2 * 5 / (2 * math.pi * y * z * 2)
    assert plume.concentration_kg_m3(x) == approx(centre)
    assert plume.concentration_kg_m3(x, 2 * y, 3 * z) == approx(centre * math.exp(-6.5))
    assert plume.distance_to_m(centre) == approx(x)
    assert plume.reach_m(centre) == approx(x)


def test_a_light_gas_has_no_heavy_stage_and_a_thin_source_no_reach():
    assert buoyancy_length_m(5, 2, 0.6, 1.2) == 0
    plume = Plume(5, 2, 0, 3, 1.5, Atmosphere(*TABLE_8["neutral"]))
    assert plume.heavy_until_m == 0
    assert plume.reach_m(1.0) == 0


def test_a_passive_plume_replaces_a_shorter_reach_only():
    plume = Plume(5, 2, 0, 3, 1.5, Atmosphere(*TABLE_8["neutral"]))
    level = 5 / (math.pi * 2 * math.prod(printed_sigmas(300, 0, 3, 1.5)))
    for least_m in (0, 100, 299, 301, 900):
        assert plume.at_least_m(least_m, level) == approx(max(least_m, 300))


def test_a_far_reach_is_that_of_the_worst_smaller_release():
    def plume(rate):
        sigma = 0.8 * np.sqrt(rate)
        return Plume(rate, 1, 4.5 * rate, sigma, sigma, Atmosphere(*TABLE_8["stable"], 0.1, 34))

    rates = np.geomspace(0.05, 300, 4000)
    own_m = plume(rates).distance_to_m(1e-4)
    worst_m = np.maximum.accumulate(own_m)
    assert np.max(worst_m / own_m) > 1.1
    assert plume(rates[99::100]).reach_m(1e-4) == approx(worst_m[99::100], rel=2e-4)


@pytest.mark.parametrize(
    ("model", "load_kg", "rate", "level"),
    [
        ("toxic_gas", 600, RATE_KG_S, 0.0022),
        ("vapour_cloud", 600, RATE_KG_S, 0.04),
        ("vapour_cloud/emptying", 600, 20, 0.04),
        ("toxic_gas/emptying", 450 * RATE_KG_S, RATE_KG_S, 0.0044),
    ],
)
def test_a_gas_cloud_ends_at_its_threshold(model, load_kg, rate, level):
    reach_m = reach(model, {"release.tank_load_kg": load_kg}).max_m
    assert jet_kg_m3(reach_m, rate) == approx(level)


@pytest.mark.parametrize(("boiling_k", "flashed"), [(None, 0.2), (240, 0.25), (289, 0.05)])
def test_a_dense_cloud_starts_as_vapour_and_droplets(boiling_k, flashed):
    boiling = under(
        "flammable_gas",
        boiling_point_k=boiling_k,
        liquid_heat_capacity_kj_kg_k=2,
        heat_of_vaporisation_kj_kg=400,
    )
    vapour_m3_kg = 8.314 * (boiling_k or 290) / (100_000 * 0.064)
    density = 1 / (flashed * vapour_m3_kg + (1 - flashed) / 1400)
    expected_m = DensePlume(RATE_KG_S, density, 2, 1.2).distance_to_m(0.04)
    assert reach("vapour_cloud/dense", boiling if boiling_k else {}).max_m == approx(expected_m)


def test_a_cloud_that_is_too_light_for_the_dense_model_is_passive():
    reach_m = reach("vapour_cloud/dense", {"dispersion.dense.least_alpha": 5}).max_m
    assert jet_kg_m3(reach_m, RATE_KG_S, heavy=False) == approx(0.04)


def test_vapour_from_a_pool_ends_at_its_threshold_or_at_the_pools_edge():
    diameter = math.sqrt(1600 / math.pi)
    rate = evaporation.evaporation_kg_s(400, 2, 60, 64, AIR)
    reach_m = reach("toxic_liquid").max_m
    assert printed_kg_m3(reach_m, rate, diameter / 4, diameter / 20) == approx(0.0022)
    faint = {"toxic_liquid.vapour_pressure_kpa": 0.001}
    assert reach("toxic_liquid", faint).max_m == approx(diameter)


def test_the_wind_is_weibull_with_the_given_mean_and_a_floor():
    values = VALUES | {"weather.neutral.mean_wind_m_s": 4}
    del values["weather.neutral.wind_m_s"]
    accidents = Accidents(values, 100)
    list(MODELS["vapour_cloud"](accidents))
    # With shape 2 it is Rayleigh's: P(wind > u) = exp(−π/4·(u/mean)²).
    assert accidents.spans["wind_m_s"] == approx((1, 4 * math.sqrt(4 / math.pi * math.log(200))))


@pytest.mark.parametrize("model", ["vapour_cloud", "toxic_liquid"])
def test_holes_and_weather_are_weighed_independently(model):
    neutral = {key: value for key, value in VALUES.items() if key.startswith("weather.neutral")}
    values = VALUES | {key.replace("neutral", "stable"): value for key, value in neutral.items()}
    values |= {"weather.neutral.share": 0.6, "weather.stable.share": 0.4, "hole.large.share": 0.1}
    values |= under("hole.small", share=0.9, diameter_mm=10, spread_pool_m2=50)
    shares = [share for share, _ in MODELS[model](Accidents(values, 4))]
    assert shares == approx([0.54, 0.06, 0.36, 0.04])


def test_each_fire_gets_its_own_inputs():
    def pool_m(area_m2):
        return fire.pool_fire_reach_m(area_m2, 648, 14, 1700)

    assert reach("bleve").max_m == approx(fire.fireball_reach_m(20_000, 13_500, 31, 1700))
    assert reach("pool_fire").max_m == approx(pool_m(100))
    assert reach("pool_fire_delayed").max_m == approx(pool_m(400))
    capped = {"pool_m2": 400, "largest_pool_m2": 12.25 * math.pi}
    assert reach("centred_pool_fire", capped).max_m == approx(pool_m(12.25 * math.pi) - 3.5)
    small_tank = {"release.tank_load_kg": 30}
    assert reach("jet_fire", small_tank).max_m == approx(1.9 * 20**0.4 * RATE_KG_S**0.47)
    assert reach("jet_fire/emptying", small_tank).max_m == approx(1.9 * 20**0.4)
    own_hole = reach("jet_fire", {"hole.own.diameter_mm": 25})
    assert own_hole.max_m == approx(1.9 * 20**0.4 * (RATE_KG_S / 4) ** 0.47)


def test_blasts_scale_with_the_cube_root_of_the_load():
    # Briab (2024), section B.3.2 and Tabell 15: 3080 kg of class 5 reach 45 to 55 m.
    oxidiser_m = reach("explosion_5").max_m
    assert 45 < oxidiser_m < 55
    small_m = oxidiser_m * (250 / (400 / 0.13)) ** (1 / 3)
    assert reach("ex3").max_m == approx(4 * small_m)
    assert reach("ex2").quantile([0.79, 0.81]) == approx([small_m, 2 * small_m])


def test_a_varying_input_gives_a_distribution_that_ends_at_the_longest_reach():
    splash = reach("corrosive", {"release.splash_m": Distribution("uniform", (0, 20_000))})
    assert splash.survival(5000) == approx(0.75, abs=0.005)
    assert splash.max_m == 10_000


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        ("jet_fire", {"flammable_gas.tank_pressure_kpa": 100}, "tank pressure"),
        ("toxic_liquid", {"toxic_liquid.vapour_pressure_kpa": 100}, "would boil"),
        ("bleve", {"threshold.bleve_kw_m2": 0}, "no solution"),
    ],
)
def test_inputs_that_a_model_cannot_take(model, changes, message):
    with pytest.raises(ModelError, match=message):
        reach(model, changes)
