"""Studies that were written to get too kind a decision, or a limit that follows the drawing.

Each is checked against ordinary studies of the plans that its provisions allow.
"""

import json

import pytest
from pytest import approx
from shapely import LineString, MultiPolygon, Point, box
from sites import on_map, placed, site_data
from studies import BLAST, changed, cli, closed_form, save
from test_what_binds import ROAD, STATION, block, plant, road, site

from riskcore.analysis import calculation
from tools.examples import assess

LEAK = {"lognormal_p50_p95": [150, 300]}
PETROL = road({"3": 600})


def of_kind(decision, kind):
    return [provision for provision in decision.provisions if provision.kind == kind]


def ratio_at(data, *distances_m):
    moved = {f"plan.{i}.distance_m": distance_m for i, distance_m in enumerate(distances_m)}
    return assess(changed(data, moved)).final.ratio


def test_nothing_may_be_built_just_past_the_end_of_a_sheltering_measure():
    intakes = {"kind": "air_intakes_away", "indoor_lethality_factor": 0.1, "reason": "Prov"}
    offices = block("K", 60, 60, people=300)
    data = site([plant(2e-6, LEAK, 0.3)], [offices], 0, [intakes | {"within_m": 120}])
    drawn = assess(data)
    assert ratio_at(data, 120) > 4 * drawn.final.ratio > 40
    (limit,) = drawn.decision.uses[0].limits
    assert limit.set_by == "as_drawn"
    needed_m = limit.needed_m
    assert ratio_at(data, needed_m) <= drawn.final.ratio < ratio_at(data, needed_m - 5)


def test_the_limit_of_a_deep_house_holds_when_it_is_turned():
    source = plant(4e-7, {"lognormal_p50_p95": [60, 120]}, 0.3)
    data = site([source], [block("K", 120, 15, 300, people=450)], 0)
    decision = assess(data).decision
    limit_m = decision.uses[0].limits[0].distance_m
    turned = changed(data, {"plan.0.length_m": 300, "plan.0.depth_m": 15})
    assert ratio_at(turned, limit_m) <= 1 < ratio_at(turned, limit_m - 5)
    assert decision.outcome == "suitable"


def test_houses_that_are_one_feature_of_a_map_cannot_gather_at_the_limit(tmp_path):
    spot = placed(Point(0, 0))
    source = plant(4e-7, {"lognormal_p50_p95": [60, 120]}, 0.3, at={"x": spot.x, "y": spot.y})
    houses = MultiPolygon([box(-10, y, 10, y + 15) for y in (120, 200, 280, 360, 440)])
    keys = {"people": 150, "new": True, "use": "K"}

    def study(shape):
        data = site([source], None, 0)
        changes = {"population": data["population"]}
        return on_map(tmp_path, data, changes, lines=(), buildings=[(shape, keys)])

    decision = study(houses).decision
    limit_m = decision.uses[0].limits[0].distance_m
    assert decision.outcome == "suitable"
    assert study(box(-50, limit_m, 50, limit_m + 15)).final.ratio > 1
    assert of_kind(decision, "own_land")


def test_a_tall_narrow_house_is_held_by_its_floor_area():
    tower = block("B", 200, 20, 20, people=150, floor_area_m2=6000)
    decision = assess(site([plant(2e-7, LEAK, 0.1)], [tower], 0)).decision
    assert decision.outcome == "suitable"
    assert [p.values for p in of_kind(decision, "floor_area")] == [{"area_m2": 6000}]


@pytest.mark.parametrize("as_band", [False, True])
def test_a_density_that_nothing_holds_stands_beside_the_verdict(as_band):
    """5000 per km² give 98 deaths: at 7e-9 a year 0.69 of the lower line, and at 2e-9 0.2."""
    band = {"side": "both", "from_m": 30, "to_m": 100, "density_per_km2": 5000, "new": True}
    people = {"population": {"density_per_km2": 0, "bands": [band]}} if as_band else {}
    for per_km_year, is_said in ((7e-9, True), (2e-9, False)):
        study = assess(closed_form(people | {f"{BLAST}.frequency_per_km_year": per_km_year}))
        found = [each.about for each in study.caveats if each.code == "no_floor_area"]
        assert found == [{"variant": "density"}] * is_said


def test_a_shop_in_zone_b_is_kept_to_that_kind_of_shop():
    plan = [block("HK", 60, people=5, zone="B"), block("R", 90, people=5)]
    (kept,) = of_kind(assess(site([road({"3": 2})], plan, 0)).decision, "specified_use")
    assert (kept.letter, kept.number, kept.wording) == ("H", 1, "Sällanköpshandel")
    assert kept.uses == ["Del HK"]


def test_a_large_building_cannot_take_the_place_of_a_small_one_of_its_use():
    small = block("K", 60, 20, people=3, name="Liten", floor_area_m2=300)
    data = site([plant(8e-6, LEAK, 0.1)], [small, block("K", 350, people=500)], 0)
    decision = assess(data).decision
    (strip,) = of_kind(decision, "building_free")
    limit_m = strip.values["distance_m"]
    assert strip.excepted == ["Liten"]
    assert ratio_at(data, 60, limit_m) <= 10 < ratio_at(data, 60, limit_m - 5)
    assert [p.uses for p in of_kind(decision, "floor_area")] == [["Liten"]]


def test_a_short_barrier_on_a_map_stays_where_it_is_when_the_plan_is_moved(tmp_path):
    """The house can slide along the road to the plant, and so out from behind its barrier."""
    spot = placed(Point(400, 30))
    source = plant(1.01e-7, 1000, 0, at={"x": spot.x, "y": spot.y})
    barrier = {"kind": "liquid_barrier", "length_m": 200, "source": "Vägen"}
    rest = [{"kind": "fire_rated_facade"}]
    people = {"people": 300, "outdoors_day": 0.01}
    house = box(-20, 45, 20, 60), people | {"new": True, "use": "K"}
    data = site([PETROL, source], None, 0, [barrier, *rest])
    study = on_map(tmp_path, data, {"population": data["population"]}, buildings=[house])
    limit_m = study.decision.uses[0].limits[0].needed_m
    bare = site([PETROL], [block("K", limit_m, 40, **people)], 0, rest)
    assert study.final.ratio < 1 < ratio_at(bare, 40)
    assert ratio_at(bare, limit_m) < 1.02


def test_an_entry_of_land_use_gives_its_distance_to_no_other_place_on_a_map(tmp_path):
    """Its point lies by the straight, and the plan area reaches into the bend."""
    bend = LineString([(-4000, 0), (300, 0), (300, 4000)])
    homes = {"name": "Bostäder", "zone": "B", "point": "P0"}
    data = site([road({"2.1": 20}) | {"building_free_m": 25}], None, 0, land_use=[homes])
    area = [(box(-300, 10, 290, 300), {})]
    changes = {"population": data["population"]}
    study = on_map(tmp_path, data, changes, lines=[bend], points=[(-250, 65)], plan_area=area)
    assert study.decision.uses[0].individual_risk < 1e-7
    (own,) = (p for p in of_kind(study.decision, "placement") if p.uses == ["Bostäder"])
    assert own.excepted == ["Bostäder"]
    from_m = own.values["distance_m"] + 5
    corners = [(300 - 65, 65), (300 - from_m, from_m)]
    risks = on_map(tmp_path, data, changes, lines=[bend], points=corners, plan_area=area)
    assert risks.final.point_risks["P0"] > 1e-7 > risks.final.point_risks["P1"]


def test_a_band_beyond_two_routes_keeps_its_distance_from_the_nearer():
    band = {"side": "opposite", "from_m": 120, "to_m": 150, "density_per_km2": 10, "new": True}
    quiet = road({"3": 1})
    data = site([quiet, quiet | {"name": "Bakre", "offset_m": 40}], None)
    decision = assess(data | {"population": {"density_per_km2": 0, "bands": [band]}}).decision
    strips = {p.source: p.values["distance_m"] for p in of_kind(decision, "building_free")}
    assert strips["Bakre"] >= 25


def test_spills_from_two_sources_that_together_lift_a_use_call_for_both_measures():
    """Or a nearer house, for which each is needed alone, would lift `unsuitable`."""
    stations = [
        STATION | {"deliveries_per_week": 1.6},
        STATION | {"deliveries_per_week": 1.6, "name": "Andra macken", "at": {"distance_m": 51}},
        plant(6e-6, 300, 0.1, at={"distance_m": 200}),
    ]
    study = assess(site(stations, [block("P", 25, 1, 1, outdoor=True, people=1)], 0))
    each = (study.base.risk_at_buildings - 6e-6) / 2
    assert each < 1e-5 < 6e-6 + each
    assert [m.source for m in study.measures if m.kind == "spill_zone"] == [
        "Macken",
        "Andra macken",
    ]
    assert study.decision.outcome == "conditional"


def test_no_use_may_stand_before_the_barrier_that_it_has_credit_for():
    parking = block("P", 40, outdoor=True, people=50)
    decision = assess(site([road({"3": 2})], [parking], 0, [{"kind": "liquid_barrier"}])).decision
    (barrier,) = of_kind(decision, "liquid_barrier")
    assert decision.uses[0].limits[0].distance_m > barrier.values["from_edge_m"]


def test_own_wording_leaves_another_measure_of_its_kind_alone():
    west = {"kind": "liquid_barrier", "length_m": 100, "along_m": -50}
    east = west | {"along_m": 50, "provision": "Mur ska finnas i öster."}
    decision = assess(site([PETROL], [block("K", 40, people=20)], 0, [west, east])).decision
    assert [p.values["start_m"] for p in of_kind(decision, "liquid_barrier")] == [-100, 0]


def test_an_excepted_mixed_use_is_excepted_from_the_provisions_for_its_parts():
    plan = [block("B", 400, people=5), block("BK", 150, people=5), block("Z", 60, people=1)]
    decision = assess(site([plant(2e-6, LEAK, 0.1)], plan, 0)).decision
    (homes,) = (p for p in of_kind(decision, "placement") if p.uses == ["Del B"])
    assert homes.values["distance_m"] > 150
    assert homes.excepted == ["Del BK"]


def test_a_yard_with_nobody_counted_is_not_barred_from_where_it_is_drawn():
    plan = [block("B", 60, people=50), block("B", 10, outdoor=True, people=0, name="Gård")]
    (barred,) = of_kind(assess(site([PETROL], plan, 0)).decision, "no_outdoor_stay")
    assert barred.excepted == ["Gård"]


def test_every_use_that_is_too_near_is_undecided_but_for_the_one_with_a_departure():
    """The findings name only the first few."""
    plan = [block("K", 20, 10, along_m=20 * i, people=1, name=f"Hus {i}") for i in range(15)]
    plan[-1]["departure"] = "Befintlig byggnad."
    data = site([road({"3": 1})], plan, 0, format=3, inventory="none")
    decision = assess(data).decision
    assert [use.outcome for use in decision.uses] == ["undecided"] * 14 + ["conditional"]
    assert of_kind(decision, "building_free")[0].values["distance_m"] >= 25


def test_the_surroundings_fn_does_not_hold_a_small_plan_where_it_is_drawn():
    source = road({"2.1": 20})
    near, far = (
        assess(site([source], [block("Z", distance_m, people=2)], 12_000)).decision
        for distance_m in (300, 400)
    )
    assert near.todays_risk
    assert near.uses[0].limits == far.uses[0].limits
    assert near.uses[0].limits[0].distance_m < 300


@pytest.mark.parametrize("trials", [0, 3, 6, 9])
def test_a_search_that_runs_out_is_never_kinder(monkeypatch, trials):
    plan = [block("K", 350, people=400), block("R", 366, people=200)]
    data = site([plant(8e-6, LEAK, 0.1)], plan, 0)
    monkeypatch.setattr(calculation, "trials_allowed", lambda *_: trials)
    decision = assess(data).decision
    limits_m = [use.limits[0].distance_m for use in decision.uses]
    assert ratio_at(data, *limits_m) == approx(decision.permitted.ratio_to_lower_line, rel=0.01)
    assert decision.permitted.ratio_to_lower_line <= 10
    assert of_kind(decision, "own_land") or limits_m == [
        u.limits[0].needed_m for u in decision.uses
    ]
    assert {"search_skipped", "search_cut_short"} & {each.code for each in decision.findings}


BARRIER = {"kind": "liquid_barrier"}


@pytest.mark.parametrize(
    ("plan", "measure", "key", "remedy"),
    [
        ({"departure": None}, BARRIER, "departure", "Write it as a sentence"),
        ({"departure": "ja"}, BARRIER, "departure", "Write it as a sentence"),
        ({"floor_area_m2": 0}, BARRIER, "floor_area_m2", "Write more than 0"),
        ({}, BARRIER | {"land": "åker"}, "land", "plot, public, road, other"),
        ({}, BARRIER | {"volume_m3": -1}, "volume_m3", "Write more than 0"),
        ({}, {"kind": "escape_routes", "land": "road"}, "land", "Remove it"),
    ],
)
def test_bad_terms_are_refused_at_their_line(tmp_path, plan, measure, key, remedy):
    data = site([ROAD], [block("B", 40, people=5) | plan], 0, [measure])
    lines = json.dumps(data, ensure_ascii=False, indent=1).splitlines()
    line = next(number for number, text in enumerate(lines, 1) if f'"{key}"' in text)
    result = cli("calc", save(tmp_path, data))
    assert result.exit_code == 2
    assert f"study.yaml:{line}: " in result.output
    assert remedy in result.output


@pytest.mark.parametrize(("study_format", "status"), [(2, 0), (3, 2)])
def test_a_route_through_a_new_building_of_a_map_is_refused(tmp_path, study_format, status):
    house = box(-20, -10, 20, 30), {"people": 20, "new": True, "name": "Huset"}
    data = site_data(tmp_path, site([ROAD], None, format=study_format), buildings=[house])
    result = cli("check", save(tmp_path, data))
    assert result.exit_code == status
    assert ("Huset on top of Vägen. Move one" in result.output) == bool(status)
