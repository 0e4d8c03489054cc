"""What only the consultant knows: when it is asked for, what closes it, and where it shows."""

import json
import subprocess
import sys
from typing import get_args

import docx
import pytest
from studies import cli, closed_form, derailment, road, save

from riskcore import Assessment, load_study
from riskcore.analysis.findings.to_sign import open_items
from riskcore.analysis.variant.variant import build_variant
from riskcore.findings import questions
from riskcore.report.chapters import Report
from riskcore.report.notebook.master import CHAPTER_TYPE, DONE_TYPE
from riskcore.report.text import sections
from riskcore.resources import TEMPLATES
from riskcore.study.schema.document import Chapter
from riskcore.study.starter import word_starter

PROMPT = "::: prompt"
BARE = {
    "format": 3,
    "project": {"title": "Plan", "date": "2026-12-20", "horizon_year": 2045},
    "sources": [
        {
            "name": "Vägen",
            "kind": "road",
            "speed_kmh": 70,
            "accidents_per_million_vehicle_km": 0.5,
            "traffic": {"aadt": 9000, "heavy_share": 0.1, "year": 2025},
            "goods": {"per_week": {"2.1": 5, "3": 40}},
        }
    ],
    "measures": [{"kind": "liquid_barrier"}],
    "uncertainty": {"draws": 100},
}
"""Leaves every code open."""
REVIEWED = {"revisions": [{"version": "1", "date": "2026-12-20", "reviewer": "Granskaren"}]}


def sourced(value):
    return {"value": value, "reason": "Källan."}


CLOSED_BY = {
    "county_guideline": ("guideline", {"name": "Riktlinjen"}),
    "site": ("report.answers.site", "Platt."),
    "dispersion_model": ("terrain", sourced("built_up")),
    "road_status": ("sources[0].road_class", "primär"),
    "traffic_source": ("sources[0].traffic.aadt", sourced(9000)),
    "forecast": ("sources[0].traffic.growth_heavy", sourced(1.3)),
    "accident_source": ("sources[0].accidents_per_million_vehicle_km", sourced(0.5)),
    "goods_source": ("sources[0].goods", sourced(BARE["sources"][0]["goods"])),
    "inventory": ("inventory", "none"),
    "absent_goods": (
        "sources[0].goods.per_week",
        dict.fromkeys(("1", "2.1", "2.3", "3", "5.1", "6", "8"), 1),
    ),
    "barrier_land": ("measures[0].land", "plot"),
    "barrier_volume": ("measures[0].volume_m3", 15),
    "barrier_party": ("measures[0].party", "Exploatören"),
    "road_consent": ("report.answers.road_consent", "Godtaget."),
    "rescue_service": ("report.answers.rescue_service", "Inga synpunkter."),
    "original_sources": ("report.checked", ["raddningsverket1997"]),
}


def with_key(path, value):
    data = node = json.loads(json.dumps(BARE))
    *steps, last = path.replace("[0]", ".0").split(".")
    for step in steps:
        node = node[0] if step == "0" else node.setdefault(step, {})
    node[last] = value
    return data


def keys_by_code(folder, data):
    study = load_study(save(folder, data))
    items = open_items(study, build_variant(study), study.spec.own_measures)
    return {item.code: item.key for item in items}


def chapters(folder, data):
    report = Report(Assessment(load_study(save(folder, data))), folder / "out")
    report._jinja.globals["figure"] = lambda *_, **__: ""  # Drawing would take most of the time.
    names = dict.fromkeys(row["chapter"] for row in questions().values())
    return report, {name: report.chapter(name).forms[CHAPTER_TYPE] for name in names}


def filled_in(folder):
    (folder / "text.docx").write_bytes(word_starter())
    document = docx.Document(folder / "text.docx")
    hints = document.paragraphs[2::2]
    for hint, code in zip(hints, questions(), strict=True):
        hint.add_run(f"Svar{code.replace('_', '')}Slut")
    document.save(folder / "text.docx")
    return {"text": {"conditions": "text.docx"}}


def test_each_item_names_the_key_that_closes_it(tmp_path):
    assert keys_by_code(tmp_path, BARE) == {code: key for code, (key, _) in CLOSED_BY.items()}


@pytest.mark.parametrize("code", questions())
def test_its_key_closes_it_and_no_other(tmp_path, code):
    assert set(questions()) - set(keys_by_code(tmp_path, with_key(*CLOSED_BY[code]))) == {code}


@pytest.mark.parametrize(
    ("path", "value", "code"),
    [
        ("terrain", "open", "dispersion_model"),
        ("sources[0].traffic.growth_heavy", 1.3, "forecast"),
        ("sources[0].goods.per_week", CLOSED_BY["absent_goods"][1] | {"1": 0}, "absent_goods"),
        ("report.text.conditions", "# Beskrivning av platsen\n\n## Diket\n", "site"),
        ("report.text.conditions", "# Trafikprognos\n\n# Övrigt\n\nText.", "forecast"),
    ],
)
def test_a_value_without_its_reason_or_an_empty_heading_closes_nothing(tmp_path, path, value, code):
    assert code in keys_by_code(tmp_path, with_key(path, value))


def test_only_what_applies_is_asked(tmp_path):
    always = {"county_guideline", "site", "inventory", "rescue_service", "original_sources"}
    assert set(keys_by_code(tmp_path, closed_form())) == always
    assert set(keys_by_code(tmp_path, derailment())) - always <= {
        "traffic_source",
        "forecast",
        "accident_source",
    }
    assert "dispersion_model" not in keys_by_code(tmp_path, road({"sources.0.reach": "published"}))


def test_text_where_a_release_put_it_closes_its_item(tmp_path):
    rescue = {"chapter": "measures", "replace": "sec-rescue", "text": "Samråd har skett."}
    report = {"text": {"conditions": "Platsen är platt."}, "sections": [rescue]}
    assert not {"site", "rescue_service"} & set(keys_by_code(tmp_path, BARE | {"report": report}))


@pytest.mark.parametrize("kind", ["report", "memo"])
def test_a_draft_asks_once_for_each_and_the_untouched_word_file_adds_nothing(tmp_path, kind):
    (tmp_path / "text.docx").write_bytes(word_starter())
    report = {"kind": kind, "text": {"conditions": "text.docx"}}
    _, texts = chapters(tmp_path, BARE | {"report": report})
    whole = "\n".join(texts.values()).replace("\\", "")
    assert whole.count(PROMPT) == len(questions())
    for code, row in questions().items():
        asked = f"”{row['heading']}” i [text.docx]{{.code}}, eller fyll i [{CLOSED_BY[code][0]}]"
        assert texts[row["chapter"]].replace("\\", "").count(asked) == 1
        assert row["hint"] not in whole


def is_called(code):
    files = (TEMPLATES / "chapters").rglob("*.j2")
    return any(f'"{code}"' in file.read_text(encoding="utf-8") for file in files)


@pytest.mark.parametrize("code", questions())
def test_a_chapter_has_a_place_for_each(code):
    assert questions()[code]["chapter"] in get_args(Chapter)
    assert is_called(code)


def test_text_under_each_heading_stands_once_in_its_chapter(tmp_path):
    report, texts = chapters(tmp_path, BARE | {"report": filled_in(tmp_path)})
    assert report.assessment.view.to_sign == []
    whole = "\n".join(texts.values())
    assert PROMPT not in whole
    for code, row in questions().items():
        answer = f"Svar{code.replace('_', '')}Slut"
        assert whole.count(answer) == texts[row["chapter"]].count(answer) == 1


def test_an_answers_subsection_takes_none_of_the_templates_text():
    chapter = "# K\n## A\nPLATS\nMallens.\nPLATS\n## B"
    filled = sections.fill(chapter, "PLATS", "Först.\n\n### Egen\n\nSedan.")
    expected = ["# K", "## A", "Först.", "Mallens.", "### Egen", "Sedan.", "## B"]
    assert list(filter(None, filled.split("\n"))) == expected


def test_a_reviewed_report_has_no_prompt_and_the_run_warns(tmp_path):
    report, texts = chapters(tmp_path, BARE | {"report": REVIEWED})
    assert PROMPT not in "".join(texts.values())
    warnings = json.loads(report.write_results().forms[DONE_TYPE])["warnings"]
    listed = json.loads((tmp_path / "out" / "results.json").read_bytes())["to_sign"]
    assert [item["code"] for item in listed] == list(questions())
    assert warnings[-len(listed) :] == [f"to sign: {item['text']}" for item in listed]


def test_a_new_study_is_checked_without_the_libraries_of_a_run(tmp_path):
    assert cli("new", tmp_path).exit_code == 0
    assert (tmp_path / "egen-text.docx").read_bytes() == word_starter()
    code = (
        "import sys; from riskcore.cli.commands import app;"
        "app(['check', sys.argv[1]], standalone_mode=False); print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True)
    assert "no faults" in printed
    assert not {"scipy", "matplotlib", "nbformat", "nbconvert", "docx"} & set(printed.split())
