"""A route behind a plan of blocks: against a map and closed forms, and when written wrong."""

import numpy as np
import pytest
import studies
from pytest import approx
from shapely import LineString, box, total_bounds
from sites import on_map
from studies import cli, closed_form, save, segment_m2

from tools.examples import assess, changed

ROAD = studies.ROAD | {"reach": "published", "goods": {"per_week": {"2.1": 10, "3": 60}}}
RAIL = studies.RAILWAY
HOUSE = {"name": "Hus", "use": "B", "distance_m": 40, "length_m": 100, "depth_m": 45, "people": 200}


def between(behind=RAIL, at_m=97, plan=(HOUSE,), **more):
    return {
        "format": 2,
        "project": {"title": "Prov", "date": "2026-12-20"},
        "sources": [ROAD, behind | {"at": {"distance_m": at_m}}],
        "plan": list(plan),
        "population": {"density_per_km2": 2500},
        **more,
    }


def as_map(folder, data):
    """The same site. Seen from the route behind, a map's `along_m` runs the other way."""
    behind = data["sources"][1]
    middles_m = [-ROAD["width_m"] / 2, behind["at"]["distance_m"] + behind.get("width_m", 0) / 2]
    buildings = []
    for block in data["plan"]:
        west = block.get("along_m", 0) - block["length_m"] / 2
        south = block["distance_m"]
        shape = box(west, south, west + block["length_m"], south + block["depth_m"])
        people = {"people_day": block["people"], "people_night": block["people"]}
        buildings.append((shape, {"name": block["name"], "use": "B", "new": True, **people}))
    west, _, east, _ = total_bounds([shape for shape, _ in buildings])
    measures = [
        each | {"along_m": (west + east) / 2 - each["along_m"]} if "along_m" in each else each
        for each in data.get("measures", [])
    ]
    return on_map(
        folder,
        changed(data, {"plan": None, "sources.1.at": None}),
        {"population": data["population"], "measures": measures},
        lines=[LineString([(-4000, y), (4000, y)]) for y in middles_m],
        buildings=buildings,
    )


def assert_alike(blocks, drawn):
    assert not blocks.exposure.parallel
    assert blocks.risk_at_buildings == approx(drawn.risk_at_buildings, rel=0.02)
    assert blocks.societal.level == approx(drawn.societal.level, rel=0.03)
    assert blocks.expected_per_year == approx(drawn.expected_per_year, rel=0.03)
    for name, route in blocks.routes.items():
        assert blocks.to_buildings_m(route) == approx(
            drawn.to_buildings_m(drawn.routes[name]), abs=0.1
        )


def test_homes_between_a_road_and_a_railway_are_as_on_a_map(tmp_path):
    blocks = assess(between()).base
    assert_alike(blocks, as_map(tmp_path, between()).base)
    assert [blocks.to_buildings_m(route) for route in blocks.routes.values()] == [40, 12]
    assert blocks.verdict.individual == "intolerable"


@pytest.mark.parametrize("seed", range(6))
def test_random_blocks_agree_with_the_same_site_on_a_map(tmp_path, seed):
    random = np.random.default_rng(seed)

    def metres(low, high):
        return int(random.integers(low, high))

    plan = [
        {
            "name": f"Hus {index}",
            "use": "B",
            "distance_m": metres(30, 60),
            "along_m": 90 * index + metres(-10, 10),
            "length_m": metres(30, 60),
            "depth_m": metres(10, 30),
            "people": metres(20, 300),
        }
        for index in range(2)
    ]
    lanes = [{"offset_m": 0, "share": 0.3}, {"offset_m": metres(12, 20), "share": 0.7}]
    if seed % 2:
        behind = RAIL | {"tracks": lanes}
    else:
        behind = ROAD | {"name": "Leden", "width_m": metres(6, 12), "carriageways": lanes}
    barrier = {
        "kind": "liquid_barrier",
        "source": behind["name"],
        "side": "opposite" if seed == 4 else "plan",
        "length_m": 120,
        "along_m": 90 * metres(0, 2),
    }
    back_m = max(block["distance_m"] + block["depth_m"] for block in plan)
    setback = {"kind": "building_free", "source": behind["name"], "distance_m": 20}
    measures = [barrier, setback] if seed % 3 == 0 else [barrier]
    data = between(behind, back_m + metres(5, 25), plan, measures=measures)
    blocks, drawn = assess(data), as_map(tmp_path, data)
    assert_alike(blocks.base, drawn.base)
    assert_alike(blocks.final, drawn.final)


def test_a_barrier_behind_the_plan_is_placed_as_a_block_is():
    def risk(along_m):
        barrier = {"kind": "liquid_barrier", "source": "Leden", "length_m": 300, "along_m": along_m}
        data = between(ROAD | {"name": "Leden"}, 100, [HOUSE | {"along_m": 400}])
        found = assess(data | {"measures": [barrier]})
        return found.final.risk_at_buildings / found.base.risk_at_buildings

    assert risk(400) < 0.7
    assert risk(-400) == approx(1)


def blast_behind(at_m, band, people=0):
    """A blast that reaches 100 m, behind a shed, and a first source that reaches nobody."""
    first = closed_form({"sources.0.scenarios.0.reach_m": 1})["sources"][0]
    behind = closed_form()["sources"][0] | {"name": "Bakom", "at": {"distance_m": at_m}}
    shed = HOUSE | {"distance_m": 5, "depth_m": 5, "people": people}
    data = {
        "format": 2,
        "sources": [first, behind],
        "plan": [shed],
        "population": {"bands": [band]},
    }
    return assess(closed_form(data)).base


@pytest.mark.parametrize(
    ("side", "at_m", "spans_m"),
    [("plan", 200, [(20, 80)]), ("plan", 150, [(0, 30), (0, 30)]), ("opposite", 20, [])],
)
def test_a_band_is_counted_where_it_lies(side, at_m, spans_m):
    band = {"from_m": 120, "to_m": 180, "side": side, "density_per_km2": 5000}
    area_m2 = sum(segment_m2(100, near) - segment_m2(100, far) for near, far in spans_m)
    assert blast_behind(at_m, band).expected_per_year == approx(1e-5 * 5e-3 * area_m2, rel=0.01)


def test_a_new_band_is_judged_at_its_back_if_that_is_nearest_a_route():
    band = {"from_m": 60, "to_m": 140, "side": "plan", "density_per_km2": 5000, "new": True}
    variant = blast_behind(200, band, people=1)
    chord_km = 2 * (100**2 - 60**2) ** 0.5 / 1000
    assert variant.risk_at_buildings == approx(1e-5 * chord_km, rel=0.01)
    assert variant.to_buildings_m(variant.routes["Bakom"]) == 60


def test_a_setback_from_the_first_source_brings_the_house_nearer_the_one_behind():
    data = between(at_m=130, measures=[{"kind": "building_free", "distance_m": 55}])
    final = assess(data).final
    assert [final.to_buildings_m(route) for route in final.routes.values()] == approx([55, 30])


BEYOND = HOUSE | {"name": "Bortre", "distance_m": 150}
TRACKS = [{"offset_m": 0, "share": 0.5}, {"offset_m": 5, "share": 0.5}]
ALSO_BEHIND = ROAD | {"name": "Leden", "at": {"distance_m": 90}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sources.1.at": None, "sources.1.offset_m": -97}, "write at: {distance_m: 97}"),
        ({"sources.1.at.distance_m": -97}, "write offset_m: 97"),
        ({"sources.1.at.distance_m": 60}, "runs through the block Hus"),
        ({"sources.1.at.distance_m": 86}, "runs through the block Hus"),
        ({"sources.1.at.distance_m": 20}, "in front of every block"),
        ({"sources.1.offset_m": 20}, "place the route twice"),
        ({"sources.0.at": {"distance_m": 120}}, "list another source first"),
        ({"plan": None}, "Add plan"),
        ({"plan": [HOUSE, BEYOND], "sources.1.tracks": TRACKS}, "a source of its own"),
        ({"sources": [*between()["sources"], ALSO_BEHIND]}, "runs through the route Leden"),
        ({"plan": None, "map": {"points": []}}, "has no meaning on a map"),
    ],
)
def test_a_misplaced_route_is_refused_with_its_line(tmp_path, changes, words):
    result = cli("check", save(tmp_path, changed(between(), changes)))
    assert result.exit_code == 2
    (fault,) = [line for line in result.stderr.splitlines() if words in line]
    assert fault.split("study.yaml:")[1].split(":")[0].isdecimal()
