"""The complete example answers what a county board asks of a risk assessment."""

import json
import re
from typing import get_args

import pytest

from riskcore import Assessment, load_study
from riskcore.method.consequence.fire import view_factor
from riskcore.report.chapters import Report
from riskcore.report.notebook.master import CHAPTER_TYPE, DONE_TYPE
from riskcore.study.schema.document import Chapter
from tools.examples import REPORTS

REQUESTS = {
    "other sources": {
        "inventory": ["Exempelverkstaden. Risken bedöms", "Exempelmacken", "Inventeringen omfattar"]
    },
    "the site and the dispersion model": {
        "conditions": [
            "Planområdet och dess omgivning, med markhöjder",
            "Vägen +42,0",
            "Gräsdike",
            "Närmaste räcke",
            "ligger öppet mot vägen",
            "så det skyddet räknas inte",
        ]
    },
    "the road, its data and classes 1 and 5": {
        "conditions": [
            "primär led",
            "Väghållarens mätning",
            "Väghållarens uttag",
            "Kameraräkning",
            "till prognosåret 2045",
            "Väghållarens prognos",
        ],
        "inventory": ["Explosion, klass 1", "Explosion, klass 5"],
    },
    "distances and extent on the plan map": {
        "conclusions": [
            "Marken får inte förses med byggnad",
            "Byggnad ska placeras minst 75 m",
            "Byggnad ska placeras minst 100 m",
            "Största bruttoarea är 4 300 m²",
            "Största bruttoarea är 11 000 m²",
            "Största bruttoarea är 900 m²",
        ]
    },
    "the preschool": {"measures": ["Barn i skola och förskola", "Planen uppfyller båda kraven"]},
    "for and against each measure": {
        "measures": [
            "Talar för",
            "Talar emot",
            "Vald. Alla hus får centrala aggregat",
            "Bortvald. En förstärkt stomme",
            "Risken om en bortvald åtgärd ändå vidtas",
        ]
    },
    "the barrier": {
        "measures": [
            "Skyddet ligger på kvartersmark, helt inom planområdet",
            "Det räcker för 50 m³",
            "bygger och bekostar diket",
            "medgett både diket",
            "Skyddet tillgodoräknas inte.",
            "Brand och ånga från ett spill i skyddets verkliga läge ingår inte",
        ],
        "summary": ["skötseln av avrinningsskyddet", "Väghållarens besked"],
        "conclusions": ["högst 50 m långa", "Startbesked får inte ges", "43 § väglagen"],
    },
    "the rescue service": {
        "measures": ["Uppställningsplatserna ska", "Brandvatten tas från"],
        "conclusions": ["Räddningstjänstens syn på en insats", "som räddningstjänsten begär"],
    },
    "original sources and the guideline": {
        "references": ["Inget av de verk som anges som återgivna"],
        "planning": ["Exempellänets riktlinje", "Vid en primär led anger den"],
        "measures": ["Planen följer riktlinjen."],
    },
}
"""Each request, with words of its answer by chapter."""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    assessment = Assessment(load_study(REPORTS / "made-up-complete"))
    report = Report(assessment, tmp_path_factory.mktemp("complete"))
    report._jinja.globals["figure"] = lambda *_, **__: ""  # Drawing would take most of the time.
    return report


@pytest.fixture(scope="module")
def chapters(report):
    """The words of each chapter, without Markdown's escapes and stars."""
    texts = {name: report.chapter(name).forms[CHAPTER_TYPE] for name in get_args(Chapter)}
    return {name: " ".join(re.sub(r"[\\*]", "", text).split()) for name, text in texts.items()}


@pytest.mark.parametrize("asked", REQUESTS)
def test_each_request_is_answered(chapters, asked):
    for chapter, answers in REQUESTS[asked].items():
        assert [words for words in answers if words not in chapters[chapter]] == []


def test_nothing_is_left_to_do_to_sign_or_to_warn_of(report, chapters):
    results = report.assessment.results()
    assert results["decision"]["outcome"] == "conditional"
    assert results["decision"]["to_do"] == results["to_sign"] == []
    assert json.loads(report.write_results().forms[DONE_TYPE])["warnings"] == []


def test_it_claims_no_original_as_read(report):
    assert not report.assessment.study.spec.report.checked


def test_no_sentence_runs_into_the_next(chapters):
    assert re.findall(r"\w+[a-zåäö]\.[A-ZÅÄÖ][a-zåäö]+", " ".join(chapters.values())) == []


def test_a_reason_for_many_inputs_is_given_once(chapters):
    assert (chapters["conditions"] + chapters["frequencies"]).count("Kameraräkning av") == 1


def test_no_distance_screens_out_an_industry(chapters):
    assert "avståndet inte ensamt avgör" in chapters["inventory"]
    assert "en industri ska bedömas" not in chapters["risk_levels"]


def test_the_barrier_has_one_volume_and_needs_no_other_land(report, chapters):
    decision = report.assessment.decision
    assert "barrier_volume" not in [each.kind for each in decision.provisions]
    assert [each.form for each in decision.agreements] == ["barrier_kept"]
    assert "arkägare" not in chapters["summary"] + chapters["conclusions"]


def test_every_rejected_measure_has_its_bound_in_the_appendix(report):
    view = report.assessment.view
    assert [stand.measure for stand in view.decision.priced] == view.study.rejected_measures


def test_a_floor_area_that_is_asked_for_goes_with_the_use_and_holds_no_building_in_place(report):
    provisions = report.assessment.results()["decision"]["provisions"]
    areas = {each["where"]: each["area_m2"] for each in provisions if each["kind"] == "floor_area"}
    assert areas == {
        "all mark där användningen är kontor (K)": 4300,
        "all mark där användningen är bostäder (B)": 11000,
        "all mark där användningen är skola (S)": 900,
    }
    assert "own_land" not in [each["kind"] for each in provisions]


def test_the_permit_has_one_deadline(chapters):
    assert re.findall(r"43 § väglagen.*?(Antagandet|Byggstart)", chapters["conclusions"]) == [
        "Byggstart"
    ]
    assert "byggstart" not in chapters["measures"]


def test_an_unchanged_peak_of_the_curve_does_not_hide_the_larger_accidents(chapters):
    assert "växer från omkring 40 till 110 omkomna" in chapters["summary"]
    # From 4.4e-6 to 6.5e-6, as the chapter on societal risk has it.
    assert re.search("ökar det förväntade antalet omkomna med 4[5-9] %", chapters["summary"])


def test_the_review_holds_for_each_class_and_does_not_count_on_the_ditch(chapters):
    """The office has 7.3e-8, which leaves 37 %."""
    assert "Brand och ånga i själva avrinningsskyddet" in chapters["conclusions"]
    assert "vid bebyggelsen kan öka med omkring 30 %" in chapters["conclusions"]
    review = "i någon av de beräknade klasserna väntas överstiga det beräknade med 30 %"
    assert review in chapters["conclusions"]


@pytest.mark.parametrize("name", ["summary", "conclusions"])
def test_each_kind_of_trial_that_changes_a_level_is_named(chapters, name):
    told = ["dubbel trafik", "Fem gånger så många", "20 % längre konsekvensavstånd", "32 gånger"]
    assert [words for words in told if words not in chapters[name]] == []


@pytest.mark.parametrize("name", ["summary", "conditions", "conclusions", "uncertainty"])
def test_pool_vapour_on_open_ground_is_a_known_underestimate(chapters, name):
    assert "ånga från pölar" in chapters[name].lower()
    assert "allt inräknat" not in chapters[name]


def test_the_summary_has_the_rescue_services_agreement(chapters):
    assert "det som räddningstjänsten begär ska avtalas" in chapters["summary"]


def test_the_underestimate_that_matters_is_told_from_the_one_that_does_not(chapters):
    assert "främst om byggnadsras" in chapters["summary"]
    assert "ras av byggnader, som för sig höjer samhällsrisken till 11" in chapters["conclusions"]


def test_each_bound_follows_from_the_deaths_that_are_printed(report, chapters):
    for stand in report.assessment.view.decision.priced:
        assert stand.bound_sek == pytest.approx(stand.acts_on_per_year * 50 * 40.5e6)
    details = chapters["measure_details"]
    assert "| Skydd mot explosion | 1,3·10" in details  # 2 600 kr / 50 years / 40.5 million kr.
    assert "avstånd 75 m räknas bara de dödsfall som planen tillför" in details


def test_a_changed_level_is_a_short_cell(chapters):
    assert "| sänkt: samhällsrisk lägre; höjt: individrisk högre |" in chapters["uncertainty"]


def test_the_preschool_is_a_use_provision(chapters):
    row = "| S~1~ | Förskola | Skola (S) | All mark där användningen är skola (S) |"
    assert row in chapters["conclusions"]


def test_an_own_provision_for_a_yard_stands_under_its_use(chapters):
    row = "bort från Exempelleden. | Skola (S) | Där användningen är skola (S) |"
    assert row in chapters["conclusions"]


def test_the_facades_limit_has_its_source(chapters):
    assert "Högsta godtagna strålning mot fasad | 14 kW/m²" in chapters["measure_details"]


def test_what_the_own_text_says_of_the_results_is_so(report):
    view = report.assessment.view
    sensitivity = view.sensitivity
    trials = [*sensitivity.trials, *sensitivity.trials_with_measures, *sensitivity.cautious]
    assert not any(map(sensitivity.care_failing, trials))
    assert {trial.verdict.societal for trial in trials} == {"alarp"}
    for case in view.cases:
        assert case.risks.verdict.societal == "alarp"
        assert [part.zone for part in case.risks.plan[2:]] == ["low", "low"]
    at_office = {each.id: each.at_buildings for each in view.risks.scenarios}
    assert not [name for name, risk in at_office.items() if "pool" in name and risk]
    in_wind = sum(
        each.at_buildings for each in view.with_measures.scenarios if each.footprint == "plume"
    )
    assert view.with_measures.at_buildings + in_wind > 1e-7
    assert round(2e8 * view.risks.plan[2].individual_risk) == 7
    shares = [part.expected_fatalities_per_year for part in view.risks.plan]
    assert shares[3] / sum(shares) == pytest.approx(1 / 3, abs=0.03)
    assert at_office["jet_fire"] < 0.15 * view.risks.at_buildings
    (blast,) = (stand for stand in view.decision.priced if stand.kind == "blast_protection")
    assert blast.measure.cost_sek > 1000 * blast.bound_sek
    # One compartment of the ditch, with the design fire's flame, 40 m from the office.
    assert round(43 * view_factor(50, 21, 40)) == 7
