import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from studies import BLAST, base, by_id, closed_form, derailment, padded, rail, road, segment_m2

from tools.examples import assess

factors = st.floats(0, 1).map(lambda share: round(share, 2))
WHY = {"reason": "Prov"}
measures = st.one_of(
    st.just({"kind": "liquid_barrier"}),
    st.just({"kind": "escape_routes"}),
    st.builds(lambda d: {"kind": "building_free", "distance_m": d}, st.integers(5, 140)),
    st.builds(lambda v: {"kind": "lower_speed", "speed_kmh": v}, st.integers(20, 120)),
    st.builds(lambda f: {"kind": "guard_rail", "frequency_factor": f, **WHY}, factors),
    st.builds(lambda f: {"kind": "custom", "reach_factor": f, **WHY}, factors),
    st.builds(
        lambda kind, f, d: {"kind": kind, "indoor_lethality_factor": f, "within_m": d, **WHY},
        st.sampled_from(["fire_rated_facade", "air_intakes_away"]),
        factors,
        st.integers(20, 200),
    ),
)


@given(
    st.sampled_from([road, rail]),
    st.lists(measures, min_size=1, max_size=3),
    st.sampled_from(["round_up", "mean", "poisson"]),
    st.integers(6, 40),
    st.integers(0, 500),
)
def test_no_measure_raises_a_risk(study, chosen, counting, distance, verge):
    changes = {"measures": chosen, "societal_risk.counting": counting, "sources.0.people_free_m": 0}
    changes |= {"sources.0.building_free_m": distance, "population.verge_density_per_km2": verge}
    assessment = assess(study(changes))
    before = assessment.base
    for after in (assessment.final, *(effect.model for effect in assessment.effects)):
        assert np.all(after.individual.total <= before.individual.total * (1 + 1e-9))
        assert after.risk_at_buildings <= before.risk_at_buildings * (1 + 1e-9)
        # A measure moves the nodes of the integration, which is good to a part in a thousand.
        high, low = padded(before.societal.frequency, after.societal.frequency)
        assert np.all(low <= high * 1.001 + 1e-18)
        assert after.societal.expected_per_year <= before.societal.expected_per_year * 1.001


def test_a_barrier_gives_the_med_columns_of_tabell_16():
    final = assess(
        road({"sources.0.reach": "published", "measures": [{"kind": "liquid_barrier"}] * 2})
    ).final
    reach = {scenario.id: scenario.reach for scenario in final.scenarios}
    assert reach["pool_fire"].survival([5, 10, 15, 20]) == approx([0.63, 0.40, 0.04, 0], abs=1e-6)
    assert reach["pool_fire_delayed"].survival([5, 10, 15, 20, 25]) == approx(
        [0.99, 0.57, 0.43, 0.19, 0.01], abs=1e-6
    )
    assert reach["toxic_vapour_3"].survival([10, 30, 60, 85, 100]) == approx(
        [0.94, 0.39, 0.03, 0.01, 0], abs=1e-6
    )
    assert reach["toxic_liquid"].survival([1e-6, 5]) == approx([0.22, 0], abs=1e-6)
    assert reach["bleve"].quantile(0.5) == approx(320)


def test_a_barrier_shortens_computed_reach_in_the_same_proportion():
    final = assess(road({"measures": [{"kind": "liquid_barrier"}]})).final
    behind = next(scenario.reach for scenario in final.scenarios if scenario.id == "pool_fire")
    # 8 % pass 25 m without a barrier, and 10 + 5·32/36 m with one.
    assert behind.quantile(0.92) / by_id(road())["pool_fire"].reach.quantile(0.92) == approx(
        (10 + 5 * 32 / 36) / 25
    )


@pytest.mark.parametrize(
    ("measure", "edit"),
    [
        ({"kind": "building_free", "distance_m": 35}, {"sources.0.building_free_m": 35}),
        ({"kind": "lower_speed", "speed_kmh": 50}, {"sources.0.speed_kmh": 50}),
        (
            {"kind": "air_intakes_away", "indoor_lethality_factor": 0.5, **WHY},
            {"overrides": {"road.indoor_lethality.toxic": 0.05}},
        ),
        (
            {"kind": "fire_rated_facade", "indoor_lethality_factor": 0.2, **WHY},
            {"overrides": {"road.indoor_lethality.fire": 0.01}},
        ),
        (
            {"kind": "guard_rail", "frequency_factor": 0.5, **WHY},
            {"sources.0.accidents_per_million_vehicle_km": 0.35},
        ),
    ],
)
def test_a_measure_equals_the_change_that_it_stands_for(measure, edit):
    final, edited = assess(road({"measures": [measure]})).final, base(road(edit))
    assert final.individual.total == approx(edited.individual.total, rel=1e-9, abs=0)
    assert final.risk_at_buildings == approx(edited.risk_at_buildings, rel=1e-9, abs=0)
    assert final.societal.frequency == approx(edited.societal.frequency, rel=1e-9, abs=0)


def test_a_building_measure_reaches_only_as_far_as_it_says():
    measure = {"kind": "custom", "indoor_lethality_factor": 0, "within_m": 60, **WHY}
    final = assess(
        closed_form(
            {"measures": [measure], "population.outdoors_day": 0, "population.outdoors_night": 0}
        )
    ).final
    assert final.societal.mean_fatalities[0] == approx(2 * segment_m2(100, 60) * 5000e-6)
    assert final.individual.total[60] == approx(1.6e-6)


def test_a_guard_rail_on_a_railway_acts_on_derailment_alone():
    assessment = assess(
        rail({"measures": [{"kind": "guard_rail", "frequency_factor": 0.5, **WHY}]})
    )
    pairs = zip(assessment.base.scenarios, assessment.final.scenarios, strict=True)
    assert {a.id for a, b in pairs if b.frequency != a.frequency} == {"derailment"}


@pytest.mark.parametrize("given", [{}, WHY, {"indoor_lethality_factor": 0.1}])
def test_no_credit_without_both_value_and_reason(given):
    assessment = assess(road({"measures": [{"kind": "air_intakes_away", **given}]}))
    results = assessment.results()
    assert results["with_measures"]["societal_risk"] == results["societal_risk"]
    assert "earns no credit" in results["warnings"][0]


@pytest.mark.parametrize(
    ("measure", "warns"),
    [
        ({"kind": "air_intakes_away"}, False),
        ({"kind": "air_intakes_away", "indoor_lethality_factor": 0.1}, True),
        ({"kind": "guard_rail"}, True),
    ],
)
def test_format_3_does_not_warn_of_a_measure_in_buildings_that_claims_nothing(measure, warns):
    results = assess(road({"format": 3, "measures": [measure]})).results()
    assert any("earns no credit" in warning for warning in results["warnings"]) == warns


def test_cost_against_benefit():
    measure = {
        "kind": "custom",
        "frequency_factor": 0.5,
        "cost_sek": 1e5,
        "annual_cost_sek": 1000,
        **WHY,
    }
    settings = {"value_of_statistical_life_sek": 4e7, "years": 20, "discount_rate": 0.05}
    (effect,) = assess(closed_form({"measures": [measure], "cost_benefit": settings})).effects
    annuity = sum(1.05**-year for year in range(1, 21))
    assert effect.economy.cost_sek == approx(1e5 + 1000 * annuity)
    assert effect.economy.benefit_sek == approx(0.5e-5 * 97.99 * 4e7 * annuity, rel=1e-4)
    assert effect.economy.reasonable


def test_the_advised_distance_is_the_first_that_passes():
    advice = assess(closed_form()).advice[0]
    # F·N passes 1e-4 at ten deaths, and 1e-6 only where nobody is reached.
    distances = np.arange(30, 101)
    assert (
        advice.societal_tolerable_from_m
        == distances[2 * segment_m2(100, distances) * 5000e-6 <= 10][0]
    )
    assert advice.societal_low_from_m == 100
    assert assess(closed_form({f"{BLAST}.reach_m": 400})).advice[0].societal_low_from_m is None


def test_land_uses_are_judged_where_they_lie():
    places = [("A", 5), ("A", 9), ("A", 10), ("C", 9), ("C", 12), ("B", 40)]
    uses = [{"name": "Yta", "zone": zone, "distance_m": distance} for zone, distance in places]
    judged = assess(derailment({"land_use": uses})).advice[0].land_use
    assert [use.suitability for use in judged] == [
        "unsuitable",
        "with_measures",
        "suitable",
        "too_close",
        "suitable",
        "suitable",
    ]
    assert [use.near_track for use in judged] == [False, False, False, True, True, False]


def test_a_longer_distance_does_not_move_people_who_are_already_within_it():
    band = {"from_m": 10, "to_m": 50, "density_per_km2": 9000}
    changes = {
        "population": {"bands": [band]},
        "measures": [{"kind": "building_free", "distance_m": 60}],
    }
    assessment = assess(closed_form(changes))
    assert (
        assessment.final.societal.expected_per_year
        == assessment.base.societal.expected_per_year
        > 0
    )
