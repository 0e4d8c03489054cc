"""The decision's rules one by one, on made-up uses whose risks are given and not calculated."""

from types import SimpleNamespace

import pytest
from stand_ins import (
    ALARP,
    LOW,
    OVER,
    measure,
    plan,
    scenario,
    situation,
    source,
    station,
    terms,
    use,
)

from riskcore.analysis.decision import candidates, guideline, holds, judging, provisions, zones
from riskcore.analysis.decision.needs import Need, Needs, too_near_findings
from riskcore.analysis.decision.permitted import Limit, group_of, has_own_place
from riskcore.analysis.decision.zones import ZoneStart
from riskcore.analysis.variant.variant import Verdict
from riskcore.findings import Finding
from riskcore.measures.drafts import Draft
from riskcore.method.types.scenario import Route
from riskcore.study.schema.guideline import Guideline, Rule

YARD = {"outdoor": True, "name": "Gård"}
UNPLACED = {"rows": (), "letters": ""}


# The outcome


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({}, "low"),
        ({"own": use(risk=OVER, peopled=False)}, "nobody"),
        ({"own": use(risk=OVER)}, "individual_over"),
        ({"own": use(risk=ALARP)}, "individual_alarp"),
        ({"societal": "intolerable"}, "societal_over"),
        ({"societal": "alarp"}, "societal_alarp"),
        ({"societal": "intolerable", "own": use(zone="A")}, "low"),
        ({"societal_before": "alarp"}, "measures"),
        ({"drawn": use(risk=ALARP)}, "measures"),
        ({"task": "open_neighbour"}, "open"),
        ({"task": "open_measure"}, "low"),
        ({"task": "open_measure", "societal": "alarp"}, "open"),
        ({"task": "too_near"}, "low"),
        ({"task": "too_near", "is_too_near": True}, "open"),
        ({"task": "too_near", "is_too_near": True, "own": use(departure="Prov")}, "low"),
        ({"own": use(29.9, **UNPLACED)}, "too_close"),
        ({"own": use(29.97, **UNPLACED)}, "low"),
        ({"own": use(10, **UNPLACED, **YARD)}, "low"),
        ({"own": use(19.9)}, "facade"),
        ({"own": use(20)}, "low"),
        ({"own": use(10, **YARD)}, "low"),
    ],
)
def test_the_reason_for_a_use(keys, reason):
    own = keys.get("own", use())
    of = situation(own, use(**UNPLACED), design_fire_m=lambda source: 20)
    of.verdict_of = lambda _: Verdict("low", keys.get("societal_before", "low"))
    whole = plan(of, verdict=Verdict("low", keys.get("societal", "low")))
    to_do = [Finding(keys["task"])] if "task" in keys else []
    given = terms(of, facade_m={"a": 20}), to_do, (), keys.get("is_too_near", False)
    assert judging.reason_for_a_use(whole, own, keys.get("drawn", own), *given) == reason


@pytest.mark.parametrize(
    ("levels", "of_uses", "reason"),
    [
        (("intolerable", "low", "intolerable"), [], "individual_over"),
        (("alarp", "intolerable", "intolerable"), [], "societal_over"),
        (("alarp", "alarp", "alarp"), [], "individual_alarp"),
        (("low", "alarp", "alarp"), [], "societal_alarp"),
        (("low", "low", "alarp"), [], "measures"),
        (("low", "low", "low"), ["low", "facade"], "facade"),
        (("low", "low", "low"), ["nobody"], "low"),
    ],
)
def test_the_reason_for_the_plan(levels, of_uses, reason):
    """The levels are the individual and the societal, and the plan's without measures."""
    whole = plan(situation(level=levels[2]), verdict=Verdict(*levels[:2]))
    assert judging.reason_for_the_plan(whole, of_uses, [], ()) == reason


def test_a_house_on_the_edge_needs_no_facade_where_no_design_fire_is_left():
    own = use(0)
    of = situation(own, verdict_of=lambda _: Verdict("low", "low"))
    whole = plan(of, verdict=Verdict("low", "low"))
    given = terms(of, facade_m={"a": 20}), [], (), False
    assert judging.reason_for_a_use(whole, own, own, *given) == "low"


# The guideline


@pytest.mark.parametrize(
    ("keys", "own", "holds_for_it"),
    [
        ({}, use(), True),
        ({"use": "B, S"}, use(letters="BK"), True),
        ({"use": "S"}, use(), False),
        ({"use": "K"}, use(letters="", zone="B"), True),
        ({"use": "B"}, use(letters="", zone="B"), False),
        ({"zone": "B"}, use(), False),
        ({"kind": "rail"}, use(), False),
        ({"road_class": "sekundär"}, use(), False),
    ],
)
def test_a_rule_holds_for_all_that_it_does_not_single_out(keys, own, holds_for_it):
    given = Guideline(name="Länets", rules=[Rule(**keys)])
    assert bool(guideline.rules_for(given, own, source())) == holds_for_it


@pytest.mark.parametrize(
    ("keys", "unmeasured_m"),
    [({}, 0), ({"within_m": 60}, 0), ({"within_m": 59}, 60), ({"source": "b"}, 60)],
)
def test_a_use_stays_beyond_where_the_guideline_asks_for_a_measure_that_is_lacking(
    keys, unmeasured_m
):
    rules = [Rule(measures=["air_intakes_away"], within_m=60), Rule(measures=["escape_routes"])]
    taken = [measure("air_intakes_away", **keys)]
    assert guideline.unmeasured_to_m(rules, taken, "a") == unmeasured_m


@pytest.mark.parametrize(
    ("house_m", "missing", "met"),
    [(39, [], False), (40, [], True), (50, ["air_intakes_away"], False), (60, [], True)],
)
def test_what_the_guideline_demands_of_a_use(house_m, missing, met):
    rules = [Rule(distance_m=40), Rule(measures=["air_intakes_away"], within_m=60)]
    demand = guideline._demand(rules, use(house_m), "a", [measure("air_intakes_away", within_m=50)])
    assert (demand.missing_measures, demand.met) == (missing, met)


@pytest.mark.parametrize(("parallel", "from_m"), [(True, (80, 50)), (False, (40, 40))])
def test_a_guidelines_zones_are_counted_from_the_first_of_parallel_routes(parallel, from_m):
    rules = [
        Rule(zone="C", kind="road", distance_m=40, within_m=500),
        Rule(zone="C", kind="rail", distance_m=70, measures=["escape_routes"], within_m=100),
        Rule(zone="B", kind="rail", distance_m=10, measures=["escape_routes"]),
    ]
    sources = [
        SimpleNamespace(spec=source(name, kind=kind), route=Route(name, 30, offset_m=offset_m))
        for name, kind, offset_m in (("a", "road", 0), ("b", "rail", 20))
    ]
    final = SimpleNamespace(sources=sources, exposure=SimpleNamespace(parallel=parallel))
    starts = [ZoneStart(zone, "a", 15, 5) for zone in "ABC"]
    found = guideline.replaced_zones(Guideline(name="Länets", rules=rules), final, starts)
    zone_b_m = (0, 0) if parallel else (15, 5)
    assert [(z.from_m, z.from_m_with_measures) for z in found] == [(15, 5), zone_b_m, from_m]


# Zones and needs


@pytest.fixture
def falling(monkeypatch):
    """A risk that passes under the upper line at 10 m, the middle at 120 m and the lower at 200."""

    def under_from_m(variant, level):
        return {"a": 10 if level > 5e-6 else 120 if level > 5e-7 else 200}

    monkeypatch.setattr(zones, "under_from_m", under_from_m)


def needs(of, given=None, outdoor_m=None, **keys):
    whole = plan(of, **keys)
    whole.study.spec.guideline = given
    of.variant.criteria = of.criteria
    starts = [ZoneStart(zone, "a", 99, m) for zone, m in (("B", 20), ("C", 35))]
    return Needs(whole, terms(of, whole.taken, outdoor_m), starts)


@pytest.mark.parametrize(
    ("own", "least"),
    [
        (use(), (35, "individual_risk")),
        (use(zone="B"), (25, "customary")),
        (use(zone="A"), (25, "customary")),
        (use(zone="A", **YARD), (0, "individual_risk")),
        (use(**YARD), (45, "individual_risk")),
        (use(letters="S"), (150, "individual_risk")),
    ],
)
def test_how_near_a_use_may_be_drawn(falling, own, least):
    assert needs(situation(own), outdoor_m={"a": 45}).least(own, source()) == least


def test_a_source_with_no_zones_and_no_customary_distance_asks_for_nothing(falling):
    plant = source("b", is_route=False, customary_defaults=lambda zone: ())
    for own in (use(40, 40, letters="S"), use(40, 40, risk=ALARP, **YARD)):
        assert needs(situation(own)).start(own, plant).distance_m == 0
    school = use(40, 40, letters="S")
    assert needs(situation(school)).least(school, source("b")) == (50, "customary")


@pytest.mark.parametrize(
    ("rule", "replaces", "least"),
    [
        (Rule(distance_m=60), False, (60, "guideline")),
        (Rule(distance_m=5), False, (35, "individual_risk")),
        (Rule(distance_m=5), True, (35, "guideline")),
        (Rule(use="K"), True, (35, "individual_risk")),
    ],
)
def test_a_guideline_sets_a_limit(rule, replaces, least):
    given = Guideline(name="Länets", rules=[rule], replaces_zones=replaces)
    assert needs(situation(), given).least(use(), source()) == least


@pytest.mark.parametrize(
    ("own", "keys", "line"),
    [
        (use(), {}, 1e-7),
        (use(risk=ALARP), {}, 1e-5),
        (use(zone="A"), {}, 1e-5),
        (use(zone="A"), {"individual_zone": "low"}, 1e-7),
        (use(zone="A", **UNPLACED), {"individual_zone": "low"}, 1e-5),
        (use(zone="A", **UNPLACED), {"level": "low"}, 1e-7),
    ],
)
def test_a_use_keeps_under_the_line_that_it_is_drawn_under(own, keys, line):
    assert needs(situation(own, **keys)).line(own) == line


def test_what_sets_the_start_of_the_search(falling):
    def start(own, *taken):
        routes = {"a": Route("a", 70, clear_m=60)}
        return needs(situation(own, routes=routes), taken=taken).start(own, source())

    assert start(use(risk=LOW)) == (200, "individual_risk")
    assert start(use(peopled=False)) == (35, "individual_risk")
    assert start(use(risk=ALARP), measure("building_free", distance_m=60)) == (60, "setback")
    assert start(use(zone="A", **YARD), measure("liquid_barrier")) == (15, "barrier")
    assert start(use(risk=ALARP, **UNPLACED)) == (70, "societal_risk")


def test_a_use_is_too_near_the_source_where_it_lacks_most():
    uses = use(34.97, 25), use(34.9, 99), use(30, 10), use(26, 99, name="", **UNPLACED)
    found = [(own, near.name, need[0]) for own, near, need in needs(situation(*uses)).too_near()]
    assert found == [(uses[1], "a", 35), (uses[2], "b", 25), (uses[3], "a", 35)]
    named = use(30, 99, **UNPLACED)
    assert [own for own, *_ in needs(situation(uses[3], named)).too_near()] == [named]


def test_only_the_first_ten_that_are_too_near_are_named():
    def variants(*uses):
        found = too_near_findings([(own, source(), Need(50, "customary")) for own in uses])
        return [(each.about["variant"], each.about.get("count")) for each in found]

    assert variants(use(band=0), use(name="")) == [("band", None), ("unnamed", None)]
    assert variants(*[use()] * 10) == [(None, None)] * 10
    assert variants(*[use()] * 13)[10:] == [("more", 3)]


@pytest.mark.parametrize(("parallel", "least_m"), [(True, 50), (False, 30)])
def test_zones_b_and_c_begin_no_nearer_than_people_were_counted(parallel, least_m):
    routes = {"a": Route("a", 30), "b": Route("b", 70)}
    sources = [source(offset_m=0 if parallel else 9), source("b", offset_m=20)]
    of = situation(use(40, 60, **UNPLACED), routes=routes, sources=sources, parallel=parallel)
    found = zones.kept_back(plan(of), [ZoneStart(zone, "a", 0, 0) for zone in "AB"])
    assert found == [ZoneStart("A", "a", 0, 0), ZoneStart("B", "a", least_m, least_m)]


# What holds the plan


def limits(*pairs):
    """For each use, what it needs from each source. One that is drawn nearer stands as drawn."""
    return {
        own: [
            Limit(name, min(drawn_m, m), m, "as_drawn" if drawn_m < m else "customary", "customary")
            for (name, drawn_m), m in zip(own.distances_m.items(), needed_m, strict=True)
        ]
        for own, *needed_m in pairs
    }


def permitted(extent_matters=False, on_own_land=None):
    return SimpleNamespace(extent_matters=extent_matters, on_own_land=on_own_land)


@pytest.mark.parametrize(
    ("drawn_m", "behind_m", "binds"),
    [((60, 80), 50.03, False), ((60, 80), 50.1, True), ((60, 40), 25, True)],
)
def test_a_strip_behind_the_first_route_is_given_only_if_it_reaches_further(
    drawn_m, behind_m, binds
):
    own = limits((use(*drawn_m), 30, behind_m))
    routes = {"a": Route("a", 30), "b": Route("b", 30, offset_m=20)}
    found = holds.strips_m(plan(situation(*own, routes=routes, parallel=True)), own, [])
    assert found == {"a": 30} | ({"b": behind_m} if binds else {})


def test_the_strip_with_no_building_or_with_one_that_has_no_place():
    starts = [ZoneStart("B", "a", 60, 20), ZoneStart("C", "a", 60, 45)]
    for own, strip_m in ((use(**YARD), 20), (use(**UNPLACED), 40), (use(), 50)):
        assert holds.strips_m(plan(situation(own)), limits((own, 50)), starts) == {"a": strip_m}


def test_a_use_gets_a_provision_where_its_limit_is_beyond_what_is_barred_for_all():
    own = limits(
        (use(29.97, letters="K", zone="B", name="Kontor"), 30),
        (use(29.9, letters="Z", zone="B", name="Lager"), 30.03),
        (use(60), 30.1),
        (use(60, **YARD), 45),
        (use(60, letters="S", **YARD), 50),
        (use(60, letters="P", zone="A", **YARD), 1),
        (use(60, letters="L", zone="A", **YARD), 0),
        (use(10, name="Utan plats", **UNPLACED), 30),
    )
    found = holds.placement(plan(situation(*own)), own, permitted(), {"a": 30}, {"a": 45})
    assert [(d.form, d.values["distance_m"], [u.name for u in d.excepted]) for d in found] == [
        ("building_free", 30, ["Lager"]),
        ("placement", 30.1, []),
        ("outdoor_placement", 50, []),
        ("outdoor_placement", 1, []),
    ]


@pytest.mark.parametrize("why", [permitted(True), permitted(on_own_land="no_distance"), None])
def test_floor_area_and_land_are_held_where_distance_is_not_enough(why):
    area = {"floor_area_m2": 900}
    own = limits(
        (use(60, **area), 30),
        (use(20, name="Nära", **area), 30),
        (use(60, name="Garage", peopled=False, **area), 30),
        (use(20, **YARD, **area), 30),
        (use(20, name="Utan plats", **UNPLACED, **area), 30),
    )
    drafts = holds.extent(plan(situation(*own)), own, why or permitted())
    held = [("own_land", "Hus", "Nära"), ("own_outdoor_land", "Gård"), ("floor_area", "Hus")]
    assert [(d.form, *(u.name for u in d.uses)) for d in drafts] == [
        *(held if why else []),
        ("floor_area", "Nära"),
    ]


@pytest.mark.parametrize(
    ("uses", "is_held", "land"),
    [
        ([use(60, floor_area_m2=900)], False, "of_use"),
        ([use(60, floor_area_m2=900)], True, "of_footprints"),
        ([use(20, floor_area_m2=900)], False, "of_footprints"),
        ([use(60, floor_area_m2=900, letters="")], False, "of_footprints"),
        ([use(60, floor_area_m2=900), use(60)], False, "of_footprints"),
    ],
    ids=["free", "on its own land", "excepted", "with no use", "one of two"],
)
def test_a_floor_area_follows_the_use_only_of_a_building_that_may_move(uses, is_held, land):
    own = limits(*((each, 30) for each in uses))
    whole = plan(situation(*own))
    whole.study.spec.limit_floor_area = True
    assert list(holds.extent(whole, own, permitted(is_held)))[-1].phrases == {"land": land}


@pytest.mark.parametrize(
    ("factor", "contained_at", "height_m"), [(0.5, "b", 4), (None, "b", 0.5), (1, "a", None)]
)
def test_ground_that_earns_credit_is_kept(monkeypatch, factor, contained_at, height_m):
    monkeypatch.setattr(holds, "Line", SimpleNamespace)
    heights = (
        None,
        SimpleNamespace(reach_factor=1),
        SimpleNamespace(reach_factor=factor, above_plan_m=-4),
    )
    sources = [source(name, height=height) for name, height in zip("acb", heights, strict=True)]
    of = situation(sources=sources, scenarios=[scenario(source=contained_at, contained=True)])
    found = [(draft.sources, draft.values) for draft in holds.ground(plan(of))]
    assert found == ([(["b"], {"height_m": height_m}), (["b"], {})] if height_m else [])


def test_uses_that_a_plan_map_cannot_tell_apart_share_their_limits():
    homes, mixed = group_of(use()), group_of(use(letters="BK"))
    assert mixed.allows(homes) and not homes.allows(mixed)
    assert not mixed.allows(group_of(use(**YARD)))
    assert group_of(use(letters="", name="Ett")) == group_of(use(letters="", name="Två"))
    assert group_of(use(name="Ett", **UNPLACED)) != group_of(use(name="Två", **UNPLACED))
    for on_map, one_axis, has in ((True, True, True), (False, False, True), (False, True, False)):
        final = SimpleNamespace(on_map=on_map, one_axis=one_axis)
        assert has_own_place(final, use(**UNPLACED)) == has
        assert not has_own_place(final, use(name="", **UNPLACED))


# Costly measures


def weighed(status="open", bound_sek=5000, kind="guard_rail", effect=None, **keys):
    return candidates.Weighed(measure(kind, **keys), status, "own", 1e-6, bound_sek, effect)


def in_alarp(level="alarp", **keys):
    guidance = SimpleNamespace(valuation=SimpleNamespace(years=50, discount_rate=0.03))
    return plan(situation(guidance=guidance, **keys), verdict=Verdict(level, level))


@pytest.mark.parametrize(
    ("row", "stand"),
    [
        (weighed("set_aside", 1000), ("open", "open")),
        (weighed("open", 999), ("set_aside", "bound")),
        (weighed("open", None), ("open", "own")),
        (weighed("open", 999, "escape_routes"), ("open", "own")),
        (weighed("chosen", effect=True), ("chosen", "own")),
        (weighed("rejected", cost_sek=5000), ("open", "cost")),
        (weighed("rejected", cost_sek=5001), ("rejected", "own")),
        (weighed("rejected", reason="För dyrt."), ("open", "cost")),
        (weighed("rejected", reason="Ryms inte."), ("rejected", "own")),
    ],
)
def test_a_costly_measure_is_open_if_it_can_be_worth_its_cost(row, stand):
    found = candidates._by_its_bound(row, in_alarp())
    assert (found.status, found.why) == stand
    assert bool(candidates.open_measures(in_alarp(), [found])) == (found.status == "open")
    assert candidates._by_its_bound(row, in_alarp("intolerable")) == row


@pytest.mark.parametrize(
    ("status", "study_format", "variant"),
    [("open", 2, None), ("set_aside", 2, "costly"), ("open", 3, "costly")],
)
def test_a_costly_measure_is_told_with_its_bound(status, study_format, variant):
    (found,) = candidates.open_measures(in_alarp(format=study_format), [weighed(status)])
    assert found.about.get("variant") == variant


# The wording


def worded(*drafts, on_map=True):
    shapes = [SimpleNamespace(bounds=(-30, 40, 30, 52.54))]
    final = SimpleNamespace(on_map=on_map, routes={"a": 0}, exposure=SimpleNamespace(shapes=shapes))
    of = situation(use(40, 40), sources=[source(), station("b")], variant=final)
    return provisions.provisions(plan(of), drafts)


def test_provisions_are_numbered_by_letter_in_the_catalogues_order():
    facade = Draft("fire_rated_facade", ["b"], {"distance_m": 35})
    strip = Draft("building_free", ["a"], {"distance_m": 30}, excepted=[use()])
    found = worded(Draft("escape_routes", ["a"]), facade, facade, strip)
    assert [(p.letter, p.number, p.source, p.applies_to, p.where) for p in found] == [
        (
            "prickmark",
            None,
            "a",
            "marken",
            "inom 30 m från närmaste vägkant på a, utom på ytan för Hus",
        ),
        ("b", 1, "b", "alla byggnader", "inom 35 m från lossningsplatsen på b"),
        ("b", 2, "a", "alla byggnader", "hela planområdet"),
    ]
    assert "35 m" in found[1].text and "35 m" not in found[1].wording


def test_own_wording_takes_a_free_text_code_and_keeps_its_reach():
    strip, facade = worded(
        Draft("building_free", ["a"], {"distance_m": 30}, own_wording="Inga hus."),
        Draft("fire_rated_facade", ["a"], own_wording="Tegel."),
    )
    assert (strip.letter, strip.applies_to) == ("m", "marken")
    assert strip.where == "inom 30 m från närmaste vägkant på a"
    assert (facade.letter, facade.where) == ("b", "hela planområdet")


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (use(letters="BK"), "bostäder och kontor (BK)"),
        (use(**YARD), "friyta för bostäder (B)"),
        (use(letters="P", zone="A", **YARD), "parkering (P)"),
        (use(letters=""), "användning i zon C"),
        (use(name="", **UNPLACED), "användning i zon C"),
        (use(**UNPLACED), "Hus"),
    ],
)
def test_a_provision_names_its_use(own, words):
    assert worded(Draft("placement", ["a"], {"distance_m": 30}, uses=[own]))[0].applies_to == words


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (use(**YARD), "Friyta för bostäder"),
        (use(letters="P", zone="A", **YARD), "Plats för parkering"),
        (use(name="Parkering i väster", zone="A", **UNPLACED), "Plats för parkering i väster"),
    ],
)
def test_a_provision_outdoors_names_what_is_laid_out(own, words):
    (found,) = worded(Draft("outdoor_placement", ["a"], {"distance_m": 30}, uses=[own]))
    assert found.text.startswith(f"{words} får inte anordnas")


@pytest.mark.parametrize(
    ("uses", "words"),
    [
        ([use()], "Hus (40–52,5 m från a, längd 60 m)."),
        ([use(**UNPLACED)] * 12, "Hus och Hus."),
        ([use(**UNPLACED)] * 13, "var och en av de ritade delarna."),
        ([use(rows=(0, 1))], "var och en av de ritade delarna."),
    ],
)
def test_a_provision_says_which_footprints_it_is_for(uses, words):
    assert worded(Draft("own_land", ["a"], uses=uses), on_map=False)[0].text.endswith(words)


@pytest.mark.parametrize(("strip_m", "stays"), [(40, False), (45, True)])
def test_own_wording_leaves_a_strip_that_must_be_wider(strip_m, stays):
    own = [measure("building_free", distance_m=40, provision="Inga hus.")]
    own += [measure("escape_routes", provision="Ut."), measure("custom", provision="Vall.")]
    of = situation()
    strip = Draft("building_free", ["a"], {"distance_m": strip_m})
    found = provisions.of_measures(plan(of, measures=own, taken=own), terms(of), [strip])
    assert found[:-3] == [strip] * stays
    assert [draft.form for draft in found[-3:]] == ["building_free", "escape_routes", "own"]


def test_an_agreement_says_how_much_and_who():
    rail = measure("guard_rail", frequency_factor=0.4, reason="Prov", party="Kommunen")
    of = situation()
    whole = plan(of, taken=[rail, measure("lower_speed", speed_kmh=50)])
    first, second = provisions.agreements(whole, terms(of), [])
    assert first.text.endswith("olycksfrekvensen till högst 40 %. Ansvarig part: Kommunen.")
    assert (second.text.endswith("för leden."), second.source) == (True, "a")


@pytest.mark.parametrize(("house_m", "has_room"), [(1, True), (0.9, False)])
def test_a_barrier_needs_its_own_thickness_of_room(house_m, has_room):
    fitted = measure("liquid_barrier").fitted(situation(use(house_m, 40)), [])
    assert (fitted.is_for("a"), fitted.is_for("b")) == (has_room, True)


def test_a_provision_on_public_land_has_no_code():
    of = situation()
    for land, has_code in (("public", False), ("plot", True)):
        own = [measure("liquid_barrier", land=land)]
        drafts = provisions.of_measures(plan(of, measures=own, taken=own), terms(of), [])
        assert bool(worded(drafts[0])[0].code) == has_code


def test_figures_are_written_to_one_decimal():
    assert [provisions._written(m) for m in (-0.01, 0.149, 30.0)] == ["0", "0,1", "30"]


@pytest.mark.parametrize(
    ("study_format", "drawn_m", "needed_by", "is_given"),
    [
        (3, 60, "customary", False),
        (2, 60, "customary", True),
        (3, 40, "customary", True),
        (3, 60, "societal_risk", True),
    ],
)
def test_a_use_on_its_own_land_keeps_a_limit_that_the_risk_sets(
    study_format, drawn_m, needed_by, is_given
):
    own = {use(drawn_m): [Limit("a", 50, 50, needed_by, needed_by)]}
    whole = plan(situation(*own, format=study_format))
    assert bool(list(holds.placement(whole, own, permitted(True), {}, {}))) == is_given


def test_an_entry_of_land_use_is_excepted_only_where_it_has_a_place_and_was_counted():
    on_map = SimpleNamespace(on_map=True)
    for drawn_m, keys, is_excepted in (
        (35, {}, False),
        (35, {"variant": on_map}, True),
        (20, {"variant": on_map}, False),
    ):
        own = limits((use(drawn_m, **UNPLACED), 50))
        strip, *_ = holds.placement(plan(situation(*own, **keys)), own, permitted(), {"a": 50}, {})
        assert bool(strip.excepted) == is_excepted


def test_what_holds_a_use_is_listed_under_the_first_source():
    own = limits((use(60, 60, letters="H", zone="B"), 30, 30))
    whole = plan(situation(*own))
    drafts = [*holds.extent(whole, own, permitted(True)), *holds.specified_uses(whole)]
    assert [(d.form, d.sources) for d in drafts] == [("own_land", ["a"]), ("specified_use", ["a"])]


@pytest.mark.parametrize(("level", "from_m"), [("low", 80), ("alarp", 40)])
def test_a_plan_that_is_low_without_its_measures_must_stay_so(monkeypatch, level, from_m):
    monkeypatch.setattr(zones, "under_from_m", lambda variant, _: {"a": variant.low_m})
    before = situation(level=level, variant=SimpleNamespace(low_m=80))
    after = situation(variant=SimpleNamespace(low_m=40))
    assert needs(before, after=after).start(use(), source()).distance_m == from_m


def test_a_building_starts_beyond_the_design_fire(falling):
    own = use(risk=ALARP)
    of = situation(own, design_fire_m=lambda source: 62)
    assert needs(of).start(own, source()) == (65, "facade")


@pytest.mark.parametrize(("relied_on", "strip_m"), [(["barrier"], 50), ([], 200)])
def test_only_a_measure_with_credit_shortens_the_outdoor_strip(monkeypatch, relied_on, strip_m):
    monkeypatch.setattr(zones, "low_or_far_m", lambda _, far_m: {"a": min(far_m, 200)})
    study = SimpleNamespace(method={"outdoor_stay.furthest_m": 50})
    whole = plan(situation(), study=study, taken=["barrier"], relied_on=relied_on)
    assert zones.outdoor_stay_m(whole, [ZoneStart("B", "a", 0, 0)]) == {"a": strip_m}


@pytest.mark.parametrize(
    ("keys", "start"),
    [
        ({"letters": "B", "rows": ()}, "friyta för"),
        ({"letters": "", "rows": (0,)}, "friyta för"),
        ({"letters": "", "rows": ()}, "plats för"),
        ({"letters": "P", "zone": "A"}, "plats för"),
    ],
)
def test_ground_outdoors_is_a_yard_only_if_it_belongs_to_a_use(keys, start):
    assert provisions._ground_in_words(use(outdoor=True, **keys)).startswith(start)


def test_nobody_stays_outdoors_nearer_than_zone_b_begins(falling):
    of = situation()
    of.variant.criteria = of.criteria
    starts = [ZoneStart("B", "a", 0, 230), ZoneStart("C", "a", 0, 240)]
    assert zones.outdoor_stay_m(plan(of), starts) == {"a": 230}
