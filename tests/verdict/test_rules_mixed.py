"""The verdict's rules on random sites with a tank and a double track above or below the plan."""

import tempfile
from pathlib import Path

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from simulated import Accident, points_of, simulate
from sites import on_map, placed
from studies import changed, derailment, thin

from tools.examples import assess

few = settings(max_examples=4)
ERROR = 0.02


def _site(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return round(float(random.uniform(low, high)), 1)

    share, above_m = round(float(random.uniform(0.2, 0.8)), 2), between(-4, 4)
    height = {"form": "slope", "above_plan_m": above_m}
    if above_m > 0:
        height |= {"reach_factor": between(1, 1.6), "reason": "Prov"}
    rail = {
        "name": "Banan",
        "kind": "rail",
        "building_free_m": 15,
        "switches": True,
        "tracks": [
            {"offset_m": 0, "share": share},
            {"offset_m": between(4, 30), "share": 1 - share},
        ],
        "height": height,
        "freight": {"trains_per_day": between(5, 60), "speed_kmh": 100},
        "goods": {"share_of_wagons": 0.05, "shares": {"3": 1}},
    }
    leak = {
        "id": "leak",
        "frequency_per_year": 10 ** between(-7, -5),
        "reach_m": {"uniform": [10, between(150, 400)]},
        "indoor_lethality": between(0.1, 0.8),
        **({"plume_deg": between(15, 60)} if random.random() < 0.5 else {}),
    }
    at = {"distance_m": between(-80, 14), "along_m": between(-100, 100)}
    blocks = [
        {
            "name": f"Hus {index}",
            "use": "B",
            "distance_m": between(22, 70),
            "along_m": 100 * index - 80 + between(0, 20),
            "length_m": between(15, 70),
            "depth_m": between(10, 30),
            "people": round(between(50, 600)),
        }
        for index in range(random.integers(1, 3))
    ]
    tank = {"name": "Tanken", "kind": "point", "at": at, "scenarios": [leak]}
    return {
        "format": 2,
        "project": derailment()["project"],
        "sources": [rail, tank],
        "plan": blocks,
    }


sites = st.integers(0, 2**32).map(_site)


def risks(variant):
    return np.array([variant.risk_at_buildings, variant.societal.level])


def corners(block):
    half = block["length_m"] / 2
    x, y = block["along_m"], block["distance_m"]
    return x - half, y, x + half, y + block["depth_m"]


def drawn(data, turn=0.0, **site):
    """The same site on a map, where each track runs on the line's far side."""
    at = data["sources"][1]["at"]
    spot = placed(shapely.Point(at["along_m"], at["distance_m"]), turn)
    buildings = [
        (shapely.box(*corners(b)), {"name": b["name"], "people": b["people"], "new": True})
        for b in data["plan"]
    ]
    changes = {"plan": None, "sources.1.at": {"x": spot.x, "y": spot.y}}
    with tempfile.TemporaryDirectory() as folder:
        assessment = on_map(Path(folder), data, changes, turn=turn, buildings=buildings, **site)
        assert assessment.checksum
    return assessment


@few
@given(sites)
def test_1_nothing_that_makes_a_site_worse_lowers_a_risk(data):
    before, rail = risks(assess(data).base), data["sources"][0]
    higher = {"form": "bank", "above_plan_m": 5, "reach_factor": 1.6, "reason": "Prov"}
    for change in (
        {"plan.0.people": 2 * data["plan"][0]["people"]},
        {"sources.0.freight.trains_per_day": 2 * rail["freight"]["trains_per_day"]},
        {"sources.0.tracks.1.offset_m": 3},
        {"sources.0.height": higher},
        {"sources.1.at.distance_m": 15},
        {"sources.1.scenarios.0.frequency_per_year": 2e-5},
    ):
        after = risks(assess(changed(data, change)).base)
        assert np.all(after >= before * (1 - np.array([0.002, ERROR / 2]))), change


@few
@given(sites, st.integers(40, 120))
def test_2_a_setback_moves_the_blocks_whole(data, distance_m):
    measure = {"kind": "building_free", "source": "Banan", "distance_m": distance_m}
    moved = [b | {"distance_m": max(b["distance_m"], distance_m)} for b in data["plan"]]
    assert risks(assess(data | {"measures": [measure]}).final) == approx(
        risks(assess(data | {"plan": moved}).base), rel=ERROR
    )


@few
@given(sites, st.integers(0, 359))
def test_3_blocks_a_turned_map_and_a_mirror_give_one_result(data, turn):
    mirror = {f"plan.{i}.along_m": -b["along_m"] for i, b in enumerate(data["plan"])}
    mirror["sources.1.at.along_m"] = -data["sources"][1]["at"]["along_m"]
    expected = risks(assess(data).base)
    for other in (drawn(data, turn), assess(changed(data, mirror))):
        assert risks(other.base) == approx(expected, rel=0.03)


@few
@given(sites)
def test_4_individual_risk_is_taken_at_the_most_exposed_point(data):
    outlines = [shapely.box(*corners(block)).exterior.segmentize(3) for block in data["plan"]]
    variant = drawn(data, points=shapely.get_coordinates(outlines).tolist()).base
    assert variant.risk_at_buildings == approx(max(variant.point_risks.values()), rel=0.005)


@few
@given(sites, st.integers(16, 60))
def test_5_the_plans_people_count_whatever_the_depth(data, depth_m):
    shallow = changed(data, {"societal_risk.depth_m": depth_m})
    assert risks(assess(shallow).base) == approx(risks(assess(data).base), rel=1e-9)


@few
@given(sites)
def test_6_a_plan_with_nobody_round_it_says_so(data):
    for alone in (data, data | {"sources": [data["sources"][1] | {"at": None}]}):
        assert thin(assess(alone)) == ["no_surroundings", "no_inventory"]


@few
@given(sites)
def test_7_the_fn_ratio_is_within_two_percent_of_a_simulation(data):
    """Derailment is left to its closed forms: the trains here are too slow to reach a block."""
    data = changed(data, {"sources.0.freight.speed_kmh": 20, "sources.0.tracks.1.offset_m": 9})
    rail, tank = data["sources"]
    flat = assess(changed(data, {"sources.0.tracks": None, "sources.0.height": None})).base
    if rail["height"]["above_plan_m"] < 0:  # A cutting is a barrier, which has its own simulation.
        data = changed(data, {"sources.0.height": None})
    factor = rail["height"].get("reach_factor", 1)
    accidents = [
        Accident(
            float(s.frequency) * track["share"],
            lambda p, r=s.reach: factor * np.interp(p, r.probability, r.distance_m),
            float(s.indoor_lethality),
            360 * float(s.direction_factor),
            behind_m=track["offset_m"],
        )
        for s in flat.scenarios
        if s.source == "Banan" and s.footprint != "derailment"
        for track in rail["tracks"]
    ]
    leak = tank["scenarios"][0]
    low, high = leak["reach_m"]["uniform"]
    accidents.append(
        Accident(
            leak["frequency_per_year"],
            stats.uniform(low, high - low).ppf,
            leak["indoor_lethality"],
            leak.get("plume_deg", 360),
            at=(tank["at"]["along_m"], tank["at"]["distance_m"]),
        )
    )
    people = np.vstack([points_of(*corners(b), b["people"], b["people"]) for b in data["plan"]])
    ratio, _ = simulate(accidents, people, power=15)
    assert assess(data).base.societal.level / 1e-6 == approx(ratio, rel=ERROR)
