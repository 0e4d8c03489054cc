"""The seven rules that every verdict obeys, on random sites."""

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from random_sites import House, drawings, replace
from scipy import stats
from simulated import Accident, points_of, simulate
from studies import base, closed_form, thin

few = settings(max_examples=8)
ERROR = 0.02
"""Of the F/N ratio."""


def risks(variant):
    return np.array([variant.risk_at_buildings, variant.societal.level])


def at_least(more, less):
    return bool(np.all(more >= less * (1 - np.array([0.002, ERROR / 2]))))


@few
@given(drawings)
def test_1_more_people_more_goods_or_a_nearer_building_never_lowers_a_risk(site):
    before, first = risks(site.assess().base), site.houses[0]
    for other in (
        site.but(houses=(replace(first, people=2 * first.people), *site.houses[1:])),
        site.but(houses=(*site.houses, House(-900, 700, 20, 20, 1, True))),
        site.but(houses=(replace(first, y=first.y - 5), *site.houses[1:])),
        site.but(scenarios=(*site.scenarios, {**site.scenarios[0], "id": "more"})),
    ):
        assert at_least(risks(other.assess().base), before)


@few
@given(drawings)
def test_1_a_house_outside_the_plan_never_lowers_its_individual_risk(site):
    area = {"plan_area": [(site.houses[0].shape, {})]}
    old = House(0, 400, 10, 10, 4, False)
    alone, beside = (site.but(houses=houses).assess(**area).base for houses in ((), (old,)))
    assert beside.risk_at_buildings == approx(alone.risk_at_buildings, rel=1e-6)


@few
@given(drawings, st.integers(60, 150))
def test_2_a_setback_moves_the_plans_buildings_and_nobody_else(site, distance_m):
    site = site.but(
        slope=0,
        houses=tuple(
            replace(h, y=abs(h.y) % 100 + 20, x=90 * i) for i, h in enumerate(site.houses)
        ),
    )
    moved = tuple(replace(h, y=max(h.y, distance_m)) if h.new else h for h in site.houses)
    others = tuple(m for m in site.measures if m["kind"] != "building_free")
    measured = site.but(measures=(*others, {"kind": "building_free", "distance_m": distance_m}))
    redrawn = site.but(houses=moved, measures=others)
    assert risks(measured.assess().final) == approx(risks(redrawn.assess().final), rel=ERROR)


@few
@given(drawings)
def test_2_no_measure_removes_people(site):
    """An accident that reaches everybody from anywhere kills as many after the measures."""
    everywhere = {
        "id": "all",
        "frequency_per_km_year": 1e-9,
        "reach_m": 3000,
        "indoor_lethality": 1,
    }
    setback = {"kind": "building_free", "distance_m": 145}
    final = site.but(scenarios=(everywhere,), measures=(*site.measures, setback)).assess().final
    assert final.societal.mean_fatalities[0] == approx(sum(h.people for h in site.houses), rel=1e-6)


@few
@given(drawings, st.integers(1, 359))
def test_3_one_site_gives_one_result(site, turn):
    halves = tuple(
        replace(h, y=h.y + i * h.depth / 2, depth=h.depth / 2, people=h.people / 2)
        for h in site.houses
        for i in (0, 1)
    )
    whole = site.assess()
    for other in (site.assess(turn=turn, mirrored=True), site.but(houses=halves).assess()):
        assert risks(other.base) == approx(risks(whole.base), rel=0.03)
        assert risks(other.final) == approx(risks(whole.final), rel=0.03)


@few
@given(drawings)
def test_4_individual_risk_is_taken_at_the_most_exposed_point(site):
    shed = House(0, 16 * np.hypot(1, site.slope), 1, 1, 0, True)
    outlines = [house.shape.exterior for house in site.new]
    points = shapely.get_coordinates(
        [o.interpolate(np.arange(0, o.length, 8)) for o in outlines[:1]]
    )
    points = np.vstack([points, shapely.get_coordinates(outlines)])
    variant = site.but(houses=(*site.houses, shed)).assess(points=points.tolist()).base
    assert variant.risk_at_buildings == approx(max(variant.point_risks.values()), rel=0.005)


@few
@given(drawings, st.integers(400, 1500))
def test_4_the_kilometre_is_the_worst_beside_the_plan(site, length_m):
    """A plan area that runs on past the buildings cannot take the kilometre away from them."""
    house = replace(site.houses[0], y=60)
    site = site.but(slope=0, houses=(house,))
    area = shapely.box(house.x, 20, house.x + length_m, 200)
    longer = site.assess(plan_area=[(area, {})]).base
    assert longer.societal.level == approx(site.assess().base.societal.level, rel=ERROR)


@few
@given(drawings, st.integers(20, 120))
def test_5_nobody_is_left_out_in_silence(site, depth_m):
    site = site.but(measures=())
    plan = site.but(houses=tuple(site.new))
    shallow = {"societal_risk.depth_m": depth_m}
    assert risks(plan.assess(shallow).base) == approx(risks(plan.assess().base), rel=1e-9)
    far = site.but(houses=(*site.houses, House(0, -900, 10, 10, 30, False))).assess(shallow)
    assert any("beyond depth_m" in note.message for note in far.notes)


@few
@given(drawings, st.integers(0, 450))
def test_6_a_thin_study_says_so_beside_the_verdict(site, past_m):
    plan = site.but(slope=0, houses=(replace(site.houses[0], y=40),), measures=())
    end_m = plan.houses[0].shape.bounds[2] + past_m
    short = plan.assess({"inventory": "none"}, line=shapely.LineString([(-6000, 0), (end_m, 0)]))
    assert thin(short) == ["no_surroundings", "short_line"]
    assert thin(plan.assess({"population": {"density_per_km2": 0}, "inventory": "none"})) == []


def accident_of(scenario):
    low, mode, high = scenario["reach_m"]["pert"]
    shape = 1 + 4 * (mode - low) / (high - low), 1 + 4 * (high - mode) / (high - low)
    reach = stats.beta(*shape, low, high - low).ppf
    return Accident(
        scenario["frequency_per_km_year"],
        reach,
        scenario["indoor_lethality"],
        scenario.get("plume_deg", 360),
    )


@settings(max_examples=5)
@given(drawings)
def test_7_the_fn_ratio_is_within_two_percent_of_a_simulation(site):
    site = site.but(houses=site.houses[:3])
    people = np.vstack([points_of(*h.shape.bounds, h.people, h.people) for h in site.houses])
    corners = shapely.points(shapely.get_coordinates([house.shape for house in site.new]))
    along = site.line.project(corners) - 6000
    middles = np.linspace(along.min(), along.max(), 12)
    accidents = [accident_of(scenario) for scenario in site.scenarios]
    ratio, _ = simulate(accidents, people, middles, site.route, counting=site.counting, power=16)
    assert site.assess().base.societal.level / 1e-6 == approx(ratio, rel=ERROR)


@given(
    st.lists(
        st.tuples(st.integers(5, 200), st.integers(5, 200), st.booleans()), min_size=1, max_size=4
    ),
    st.integers(31, 300),
)
def test_bands_keep_their_people_under_a_setback_and_past_the_depth(bands, distance_m):
    written = [
        {"side": "plan", "from_m": a, "to_m": a + b, "density_per_km2": 1000, "new": new}
        for a, b, new in bands
    ]
    changes = {"population": {"bands": written}, "sources.0.scenarios.0.reach_m": 10_000}
    variant = base(closed_form(changes)).built_from(distance_m)
    # A circle this large cuts 20 km out of each band.
    expected = sum(20_000 * b * 1000e-6 for _, b, _ in bands)
    assert variant.societal.mean_fatalities[0] == approx(expected, rel=0.003)
