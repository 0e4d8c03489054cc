"""The table of findings, against the code that raises them."""

import ast
import string
from typing import get_args

import pytest
from studies import road

from riskcore.findings import Finding, Selection, select, table, weightiest_first
from riskcore.report.chapters import Report
from riskcore.report.notebook.master import CHAPTER_TYPE
from riskcore.resources import PACKAGE
from tools.examples import assess

KEYS = {"weight", "lists", "to_do_from_format", "english", "variants", "swedish", "task"}
KEYS |= {"heading", "hint", "chapter", "sections", "reason"}


def raised_codes():
    """The first argument of every `Finding(...)` and `ledger.warn(...)` that spells it out."""
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                called = ast.unparse(node.func)
                if called == "Finding" or called.endswith("ledger.warn"):
                    yield node.args[0].value


def test_the_codes_that_are_raised_are_those_of_the_table():
    assert set(raised_codes()) == set(table())


@pytest.mark.parametrize("code", table())
def test_a_row_has_what_its_lists_need(code):
    row = table()[code]
    assert row.keys() <= KEYS
    assert row["weight"] in (1, 2, 3, 4)
    assert row["lists"]
    assert set(row["lists"]) <= set(get_args(Selection))
    assert ("swedish" in row) == (row["lists"] != ["warnings"])
    for wording in (row["english"], *row.get("variants", {}).values()):
        fields = [name for _, name, _, _ in string.Formatter().parse(wording) if name is not None]
        assert all(name.isidentifier() for name in fields)


def test_a_name_with_braces_stays_text():
    finding = Finding("short_line", {"source": "väg {0}", "distance_m": 120.4})
    assert finding.of_case("{x}").message.startswith("case {x}: väg {0}: the line ends 120 m")
    assert finding.text.startswith("Väg {0}: the line ends 120 m")
    assert finding.text.endswith("Draw it further. It could change the zone.")


def test_a_measure_is_worded_as_a_study_writes_it():
    task = Finding("open_measure", {"measure": {"kind": "lower_speed", "speed_kmh": 60.0}})
    assert task.text.startswith("Add {kind: lower_speed, speed_kmh: 60} to measures")


def test_findings_that_say_the_same_are_one():
    near, same, far = (
        Finding("building_inside", {"source": "E6", "distance_m": m}) for m in (12.1, 12.2, 15)
    )
    assert list(dict.fromkeys([near, same, far])) == [near, far]
    assert near != near.of_case("A")


def test_a_selection_keeps_the_order_and_a_ranking_follows_the_weights():
    found = [Finding(code) for code in ("unused", "short_line", "goods_unknown", "no_people")]
    assert [f.code for f in select("to_do", found)] == ["short_line", "no_people"]
    ranked = weightiest_first(select("caveats", found))
    assert [f.code for f in ranked] == ["no_people", "short_line", "goods_unknown"]


@pytest.mark.parametrize("first_format", [3, {"new": 3}])
def test_a_to_do_of_a_later_format_is_a_caveat_in_an_earlier(monkeypatch, first_format):
    monkeypatch.setitem(table(), "rule", {"lists": ["to_do"], "to_do_from_format": first_format})
    finding = Finding("rule", {"variant": "new"})
    assert finding.lists(3) == {"to_do"}
    assert finding.lists(2) == {"caveats"}
    assert select("to_do", [finding], 1) == []
    assert ("to_do" in Finding("rule").lists(2)) == isinstance(first_format, dict)


def test_a_name_stays_text_in_the_swedish_wording(tmp_path):
    assessment = assess(road({"sources.0.name": "*E6* {{ 7 * 7 }}", "sources.0.goods": "unknown"}))
    shown = Report(assessment, tmp_path).chapter(
        "conditions", inputs=assessment.inputs_used, notes=assessment.notes
    )
    assert r"- Det farliga godset på \*E6\* \{\{ 7 \* 7 \}\} är inte" in shown.forms[CHAPTER_TYPE]
