import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pytest import approx
from reading import html_text
from studies import base, by_id, cli, rail, road, save

from riskcore import StudyError
from riskcore.inputs.data import defaults
from riskcore.inputs.ledger import Ledger
from riskcore.method.consequence import release
from riskcore.method.consequence.dense import CURVES, DensePlume
from riskcore.method.consequence.emptying import Dose, dose_reach_m, leak_from
from riskcore.method.consequence.physical import MODELS
from riskcore.method.consequence.variation import Accidents
from riskcore.models import dense_cloud_ppm
from riskcore.sources.shared.physics import physics_entries, substance_entries
from tools.clouds import released
from tools.examples import assess

OPEN = {"terrain": "open"}
TOXIC = "sources.0.substances.toxic_gas"
OWN = "sources.0.scenarios.0"
LEAK = {"outcome": "toxic_cloud", "substance": "ammonia", "amount_kg": 2000, "hole_mm": 25}
winds, densities = st.floats(1, 20), st.floats(1.3, 60)


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def rising(values, slack=1e-9):
    return np.all(values >= np.maximum.accumulate(values) * (1 - slack))


def scenario(data):
    return base(data).scenarios[0]


@pytest.fixture(scope="module")
def reach_m():
    """A model's reach for one accident in each stability class, with inputs that may be arrays."""
    study = assess(road()).study
    ledger = Ledger(study.spec, study.method)
    shared = physics_entries(ledger) | substance_entries(ledger, "flammable_gas", "propane")

    def run(model, gas, wind, amount, hole, level=1.0, changes=None):
        entries = shared | substance_entries(ledger, "toxic_gas", gas)
        values = {name: entry.value for name, entry in entries.items()} | (changes or {})
        values |= {f"weather.{name}.wind_m_s": wind for name in ("unstable", "neutral", "stable")}
        values |= {"release.tank_load_kg": amount, "hole.own.diameter_mm": hole}
        values["release.discharge_coefficient"] = 0.7
        for key in [key for key in values if key.endswith("concentration_mg_m3")]:
            values[key] = values[key] * level
        return [reach for _, reach in MODELS[model](Accidents(values))]

    return run


@example("toxic_gas/emptying", "ammonia", 1.0, 10.0, 1.0)
@given(
    st.sampled_from([name for name in MODELS if "/" in name]),
    st.sampled_from(["ammonia", "chlorine", "sulphur_dioxide"]),
    winds,
    powers(1, 5),
    powers(0, 2.3),
)
def test_reach_never_falls_with_a_larger_release_or_a_lower_threshold(
    reach_m, model, gas, wind, amount, hole
):
    # The built-up model's searches for the worst smaller release are good to 0.3 %.
    slack = 1e-9 if model.endswith("dense") else 0.003
    for reaches in (
        reach_m(model, gas, wind, amount, np.geomspace(0.5, 300, 150)),
        reach_m(model, gas, wind, np.geomspace(1, 1e6, 150), hole),
        reach_m(model, gas, wind, amount, hole, np.geomspace(100, 0.1, 150)),
    ):
        assert all(rising(np.atleast_1d(reach), slack) for reach in reaches)


@given(winds, densities, powers(1, 5), powers(-4.3, -1.7), st.floats(0.5, 2))
def test_a_larger_hole_is_not_the_safer_where_time_weighs_as_much_as_concentration(
    wind, density, amount, level, exponent
):
    def steady_m(rate, concentration):
        return DensePlume(rate, density, wind, 1.2).distance_to_m(concentration)

    leak = leak_from(amount, np.geomspace(0.01, 500, 300), 30)
    assert rising(dose_reach_m(steady_m, leak, Dose(level, 1800, exponent)), 0.003)


@given(powers(0, 6), powers(-3, 3), st.floats(0.5, 4))
def test_no_more_gas_passes_than_the_tank_held(amount, hole_kg_s, exponent):
    passed_kg = []

    def steady_m(rate, concentration):
        """The time that a dose is counted over follows from the concentration that it asks for."""
        assert rate <= hole_kg_s * (1 + 1e-9)
        passed_kg.append(rate * 1800 * (0.002 / concentration) ** exponent)
        return 1.0

    dose_reach_m(steady_m, leak_from(amount, hole_kg_s, 30), Dose(0.002, 1800, exponent))
    assert max(passed_kg) == approx(min(amount, 1800 * hole_kg_s))


def test_a_cloud_too_light_for_the_correlation_is_passive_and_grows_through_the_change(reach_m):
    holes, changes = np.geomspace(0.5, 200, 200), {"dispersion.dense.least_alpha": 0}
    chlorine = "chlorine", 5, 1e9, holes
    dense = reach_m("toxic_gas/dense", *chlorine, changes=changes)[1]
    passive = reach_m("toxic_gas", *chlorine, changes={"toxic_gas.molar_mass_g_mol": 28.85})[1]
    assert dense[0] == approx(passive[0])
    assert dense[-1] > 2 * passive[-1]
    assert rising(dense)


@pytest.mark.parametrize("share", CURVES)
def test_the_plume_passes_through_the_points_of_the_fit(share):
    for alpha, beta in CURVES[share]:
        volume_m3_s = 10 ** (5 * alpha) * 2**5 / 9.81**2
        plume = DensePlume(2.4 * volume_m3_s, 2.4, 2, 1.2)
        scaled = plume.distance_to_m(2.4 * share) / math.sqrt(volume_m3_s / 2)
        assert scaled == approx(max(10**beta, 30))


@given(powers(-2, 1), st.floats(2, 20), densities)
def test_reach_and_concentration_are_inverses(rate, wind, density):
    plume, levels = DensePlume(rate, density, wind, 1.2), density * np.geomspace(1e-6, 0.99, 60)
    assume(plume.alpha < 0.6)  # Above it, the near field ends in a step.
    assert plume.concentration_kg_m3(plume.distance_to_m(levels)) == approx(levels)


@given(winds, st.floats(0.5, 60))
def test_the_exported_model_broadcasts_and_is_monotone(wind, density):
    distances, rates = np.r_[0, np.geomspace(1, 1e4, 80)], np.r_[0, np.geomspace(1e-3, 1e3, 80)]
    ppm = dense_cloud_ppm(distances[:, None], rates, 70.9, density, wind, 288, 101.3)
    assert (ppm[0, 1], ppm.max(), ppm[:, 0].max()) == approx((1e6, 1e6, 0))
    assert rising(ppm[::-1]) and rising(ppm.T)


@pytest.mark.parametrize("wind", [0, -1, math.nan, [2, math.inf]])
def test_the_exported_model_refuses_what_is_no_wind(wind):
    with pytest.raises(ValueError, match="wind_m_s"):
        dense_cloud_ppm(100, 10, 70.9, 17.7, wind, 288, 101.3)


def test_the_models_are_imported_on_first_use():
    code = (
        "import sys, riskcore; assert 'numpy' not in sys.modules; riskcore.models.dense_cloud_ppm"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("gas", "share", "vapour_kg_m3"),
    [("chlorine", 0.1635, 3.711), ("ammonia", 0.1615, 0.890), ("propane", 0.3244, 2.416)],
)
def test_a_flash_against_coolprop(gas, share, vapour_kg_m3):
    """An isenthalpic flash from 15 °C, and the real vapour, which is a little denser than ideal."""
    of = {k.split(".")[2]: d.value for k, d in defaults().items() if f"substance.{gas}." in k}
    heats = of["liquid_heat_capacity_kj_kg_k"], of["heat_of_vaporisation_kj_kg"]
    ours = release.flash_share(288.15 - of["boiling_point_k"], *heats)
    vapour = release.gas_density_kg_m3(of["molar_mass_g_mol"], of["boiling_point_k"], 101.325)
    assert ours == approx(share, rel=0.005)
    density = release.flashed_density_kg_m3(ours, vapour, of["liquid_density_kg_m3"])
    assert density == approx(vapour_kg_m3 / share, rel=0.05)


@pytest.mark.parametrize(
    ("gas", "a", "b", "n"), [("chlorine", -6.35, 0.5, 2.75), ("ammonia", -15.6, 1, 2)]
)
def test_a_built_in_gas_is_its_probit(gas, a, b, n):
    probit = {"probit": {"a": a, "b": b, "n": n, "unit": "mg/m3", "exposure_min": 10}}
    own = {**OPEN, "substances": {gas: {"lethal_concentration_mg_m3": probit}}}
    # The tank is empty within ten minutes, so the probit's shorter exposure changes nothing.
    leak = {**LEAK, "substance": gas}
    assert scenario(released(leak, own)).reach.mean_m == approx(
        scenario(released(leak, OPEN)).reach.mean_m, rel=1e-3
    )


def test_a_release_against_a_calculation_by_hand():
    rate = 0.7 * math.pi * 0.0125**2 * math.sqrt(2 * 626_675 * 618)
    flashed = 4.58 * (288.15 - 239.8) / 1370
    density = 1 / (flashed * 8.314 * 239.8 / (101.325 * 17.03) + (1 - flashed) / 618)
    volume, lethal = rate / density, 1e-6 * math.sqrt(math.exp(20.6) / (2000 / rate / 60))
    alpha = 0.2 * math.log10((9.81 * (density / 1.2 - 1)) ** 2 * volume / 3**5)
    inner, outer = 2.63 - 0.56 * (alpha + 0.15) / 1.15, 2.77 - 0.56 * (alpha + 0.13) / 1.13
    beta = inner + (outer - inner) * math.log(lethal / density / 0.005) / math.log(0.002 / 0.005)
    weather = {name: {"wind_m_s": 3} for name in ("unstable", "neutral", "stable")}
    changes = {"weather": weather, "overrides": {"release.discharge_coefficient": 0.7}}
    ours = scenario(released(LEAK, changes))
    assert ours.reach.mean_m == approx(10**beta * math.sqrt(volume / 3), rel=1e-3)
    assert (ours.harm, ours.footprint, ours.direction_factor) == ("toxic", "plume", 45 / 360)


def test_the_fires_of_a_tank_are_those_of_a_tanker_with_the_same_load_and_hole():
    sizes = {f"hole.{size}.diameter_mm": 30 for size in ("small", "medium", "large")}
    tanker = by_id(road({"overrides": {"release.tank_load_kg": 20_000, **sizes}}))
    for outcome, name in (("bleve",) * 2, ("jet_fire",) * 2, ("flammable_cloud", "vapour_cloud")):
        hole = {} if outcome == "bleve" else {"hole_mm": 30}
        ours = scenario(
            released({"outcome": outcome, "substance": "lpg", "amount_kg": 2e4, **hole})
        )
        theirs = tanker[name].first
        assert ours.reach.mean_m == approx(theirs.reach.mean_m, rel=0.005)
        assert (ours.harm, ours.footprint) == (theirs.harm, theirs.footprint)
        assert ours.direction_factor == theirs.direction_factor


def test_a_scenarios_own_direction_and_harm_hold():
    study = assess(released(LEAK, {f"{OWN}.plume_deg": 90, f"{OWN}.harm": "corrosive"}))
    (ours,) = study.base.scenarios
    assert (ours.direction_factor, ours.harm) == (0.25, "corrosive")
    assert "dispersion.dense.plume_deg" not in study.base.inputs.used


def test_the_last_trial_is_the_study_in_the_other_terrain():
    built_up, opened = assess(road()), assess(road(OPEN))
    for study, other, name in ((built_up, opened, "open"), (opened, built_up, "built_up")):
        trial = study.robustness[0][-1]
        assert (trial.change, trial.value) == ("terrain", name)
        assert trial.risk_at_buildings == other.base.risk_at_buildings
    assert opened.base.risk_at_buildings > built_up.base.risk_at_buildings
    assert not opened.notes


def test_ammonia_is_dense_on_any_terrain():
    clouds = [by_id(road({TOXIC: "ammonia", **t}))["toxic_gas"].first for t in ({}, OPEN)]
    assert clouds[0].reach.mean_m == clouds[1].reach.mean_m
    assert [cloud.direction_factor for cloud in clouds] == [45 / 360] * 2


def test_a_light_gas_that_a_road_describes_in_full_is_passive_until_it_has_a_boiling_point():
    own = {"molar_mass_g_mol": 17.03, "liquid_density_kg_m3": 618, "tank_pressure_kpa": 728}
    own["lethal_concentration_mg_m3"] = 5428
    passive, dense = (
        assess(road({TOXIC: "ammonia", "substances": {"ammonia": own | more}}))
        for more in ({}, {"boiling_point_k": 239.8})
    )
    assert "boiling_point_k" in passive.notes[0].message
    assert not dense.notes
    built_in = base(road({TOXIC: "ammonia"})).risk_at_buildings
    assert passive.base.risk_at_buildings < dense.base.risk_at_buildings == approx(built_in)


@pytest.mark.parametrize("route", [road(), rail({"sources.0.reach": "physical"})])
def test_a_mix_gives_its_substances_risks_by_share(route):
    def risks(choice):
        sources = [route["sources"][0] | {"substances": {"toxic_gas": choice}}]
        variant = base(route | {"sources": sources})
        return np.array([variant.risk_at_buildings, variant.expected_per_year])

    mixed = risks({"ammonia": "75 %", "chlorine": 0.25, "sulphur_dioxide": 0})
    assert mixed == approx(0.75 * risks("ammonia") + 0.25 * risks("chlorine"), rel=1e-9, abs=0)


def test_a_railway_computes_its_gases_for_a_wagon_and_keeps_the_rest():
    computed, printed = by_id(rail({"sources.0.reach": "physical"})), by_id(rail())
    wagon = {"outcome": "bleve", "substance": "propane", "amount_kg": {"uniform": [35e3, 55e3]}}
    assert computed["bleve"].reach.mean_m == approx(scenario(released(wagon)).reach.mean_m)
    changed = {
        name for name in printed if computed[name].reach.mean_m != printed[name].reach.mean_m
    }
    assert changed == {"bleve", "jet_fire", "vapour_cloud", "toxic_gas"}
    assert all(computed[name].frequency == printed[name].frequency for name in printed)
    trials = assess(rail({"sources.0.reach": "physical"})).robustness[0]
    (trial,) = (trial for trial in trials if trial.change == "reach")
    assert trial.risk_at_buildings == base(rail()).risk_at_buildings


@pytest.mark.parametrize("changes", [OPEN, {TOXIC: "ammonia"}])
def test_a_choice_that_published_reach_ignores_is_not_ignored_in_silence(changes):
    for study in (rail(changes), road({"sources.0.reach": "published", **changes})):
        (note,) = assess(study).notes
        assert "reach: physical" in note.message


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (road({TOXIC: {"ammonia": 0.5, "chlorine": 0.2}}), r"toxic_gas.*add up to 0\.7"),
        (road({TOXIC: {"amonia": 1}}), "'amonia' is not under substances.*ammonia"),
        (rail({TOXIC: "propane"}), "Add lethal_concentration_mg_m3"),
        (road({"substances": {"lpg": {"boiling_point_k": 231}}}), "Add heat_of_vaporisation"),
        (released(LEAK, {f"{OWN}.reach_m": 100}), "both reach_m and release"),
        (released({**LEAK, "outcome": "jet_fire"}), r"release\.substance.*heat_of_combustion"),
        (released({**LEAK, "outcome": "bleve"}), "Remove hole_mm"),
        (released({"outcome": "jet_fire", "substance": "lpg", "amount_kg": 9}), "Add hole_mm"),
        (released({**LEAK, "hole_mm": 0.025}), "hole_mm"),
    ],
)
def test_bad_input(study, message):
    with pytest.raises(StudyError, match=message):
        assess(study)


def test_the_report_describes_the_models_that_were_used(tmp_path):
    study = road({**OPEN, TOXIC: {"ammonia": 0.8, "chlorine": 0.2}})
    study["sources"] += [rail()["sources"][0], released(LEAK)["sources"][0]]
    result = cli("run", save(tmp_path, study), "--to", "html")
    assert result.exit_code == 0, result.stderr
    text = " ".join(html_text((tmp_path / "out" / "report.html").read_bytes()).split())
    for words in (
        "Tunga gasmoln",
        "Giftig dos",
        "ett giftigt moln av ammoniak",
        "Gasspridning som i bebyggt område",
        "Utredningen använder modellen för öppen terräng",
        "räckvidd från Västra stambanan är hämtad ur andra utredningar",
        "en gräns i modellen och ingen garanti",
    ):
        assert words in text
