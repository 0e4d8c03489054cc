"""The opening chapters say what the study gives, and ask for what it does not."""

import re

import pytest
from studies import closed_form

from riskcore.report.chapters import Report
from riskcore.report.figures import style
from riskcore.report.notebook.master import CHAPTER_TYPE
from tools.examples import assess, changed

ROAD = {
    "name": "Vägen",
    "kind": "road",
    "speed_kmh": 80,
    "accidents_per_million_vehicle_km": 0.5,
    "reach": "published",
    "traffic": {"aadt": 10000, "heavy_share": 0.1},
    "goods": {"per_week": {"3": 5, "5.1": 1, "8": 1, "9": 1, "1": 0}},
}
RAIL = {
    "name": "Banan",
    "kind": "rail",
    "switches": False,
    "freight": {"trains_per_day": 20, "speed_kmh": 100},
    "goods": {"share_of_wagons": 0.03},
}
TRAFFIC = "sources.0.traffic"
FREIGHT = "sources.0.freight"


def study(changes=None, sources=(ROAD,)):
    project = {"title": "Prov", "date": "2026-12-20", "horizon_year": 2045}
    return changed({"format": 3, "project": project, "sources": list(sources)}, changes or {})


@pytest.fixture
def chapter(tmp_path, monkeypatch):
    """A chapter's words on one line, with no figure saved."""
    monkeypatch.setattr(style, "save", lambda *_: None)

    def read(name, data):
        text = Report(assess(data), tmp_path).chapter(name).forms[CHAPTER_TYPE]
        return " ".join(re.sub(r"\\(?=\W)", "", text).split())

    return read


@pytest.mark.parametrize(
    ("source", "changes", "projected", "words"),
    [
        (ROAD, {}, False, "är inte uppräknad, utan antas gälla år 2045"),
        (ROAD, {f"{TRAFFIC}.growth_heavy": 1}, False, "är inte uppräknad"),
        (ROAD, {f"{TRAFFIC}.year": 2045}, False, "avser prognosåret 2045."),
        (ROAD, {f"{TRAFFIC}.year": 2020}, False, "avser år 2020 och är inte uppräknad"),
        (ROAD, {f"{TRAFFIC}.growth_heavy": 1.5}, True, "Därav lastbilar | 1 000 | 1 500"),
        (
            ROAD,
            {"sources.0.goods.year": 2025, "sources.0.goods.growth_per_year": 0.02},
            True,
            "transporter har räknats upp med 2 % per år från 2025 till 2045",
        ),
        (RAIL, {f"{FREIGHT}.year": 2025, f"{FREIGHT}.growth_per_year": 0}, False, "inte uppräknad"),
        (
            RAIL,
            {f"{FREIGHT}.year": 2025, f"{FREIGHT}.growth_per_year": 0.01},
            True,
            "godståg är uppräknat med 1 % per år",
        ),
    ],
)
def test_only_what_grows_is_called_projected(chapter, source, changes, projected, words):
    data = study(changes, [source])
    assert assess(data).view.sources[0].given.is_projected == projected
    assert words in chapter("conditions", data)


def test_each_class_of_goods_is_calculated_absent_or_without_effect(chapter):
    rail = RAIL | {"offset_m": 30, "goods": {"share_of_wagons": 0.03, "shares": {3: 0.9, 8: 0.1}}}
    text = chapter("inventory", study(sources=[ROAD, rail]))
    assert "Vägen innehåller inget gods i klass 1, 2.1, 2.3 eller 6." in text
    assert "Banan innehåller inget gods i klass 1, 2.1, 2.3 eller 5." in text
    assert "Klass 8 på Banan ger inget bidrag" in text
    rows = dict(re.findall(r"\| ([\d.]+) \|[^|]+\|[^|]+\| ([^|]+) \|", text))
    assert rows["3"] == "Beräknas"
    assert rows["5"] == rows["8"] == "Beräknas för Vägen"
    assert rows["9"] == "Förekommer, men ger inget bidrag"
    assert rows["1"] == rows["7"] == "Inte i underlaget"


def test_a_mix_that_the_method_supplies_is_not_passed_off_as_the_lines_own(chapter):
    text = chapter("inventory", study(sources=[RAIL]))
    assert "Den antagna fördelningen för Banan innehåller inget gods i klass 1." in text


@pytest.mark.parametrize("kind", ["report", "memo"])
def test_an_answer_takes_the_place_of_its_prompt(chapter, kind):
    gas = {"sources.0.reach": "physical", "sources.0.goods": {"per_week": {"2.1": 1}}}
    silent = study(gas) | {"report": {"kind": kind}}
    codes = {
        "planning": ["county_guideline"],
        "conditions": ["site", "dispersion_model", "road_status", "traffic_source", "forecast"],
        "inventory": ["inventory", "absent_goods"],
    }
    codes["conditions"] += ["accident_source", "goods_source"]
    answers = {code: f"Svar om {code[:4]}." for own in codes.values() for code in own}
    answered = silent | {"report": {"kind": kind, "answers": answers}}
    for name, own in codes.items():
        assert chapter(name, silent).count("::: prompt") == len(own)
        text = chapter(name, answered)
        assert [text.count(answers[code]) for code in own] == [1] * len(own)
        assert "::: prompt" not in text
        assert "inte inventerade" not in text


def test_the_reason_for_the_terrain_stands_once_beside_the_model(chapter):
    gas = {"sources.0.reach": "physical", "sources.0.goods": {"per_week": {"2.1": 1}}}
    seen = {
        "terrain": {"value": "open", "reason": "Sett på plats"},
        "sources.0.speed_kmh": {"value": 80, "reason": "Sett på plats"},
    }
    text = chapter("conditions", study(gas | seen))
    assert "späds ut långsamt. Sett på plats." in text
    assert text.count("| Sett på plats |") == 1


def test_the_law_and_the_customary_distances_are_those_of_the_sources(chapter):
    road, rail = (chapter("planning", study(sources=[source])) for source in (ROAD, RAIL))
    assert ("väglagen" in road, "väglagen" in rail) == (True, False)
    assert ("spårmitt" in road, "| 30 m | Trafikverkets" in rail) == (False, True)
    nearer = study({"overrides": {"criteria.track_clearance_m": 20}}, [RAIL])
    assert "| 20 m | Utredningens antagande" in chapter("planning", nearer)
    assert "med gårdar | 50 m" in chapter("planning", closed_form())
