"""Point sources, fuel stations, tracks, heights, hours, and data with gaps."""

import json
import re

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from shapely import box
from sites import ORIGIN, on_map, site_data
from studies import (
    BLAST,
    base,
    by_id,
    changed,
    cli,
    closed_form,
    derailment,
    padded,
    rail,
    road,
    save,
)

from tools.examples import assess

HOUSE = {"name": "Hus", "use": "B", "distance_m": 40, "length_m": 60, "depth_m": 20, "people": 100}
LEAK = {"id": "leak", "frequency_per_year": 2e-6, "reach_m": 120, "indoor_lethality": 1}
STATION = {"name": "Macken", "kind": "fuel_station"}


def plant(scenario=None, **keys):
    return {"name": "Fabrik", "kind": "point", "scenarios": [LEAK | (scenario or {})], **keys}


def alone(source, **changes):
    return closed_form({"sources": [source], **changes})


@pytest.mark.parametrize(("keys", "share"), [({}, 1), ({"plume_deg": 30}, 1 / 12)])
def test_a_point_source_in_an_even_density(keys, share):
    results = assess(alone(plant(keys, building_free_m=20))).results()
    deaths = np.pi * (120**2 - 20**2) * 5000e-6 * share
    assert results["scenarios"][0]["frequency_per_year"] == 2e-6
    assert results["individual_risk"]["total"][119:121] == approx(
        [2e-6 * share, 0], rel=1e-9, abs=0
    )
    assert results["societal_risk"]["frequency"] == approx([2e-6] * int(np.ceil(deaths)))


def test_a_point_sources_plume_on_a_block():
    """A block of 6° is wholly inside a plume of 30° for 24° of the winds, and touched for 36°."""
    half_m = 100 * np.tan(np.radians(3))
    block = HOUSE | {"distance_m": 100, "length_m": 2 * half_m, "depth_m": 0.5}
    variant = base(alone(plant({"plume_deg": 30}), plan=[block], population=None))
    assert variant.societal.frequency[[0, 99]] == approx(2e-6 * np.array([36, 24]) / 360, rel=0.01)
    assert variant.expected_per_year == approx(2e-6 * 100 / 12, rel=0.002)
    assert variant.risk_at_buildings == approx(2e-6 / 12)


def test_a_point_source_adds_to_a_route_and_reaches_a_band_where_it_lies():
    band = {"side": "plan", "from_m": 150, "to_m": 400, "density_per_km2": 1000}
    data = closed_form({"plan": [HOUSE | {"people": 1}], "population": {"bands": [band]}})
    both = changed(
        data, {"sources": [*data["sources"], plant(at={"distance_m": 150, "along_m": 40})]}
    )
    one, two = base(data), base(both)
    assert two.risk_at_buildings == approx(one.risk_at_buildings + 2e-6, rel=0.002)
    # Half of its circle is in the band. The block's one person is added, or partly.
    assert two.societal.mean_fatalities[1] == approx(np.pi * 120**2 / 2 * 1000e-6 + 0.5, abs=0.51)


def centred_pool_m(area_m2):
    """Briab's equations 37 to 40 for petrol, solved by brute force."""
    method = assess(road()).study.method
    radiated = area_m2 * np.prod(
        [
            method[f"substance.petrol.{k}"]
            for k in ("burning_rate_kg_m2_s", "radiated_share", "heat_of_combustion_kj_kg")
        ]
    )

    def excess(x):
        return (
            min(2.02 * (1700 * x) ** -0.09, 1) * radiated / (4 * np.pi * x**2)
            - method["threshold.pool_fire_kw_m2"]
        )

    return optimize.brentq(excess, 0.1, 200) + np.sqrt(area_m2 / np.pi)


def test_a_fuel_station_by_hand():
    variant, hours = base(alone(STATION)), 4 * 365 / 7 / 2
    fires = [
        (rate * hours * 0.03, centred_pool_m(m2))
        for rate, pools in ((4e-6, (100, 200)), (4e-5, (25, 50)))
        for m2 in pools
    ]
    expected = [sum(f for f, reach_m in fires if reach_m > d) for d in range(60)]
    assert variant.individual.total[:60] == approx(expected, rel=1e-6, abs=0)


def test_a_spill_zone_caps_the_pools_and_a_moved_unloading_place_leaves():
    data = alone(STATION, plan=[HOUSE | {"distance_m": 20}])
    capped = assess(data | {"measures": [{"kind": "spill_zone", "area_m2": 40}]}).final
    assert max(s.reach.max_m for s in capped.scenarios) == approx(centred_pool_m(40))
    moved = assess(data | {"measures": [{"kind": "moved_unloading", "distance_m": 30}]}).final
    drawn = base(alone(STATION, plan=[HOUSE | {"distance_m": 30}]))
    assert (moved.risk_at_buildings, moved.societal.level) == approx(
        (drawn.risk_at_buildings, drawn.societal.level), rel=0.005
    )


@pytest.mark.parametrize("plan", [[], [HOUSE | {"distance_m": 8}]])
def test_two_tracks_equal_two_sources_written_out(plan):
    band = {"from_m": 6, "to_m": 90, "density_per_km2": 3000}
    data = rail(
        {
            "plan": plan,
            "population.bands": [band],
            "sources.0.days_per_year": 365,
            "sources.0.freight.trains_per_day": 44,
        }
    )
    tracks = base(
        changed(
            data,
            {"sources.0.tracks": [{"offset_m": 0, "share": 0.5}, {"offset_m": 4.5, "share": 0.5}]},
        )
    )
    half = changed(
        data, {"sources.0.freight.trains_per_day": 22, "sources.0.passenger.trains_per_day": 113.1}
    )
    far = {"name": "Spår 2", "offset_m": 4.5, "building_free_m": 24.9, "people_free_m": 14.5}
    two = base(half | {"sources": [half["sources"][0], half["sources"][0] | far]})
    assert tracks.individual.total == approx(two.individual.total, rel=1e-9, abs=0)
    assert tracks.risk_at_buildings == approx(two.risk_at_buildings, rel=1e-9)
    one, other = padded(tracks.societal.frequency, two.societal.frequency)
    assert one == approx(other, rel=0.01 if plan else 1e-9, abs=1e-13)
    assert tracks.risk_at_buildings < base(data).risk_at_buildings


def test_a_spill_does_not_run_uphill_and_a_bank_never_lowers_the_risk():
    def at(**height):
        return assess(road({"format": 2, "sources.0.height": height}))

    flat, barrier = (
        base(road({"format": 2})),
        assess(road({"format": 2, "measures": [{"kind": "liquid_barrier"}]})).final,
    )
    assert at(form="skärning", above_plan_m=-2).base.risk_at_buildings == approx(
        barrier.risk_at_buildings
    )
    assert at(form="cutting", above_plan_m=-0.5).base.risk_at_buildings == flat.risk_at_buildings
    bank = at(form="bank", above_plan_m=4)
    assert (bank.base.risk_at_buildings, bank.notes[0].code) == (
        flat.risk_at_buildings,
        "slopes_towards_plan",
    )
    steep = {
        s.id: s.reach.max_m
        for s in at(form="bank", above_plan_m=4, reach_factor=1.5, reason="Prov").base.scenarios
    }
    assert {
        s.id: steep[s.id] / s.reach.max_m for s in flat.scenarios if s.id in ("pool_fire", "bleve")
    } == approx({"pool_fire": 1.5, "bleve": 1})


def test_goods_that_run_by_day_raise_the_risk_to_a_school():
    school = {k: v for k, v in HOUSE.items() if k != "people"} | {
        "people_day": 100,
        "people_night": 0,
    }
    data = closed_form({"plan": [school], "population": None})
    even, by_day = assess(data), base(changed(data, {"sources.0.day_share": 0.7}))
    assert by_day.expected_per_year / even.base.expected_per_year == approx(0.7 / (10.5 / 24))
    assert even.robustness[0][-1].societal_level == approx(by_day.societal.level)
    assert "day_share" not in [
        t.change for t in assess(closed_form({"plan": [HOUSE]})).robustness[0]
    ]


@pytest.mark.parametrize("count", [0, 12])
def test_a_count_of_accidents_gives_a_rate_with_its_uncertainty(count):
    counted = {
        "sources.0.accidents_per_million_vehicle_km": None,
        "sources.0.accidents": {"count": count, "years": 5, "length_km": 0.8},
    }
    assessment, million_km = assess(road(counted)), 21000 * 365 * 5 * 0.8 / 1e6
    per_rate = base(road()).risk_at_buildings / 0.7
    assert assessment.base.risk_at_buildings == approx(per_rate * (count + 0.5) / million_km)
    band = per_rate * stats.chi2(2 * count + 1).ppf([0.05, 0.95]) / 2 / million_km
    assert assessment.bands[0].at_buildings == approx(band, rel=0.02)


@pytest.mark.parametrize(
    ("study", "written", "plain"),
    [
        (
            road,
            {"goods": {"tonnes_per_year": {"3": 30000}, "tonnes_per_load": 30}},
            {"goods": {"per_year": {"3": 1000}}},
        ),
        (
            road,
            {"goods": {"tonnes_per_year": {"3": "100–16 500"}, "tonnes_per_load": 10}},
            {"goods": {"per_year": {"3": 830}}},
        ),
        (
            road,
            {"goods": {"per_year": {"3": 100}, "year": 2030, "growth_per_year": "2 %"}},
            {"goods": {"per_year": {"3": 100 * 1.02**10}}},
        ),
        (
            road,
            {"traffic.growth_heavy": None, "traffic.growth_heavy_per_year": "1,5 %"},
            {"traffic.growth_heavy": 1.015**19},
        ),
        (
            road,
            {"goods": "unknown"},
            {
                "goods": {
                    "share_of_heavy": 0.01,
                    "shares": {
                        "1": 0.001,
                        "2.1": 0.1,
                        "2.3": 0.01,
                        "3": 0.65,
                        "5": 0.03,
                        "6": 0.02,
                        "8": 0.1,
                        "other": 0.089,
                    },
                }
            },
        ),
        (
            rail,
            {
                "freight": {
                    "trains_per_day": 20,
                    "speed_kmh": 90,
                    "year": 2020,
                    "growth_per_year": 0.01,
                }
            },
            {"freight": {"trains_per_day": 20 * 1.01**20, "speed_kmh": 90}},
        ),
        (
            rail,
            {
                "days_per_year": 250,
                "freight.trains_per_day": 20,
                "goods": {
                    "tonnes_per_year": {"2.1": 50_000, "3": 150_000},
                    "tonnes_per_load": 50,
                    "wagons_per_train": 20,
                },
            },
            {
                "days_per_year": 250,
                "freight.trains_per_day": 20,
                "goods": {"share_of_wagons": 0.04, "shares": {"2.1": 0.25, "3": 0.75}},
            },
        ),
    ],
)
def test_data_as_consultants_have_it(study, written, plain):
    one, other = (
        {
            n: row.frequency
            for n, row in by_id(study({f"sources.0.{k}": v for k, v in keys.items()})).items()
        }
        for keys in (written, plain)
    )
    assert one == approx(other, rel=1e-9, abs=0)


def test_unknown_goods_stand_beside_the_verdict_and_their_mix_is_tried():
    assessment = assess(road({"sources.0.goods": "okänt", "inventory": "none"}))
    assert "goods_unknown" in [note.code for note in assessment.caveats]
    (trial,) = [trial for trial in assessment.robustness[0] if trial.change == "goods_mix"]
    assert 1 < trial.risk_at_buildings / assessment.base.risk_at_buildings < 3


def test_the_simulation_agrees_with_tracks_hours_and_a_point_source():
    data = closed_form(
        {
            f"{BLAST}.reach_m": {"uniform": [20, 150]},
            "sources.0.day_share": 0.9,
            f"{BLAST}.indoor_lethality": 0.1,
        }
    )
    data["sources"].append(plant({"reach_m": {"uniform": [20, 150]}}, at={"distance_m": 80}))
    assessment = assess(data)
    drawn = assessment.simulated.hits * assessment.simulated.per_draw
    assert drawn[[0, 9, 99]] == approx(assessment.base.societal.frequency[[0, 9, 99]], rel=0.01)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            lambda: (
                derailment()["sources"][0]
                | {"tracks": [{"offset_m": 0, "share": 0.5}, {"offset_m": 5, "share": 0.3}]}
            ),
            "tracks: the shares add up to 0.8, not 1. Make them",
        ),
        (
            lambda: road()["sources"][0] | {"goods": {"tonnes_per_year": {"3": 900}}},
            "goods: has tonnes but no load. Add tonnes_per_load",
        ),
        (
            lambda: road()["sources"][0] | {"height": {"form": "tunnel", "above_plan_m": -9}},
            "the method does not apply in a tunnel",
        ),
        (
            lambda: (
                road()["sources"][0]
                | {
                    "height": {
                        "form": "bank",
                        "above_plan_m": 3,
                        "reach_factor": 0.5,
                        "reason": "a",
                    }
                }
            ),
            "never has less risk",
        ),
        (
            lambda: road()["sources"][0] | {"goods": {"per_year": {"3": 9}, "year": 2020}},
            "Give growth_per_year",
        ),
        (
            lambda: (
                road()["sources"][0]
                | {"goods": {"tonnes_per_year": {"3": 900}, "tonnes_per_load": 100}}
            ),
            "that a truck can take",
        ),
        (lambda: plant(at={"x": 1, "y": 2}), "the study has no map"),
    ],
)
def test_a_fault_names_file_line_and_remedy(tmp_path, source, words):
    text = (
        f"format: 2\nproject: {json.dumps(road()['project'])}\nsources:\n- {json.dumps(source())}\n"
    )
    result = cli("check", save(tmp_path, text))
    assert (result.exit_code, "study.yaml:4: " in result.stderr, words in result.stderr) == (
        2,
        True,
        True,
    ), result.stderr


def test_a_point_source_on_a_map_needs_its_place(tmp_path):
    data = site_data(tmp_path, closed_form())
    data["sources"].append(plant())
    result = cli("check", save(tmp_path, data))
    assert result.exit_code == 2
    assert re.search(r"study.yaml:\d+: sources\[1\].*at: \{x", result.stderr), result.stderr


@pytest.mark.parametrize("scenario", [{}, {"plume_deg": 30}])
def test_a_point_source_alone_gives_the_same_with_blocks_as_on_a_map(tmp_path, scenario):
    data = alone(plant(scenario | {"reach_m": {"uniform": [20, 150]}}), plan=[HOUSE], format=2)
    house = box(-30, 40, 30, 60), {"people": 100, "new": True}
    changes = {"plan": None, "population": data["population"]}
    changes["sources.0.at"] = dict(zip("xy", ORIGIN, strict=True))
    drawn = on_map(tmp_path, data, changes, lines=(), turn=77, buildings=[house]).base
    assert (drawn.risk_at_buildings, drawn.societal.level) == approx(
        (base(data).risk_at_buildings, base(data).societal.level), rel=0.005
    )


def test_a_wind_rose_steers_a_point_sources_plume(tmp_path):
    """All wind is from the south, in a sector of 45°, so a plume of 30° passes north for 2/3."""
    rose = dict.fromkeys(("N", "NO", "O", "SO", "SV", "V", "NV"), 0) | {"S": 1}
    changes = {"sources.0.at": dict(zip("xy", ORIGIN, strict=True)), "weather.wind_rose": rose}
    data = alone(plant({"plume_deg": 30}))
    risks = on_map(tmp_path, data, changes, lines=(), points=[(0, 60), (0, -60)]).base.point_risks
    assert list(risks.values()) == approx([2e-6 * 30 / 45, 0], rel=0.01, abs=1e-12)
