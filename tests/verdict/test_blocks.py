"""A plan as blocks: against a map and a simulation, with barriers, and when written wrong."""

import json
import os

import numpy as np
import pytest
from pytest import approx
from shapely import box
from simulated import Accident, points_of, simulate
from sites import on_map
from studies import BLAST, cli, closed_form, command, derailment, save, segment_m2

from riskcore import load_study
from riskcore.archive.compare import differences
from tools.examples import REPORTS, assess, example_data

HOUSE = {"name": "Hus", "use": "B", "distance_m": 40, "length_m": 60, "depth_m": 20, "people": 100}
POOL = {f"{BLAST}.harm": "pool_fire", f"{BLAST}.reach_m": {"uniform": [20, 70]}, "format": 2}


def blocks(*written, **changes):
    return closed_form({"plan": [HOUSE | block for block in written or [{}]], **changes})


def rectangle(block):
    half = block["length_m"] / 2
    middle, near = block.get("along_m", 0), block["distance_m"]
    return middle - half, near, middle + half, near + block["depth_m"]


def heads(block):
    residents = 1.9 * block.get("dwellings", 0)
    return block.get("people_day", 0) + residents / 2, block.get("people_night", 0) + residents


def accidents(variant):
    return [
        Accident(
            float(s.societal_frequency),
            lambda p, reach=s.reach: np.interp(p, reach.probability, reach.distance_m),
            float(s.indoor_lethality),
            360 * float(s.direction_factor) if s.footprint == "plume" else 360,
        )
        for s in variant.scenarios
    ]


def test_the_example_agrees_with_its_rectangles_on_a_map(tmp_path):
    data = example_data(
        "made-up-plan",
        {"measures": [{"kind": "liquid_barrier"}, {"kind": "building_free", "distance_m": 45}]},
    )
    buildings = [
        (
            box(x0, y0 + 5, x1, y1 + 5),
            {
                "name": b["name"],
                "use": b["use"],
                "outdoor": b["outdoor"],
                "people_day": day,
                "people_night": night,
                "new": True,
            },
        )
        for b in data["plan"]
        for (x0, y0, x1, y1), (day, night) in [(rectangle(b), heads(b))]
    ]
    changes = {"plan": None, "population": data["population"]}
    mapped, plain = on_map(tmp_path, data, changes, turn=140, buildings=buildings), assess(data)
    for one, other in ((mapped.base, plain.base), (mapped.final, plain.final)):
        assert one.risk_at_buildings == approx(other.risk_at_buildings, rel=0.01)
        assert one.societal.level == approx(other.societal.level, rel=0.01)
        assert one.expected_by_area[0].sum(0) == approx(other.expected_by_area[0].sum(0), rel=0.02)


def test_the_example_agrees_with_a_simulation():
    data = example_data("made-up-plan")
    assessment = assess(data)
    people = [
        points_of(*rectangle(b), *heads(b), (1, 1) if b["outdoor"] else (0.07, 0.01), 89)
        for b in data["plan"]
    ]
    middle = assessment.base.societal.middles_m["Riksvägen"]
    ratio, _ = simulate(
        accidents(assessment.base),
        np.vstack(people),
        range(-60, 131, 10),
        even=(2500, 30),
        power=15,
    )
    _, expected = simulate(accidents(assessment.base), np.vstack(people), [middle], power=15)
    results = assessment.results()
    assert results["societal_risk"]["ratio_to_lower_line"] == approx(ratio, rel=0.02)
    own = [block["expected_fatalities_per_year"] for block in results["plan"]]
    assert own == approx(expected.reshape(4, -1).sum(axis=1), rel=0.03)
    shares = sum(block["share_of_expected_fatalities"] for block in results["plan"])
    before, after = (
        r["societal_risk"]["expected_fatalities_per_year"]
        for r in (results["before_plan"], results)
    )
    assert shares == approx(1 - before / after, rel=0.005)


def test_each_block_has_the_risk_at_its_near_edge_and_an_empty_one_decides_nothing():
    yard = {"name": "Gård", "outdoor": True, "distance_m": 20, "people": 2}
    results = assess(blocks({}, yard, {"name": "Förråd", "distance_m": 5, "people": 0})).results()
    risks = 2e-8 * np.sqrt(100**2 - np.array([40, 20, 5]) ** 2)
    assert [block["individual_risk"] for block in results["plan"]] == approx(risks)
    assert results["individual_risk"]["at_buildings"] == approx(risks[1])


def test_a_plan_longer_than_the_kilometre_is_judged_on_its_worst():
    ends = {"name": "Väst", "along_m": -1200, "people": 20}, {"name": "Öst", "along_m": 1200}
    long, east = (assess(blocks(*written, population=None)) for written in (ends, ends[1:]))
    assert long.base.societal.level == approx(east.base.societal.level, rel=0.02)
    assert [b["share_of_expected_fatalities"] for b in long.results()["plan"]] == approx(
        [1 / 6, 5 / 6], rel=0.01
    )


def test_format_2_leaves_unmarked_people_alone():
    measures = [
        {"kind": "building_free", "distance_m": 60},
        {"kind": "custom", "indoor_lethality_factor": 0.5, "reason": "Prov"},
    ]
    first, second = (assess(closed_form({"format": n, "measures": measures})) for n in (1, 2))
    assert second.final.societal.mean_fatalities[0] == approx(2 * segment_m2(100, 30) * 5000e-6)
    assert first.final.societal.mean_fatalities[0] < 0.6 * 2 * segment_m2(100, 60) * 5000e-6


def test_a_barrier_earns_credit_on_its_side_and_along_its_length():
    def saved(**barrier):
        assessment = assess(
            closed_form(POOL | {"measures": [{"kind": "liquid_barrier", **barrier}]})
        )
        before, after = assessment.base, assessment.final
        return (
            before.expected_per_year - after.expected_per_year,
            after.risk_at_buildings / before.risk_at_buildings,
        )

    whole, left = saved(side="both")
    assert left < 0.5
    assert saved() == approx((whole / 2, left), rel=1e-3)
    assert saved(side="opposite") == approx((whole / 2, 1), rel=1e-3)
    assert saved(length_m=200) == approx((whole / 10, left), rel=1e-3)
    assert saved(length_m=200, along_m=300) == approx((whole / 10, 1), rel=1e-3)
    assert saved(length_m=200, along_m=100) == approx((whole / 10, (1 + left) / 2), rel=2e-3)


def test_a_barrier_along_the_plan_agrees_with_a_simulation():
    assessment = assess(blocks({"distance_m": 15}, **POOL, measures=[{"kind": "liquid_barrier"}]))
    behind = assessment.final.scenarios[0].reach_past_barrier

    def held(p, along):
        return np.where(
            np.abs(along) <= 30, np.interp(p, behind.probability, behind.distance_m), 20 + 50 * p
        )

    pool = Accident(1e-5, lambda p: 20 + 50 * p, 1, held=held)
    ratio, expected = simulate(
        [pool], points_of(-30, 15, 30, 35, 100, 100), even=(5000, 30), power=16
    )
    assert assessment.final.societal.level / 1e-6 == approx(ratio, rel=0.02)
    assert assessment.final.expected_by_area[0].sum() == approx(expected.sum(), rel=0.02)


def test_a_derailment_kills_as_many_in_one_piece_as_in_two():
    near = HOUSE | {"distance_m": 4, "depth_m": 6}
    halves = [
        near | {"name": str(at), "distance_m": at, "depth_m": 3, "people": 50} for at in (4, 7)
    ]
    bands = [
        [{"from_m": a, "to_m": b, "density_per_km2": 9000} for a, b in cuts]
        for cuts in ([(4, 10)], [(4, 7), (7, 10)])
    ]
    for one, two in (
        ({"plan": [near]}, {"plan": halves}),
        [{"population": {"bands": b}} for b in bands],
    ):
        whole, cut = (
            base.societal for base in (assess(derailment(one)).base, assess(derailment(two)).base)
        )
        assert cut.expected_per_year == approx(whole.expected_per_year, rel=0.005)
        assert whole.expected_per_year > 0


def test_blocks_from_a_table(tmp_path):
    save(
        tmp_path,
        "Namn;Användning;Avstånd (m);Längd;Djup;Lägenheter;Småhus\n"
        "Radhus;bostäder;40;60;12,5;10;ja\n",
        "plan.csv",
    )
    site = load_study(save(tmp_path, closed_form({"plan": "plan.csv"}))).site
    assert site.areas.people[:, 0] == approx([13, 26])
    assert site.areas.shapes[0].bounds == (-30, 40, 30, 52.5)


@pytest.mark.parametrize(
    ("block", "words"),
    [
        (
            "use: B, distance_m: -5, people: 9",
            "plan[1].distance_m: -5 makes the block overlap the route. Give",
        ),
        (
            "use: B, distance_m: 1, people: 9",
            "plan[1].distance_m: makes the block overlap the track",
        ),
        ("use: B, distance_m: 40", "plan[1]: says nothing of its people. Give dwellings"),
        ("use: B, distance_m: 40, people_day: 9", "Give people_day and people_night"),
        (
            "use: bostder, distance_m: 40, people: 9",
            "plan[1].use: 'bostder' is no use of land. Did you mean",
        ),
        ("use: PARKHUS, distance_m: 40, people: 9", "is no use of land"),
        ("use: S, zone: A, distance_m: 40, people: 9", "belongs in zone C at the least"),
    ],
)
def test_a_faulty_block_names_file_line_and_remedy(tmp_path, block, words):
    text = "".join(
        f"{key}: {json.dumps(derailment()[key])}\n" for key in ("format", "project", "sources")
    )
    text += f"plan:\n- {json.dumps(HOUSE)}\n- {{name: Fel, length_m: 9, depth_m: 9, {block}}}\n"
    result = cli("check", save(tmp_path, text))
    assert (result.exit_code, "study.yaml:6: " in result.stderr, words in result.stderr) == (
        2,
        True,
        True,
    ), result.stderr


@pytest.mark.parametrize("example", ["made-up-plan", "made-up-crossing"])
def test_results_hold_on_another_processor(example):
    from numpy._core._multiarray_umath import __cpu_dispatch__

    plain = {
        "OPENBLAS_CORETYPE": "Prescott",
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
    }
    here, there = (
        json.loads(command("calc", REPORTS / example, "--json", env=os.environ | env).stdout)
        for env in ({}, plain)
    )
    assert [str(difference) for difference in differences(here, there, 1e-7)] == []
