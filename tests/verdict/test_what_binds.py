"""Sites on which the provisions once allowed another plan than the one that was calculated.

A limit is checked by drawing the plan at it, as an ordinary study, and 5 m nearer.
"""

import pytest
from pytest import approx
from shapely import LineString, box
from sites import on_map
from studies import RAILWAY, ROAD, changed

from riskcore.analysis import export
from tools.examples import assess

UPPER_LINE = 100
MOTORWAY = ROAD | {
    "speed_kmh": 110,
    "width_m": 22,
    "accidents_per_million_vehicle_km": 0.26,
    "traffic": {"aadt": 45000, "heavy_share": 0.13},
    "goods": {"per_day": {"1": 0.5, "2.1": 12, "2.3": 0.2, "3": 90, "5": 5, "6": 2, "8": 20}},
}
STATION = {"name": "Macken", "kind": "fuel_station"}


def road(per_week):
    return ROAD | {"goods": {"per_week": per_week}}


def plant(per_year, reach_m, indoors, **keys):
    leak = {"id": "leak", "frequency_per_year": per_year, "reach_m": reach_m, "harm": "toxic"}
    scenarios = [leak | {"indoor_lethality": indoors}]
    return {"name": "Fabriken", "kind": "point", "scenarios": scenarios, **keys}


def block(use, distance_m, length_m=100, depth_m=15, **keys):
    size = {"distance_m": distance_m, "length_m": length_m, "depth_m": depth_m}
    return {"name": f"Del {use}", "use": use, **size, **keys}


def by_day(people):
    return {"people_day": people, "people_night": 0}


def site(sources, plan, density=500, measures="proposed", **keys):
    data = {"format": 2, "project": {"title": "Prov", "date": "2026-12-20"}, "sources": sources}
    data |= {"population": {"density_per_km2": density}, "measures": measures, **keys}
    return data | ({"plan": plan} if plan else {})


def decided(data):
    return export.decision(assess(data).decision)


def limit(decision, use=0, source=0):
    return decision["uses"][use]["limits"][source]


def provisions(decision, kind):
    return [provision for provision in decision["provisions"] if provision["kind"] == kind]


def taken(decision):
    rows = decision["measures"]
    return [row["measure"] for row in rows if row["status"] in ("chosen", "proposed")]


def drawn_at(data, decision, distance_m, index=0):
    """The study with one block moved, and with the measures that the decision took."""
    return assess(
        changed(data, {f"plan.{index}.distance_m": distance_m, "measures": taken(decision)})
    )


def test_offices_far_from_a_plant_get_the_limit_that_holds_the_societal_risk():
    source = plant(8e-6, {"lognormal_p50_p95": [150, 300]}, 0.1)
    data = site([source], [block("K", 350, 150, 60, **by_day(1000))], density=0)
    decision = decided(data)
    limit_m = limit(decision)["distance_m"]
    assert 300 <= limit_m <= 305
    assert limit(decision)["set_by"] == "societal_risk"
    at_limit, nearer = (drawn_at(data, decision, m).final.ratio for m in (limit_m, limit_m - 5))
    assert at_limit <= 10 < nearer
    assert decision["permitted"]["ratio_to_lower_line"] == approx(at_limit, rel=0.01)
    assert provisions(decision, "building_free")[0]["distance_m"] == limit_m


def test_a_store_does_not_bring_the_arena_nearer():
    plan = [block("Z", 40, 80, 20, **by_day(10)), block("R", 160, 200, 150, **by_day(20_000))]
    data = site([MOTORWAY | {"building_free_m": 40}], plan, density=2500)
    decision = decided(data)
    (placement,) = provisions(decision, "placement")
    assert placement["uses"] == ["Del R"]
    as_drawn = assess(data).final.ratio
    assert drawn_at(data, decision, placement["distance_m"], 1).final.ratio <= as_drawn * 1.001
    assert drawn_at(data, decision, 40, 1).final.ratio > UPPER_LINE > as_drawn


def test_an_arena_on_a_map_keeps_its_distance(tmp_path):
    def drawn(distance_m):
        arena = {"name": "Arena", "use": "R", "outdoors_day": 0.3, "new": True, **by_day(20_000)}
        buildings = [(box(-100, distance_m, 100, distance_m + 150), arena)]
        population = {"population": {"density_per_km2": 500}}
        centre = LineString([(-3000, -11), (3000, -11)])
        data = site([MOTORWAY], None)
        return on_map(tmp_path, data, population, lines=[centre], buildings=buildings)

    assessment = drawn(250)
    (strip,) = provisions(export.decision(assessment.decision), "building_free")
    assert assessment.final.ratio == approx(32, abs=0.5)
    assert strip["distance_m"] == 250
    assert drawn(245).final.ratio > assessment.final.ratio


def test_homes_come_no_nearer_than_a_plain_facade_can_stand():
    station = STATION | {"at": {"distance_m": 20, "along_m": -150}}
    data = site(
        [road({"3": 10}) | {"building_free_m": 25}, station], [block("B", 34, dwellings=40)]
    )
    decision = decided(data)
    assert not provisions(decision, "fire_rated_facade")
    assert (limit(decision)["distance_m"], limit(decision)["needed_m"]) == (34, 35)
    assert provisions(decision, "building_free")[0]["distance_m"] == 35
    assert provisions(decided(changed(data, {"plan.0.distance_m": 30})), "fire_rated_facade")


def test_a_barrier_stands_before_what_it_protects():
    decision = decided(site([road({"2.1": 10, "3": 300, "8": 6})], [block("K", 6, **by_day(50))]))
    (barrier,) = provisions(decision, "liquid_barrier")
    assert barrier["from_edge_m"] < 6


def test_a_short_barrier_is_given_its_place():
    plan = [block("K", 12, along_m=100, **by_day(50)), block("Z", 40, along_m=-100, **by_day(10))]
    barrier = {"kind": "liquid_barrier", "length_m": 200, "along_m": 100}
    (provision,) = provisions(decided(site([MOTORWAY], plan, measures=[barrier])), "liquid_barrier")
    assert (provision["start_m"], provision["end_m"]) == (0, 200)


def test_the_cutting_that_a_factor_rests_on_is_kept():
    height = {"form": "cutting", "above_plan_m": -5, "reach_factor": 0.5, "reason": "Skärning"}
    railway = RAILWAY | {"building_free_m": 12, "goods": "none", "height": height}
    decision = decided(site([railway], [block("B", 12, dwellings=100)], density=2500))
    (level,) = provisions(decision, "ground_level")
    assert level["height_m"] == 5
    assert [each["letter"] for each in provisions(decision, "ground_unchanged")] == ["n"]


def test_own_wording_replaces_its_own_provision_and_no_other():
    own = [
        {"kind": "building_free", "source": "Vägen", "distance_m": 40, "provision": "Inga hus."},
        {"kind": "no_outdoor_stay", "source": "Vägen", "provision": "Ingen vistelse."},
    ]
    station = STATION | {"at": {"distance_m": 50, "along_m": -90}}
    decision = decided(site([ROAD, station], [block("B", 30, dwellings=80)], 1000, own))
    for measure in own:
        texts = {each["source"]: each["text"] for each in provisions(decision, measure["kind"])}
        assert texts.keys() == {"Vägen", "Macken"}
        assert texts["Vägen"] == measure["provision"]


def test_moving_the_unloading_place_moves_no_other_source():
    sources = [
        ROAD,
        STATION | {"at": {"distance_m": 45, "along_m": -75}},
        plant(3e-5, 55, 0.1, at={"distance_m": 100, "along_m": 40}),
    ]
    moved = [{"kind": "moved_unloading", "distance_m": 60}]
    assessment = assess(site(sources, [block("B", 45, dwellings=80)], measures=moved))
    assert assessment.final.risk_at_buildings == approx(3e-5, rel=0.01)
    assert assessment.decision.outcome == "unsuitable"


def test_air_intakes_cannot_face_away_from_a_source_on_each_side():
    intakes = [{"kind": "air_intakes_away", "indoor_lethality_factor": 0.2, "reason": "Läsida"}]
    behind = plant(8e-6, 120, 0.3, at={"distance_m": 120, "along_m": 0})
    data = site([ROAD, behind], [block("B", 45, depth_m=40, dwellings=150)], 0, intakes)
    both = assess(data)
    assert both.final.ratio == approx(both.base.ratio, rel=0.01)
    assert "no_side_away" in [caveat.code for caveat in both.caveats]
    in_front = assess(changed(data, {"sources.1.at.distance_m": 5}))
    assert in_front.final.expected_per_year < 0.5 * in_front.base.expected_per_year


def test_a_neighbours_condition_is_a_condition_of_the_verdict():
    shop = {"name": "Verkstaden", "kind": "industry", "distance_m": 15, "judgement": "villkorad"}
    shop["ground"] = "Fasaden mot verkstaden utförs i EI 60."
    data = site([ROAD], [block("B", 45, dwellings=100)], 2500, inventory=[shop])
    (condition,) = decided(data)["agreements"]
    assert shop["ground"] in condition["text"]
    worded = decided(changed(data, {"inventory.0.provision": "Fasad i EI 60."}))
    assert "Fasad i EI 60." in [provision["text"] for provision in worded["provisions"]]


@pytest.mark.parametrize("homes_m", [50, 25])
def test_the_spill_zone_is_proposed_for_a_car_park_wherever_the_homes_are(homes_m):
    plan = [
        block("P", 25, 20, outdoor=True, people=2, along_m=-10),
        block("B", homes_m, 30, along_m=15, dwellings=40),
    ]
    decision = decided(site([STATION], plan, density=1000))
    assert "spill_zone" in [measure["kind"] for measure in taken(decision)]
    assert decision["outcome"] == "conditional"


def test_a_garage_within_the_strip_is_excepted_from_it():
    plan = [block("P", 8, 60, people=0), block("B", 60, dwellings=40)]
    decision = decided(site([ROAD], plan, density=300))
    (strip,) = provisions(decision, "building_free")
    assert strip["excepted"] == ["Del P"]
    assert (limit(decision)["distance_m"], limit(decision)["set_by"]) == (8, "as_drawn")
    assert strip["distance_m"] == limit(decision, use=1)["needed_m"] < 60


def test_a_setback_with_no_room_carries_no_house_across_the_railway(tmp_path):
    house = {"name": "Hus", "use": "B", "people_day": 142, "people_night": 285, "new": True}
    assessment = on_map(
        tmp_path,
        site([ROAD, RAILWAY], None, measures=[{"kind": "building_free", "distance_m": 75}]),
        {"population": {"density_per_km2": 2500}},
        lines=[LineString([(-3000, y), (3000, y)]) for y in (0, 97)],
        buildings=[(box(-50, 40, 50, 85), house)],
    )
    assert assessment.final.risk_at_buildings == approx(5.0e-5, rel=0.02)
    assert assessment.decision.outcome == "unsuitable"
    assert "no_room" in [caveat.code for caveat in assessment.caveats]


def test_a_case_names_the_measures_that_the_plan_lacks():
    petrol = {"name": "Mer bensin", "set": {"sources[0].goods.per_week.3": 200}}
    data = site([road({"2.1": 3, "3": 20})], [block("B", 33, dwellings=40)])
    results = assess(data | {"cases": [petrol]}).results()
    (case,) = results["cases"]
    assert taken(results["decision"]) == []
    assert "liquid_barrier" in [measure["kind"] for measure in case["measures"]]
    named = assess(changed(data, {"sources.0.goods.per_week.3": 200, "measures": case["measures"]}))
    at_buildings = case["with_measures"]["individual_risk"]["at_buildings"]
    assert at_buildings == approx(named.final.risk_at_buildings)


def test_homes_out_of_a_stations_reach_are_suitable():
    decision = decided(site([STATION], [block("B", 500, 50, dwellings=40)], density=2500))
    assert (decision["outcome"], taken(decision)) == ("suitable", [])


NEW_POLICY = {
    "care by a motorway": (site([MOTORWAY], [block("D", 12, 80, 20, people=60)]), "too_near"),
    "a preschool by a track": (
        site([RAILWAY | {"switches": False}], [block("S", 15, 40, **by_day(80))], density=1000),
        "too_near",
    ),
    "costly measures": (
        site([MOTORWAY], [block("B", 40, 300, 60, dwellings=900)], density=5000),
        "open_measure",
    ),
}


@pytest.mark.parametrize(("data", "code"), NEW_POLICY.values(), ids=NEW_POLICY)
def test_new_policy_is_a_caveat_in_format_2_and_left_to_do_in_format_3(data, code):
    earlier = assess(data)
    assert earlier.decision.outcome == "conditional"
    assert code in [caveat.code for caveat in earlier.caveats]
    decision = decided(data | {"format": 3, "inventory": "none"})
    assert decision["outcome"] == "undecided"
    assert code in [task["code"] for task in decision["to_do"]]


def test_a_departure_closes_too_near_on_its_own_footprint():
    preschool = block("S", 40, 40, departure="Befintlig byggnad.", **by_day(80))
    decision = decided(site([road({"3": 5})], [preschool], format=3, inventory="none"))
    assert decision["to_do"] == []
    assert decision["uses"][0]["departure"] == "Befintlig byggnad."
    assert (limit(decision)["distance_m"], limit(decision)["needed_m"]) == (40, 50)
