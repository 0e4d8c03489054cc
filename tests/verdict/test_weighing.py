"""What a reader needs in order to weigh the measures and to trust the levels."""

import re
from types import SimpleNamespace

import pytest
import yaml

from riskcore.analysis.decision import candidates
from riskcore.analysis.decision.worst_plan.trials import Trials
from riskcore.errors import StudyError
from riskcore.measures.liquid_barrier import LiquidBarrier
from tests.verdict.test_one_story import ROAD, rendered, table
from tools.examples import REPORTS, assess

OFFICE = {"name": "Kontor", "use": "K", "distance_m": 40, "length_m": 60, "depth_m": 15}


def study(goods, **keys):
    return {
        "format": 3,
        "project": {"title": "Prov", "date": "2026-12-20"},
        "sources": [ROAD | {"building_free_m": 30, "goods": {"per_week": goods}}],
        "plan": [OFFICE | {"people": 100}],
        "population": {"density_per_km2": 0},
        "inventory": "none",
    } | keys


def test_blast_protection_is_weighed_against_an_explosion_in_class_5():
    rejected = [{"kind": "blast_protection", "reason": "Ryms inte."}]
    assessment = assess(study({"5": 50}, rejected_measures=rejected))
    (row,) = (m for m in assessment.results()["decision"]["measures"] if m["status"] == "rejected")
    blasts = [each.expected for each in assessment.view.risks.scenarios if each.harm == "blast"]
    assert row["acts_on_per_year"] == pytest.approx(sum(blasts), rel=1e-6)
    assert sum(blasts) > 0


def test_a_rejected_measure_shows_the_risk_that_choosing_it_would_give():
    goods, barrier = {"2.1": 8, "3": 60}, {"kind": "liquid_barrier"}
    speed = {"kind": "lower_speed", "speed_kmh": 60, "reason": "Avstyrkt."}
    rail = {"kind": "guard_rail", "reason": "Ryms inte."}
    view = assess(study(goods, measures=[barrier], rejected_measures=[speed, rail])).view
    chosen = assess(study(goods, measures=[barrier, speed])).view.with_measures
    ((_, risks),) = view.forgone
    assert risks.expected_per_year == chosen.expected_per_year < view.risks.expected_per_year


def crowded(**keys):
    """A plan that begins just behind a ditch on public land, with a preschool near its line."""

    def part(name, use, distance_m, depth_m, **more):
        place = {"distance_m": distance_m, "length_m": 90, "depth_m": depth_m}
        return {"name": name, "use": use} | place | more

    def by_day(people):
        return {"people_day": people, "people_night": 0}

    data = yaml.safe_load((REPORTS / "made-up-complete" / "study.yaml").read_text("utf-8"))
    del data["report"], data["picture"], data["cases"], data["overrides"]
    data["project"]["date"] = "2026-12-20"
    (road,) = data["sources"]
    del road["substances"], road["day_share"]
    road["goods"]["per_year"]["value"] |= {"2.1": 310, "2.3": 10, "5": 100}
    for rule, distance_m in zip(data["guideline"]["rules"], (30, 60, 95), strict=True):
        rule["distance_m"] = distance_m
    data["plan"] = [
        part("Parkering", "P", 15, 17, outdoor=True, **by_day(3)),
        part("Kontor", "K", 35, 16, floor_area_m2=4300, **by_day(170)),
        part("Bostäder", "B", 65, 55, floor_area_m2=11000, dwellings=120),
        part("Förskola", "S", 95, 20, along_m=90, length_m=45, floor_area_m2=900, **by_day(60)),
        part("Förskolegård", "S", 115, 50, along_m=90, length_m=60, outdoor=True, **by_day(35)),
    ]
    data["measures"][0] = {"kind": "liquid_barrier", "land": "public", "volume_m3": 50}
    return data | keys


@pytest.fixture(scope="module")
def near_the_line():
    """On a kinder choice of terrain, which puts F/N just under the lower line."""
    return rendered(crowded(terrain="built_up"))


@pytest.fixture(scope="module")
def behind_a_ditch():
    return rendered(crowded())


def test_a_use_that_is_held_on_its_land_has_that_one_distance(near_the_line):
    rows = table(near_the_line["summary"], "summary-zones")
    assert [row["Minsta avstånd"] for row in rows[:5]] == ["15 m", "35 m", "65 m", "95 m", "115 m"]
    wordings = [row["Lydelse"] for row in table(near_the_line["conclusions"], "provisions")]
    assert "Byggnad ska placeras inom markerad yta." in wordings
    assert "Största bruttoarea är 11 000 m²." in wordings
    assert not [each for each in wordings if re.search("placeras minst|inte användas", each)]
    assert not [each for each in wordings if "Yta för vistelse" in each]


def test_a_level_that_most_trials_overturn_is_called_uncertain_and_has_its_margin(near_the_line):
    assert "Värderingen är osäker för samhällsrisken" in near_the_line["summary"]
    assert "Samhällsrisken kan öka med omkring 20 %" in near_the_line["conclusions"]


def test_a_risk_that_the_barrier_lowers_is_given_with_what_it_leaves_out(behind_a_ditch):
    without = table(behind_a_ditch["measures"], "effects")[0]["Individrisk per år"]
    for chapter in ("summary", "conclusions"):
        assert "Brand och ånga i själva avrinningsskyddet ingår inte" in behind_a_ditch[chapter]
        assert f"Utan åtgärder är den {without} per år" in behind_a_ditch[chapter]
    assert not re.search("(?<!samhällsrisken) som högst", behind_a_ditch["summary"])


def test_a_preschool_that_fails_a_trial_has_both_figures_in_the_summary(behind_a_ditch):
    summary = behind_a_ditch["summary"]
    assert "förskolan och förskolegården klarar inte längre sitt strängare krav" in summary
    assert re.search(r"blir där 1,\d·10⁻⁷ per år, mot \d,\d·10⁻⁸ i grundfallet", summary)
    assert "vård" not in summary


def test_the_summary_says_why_a_measure_that_would_be_enough_is_not_taken(behind_a_ditch):
    assert re.search(r"men genomförs inte \(@sec-alarp\)\. \w+", behind_a_ditch["summary"])


def test_public_land_has_provisions_of_its_own_and_no_others(behind_a_ditch):
    rows = table(behind_a_ditch["conclusions"], "provisions")
    assert [row["Gäller för"] for row in rows].count("Allmän plats") == 2
    assert {row["Var"] for row in rows if row["Beteckning"][0] == "b"} == {"All kvartersmark"}
    codes = table(behind_a_ditch["measure_details"], "codes")
    assert codes[-1]["Kod"] == "Väljs bland katalogens koder för allmän plats"


def test_the_strip_begins_behind_a_barrier_on_public_land():
    barrier = {"kind": "liquid_barrier", "land": "public"}
    plan_map = assess(study({"3": 60}, measures=[barrier])).view.plan_map
    (strip,) = plan_map.of("strip")
    assert strip.shape.bounds[1] == pytest.approx(10)


def test_a_barrier_that_leaves_the_plan_has_its_size_and_permits_there_too(behind_a_ditch):
    rows = table(behind_a_ditch["conclusions"], "agreements")
    assert [row["Med vem"] for row in rows if "47 § väglagen" in row["Vad"]] == ["Länsstyrelsen"]
    assert [row["Med vem"] for row in rows if "samma mått" in row["Vad"]] == ["Markägaren"]


def test_the_barrier_and_not_the_risk_keeps_the_parking_back(behind_a_ditch):
    assert table(behind_a_ditch["measures"], "limits")[0]["Avgörs av"] == "Avrinningsskyddet"


@pytest.mark.parametrize(
    "keys", [{}, {"length_m": 200, "land": "road"}, {"length_m": 200, "side": "both"}]
)
def test_a_barrier_within_the_plan_has_a_length_and_no_part_outside(keys):
    barrier = {"kind": "liquid_barrier", "within_plan": True} | keys
    with pytest.raises(StudyError, match=r"length_m|within_plan"):
        assess(study({"3": 60}, measures=[barrier]))


UNCREDITED = {"kind": "liquid_barrier", "credited": "nej"}


def decided(goods, measures, **keys):
    return assess(study(goods, measures=measures, **keys)).decision


@pytest.mark.parametrize("goods", [{"3": 200}, {"2.1": 60, "3": 200}])
def test_a_barrier_without_credit_lowers_no_risk_and_eases_no_limit(goods):
    plan = [OFFICE | {"people": 100, "distance_m": 30}]
    bare, waived, credited = (
        decided(goods, measures, plan=plan)
        for measures in ([], [UNCREDITED], [{"kind": "liquid_barrier"}])
    )

    def facade_m(decision):
        return [each.values for each in decision.provisions if each.kind == "fire_rated_facade"]

    assert waived.uses[0].individual_risk == bare.uses[0].individual_risk
    assert credited.uses[0].individual_risk < bare.uses[0].individual_risk
    assert waived.zones == bare.zones != credited.zones
    assert waived.outdoor_stay_from_m == bare.outdoor_stay_from_m
    assert waived.uses[0].limits[0].needed_m >= bare.uses[0].limits[0].needed_m
    assert facade_m(waived) == facade_m(bare) != facade_m(credited)
    assert "liquid_barrier" in [each.kind for each in waived.provisions]
    assert [each.text for each in waived.agreements] == [each.text for each in credited.agreements]


@pytest.mark.parametrize("credited", [True, False])
def test_only_a_credited_barrier_lets_the_plan_come_to_where_one_is_needed(monkeypatch, credited):
    barrier = LiquidBarrier(kind="liquid_barrier", credited=credited)
    wanted = LiquidBarrier(kind="liquid_barrier")
    monkeypatch.setattr(candidates, "needed", lambda _: [(wanted, "spills")])
    moved = SimpleNamespace(before=None, rules=None, measures=[barrier], rejected=[])
    assert Trials._needs_a_further_measure(SimpleNamespace(_needed=[]), moved) != credited


def test_a_barrier_without_credit_does_not_meet_the_need_for_one():
    data = study({"3": 600}, measures=[UNCREDITED])
    decision = assess(data).decision
    assert decision.outcome == "undecided"
    assert "needed_without_credit" in [each.code for each in decision.to_do]
    assert "Spill kräver ett avrinningsskydd som kan tillgodoräknas" in rendered(data)["summary"]
    credited = decided({"3": 600}, [{"kind": "liquid_barrier"}])
    assert "needed_without_credit" not in [each.code for each in credited.to_do]


def test_a_barriers_credit_is_said_to_cover_vapour(behind_a_ditch):
    assert "Både bränder och giftig ånga antas då nå kortare" in behind_a_ditch["measures"]


def test_an_own_measure_never_points_to_the_reasons_of_another():
    own = [{"kind": "custom", "name": name, "reason": "Ryms inte."} for name in ("Mur", "Vall")]
    own[0] |= {"advantage": "Skärmar värme", "drawback": "Skymmer sikten"}
    rows = table(rendered(study({"3": 60}, rejected_measures=own))["measures"], "alarp")
    reasons = {row["Åtgärd"]: (row["Talar för"], row["Talar emot"]) for row in rows}
    assert reasons["Mur"] == ("Skärmar värme.", "Skymmer sikten.")
    assert "Se ovan." not in reasons["Vall"]


def test_only_one_use_can_be_specified():
    plan = [OFFICE | {"use": "BS", "specified": "förskola", "people": 10}]
    with pytest.raises(StudyError, match="Remove specified"):
        assess(study({"3": 60}, plan=plan))


def test_a_specified_use_leaves_other_land_of_that_use_alone():
    school = OFFICE | {"use": "S", "people": 10, "distance_m": 100}
    plan = [school | {"name": "Ekan", "specified": "Förskola"}, school | {"along_m": 100}]
    first = assess(study({"3": 60}, plan=plan)).decision.provisions[0]
    assert (first.letter, first.number, first.wording, first.uses) == ("S", 1, "Förskola", ["Ekan"])
    assert first.where.startswith("all mark där Ekan")


def test_a_specified_use_is_numbered_whatever_its_designation():
    park = OFFICE | {"use": "PARK", "outdoor": True, "specified": "Hundrastgård", "people": 5}
    first = assess(study({"3": 60}, plan=[park])).decision.provisions[0]
    assert (first.letter, first.number) == ("PARK", 1)


def test_a_specified_use_holds_its_yard_and_no_entry_of_land_use_by_the_same_name():
    school = OFFICE | {"use": "S", "people": 10, "distance_m": 100}
    own = school | {"specified": "Förskola"}
    yard = own | {"name": "Gård", "outdoor": True, "distance_m": 120}
    plan = [own | {"name": "Ekan"}, yard, school | {"along_m": 100}]
    land_use = [{"name": "Ekan", "zone": "C", "distance_m": 200}]
    provisions = assess(study({"3": 60}, plan=plan, land_use=land_use)).decision.provisions
    assert [each.uses for each in provisions if each.kind == "specified_use"] == [["Ekan", "Gård"]]


def test_a_barrier_within_the_plan_has_one_side_in_format_1_too():
    barrier = {"kind": "liquid_barrier", "within_plan": True, "length_m": 200}
    final = assess(study({"3": 60}, format=1, measures=[barrier])).final
    assert {each.side for scenario in final.scenarios for each in scenario.barriers} == {"plan"}


@pytest.mark.parametrize(("study_format", "is_tried"), [(2, False), (3, True)])
def test_people_are_counted_further_out_where_a_cloud_reaches_further(study_format, is_tried):
    keys = {"format": study_format, "terrain": "open", "population": {"density_per_km2": 900}}
    trials = assess(study({"2.3": 1}, **keys)).view.sensitivity.trials
    assert (1000 in [each.value for each in trials if each.change == "depth"]) == is_tried


@pytest.mark.parametrize("near", [[], [{"name": "Mack", "kind": "fuel_station", "distance_m": 90}]])
def test_a_far_plant_that_is_not_judged_is_named_once_whatever_else_is_open(near):
    plant = {"name": "Verkstadsområde", "kind": "industry", "distance_m": 400}
    chapters = rendered(study({"3": 60}, format=2, inventory=[plant, *near]))
    for name in ("summary", "conclusions"):
        assert chapters[name].count("Risken från verkstadsområdet är inte bedömd") == 1


@pytest.mark.parametrize(("per_week", "set_by"), [(5, "Brukligt avstånd"), (200, "Individrisken")])
def test_the_strip_without_outdoor_stay_says_what_sets_it(per_week, set_by):
    data = study({"3": per_week}, measures=[{"kind": "no_outdoor_stay"}])
    strip = table(rendered(data)["measures"], "limits")[-1]
    assert (strip["Användning"], strip["Avgörs av"]) == ("Lekplats, uteplats och liknande", set_by)
    assert (strip["Minsta avstånd"] == "25 m") == (set_by == "Brukligt avstånd")


def test_the_trials_are_counted_as_their_table_has_them():
    data = study({"3": 60}, measures=[])
    _, *trials = table(rendered(data, ["uncertainty"])["uncertainty"], "robustness")
    assert assess(data).view.summary.trial_count == len(trials)


@pytest.mark.parametrize("measures", [[], [{"kind": "liquid_barrier"}]])
def test_a_review_that_comes_before_the_margin_says_why(measures):
    plan = [OFFICE | {"people": 100, "distance_m": 30}]
    conclusions = rendered(study({"3": 30}, plan=plan, measures=measures))["conclusions"]
    assert ("Gränsen för översyn är satt utan åtgärdernas" in conclusions) == bool(measures)


def test_a_yard_that_is_only_a_place_has_no_facade():
    yard = {"name": "Gård", "zone": "C", "distance_m": 80, "outdoor": True}
    chapters = rendered(study({"3": 1}, land_use=[yard]))
    rows = table(chapters["measures"], "limits")
    set_by = {row["Användning"]: row["Avgörs av"] for row in rows}
    assert set_by["Kontor (K)"] == "Värmestrålningen mot fasaden" != set_by["Gård"]


def test_the_conclusions_say_what_one_underestimate_does_alone(behind_a_ditch):
    words = "Redan med 3 axelpar per transport hamnar individrisken för bostäderna i ALARP-området."
    assert words in behind_a_ditch["conclusions"]


def test_a_step_that_is_not_tried_with_measures_is_not_said_to_be_cured_by_them():
    data = yaml.safe_load((REPORTS / "made-up-complete" / "study.yaml").read_text("utf-8"))
    del data["report"], data["picture"], data["cases"], data["measures"][0]["credited"]
    data["project"]["date"] = "2026-12-20"
    assert "längre konsekvensavstånd (bara prövat utan åtgärder)" in rendered(data)["summary"]
