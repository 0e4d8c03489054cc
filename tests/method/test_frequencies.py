"""Event trees and frequencies, against products that are worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from riskcore.method.frequency import explosives, rail, road
from riskcore.method.frequency.derailment import slide_m, uic_lateral_reach
from riskcore.method.frequency.event_tree import Branch, EventTree, fork
from riskcore.method.frequency.goods import Frequencies, by_class
from riskcore.method.types.scenario import Factor, product

TRAFFIC = {"axle_pairs_per_truck": 1.5, "rate_per_axle_pair": 0.68}
ROW = road.SpeedRow(70, 1.8, 0.12)
RELEASES_PER_KM = 1.5 * 0.68e-6 * 1.8 * 0.12


def factors(**values):
    return {key: Factor(key, key, value) for key, value in values.items()}


RATES = factors(
    single_rate_per_vehicle_km=1.1e-9,
    ex2_share=0.9,
    impact=0.001,
    crash_fire=0.05,
    crash_spread_ex2=0.4,
    crash_spread_ex3=0.3,
    fire_spread_ex2=0.08,
    fire_spread_ex3=0.05,
    fire_initiation=0.7,
    severe_share_of_index=0.5,
    fires_per_vehicle_km=2e-8,
)


def close(expected):
    """Frequencies are so small that the usual absolute tolerance would hide a fault."""
    return approx(expected, rel=1e-9, abs=0)


def by_scenario(frequencies):
    return {each.id: product(each.factors) for each in frequencies.occurrences}


def branch(key, probability, **more):
    return Branch(key, Factor(key, key, probability), **more)


def explosions(single_rate=False, **divisions):
    class_1 = explosives.Class1(RATES, single_rate, factors(**divisions))
    return road.road_frequencies(TRAFFIC, ROW, by_class({"1.1": 10}, road.SHARES), {}, 30, class_1)


def test_a_tree_multiplies_along_each_path():
    inner = fork(branch("c", 0.1, outcome="harm"), Branch("d"))
    tree = EventTree("", "", fork(branch("a", 0.2, then=inner), branch("b", 0.3), Branch("rest")))
    paths = tree.paths()
    assert [path.keys for path in paths] == [("a", "c"), ("a", "d"), ("b",), ("rest",)]
    assert [path.probability for path in paths] == close([0.02, 0.18, 0.3, 0.5])
    assert [path.outcome for path in paths] == ["harm", "", "", ""]
    assert paths[-1].factors[0].key == "not a or b"


@pytest.mark.parametrize(
    "branches",
    [
        [branch("a", 0.5), branch("b", 0.499)],
        [branch("a", 0.5), branch("b", 0.501)],
        [branch("a", 0.5), branch("b", 0.501), Branch("rest")],
        [branch("a", 0.5), Branch("rest"), Branch("more")],
    ],
)
def test_a_fork_that_cannot_add_up_is_refused(branches):
    with pytest.raises(ValueError, match="fork"):
        fork(*branches)


def test_a_draw_that_misses_one_is_scaled_back():
    drawn = [branch(key, np.array([0.2, 0.75])) for key in "ab"]
    shares = np.array([each.probability.value for each in fork(*drawn, Branch("rest"))])
    assert shares == approx(np.array([[0.2, 0.5], [0.2, 0.5], [0.6, 0]]))
    assert fork(*drawn)[0].probability.value == approx([0.5, 0.5])


def test_divisions_are_added_to_their_class():
    goods = by_class({"5.1": 2, "5.2": 3, "3": 4, "9": 1}, road.SHARES, scale=7)
    assert Frequencies(goods=goods).counted() == {"5": 35, "3": 28}
    assert by_class({"3": 0.0}, road.SHARES, shares=True)[0].amount == 0
    assert by_class({"3": 0.2, "8": 0.6}, road.SHARES, shares=True)[0].amount == close(0.25)


@pytest.mark.parametrize(("speed", "row"), [(20, 30), (30, 30), (45, 50), (50, 50), (130, 70)])
def test_a_speed_takes_its_own_row_or_the_riskier_neighbour(speed, row):
    single = ((30, 0.1), (50, 0.1), (70, 0.2))
    indices = ((30, 0.01), (50, 0.03), (70, 0.12))
    assert road.speed_row(speed, single, indices).speed_kmh == row


def test_the_riskier_neighbour_can_be_the_slower():
    single = ((30, 0.0), (50, 0.0), (70, 0.9), (90, 0.0))
    indices = ((30, 0.5), (50, 0.1), (70, 0.15), (90, 0.9))
    assert road.speed_row(60, single, indices) == (50, 2, 0.1)
    assert road.speed_row(70, single, indices).speed_kmh == 70


def test_traffic_grows_by_kind_of_vehicle():
    assert road.traffic_steps(1000, 0.1, (2, 1.5), 3, 0.7) == close(
        {
            "counted_vehicles": 1000,
            "counted_trucks": 100,
            "vehicles": 1550,
            "trucks": 200,
            "axle_pairs": 1950,
            "axle_pairs_per_truck": 3,
            "rate_per_vehicle": 0.7,
            "rate_per_axle_pair": 0.7 * 1550 / 1950,
        }
    )


def test_a_count_gives_a_gamma_with_half_an_accident_added():
    assert road.rate_from_count(12, 25).values == close((12.5 / 25, np.sqrt(12.5) / 25))


def test_every_class_on_a_road():
    shares = factors(
        jet_fire=0.19,
        vapour_cloud=0.5,
        bleve=0.01,
        pool_fire=0.03,
        pool_fire_delayed=0.02,
        toxic_class_3=0.08,
        explosive_class_5=0.3,
        fuel_contact=0.5,
        explosion_5=0.1,
        liquid_class_6=0.7,
    )
    goods = by_class({"2.1": 300, "2.3": 60, "3": 1000, "5": 20, "6": 5, "8": 7}, road.SHARES)
    result = road.road_frequencies(TRAFFIC, ROW, goods, shares, 30, None)
    per_release = {
        "jet_fire": 1.9,
        "vapour_cloud": 5,
        "bleve": 0.1,
        "toxic_gas": 2,
        "pool_fire": 30,
        "pool_fire_delayed": 20,
        "toxic_vapour_3": 76,
        "explosion_5": 0.3,
        "toxic_liquid": 3.5,
        "corrosive": 7,
    }
    assert by_scenario(result) == close({id: n * RELEASES_PER_KM for id, n in per_release.items()})
    assert result.steps["rate_with_ks"] == close(1.224)  # Briab (2024), section 4.3.1
    assert [tree.key for tree in result.trees] == ["2.1", "3", "5", "6"]


def test_explosives_follow_the_products_in_radnes_tables_18_and_19():
    crashes, fires = 10 * RELEASES_PER_KM * 0.5, 10 * 2e-8
    expected = {
        ("ex2", "impact"): crashes * 0.9 * 0.001,
        ("ex3", "impact"): crashes * 0.1 * 0.001,
        ("ex2", "crash_fire"): crashes * 0.9 * 0.999 * 0.05 * 0.4 * 0.7,
        ("ex3", "crash_fire"): crashes * 0.1 * 0.999 * 0.05 * 0.3 * 0.7,
        ("ex2", "other_fire"): fires * 0.9 * 0.08 * 0.7,
        ("ex3", "other_fire"): fires * 0.1 * 0.05 * 0.7,
    }
    result = explosions()
    assert {(o.load, o.cause): product(o.factors) for o in result.occurrences} == close(expected)
    assert result.steps["explosions_fire"] == close(2e-8 * 0.077 * 0.7)
    both = result.steps["explosions_crash"] + result.steps["explosions_fire"]
    assert 10 * both == close(sum(expected.values()))
    assert [tree.key for tree in result.trees] == ["1-crash", "1-fire"]


def test_the_classes_after_explosives_count_too():
    class_1 = explosives.Class1(RATES, single_rate=True, divisions={})
    goods = by_class({"1": 10, "8": 7}, road.SHARES)
    result = road.road_frequencies(TRAFFIC, ROW, goods, {}, 30, class_1)
    assert by_scenario(result) == close({"explosion_1": 1.1e-8, "corrosive": 7 * RELEASES_PER_KM})


def test_the_single_rate_is_shared_between_the_divisions():
    result = explosions(single_rate=True, fragments_1_2=0.2, fire_1_3=0.3)
    assert by_scenario(result) == close(
        {"explosion_1": 5.5e-9, "fragments_1_2": 2.2e-9, "fire_1_3": 3.3e-9}
    )
    assert not result.trees


def test_every_class_on_a_railway():
    shares = factors(
        release=0.15,
        explosion_1=0.003,
        jet_fire=0.2,
        vapour_cloud=0.5,
        bleve=0.001,
        pool_fire=0.25,
        flash_fire_3=0.015,
        explosion_5=0.0001,
        fire_5=0.0005,
    )
    goods = by_class({"1": 0.01, "2.1": 0.09, "2.3": 0.03, "3": 0.4, "5": 0.2}, rail.OUTCOMES)
    result = rail.rail_frequencies((Factor("", "", 1e-3),), 0.1, 2, goods, shares, 30)
    accidents = 1e-3 * 0.19
    releases = accidents * 0.15
    assert by_scenario(result) == close(
        {
            "explosion_1": accidents * 0.01 * 0.003,
            "jet_fire": releases * 0.003 * 0.2,
            "vapour_cloud": releases * 0.003 * 0.5,
            "bleve": releases * 0.003 * 0.001,
            "toxic_gas": releases * 0.001,
            "pool_fire": releases * 0.4 * 0.25,
            "flash_fire_3": releases * 0.4 * 0.015,
            "explosion_5": releases * 0.2 * 0.0001,
            "fire_5": releases * 0.2 * 0.0005,
        }
    )
    assert result.steps["accidents"] == close(accidents)
    assert [tree.event_key for tree in result.trees] == ["derailment", *["release"] * 3]


def test_a_derailment_gives_cowis_table_1():
    published = {0: 1.12e-3, 2: 5.90e-4, 5: 1.55e-4, 8: 1.31e-5, 9: 2.48e-6}
    reach = uic_lateral_reach(70, 0.55)
    assert reach.max_m == approx(70**0.55)
    per_year = 6.7e-7 * slide_m(70, 80) * 150 * 365e-3
    for distance_m, risk in published.items():
        along = 1 - distance_m / reach.max_m
        assert per_year * reach.survival(distance_m) * 0.5 * along == approx(risk, rel=0.005)
