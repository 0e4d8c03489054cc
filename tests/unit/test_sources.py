import numpy as np
import pytest
from pytest import approx
from studies import base, by_id, closed_form, derailment, rail, road

from riskcore import StudyError
from tools.examples import assess


def frequencies(data):
    return {name: row.frequency for name, row in by_id(data).items()}


@pytest.mark.parametrize(
    "goods",
    [
        {"per_day": {"3": 2, "2.1": 1}},
        {"per_week": {"3": 14, "2.1": 7}},
        {"share_of_heavy": 3 / (21000 * 0.065 * 1.39), "shares": {"3": 2 / 3, "2.1": 1 / 3}},
        {"per_year": {"3": 730, "2.1": 365, "9": 50, "2.2": 50, "1.4": 5}},
    ],
)
def test_ways_of_giving_the_same_goods(goods):
    expected = frequencies(road({"sources.0.goods": {"per_year": {"3": 730, "2.1": 365}}}))
    assert frequencies(road({"sources.0.goods": goods})) == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("speed", "ks", "index"), [(20, 1.9, 0.01), (50, 1.9, 0.03), (55, 1.8, 0.06), (120, 1.65, 0.51)]
)
def test_speed_table(speed, ks, index):
    ratio = (
        frequencies(road({"sources.0.speed_kmh": speed}))["corrosive"]
        / frequencies(road())["corrosive"]
    )
    assert ratio == approx(ks * index / (1.8 * 0.12))


def test_half_the_accidents_of_a_wide_road_lie_in_its_middle():
    narrow, wide = (base(road({"sources.0.width_m": width})).individual.total for width in (10, 18))
    assert wide[:500] == approx((narrow[:500] + narrow[9:509]) / 2, rel=1e-9, abs=0)


def test_divisions_share_class_1():
    goods = {"sources.0.goods": {"per_year": {"1": 100}}}
    divisions = {
        "division_1_2": {"share": 0.2, "reach_m": 150},
        "division_1_3": {"share": 0.3, "reach_m": 40},
    }
    whole = frequencies(road(goods))["explosion_1"]
    rows = by_id(road({**goods, "sources.0.explosives": divisions}))
    assert {name: row.frequency / whole for name, row in rows.items()} == approx(
        {"explosion_1": 0.5, "fragments_1_2": 0.2, "fire_1_3": 0.3}
    )
    assert (rows["fragments_1_2"].reach.mean_m, rows["fire_1_3"].reach.mean_m) == (150, 40)


@pytest.mark.parametrize("study", [road, rail])
def test_a_study_can_replace_one_reach(study):
    rows, usual = (
        by_id(study({"sources.0.scenario_reach_m": {"bleve": {"uniform": [10, 30]}}})),
        by_id(study()),
    )
    assert rows["bleve"].reach.mean_m == approx(20)
    assert rows["jet_fire"].reach.mean_m == usual["jet_fire"].reach.mean_m


def test_switches_and_the_default_mix_of_classes():
    tenfold = frequencies(rail({"sources.0.switches": "ja", "sources.0.goods.shares": None}))
    assert tenfold == approx(
        {name: 10 * f for name, f in frequencies(rail()).items()}, rel=1e-9, abs=0
    )
    assert [note.code for note in assess(rail({"sources.0.switches": None})).notes] == [
        "switches_assumed"
    ]


def test_derailment_is_summed_over_train_types():
    def uic(trains, rate, speed, a):
        return rate * trains * 362.5 * speed**2 / 80_000 * 0.5 * (1 - a / speed**0.55) ** 3

    distance = np.arange(15)
    expected = uic(44.1, 8.5e-8, 140, distance) + uic(226.2, 8.5e-9, 160, distance)
    assert by_id(rail())["derailment"].individual[:15] == approx(expected)


@pytest.mark.parametrize("study", [closed_form, road, rail])
def test_two_identical_sources_give_exactly_twice_the_risk(study):
    one, data = base(study()), study()
    data["sources"].append({**data["sources"][0], "name": "Tvilling"})
    two = base(data)
    assert np.array_equal(two.individual.total, 2 * one.individual.total)
    assert np.array_equal(two.societal.frequency, 2 * one.societal.frequency)


def test_no_population_gives_individual_risk_only():
    results = assess(derailment()).results()
    assert results["societal_risk"] is None
    assert results["scenarios"][0]["mean_fatalities"] is None


def test_the_curve_runs_on_until_the_risk_is_low():
    assert (
        base(closed_form({"sources.0.scenarios.0.reach_m": 1500})).individual.low_beyond_m == 1500
    )


def test_before_the_plan_leaves_out_the_new_people():
    band = {"from_m": 30, "to_m": 80, "density_per_km2": 9000, "side": "plan", "new": True}
    assessment = assess(closed_form({"population.bands": [band]}))
    assert assessment.before_plan.societal.frequency == approx(
        base(closed_form()).societal.frequency, rel=1e-9, abs=0
    )
    assert len(assessment.base.societal.frequency) > 98


def test_own_criteria():
    criteria = {
        "individual_lower_per_year": 2e-6,
        "societal_slope": 0,
        "societal_lower_per_year": 1e-5,
    }
    assert base(closed_form({"criteria": criteria})).verdict == ("low", "low")


def test_an_override_is_used_and_an_idle_one_is_pointed_out():
    assessment = assess(road({"overrides": {"road.share.bleve": 0.02, "rail.release": 0.1}}))
    assert assessment.scenarios[0].frequency == approx(
        2 * frequencies(road())["bleve"], rel=1e-9, abs=0
    )
    assert assessment.results()["warnings"] == [
        "overrides.rail.release has no effect on this study's results."
    ]


def test_the_inventory_is_screened_at_150_m():
    places = [("Edsvägen", 30), ("Mack", 150), ("Verk", 151)]
    inventory = [
        {"name": name, "kind": "other", "distance_m": distance} for name, distance in places
    ]
    statuses = [item.status for item in assess(road({"inventory": inventory})).inventory]
    assert statuses == ["calculated", "not_calculated", "beyond"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {
                "sources.0.goods.per_week.1,1": 1,
                "sources.0.explosives.division_1_3": {"share": 0.9, "reach_m": 5},
            },
            "undivided",
        ),
        ({"sources.0.accidents_per_million_vehicle_km": 7e-7}, "too small to be per million"),
        ({"thresholds.pool_fire_kw_m2": 14_000}, "more than 500"),
        (
            {
                "thresholds.bleve_kw_m2": {
                    "probit": {"a": -36, "b": 2.5, "n": 1.3, "exposure_s": 10, "unit": "kW/m2"}
                }
            },
            "the probit gives",
        ),
        (
            {"measures": [{"kind": "custom", "frequency_factor": 0.5, "within_m": 40}]},
            "limits only",
        ),
        (
            {"population.density_per_km2": {"lognormal": [1e-300, 1]}, "overrides": {"x": 1}},
            "is no default",
        ),
    ],
)
def test_input_that_would_mislead_is_refused(changes, words):
    with pytest.raises(StudyError, match=words):
        assess(road(changes)).results()


def test_a_guard_rail_between_road_and_rail_must_say_which():
    data = road({"measures": [{"kind": "guard_rail"}]})
    with pytest.raises(StudyError, match="both road and railway"):
        assess(data | {"sources": data["sources"] + rail()["sources"]})


def test_a_case_is_warned_of_what_it_sets_in_vain():
    cases = [
        {"name": "A", "set": {"overrides.rail.release": 0.1}},
        {"name": "B", "set": {"sources.0.reach": "published"}},
    ]
    (note,) = assess(road({"cases": cases, "thresholds.bleve_kw_m2": 25})).notes
    assert note.message == "case A: overrides.rail.release has no effect on this study's results."


def test_the_limit_on_deaths_is_for_the_study_and_not_its_variants():
    large = {"sources.0.scenarios.0.reach_m": 1000, "societal_risk.depth_m": 2000}
    assert assess(closed_form({**large, "population.density_per_km2": 50_000})).one_at_a_time
    with pytest.raises(StudyError, match="over the limit"):
        assess(closed_form({**large, "population.density_per_km2": 90_000})).results()
