"""Individual risk and F/N beside straight routes, against geometry worked out here."""

import math
from dataclasses import replace

import numpy as np
import pytest
from plain_values import DAY, DNV, even_steps, fixed, routes, rules, scenario, strip_m2, uniform
from pytest import approx

from riskcore.method.risk.individual import individual_risk, mean_chord_m, unit_risk, weights
from riskcore.method.risk.simulation import simulate
from riskcore.method.risk.societal import societal_risk
from riskcore.method.risk.strips import Strip, Strips
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Barrier, Route, Shelter

PER_M2 = 1e6, 1e6
"""One person on each m², so that deaths are an area."""


def chord_km(reach_m, distance_m):
    return 2 * np.sqrt(np.maximum(reach_m**2 - distance_m**2, 0)) / 1000


def test_the_mean_chord_of_a_reach_with_a_step_in_it():
    reach = Reach(np.array([0, 0.3, 0.5, 1]), np.array([20, 80, 80, 300.0]))
    distances_m = np.arange(0, 320, 1.5)
    reaches_m = reach.quantile(even_steps(0, 1, 4000))
    expected_m = 1000 * chord_km(reaches_m, distances_m[:, None]).mean(axis=1)
    assert mean_chord_m(reach, distances_m) == approx(expected_m, abs=0.01)


@pytest.mark.parametrize(("side", "track_m"), [("plan", 4), ("opposite", 9)])
def test_distance_runs_to_each_lane_of_the_scenarios_own_track(side, track_m):
    route = Route("A", 0, offset_m=7, span_m=13, lanes=((0, 0.25), (6, 0.75)))
    found = unit_risk(scenario(fixed(100), track_offset_m=4), route, 20, 3, side=side)
    distance_m = 27 + track_m + np.arange(3)
    assert found == approx(0.25 * chord_km(100, distance_m) + 0.75 * chord_km(100, distance_m + 6))


@pytest.mark.parametrize(
    ("plan_m", "along_m", "aside_m"),
    [(None, None, 0), ((-10, 10), None, 40), ((-10, 10), (80, 90), 30), ((0, 70), None, 0)],
)
def test_a_point_source_is_judged_at_the_plans_nearest_end(plan_m, along_m, aside_m):
    route = Route("A", 0, offset_m=5, along_m=50, plan_m=plan_m)
    found = unit_risk(scenario(uniform(0, 200)), route, 25, 2, along_m)
    assert found == approx(1 - np.hypot([30, 31], aside_m) / 200)


def test_a_derailment_is_as_in_cowi_bilaga_a():
    d, b, a = 70**2 / 80, 70**0.55, np.arange(12.0)
    lateral_m = np.linspace(0, b, 2001)
    reach = Reach(1 - ((b - lateral_m) / b) ** 2, lateral_m)
    c = np.maximum(d / b * (b - a), 0)
    p1 = ((b - a) / b) ** 2 * 0.5 * c / d
    train = scenario(reach, footprint="derailment", slide_m=d)
    assert unit_risk(train, Route("A", 0), 0, 12) == approx(d / 1000 * p1, rel=1e-3)


@pytest.mark.parametrize(
    ("spans", "plan_m", "worst_m", "off_m"),
    [
        ([(-math.inf, math.inf)], (0, 0), 0, 15),
        ([(-30, 50)], None, 0, 15),
        ([(-30, 50)], (-10, 45), 45, 15),
        ([(-300, 10), (60, 300)], (-100, 100), 35, 45),
    ],
)
def test_a_barrier_holds_the_spills_beside_it(spans, plan_m, worst_m, off_m):
    barriers = tuple(Barrier("plan", start, end, run_out_m=5) for start, end in spans)
    spill = scenario(uniform(40, 100), reach_past_barrier=uniform(10, 40), barriers=barriers)
    route = Route("A", 0, plan_m=plan_m)
    x_m = worst_m + even_steps(-100, 100, 4000)
    held = np.any([(start - 5 < x_m) & (x_m < end + 5) for start, end in spans], axis=0)
    apart_m = np.hypot(x_m - worst_m, off_m)
    reached = np.clip(np.where(held, (40 - apart_m) / 30, (100 - apart_m) / 60), 0, 1)
    assert unit_risk(spill, route, off_m, 100)[[0, -1]] == approx(
        [0.2 * reached.mean(), 0], rel=2e-3
    )
    open_km = chord_km(even_steps(40, 100, 1000), off_m).mean()
    assert unit_risk(spill, route, off_m, side="opposite") == approx([open_km], rel=1e-4)


def test_the_curve_adds_sources_and_runs_until_the_risk_is_low():
    far = scenario(fixed(1500), 4e-7, direction_factor=0.5)
    near = scenario(fixed(100), 1e-4, source="B")
    risk = individual_risk([far, near], routes(Route("B", 0, offset_m=10)), DNV)
    metres = np.arange(1501.0)
    assert risk.by_source["A"] == approx(2e-7 * chord_km(1500, metres), abs=1e-16)
    assert risk.total - risk.by_source["A"] == approx(1e-4 * chord_km(100, metres + 10), abs=1e-16)
    # The chords are 500 m and 94 m long at 1479.02 m and 78.3 m.
    assert (risk.low_beyond_m, risk.tolerable_beyond_m) == (1480, 79)


def test_there_is_a_row_of_weights_for_each_draw():
    drawn = scenario(fixed(1), np.array([1.0, 3.0]), direction_factor=0.5)
    assert weights([drawn, scenario(fixed(1), 7)]).tolist() == [[0.5, 7], [1.5, 7]]
    assert weights([]).shape == (0,)


def people(*bands, even=None, verge=None, told_apart=True, thinned=False):
    return Strips(even, verge, bands, told_apart, thinned)


def mean_deaths(accident, strips, lines=None, **counted):
    risk = societal_risk([accident], lines or routes(), strips, rules(**counted), DNV)
    return risk.mean_fatalities[0]


EVEN = Strip(0, math.inf, (300, 100), (2000, 4000))


@pytest.mark.parametrize(
    ("footprint", "of_area", "of_rate"),
    [("circle", 1, 1), ("plume", 0.25, 1), ("directed", 1, 0.25)],
)
def test_the_curve_of_an_even_density(footprint, of_area, of_rate):
    accident = scenario(
        uniform(0, 400), 2e-6, indoor_lethality=0.1, footprint=footprint, direction_factor=0.25
    )
    counted = rules(depth_m=300, factor=1.5)
    risk = societal_risk([accident], routes(building_free_m=30), people(even=EVEN), counted, DNV)
    km2 = 2e-6 * of_area * strip_m2(even_steps(0, 400, 4000), 30, 300)
    dead = 1.5 * (300 + 0.1 * 2000) * km2  # The night gives the same: 100 + 0.1 · 4000.
    n = np.arange(1, int(dead.max()) + 1)
    frequency = 2e-6 * of_rate * (dead[:, None] >= n).mean(axis=0)
    assert risk.fatalities == approx(n)
    assert risk.frequency == approx(frequency, abs=5e-10)
    assert risk.expected_per_year == approx(2e-6 * of_rate * dead.mean(), rel=2e-4)
    assert risk.level == approx((frequency * n).max(), rel=1e-3)
    assert risk.level == approx(risk.critical_n * risk.frequency[risk.critical_n - 1], abs=0)


def test_nobody_in_reach_is_a_zero_at_one_death():
    lines = routes(building_free_m=30)
    risk = societal_risk([scenario(fixed(20))], lines, people(even=EVEN), rules(), DNV)
    assert (risk.frequency.tolist(), risk.critical_n, risk.zone) == ([0], 1, "low")


@pytest.mark.parametrize(("day_share", "day"), [(None, DAY), (0.9, 0.9)])
def test_day_and_night_and_a_reach_of_its_own_indoors(day_share, day):
    blast = scenario(
        uniform(20, 60), indoor_reach=uniform(50, 200), indoor_lethality=0.5, day_share=day_share
    )
    outdoors_km2, indoors_km2 = (
        np.pi * (b**3 - a**3) / (b - a) / 3e6 for a, b in [(20, 60), (50, 200)]
    )
    by_period = outdoors_km2 * np.array([300, 100]) + 0.5 * indoors_km2 * np.array([2000, 4000])
    assert mean_deaths(blast, people(even=EVEN)) == approx(by_period @ [day, 1 - day], rel=2e-4)
    most = people(even=EVEN).most_killed([blast], routes(), rules())
    assert most == approx(np.pi * (100 * 60**2 + 2000 * 200**2) / 1e6)


@pytest.mark.parametrize(("thinned", "front_m"), [(True, 50), (False, 30)])
def test_land_that_a_setback_frees_becomes_verge(thinned, front_m):
    strips = people(even=Strip(0, math.inf, (3e6, 1e6)), verge=2e6, thinned=thinned)
    lines = routes(building_free_m=30, people_free_m=10, setback_m=50)
    verge, freed, built = (
        2 * strip_m2(100, near + 4, far + 4)
        for near, far in [(10, 30), (30, front_m), (front_m, 86)]
    )
    expected = 2 * verge + (2 * DAY + 1 - DAY) * freed + (3 * DAY + 1 - DAY) * built
    accident = scenario(fixed(100), track_offset_m=4)
    assert mean_deaths(accident, strips, lines, depth_m=90) == approx(expected)


@pytest.mark.parametrize(
    ("source", "side", "shift_m"),
    [("A", "plan", 2), ("B", "plan", 22), ("A", "opposite", 27), ("B", "opposite", 7)],
)
def test_bands_are_measured_from_the_outermost_track_on_their_side(source, side, shift_m):
    lines = routes(Route("B", 0, offset_m=20, span_m=9), span_m=5)
    accident = scenario(fixed(150), source=source, track_offset_m=2)
    old, new = (people(Strip(30, 110, PER_M2, side=side, new=new)) for new in (False, True))
    whole_m2, cut_m2 = (strip_m2(150, 30 + shift_m, to_m) for to_m in (110 + shift_m, 100))
    assert mean_deaths(accident, old, lines, depth_m=100) == approx(cut_m2)
    assert mean_deaths(accident, new, lines, depth_m=100) == approx(whole_m2)
    assert mean_deaths(accident, new, lines, with_new=False) == 0


@pytest.mark.parametrize(
    ("at_m", "side", "strips_m"),
    [(97, "plan", [(0, 67), (0, 5)]), (97, "opposite", [(139, 219)]), (0, "plan", [(22, 102)])],
)
def test_bands_as_a_route_behind_the_plan_has_them(at_m, side, strips_m):
    """The band lies 30 to 110 m from its own edge of A, which is 12 m across. B is 8 m wide."""
    lines = routes(Route("B", 0, width_m=8, at_m=at_m), span_m=5, width_m=7)
    band = people(Strip(30, 110, PER_M2, side=side))
    expected_m2 = sum(strip_m2(250, *ends_m) for ends_m in strips_m)
    assert mean_deaths(scenario(fixed(250), source="B"), band, lines) == approx(expected_m2)


@pytest.mark.parametrize("told_apart", [True, False])
def test_a_setback_moves_the_plans_bands_and_those_that_touch_as_one(told_apart):
    bands = (
        Strip(5, 10, PER_M2, side="plan"),
        Strip(20, 30, PER_M2, side="plan", new=True, unmarked=False),
        Strip(30, 35, PER_M2, side="plan", new=True, unmarked=False),
        Strip(36, 38, PER_M2, side="plan"),
        Strip(40, 42, PER_M2, side="plan", unmarked=False),
        Strip(70, 75, PER_M2, side="plan", new=True, unmarked=False),
    )
    strips = people(*bands, told_apart=told_apart)
    lines = routes(building_free_m=20, clear_m=45)
    spans = [(5, 10), (45, 60), (36, 38) if told_apart else (45, 47), (40, 42), (70, 75)]
    expected = sum(strip_m2(80, *span) for span in spans)
    assert mean_deaths(scenario(fixed(80)), strips, lines) == approx(expected)


def test_a_shelter_reaches_the_plans_people_indoors_as_far_as_it_goes():
    accident = scenario(fixed(100), indoor_lethality=0.5, shelters=(Shelter(0.2, 40),))
    near, far = 2 * strip_m2(100, 20, 40), 2 * strip_m2(100, 40, 90)
    old, new = (people(Strip(20, 90, (0, 0), PER_M2, new=new)) for new in (False, True))
    assert mean_deaths(accident, old) == approx(0.5 * (near + far))
    assert mean_deaths(accident, new) == approx(0.1 * near + 0.5 * far)
    at_point = replace(accident, at_point=True)
    assert mean_deaths(at_point, new, routes(along_m=0)) == approx(0.5 * (near + far))


def test_an_even_density_is_a_ring_round_a_point_source():
    accident = scenario(fixed(100), at_point=True, shelters=(Shelter(0.2, 40),))
    strips = people(even=Strip(0, math.inf, (0, 0), PER_M2), told_apart=False)
    found = mean_deaths(accident, strips, routes(building_free_m=20, along_m=0), depth_m=90)
    assert found == approx(np.pi * (0.2 * (40**2 - 20**2) + 90**2 - 40**2))


@pytest.mark.parametrize(("plan_m", "held_share"), [(None, 0.6), ((0, 450), 0.55)])
def test_a_barrier_holds_its_share_of_the_kilometre_with_least_of_it(plan_m, held_share):
    barrier = Barrier("plan", -100, 500, run_out_m=50)
    spill = scenario(fixed(60), reach_past_barrier=fixed(25), barriers=(barrier,))
    found = mean_deaths(spill, people(Strip(10, 90, PER_M2)), routes(plan_m=plan_m))
    open_m2, held_m2 = strip_m2(60, 10, 90), strip_m2(25, 10, 90)
    assert found == approx((2 - held_share) * open_m2 + held_share * held_m2)


TRAIN = scenario(uniform(0, 20), footprint="derailment", slide_m=50)
BY_THE_TRACK = people(
    Strip(5, 8, PER_M2, side="plan"),
    Strip(8, 12, (0, 0), PER_M2, side="plan"),
    Strip(16, 40, PER_M2),
    verge=1e6,
)


def test_a_train_sweeps_the_built_up_land_whose_front_it_passes():
    lines = routes(building_free_m=5)
    risk = societal_risk([TRAIN], lines, BY_THE_TRACK, rules(), DNV)
    # It passes 5 m with probability 3/4 and sweeps 37.5 by 7 m; 16 m with 1/5, and 10 by 4 m.
    n = np.arange(1, 303)
    assert risk.frequency == approx(0.5 * (np.where(n <= 262, 0.75, 0.2) + 0.2 * (n <= 40)))


@pytest.mark.parametrize("counting", ["round_up", "mean", "poisson"])
@pytest.mark.parametrize("point", [False, True])
def test_the_simulation_agrees_with_the_integration(counting, point):
    accidents = [
        scenario(uniform(0, 90), 2, indoor_reach=uniform(10, 120), indoor_lethality=0.1),
        scenario(uniform(0, 200), 1, footprint="plume", direction_factor=0.02),
    ]
    strips = people(Strip(20, 60, (500, 0), (0, 9000), side="plan"), even=EVEN)
    lines = routes(building_free_m=25, along_m=0 if point else None)
    assert_simulated(accidents, lines, strips, rules(counting, depth_m=100))


def test_the_simulation_derails_to_either_side():
    short = replace(TRAIN, reach=uniform(0, 4))
    apart = replace(BY_THE_TRACK, bands=BY_THE_TRACK.bands[1:])
    assert_simulated([TRAIN, short], routes(building_free_m=5), apart, rules())
    assert not simulate([short], routes(), BY_THE_TRACK, rules(), 1).hits.any()


def assert_simulated(accidents, lines, strips, counted):
    integrated = societal_risk(accidents, lines, strips, counted, DNV).frequency
    drawn = simulate(accidents, lines, strips, counted, seed=1, draws=40_000)
    simulated = np.r_[drawn.hits * drawn.per_draw, np.zeros(len(integrated))][: len(integrated)]
    deviation = np.sqrt(integrated * drawn.per_draw)
    assert np.all(np.abs(simulated - integrated) <= 4 * deviation + drawn.per_draw)
    assert drawn.per_draw < 1e-4
