import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx
from studies import by_id, road

from riskcore import StudyError
from riskcore.inputs.ledger import Ledger
from riskcore.method.consequence import blast, evaporation, fire, release
from riskcore.method.consequence.dispersion import Atmosphere, Plume, buoyancy_length_m
from riskcore.method.consequence.physical import MODELS, computed_reach
from riskcore.sources.shared.physics import physics_entries, substance_entries
from tools.examples import assess

AIR = evaporation.Air(101.325, 28.85, 15.08e-6, 0.02568, 1000, 0.71)
ROUGHER, DILUTION = (1 / 0.03) ** 0.2, 85 / 100**0.2
STABLE = Atmosphere(0.11, 0.0004, 0.08, 0.0015, 0.5, 0.05 * ROUGHER, DILUTION)
atmospheres = st.sampled_from(
    [
        Atmosphere(0.32, 0.0004, 0.24, 0.001, -0.5, 0.16 * ROUGHER, DILUTION),
        Atmosphere(0.16, 0.0004, 0.14, 0.0003, 0.5, 0.08 * ROUGHER, DILUTION),
        STABLE,
    ]
)
rates, winds = st.floats(0.05, 300), st.floats(1, 15)
AMMONIA = {"molar_mass_g_mol": 17, "liquid_density_kg_m3": 610, "tank_pressure_kpa": 860}


def jet_plume(rate, wind, atmosphere):
    sigma = release.jet_spread_m(rate * 13, wind, 1.2)
    return Plume(
        rate, wind, buoyancy_length_m(rate, wind, 64 / 28.85, 1.2), sigma, sigma, atmosphere
    )


@example(1.0, STABLE, 1e-5)
@example(1.5, STABLE, 3e-4)
@example(3.0, STABLE, 1e-3)
@given(winds, atmospheres, st.floats(1e-5, 0.05))
def test_a_larger_release_never_reaches_less_far(wind, atmosphere, level):
    sizes = np.geomspace(0.05, 300, 200)
    areas = 10 + 3 * sizes
    vapour = evaporation.evaporation_kg_s(areas, wind, 60, 58.1, AIR)
    length = buoyancy_length_m(vapour, wind, 2.0, 1.2)
    pool = Plume(vapour, wind, length, *evaporation.pool_spread_m(areas), atmosphere)
    for reach in (
        jet_plume(sizes, wind, atmosphere).reach_m(level),
        np.maximum(pool.reach_m(level), evaporation.pool_diameter_m(areas)),
        fire.jet_fire_reach_m(sizes, 30),
        fire.fireball_reach_m(100 * sizes, 13_800, 31, 1700),
        fire.pool_fire_reach_m(areas, 648, 14, 1700),
        blast.blast_reach_m(sizes, 2.8),
    ):
        # The search for the worst smaller release is good to a part in ten thousand.
        assert np.all(reach >= np.maximum.accumulate(reach) * (1 - 1e-4))


@given(rates, winds, atmospheres, st.floats(1, 2000))
def test_the_plume_carries_the_mass_that_was_released(rate, wind, atmosphere, distance):
    half = np.r_[0, np.geomspace(1e-3, 2e4, 900)]
    concentration = jet_plume(rate, wind, atmosphere).concentration_kg_m3(
        distance, half[:, None], half
    )
    assert 2 * wind * np.trapezoid(np.trapezoid(concentration, half), half) == approx(
        rate, rel=1e-3
    )


@given(st.floats(20, 300), st.floats(1, 2), atmospheres)
def test_concentration_is_continuous_where_the_heavy_stage_ends(rate, wind, atmosphere):
    plume = jet_plume(rate, wind, atmosphere)
    end = plume.heavy_until_m
    assert end > 0
    for y, z in ((0, 0), (5, 1)):
        before, after = (
            plume.concentration_kg_m3(end * side, y, z) for side in (1 - 1e-9, 1 + 1e-9)
        )
        assert before == approx(after, rel=1e-6)


@given(rates, winds, atmospheres, st.floats(1e-4, 0.02))
def test_the_reach_is_where_the_concentration_has_fallen_to_the_level(
    rate, wind, atmosphere, level
):
    plume = jet_plume(rate, wind, atmosphere)
    assert plume.concentration_kg_m3(plume.distance_to_m(level)) == approx(level, rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_reach_has_converged_to_one_percent(model):
    study = assess(road()).study
    ledger = Ledger(study.spec, study.method)
    entries = physics_entries(ledger)
    for role, substance in study.spec.sources[0].substances:
        entries |= substance_entries(ledger, role, substance)
    entries["pool_m2"] = ledger.default("hole.large.pool_m2")
    values = tuple((name, entry.value) for name, entry in entries.items())
    usual, fine = computed_reach(model, values).reach, computed_reach(model, values, 32_768).reach
    levels = [0.05, 0.5, 0.95, 0.99]
    assert [usual.mean_m, *usual.quantile(levels)] == approx(
        [fine.mean_m, *fine.quantile(levels)], rel=0.01
    )


def test_a_probit_equals_the_level_that_it_implies():
    def with_level(level):
        substances = {"ammonia": {**AMMONIA, "lethal_concentration_mg_m3": level}}
        return assess(road({"substances": substances, "sources.0.substances.toxic_gas": "ammonia"}))

    probit = {"a": -16, "b": 1, "n": 2, "exposure_min": 30, "unit": "ppm"}
    own, plain = (
        with_level({"probit": probit}),
        with_level(math.sqrt(math.exp(21) / 30) * 17 / 24.04),
    )
    reaches = [
        next(s.reach.mean_m for s in a.base.scenarios if s.id == "toxic_gas") for a in (own, plain)
    ]
    assert reaches[0] == approx(reaches[1], rel=1e-3)
    assert [note.about["quantity"] for note in own.notes] == ["gas_to_air_molar_mass"]


def test_a_thermal_probit_in_watts():
    probit = {"a": 5 - 2 * math.log(20_000 * 30), "b": 2, "n": 1, "exposure_s": 30, "unit": "W/m2"}
    own, plain = (
        by_id(road({"thresholds.pool_fire_kw_m2": level})) for level in ({"probit": probit}, 20)
    )
    assert own["pool_fire"].reach.mean_m == approx(plain["pool_fire"].reach.mean_m)
    assert own["pool_fire"].reach.mean_m < by_id(road())["pool_fire"].reach.mean_m


def test_local_weather():
    windy = {name: {"wind_m_s": 8} for name in ("unstable", "neutral", "stable")}
    assert (
        by_id(road({"weather": windy}))["toxic_gas"].reach.max_m
        < 0.6 * by_id(road())["toxic_gas"].reach.max_m
    )
    with pytest.raises(StudyError, match=r"weather\.stable\.share.*add up to 1\.1"):
        assess(road({"weather.stable.share": 0.5}))


def test_the_usual_inputs_are_within_range_and_a_huge_load_is_not():
    assert not assess(road()).notes
    (note,) = assess(road({"overrides": {"release.tank_load_kg": 500_000}})).notes
    assert (note.code, note.about["quantity"]) == ("outside_validity", "fireball_mass_kg")


def test_input_that_no_model_fits_is_bad_input():
    with pytest.raises(StudyError, match="tank pressure"):
        assess(road({"overrides": {"substance.lpg.tank_pressure_kpa": 90}})).results()
