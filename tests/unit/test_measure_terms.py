"""When each kind of measure is a candidate, the limit that it sets, and what secures it."""

import numpy as np
import pytest
from stand_ins import measure, scenario, situation, source, station, terms, use

from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import is_nearer, rounded_up
from riskcore.method.types.scenario import Barrier, Route

FACADE, BARRIER, SETBACK, MOVED = (
    MEASURE_KINDS[kind]
    for kind in ("fire_rated_facade", "liquid_barrier", "building_free", "moved_unloading")
)
YARD = {"outdoor": True, "name": "Gård"}


def said(drafts):
    return [(draft.form, *draft.sources, *draft.values.values()) for draft in drafts]


def burning(*uses, **keys):
    """Each source's pool fire threatens facades within 32 m."""
    return situation(*uses, design_fire_m=lambda source: 32, **keys)


def test_distances_are_rounded_up_to_5_m():
    assert [rounded_up(m) for m in (0, 30.001, 35 + 1e-12, 35)] == [0, 35, 35, 35]


def test_what_lacks_no_more_than_5_cm_is_not_nearer():
    assert [is_nearer(0, m) for m in (-1, 0, 0.05, 0.051)] == [False, False, False, True]


def test_only_measures_at_a_source_help_those_outside_the_plan():
    assert {name for name, kind in MEASURE_KINDS.items() if not kind.in_the_plan} == {
        *("spill_zone", "moved_unloading", "liquid_barrier", "lower_speed", "guard_rail", "custom")
    }


@pytest.mark.parametrize(
    ("harm", "keys", "kinds"),
    [
        ("toxic", {}, {"air_intakes_away", "ventilation_shutoff"}),
        ("toxic", {"format": 2}, {"air_intakes_away"}),
        ("fire", {}, {"fire_rated_facade", "blast_protection"}),
        ("fire", {"format": 2}, {"fire_rated_facade"}),
        ("derailment", {"low_beyond_m": lambda source=None: 20}, {"no_outdoor_stay"}),
    ],
)
def test_a_measure_in_the_plan_needs_something_to_act_on(harm, keys, kinds):
    def found(**more):
        own = situation(scenarios=[scenario(harm, footprint="plume")], **keys, **more)
        return {name for name, kind in MEASURE_KINDS.items() if kind.candidate_in_plan(own)}

    assert found() == kinds | {"escape_routes", "building_free"}
    assert found(at_buildings=np.array([False])) == kinds & {"no_outdoor_stay"}


@pytest.mark.parametrize(
    ("drawn_m", "low_m", "distance_m"),
    [(40, 62, 65), (40, 40, 50), (41, 0, 55), (20, 0, 40), (40, 295, 295), (40, 296, None)],
)
def test_a_setback_goes_to_where_the_risk_is_low_or_10_m_further(drawn_m, low_m, distance_m):
    uses = use(200, drawn_m), use(5, 5, **YARD)
    own = situation(*uses, low_beyond_m=lambda name: {"b": low_m}[name])
    expected = distance_m and measure("building_free", source="b", distance_m=distance_m)
    assert SETBACK.candidate_in_plan(own) == expected


def test_a_setback_from_parallel_routes_runs_from_the_first():
    own = situation(use(40, 90), parallel=True, low_beyond_m=lambda name: {None: 0}[name])
    assert SETBACK.candidate_in_plan(own) == measure("building_free", distance_m=50)
    setback = measure("building_free", distance_m=50)
    assert setback.sources_in(own) == ["a"]
    assert setback.sources_in(situation(use(40, 90), on_map=True)) == ["a", "b"]


@pytest.mark.parametrize(
    ("distance_m", "keys", "is_kept"),
    [
        (40, {}, True),
        (41, {}, False),
        (40, {"on_map": True}, False),
        (40, {"buildings_are_drawn": False}, False),
        (30, {"buildings_are_drawn": False}, True),
    ],
)
def test_a_setback_that_is_kept_already_asks_nothing_new(distance_m, keys, is_kept):
    own = situation(nearest_building_m=lambda name: 40, **keys)
    assert measure("building_free", distance_m=distance_m).asks_nothing_new(own) == is_kept


def test_a_setback_binds_buildings_alone_and_says_which_have_no_room():
    uses = use(49.97), use(49.9, name="Nära"), use(10, **YARD)
    own = situation(*uses, routes={"a": Route("a", 30, clear_m=50)})
    setback = measure("building_free", distance_m=50)
    assert [setback.limit_m(each, "a", terms(own)) for each in uses] == [50, 50, 0]
    assert [each.about["names"] for each in setback.shortfalls(own, own)] == [["Nära"]]
    assert setback.figures(terms(own)) == {"distance_m": 50}


@pytest.mark.parametrize(
    ("now_kmh", "speed_kmh"), [(110, 80), (100, 80), (90, 70), (70, 50), (40, 30), (30, 0), (0, 0)]
)
def test_a_lower_speed_takes_a_quarter_off(now_kmh, speed_kmh):
    road = source(top_speed_kmh=now_kmh or None)
    found = MEASURE_KINDS["lower_speed"].candidate_at(road, situation())
    assert (found.speed_kmh if found else 0) == speed_kmh
    assert measure("lower_speed", speed_kmh=70).asks_nothing_new(situation(sources=[road])) == (
        now_kmh <= 70
    )
    assert bool(MEASURE_KINDS["guard_rail"].candidate_at(road, situation())) == bool(now_kmh)


def test_an_unloading_place_is_moved_to_where_its_risk_is_low_or_10_m_further():
    def moved_m(place, low_m, **keys):
        own = situation(use(40), use(5, peopled=False), low_beyond_m=lambda _: low_m, **keys)
        return getattr(MOVED.candidate_at(place, own), "distance_m", None)

    assert (moved_m(station(), 62), moved_m(station(), 0)) == (65, 50)
    assert (moved_m(source(), 62), moved_m(station(), 62, plan_is_drawn=False)) == (None, None)


def test_a_moved_unloading_place_keeps_people_at_its_distance():
    moved = measure("moved_unloading", distance_m=60, land="plot")
    uses = use(5, 59.97), use(5, 5, peopled=False), use(5, 5, rows=())
    own = situation(*uses, sources=[source(), station("b")])
    limits_m = [moved.limit_m(each, name, terms(own)) for each in uses[:2] for name in "ab"]
    assert limits_m == [0, 60, 0, 0]
    assert not list(moved.shortfalls(own, own))
    assert list(moved.shortfalls(own, situation(use(5, 59.9))))
    assert moved.fitted(own, []).is_for("b") and not moved.fitted(own, []).is_for("a")
    named = measure("moved_unloading", distance_m=60, source="a")
    assert named.fitted(own, []).is_for("a") and moved.fitted(situation(), []).is_for("a")


@pytest.mark.parametrize(
    ("kind", "keys"), [("spill_zone", {"area_m2": 40}), ("moved_unloading", {"distance_m": 40})]
)
def test_only_what_lies_on_the_plot_holds_up_the_start(kind, keys):
    own = terms(situation(sources=[station()]))
    assert said(measure(kind, land="plot", **keys).provisions(own)) == [("before_start", "a", 40)]
    elsewhere = measure(kind, **keys)
    assert (said(elsewhere.provisions(own)), elsewhere.without_agreements(own)) == ([], [])
    assert said(elsewhere.agreements(own)) == [(kind, "a", 40)]


def test_a_measure_of_the_users_own_is_an_agreement_unless_it_is_worded():
    own = terms(situation())
    keys = {"name": "Vall", "reach_factor": 0.5}
    (draft,) = measure("custom", reason="Prov", **keys).agreements(own)
    assert (draft.words, draft.values) == ({"name": "Vall"}, {"reach_factor": 0.5})
    assert said(measure("custom", **keys).agreements(own)) == [("custom", "a")]
    worded = measure("custom", provision="Vall ska finnas.")
    assert worded.without_agreements(own) == [worded]


def test_a_measure_names_the_sources_that_it_acts_on_and_its_reach():
    own = terms(situation(use(40, 40), scenarios=[scenario("blast"), scenario("toxic", "b")]))
    for keys, figures in (({}, ()), ({"within_m": 0}, ()), ({"within_m": 0.5}, (0.5,))):
        found = measure("air_intakes_away", **keys).provisions(own)
        assert said(found) == [("air_intakes_away", "b", *figures)]
    assert said(measure("blast_protection").provisions(own)) == [("blast_protection", "a")]
    assert measure("blast_protection", source="b").sources_in(own.before) == ["b"]


def test_a_choice_settles_its_own_kind_at_its_own_source():
    at_a, at_b, anywhere = (measure("guard_rail", source=name) for name in ("a", "b", None))
    assert [at_a.settles(each) for each in (at_a, at_b, anywhere)] == [True, False, True]
    assert anywhere.settles(at_b) and not anywhere.settles(measure("escape_routes"))


@pytest.mark.parametrize(("together", "groups"), [(True, [("a", "b")]), (False, [("a",), ("b",)])])
def test_sources_on_opposite_sides_need_a_way_out_each(together, groups):
    own = situation(use(40, 40), has_side_away=lambda names: together or len(names) == 1)
    assert [tuple(d.sources) for d in measure("escape_routes").provisions(terms(own))] == groups


def test_air_intakes_face_away_from_the_gas_that_reaches_the_plan():
    def between(*reaches):
        scenarios = [scenario("toxic", "a"), scenario("toxic", "b"), scenario("fire", "a")]
        keys = {"at_buildings": np.array(reaches), "has_side_away": lambda n: len(set(n)) == 1}
        return situation(use(40, 40), scenarios=scenarios, **keys)

    def fitted(own, *earlier, **keys):
        found = measure("air_intakes_away", **keys).fitted(own, earlier)
        left_out = [each.about["source"] for each in found.shortfalls(own, own)]
        return [name for name in "ab" if found.is_for(name)], left_out

    both = between(True, True, True)
    assert fitted(between(False, True, True)) == (["b"], [])
    assert (fitted(both), fitted(both, source="b")) == ((["a"], ["b"]), (["b"], []))
    assert fitted(both, measure("air_intakes_away", source="b")) == (["b"], ["a"])


@pytest.mark.parametrize(("home_m", "has_balconies"), [(49.97, False), (49.9, True)])
def test_the_strip_outdoors_excepts_drawn_yards_and_reaches_the_homes_balconies(
    home_m, has_balconies
):
    yards = use(49.9, **YARD), use(49.97, **YARD), use(10, zone="A", **YARD)
    home, office = use(45), use(10, zone="B")
    nearest_m = {each: {"a": 10} for each in (*yards, office)} | {home: {"a": home_m}}
    own = terms(situation(*nearest_m), outdoor_m={"a": 50}, nearest_m=nearest_m)
    strip, *balconies = MEASURE_KINDS["no_outdoor_stay"].standing_provisions(own, [])
    assert (strip.excepted, bool(balconies)) == ([yards[0]], has_balconies)


def test_a_facade_is_needed_where_the_design_fire_reaches_a_building():
    own = burning(use(32, 31.9), use(5, 5, **YARD))
    needed = measure("fire_rated_facade", source="b", within_m=35)
    assert list(FACADE.needed(own)) == [(needed, "radiation")]
    assert FACADE.standing_terms(terms(own), []).facade_m == {"b": 32}
    assert FACADE.standing_terms(terms(own), [needed]).facade_m == {}
    for within_m, name, drafts in ((32, "b", 0), (31, "b", 1), (32, "a", 1)):
        chosen = [measure("fire_rated_facade", source=name, within_m=within_m)]
        found = FACADE.standing_provisions(terms(own, facade_m={"b": 32}), chosen)
        assert said(found) == [("fire_rated_facade", "b", 35)] * drafts


@pytest.mark.parametrize(
    ("keys", "limit_m"),
    [
        ({}, 35),
        ({"facade_m": {"a": 32}}, 0),
        ({"behind_barrier": ["a"]}, 15),
        ({"taken": [measure("fire_rated_facade", within_m=32)]}, 0),
        ({"taken": [measure("fire_rated_facade", within_m=31)]}, 35),
        ({"taken": [measure("fire_rated_facade", source="b")]}, 35),
    ],
)
def test_a_plain_facade_stands_beyond_the_design_fire(keys, limit_m):
    assert FACADE.standing_limit_m(use(), "a", terms(burning(), **keys)) == limit_m
    assert FACADE.standing_limit_m(use(**YARD), "a", terms(burning(), **keys)) == 0
    assert FACADE.standing_limit_m(use(), "a", terms(situation(), **keys)) == 0


@pytest.mark.parametrize(
    ("spill", "house_m", "taken", "is_behind"),
    [
        ({"barriers": [Barrier("plan", -50, 50)]}, 12, [], True),
        ({"barriers": [Barrier("plan", -40, 40, 10)]}, 12, [], True),
        ({"barriers": [Barrier("plan", -49, 50)]}, 12, [], False),
        ({"barriers": [Barrier("plan", -50, 49)]}, 12, [], False),
        ({"reach_past_barrier": "usual"}, 12, [], True),
        ({"reach_past_barrier": "usual"}, 11.9, [], False),
        ({"reach_past_barrier": "usual", "contained": False}, 12, [], False),
        ({"reach_past_barrier": "usual", "source": "b"}, 12, [], False),
        ({"reach_past_barrier": "usual"}, 12, [measure("fire_rated_facade")], False),
    ],
)
def test_a_barrier_along_the_whole_plan_stands_in_for_the_facade(spill, house_m, taken, is_behind):
    keys = {"scenarios": [scenario(**{"contained": True} | spill)]}
    keys["routes"] = {"a": Route("a", 30, plan_m=(-50, 50))}
    own = FACADE.standing_terms(terms(burning(use(house_m), use(5, **YARD), **keys), taken), [])
    assert (own.behind_barrier, own.facade_m) == ((["a"], {}) if is_behind else ([], {"a": 32}))


@pytest.mark.parametrize(
    ("limits_m", "parallel", "names"),
    [
        ({"a": 20, "b": 40}, False, "a"),
        ({"a": 20, "b": 39}, False, "ab"),
        ({"a": 50, "b": 50}, False, "ab"),
        ({"a": 20, "b": 0}, True, "a"),
        ({"a": 19, "b": 0}, True, "ab"),
    ],
)
def test_no_facade_is_asked_for_beside_a_source_that_no_building_may_come_near(
    limits_m, parallel, names
):
    house, yard = use(50, 70), use(5, 25, **YARD)
    nearest_m = {house: limits_m, yard: {"a": 0, "b": 0}}
    own = terms(situation(house, yard, parallel=parallel), nearest_m=nearest_m)
    found = measure("fire_rated_facade", within_m=40).provisions(own)
    assert said(found) == [("fire_rated_facade", name, 40) for name in names]


@pytest.mark.parametrize(
    ("zone", "risks", "names"),
    [
        ("C", (2e-7, 0, 2e-7), "a"),
        ("C", (1e-7, 0, 0), ""),
        ("C", (6e-8, 0, 6e-8), "a"),
        ("C", (6e-8, 0, 2e-7), ""),
        ("C", (4e-8, 4e-8, 8e-8), "ab"),
        ("C", (9e-8, 5e-9, 9e-8), "a"),
        ("C", (6e-9, 8e-8, 1.6e-8), "ab"),
        ("C", (2e-8, 2e-8, 2e-8), ""),
        ("C", (5e-6, 0, 6e-6), "a"),
        ("A", (2e-7, 0, 0), ""),
        ("A", (2e-5, 0, 0), "a"),
        ("A", (5e-6, 1e-8, 6e-6), "ab"),
        ("C", (5e-6, 1e-8, 6e-6), "ab"),
    ],
)
def test_a_barrier_is_needed_where_its_spills_lift_a_use_over_a_line(zone, risks, names):
    """The risks are from a's spills, from b's, and from a gas."""
    scenarios = [scenario(), scenario(source="b"), scenario("toxic")]
    uses = use(40, 40, risks, zone=zone), use(40, 40, (1, 1, 1), peopled=False)
    found = BARRIER.needed(situation(*uses, scenarios=scenarios))
    assert "".join(barrier.source for barrier, _ in found) == names


def test_a_barrier_is_needed_where_spills_lift_societal_risk_over_the_upper_line():
    keys = {"lift_societal_risk_over": lambda spills: spills.tolist() == [True, False]}
    own = situation(use(40, 40, (0, 0)), scenarios=[scenario(), scenario("toxic", "b")], **keys)
    assert [barrier.source for barrier, _ in BARRIER.needed(own)] == ["a"]
    held = situation(use(40, 40), scenarios=[scenario(contained=True), scenario(source="b")])
    assert [bool(BARRIER.candidate_at(each, held)) for each in held.sources] == [False, True]


def test_a_barrier_needs_a_metre_before_every_use():
    uses = use(1, 0.9), use(0, 0, peopled=False)
    own = situation(*uses)
    barrier = measure("liquid_barrier").fitted(own, [])
    limits_m = [barrier.limit_m(each, name, terms(own)) for each in uses for name in "ab"]
    assert limits_m == [15, 0, 0, 0]
    assert [barrier.is_for(name) for name in "ab"] == [True, False]


def test_a_barrier_is_given_its_place_its_height_and_its_volume():
    own = terms(situation(use(6.5, 40)), behind_barrier=["b"])
    drafts = list(measure("liquid_barrier", length_m=100, volume_m3=30).provisions(own))
    assert said(drafts) == [
        ("liquid_barrier", "a", 100, -50, 50, 5, 1),
        ("liquid_barrier", "b", 100, -50, 50, 10, 1, 12),
        ("barrier_volume", "a", "b", 30),
        ("before_start", "a", "b"),
    ]
    assert drafts[0].phrases == {"extent": "along_stretch", "from_facade": ""}


@pytest.mark.parametrize(
    ("wording", "kept"),
    [("minst 30 m³", False), ("minst 29,5 m³", True), ("högst 40 m³", True), ("allt", True)],
)
def test_own_wording_takes_the_place_of_the_volume_only_if_it_asks_for_as_much(wording, kept):
    barrier = measure("liquid_barrier", volume_m3=30, provision=f"Ett dike ska rymma {wording}.")
    drafts = barrier.provisions(terms(situation(use(6.5, 40))))
    assert ("barrier_volume" in [draft.form for draft in drafts]) == kept


@pytest.mark.parametrize(
    ("keys", "standing", "forms", "agreed", "side"),
    [
        ({"land": "public"}, [], ["liquid_barrier"], ["barrier_everywhere"], "both"),
        (
            {"land": "road"},
            [Barrier("plan")],
            [],
            ["barrier_outside", "barrier_everywhere"],
            "plan",
        ),
        (
            {"side": "opposite", "length_m": 9},
            [],
            [],
            ["barrier_outside", "barrier_own"],
            "opposite",
        ),
        (
            {},
            [Barrier("plan", 0, 9, 30)],
            ["liquid_barrier", "before_start"],
            ["barrier_run_out"],
            "plan",
        ),
    ],
)
def test_what_the_plan_cannot_regulate_of_a_barrier_is_an_agreement(
    keys, standing, forms, agreed, side
):
    other = scenario(source="b", barriers=[Barrier("plan", 0, 9, 99)])
    own = terms(situation(use(40, 40), scenarios=[scenario(barriers=standing), other]))
    barrier = measure("liquid_barrier", source="a", **keys)
    agreements = list(barrier.agreements(own))
    assert [draft.form for draft in barrier.provisions(own)] == forms
    assert [draft.form for draft in agreements] == agreed
    assert agreements[-1].phrases == {"sides": f"side_{side}"}
    assert bool(barrier.without_agreements(own)) == bool(forms)


@pytest.mark.parametrize(
    ("keys", "parts"),
    [
        ({}, [(100, -30), (400, 0)]),
        ({"length_m": 40, "along_m": 10}, [(30, 5), (40, 10)]),
        ({"length_m": 40, "along_m": 40}, [(40, 40)]),
    ],
)
def test_without_agreements_a_barrier_stands_along_the_plan_alone(keys, parts):
    routes = {"a": Route("a", 30, plan_m=(-80, 20)), "b": Route("b", 30, plan_m=(-200, 200))}
    own = terms(situation(use(40, 40), routes=routes))
    found = measure("liquid_barrier", **keys).without_agreements(own)
    assert [(part.length_m, part.along_m) for part in found] == parts


def test_a_candidate_names_its_source_only_among_several():
    kind = MEASURE_KINDS["spill_zone"]
    found = [kind.candidate_at(station(), situation(own)) for own in (use(40), use(40, 40))]
    assert [each.source for each in found] == [None, "a"]
    assert kind.candidate_at(source(), situation()) is None


def test_a_kind_with_no_rule_sets_no_limit_and_asks_for_something_new():
    plain, own = measure("escape_routes"), terms(situation())
    assert (plain.limit_m(use(), "a", own), plain.standing_limit_m(use(), "a", own)) == (0, 0)
    assert not plain.asks_nothing_new(situation())


@pytest.mark.parametrize(
    ("ends_m", "behind"), [((0, 0.5), ["a"]), ((0.5, 9), []), ((-9, -0.5), [])]
)
def test_a_plan_that_is_not_drawn_lies_at_0_m_along(ends_m, behind):
    spill = scenario(contained=True, barriers=[Barrier("plan", *ends_m)])
    own = terms(burning(use(20), scenarios=[spill]))
    assert FACADE.standing_terms(own, []).behind_barrier == behind
