"""The report's Swedish is in templates/words.toml, and all of that file is in use."""

import ast
import fnmatch
import re
import string
import tomllib
from functools import cache

import pytest
from openpyxl import load_workbook

from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.method.types.distributions import PARAMETERS, TABLES
from riskcore.report.formats.workbook import write_workbook
from riskcore.study.schema.root import Spec
from riskcore.words import words
from tools.examples import assess, example_data
from tools.pages import ROOT

# Headings, attributes and spellings that a user may write, and messages that quote them.
INPUT_VOCABULARY = (
    "compat/corrections.py",
    "compat/released_uses.py",
    "inputs/people.py",
    "inputs/uses.py",
    "read/spelling.py",
    "read/tables/distributions.py",
    "read/tables/goods.py",
    "read/tables/headings.py",
    "read/tables/sections.py",
    "read/tables/wind.py",
    "sources/shared/goods_route.py",
    "study/schema/document.py",
    "study/schema/plan.py",
    "study/site/attributes.py",
    "study/site/purposes.py",
)
ALSO_ENGLISH = {"BLEVE", "ALARP", "Id", "Status", "Scenario", "Median", "A", "a", "b", "n"}


@cache
def modules():
    package = ROOT / "riskcore"
    return {
        path.relative_to(package).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
        for path in package.rglob("*.py")
    }


def flat(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


WORDS = dict(flat(tomllib.loads((ROOT / "templates" / "words.toml").read_text(encoding="utf-8"))))


def calls(tree, *names):
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names:
            yield node


def texts(tree):
    """Its strings, other than docstrings and what the schema accepts or says in English."""
    skipped = [node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)]
    skipped += [call.args[0] for call in calls(tree, "key") if call.args]
    skipped += [each for call in calls(tree, "_keys_or", "in_swedish") for each in ast.walk(call)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare | ast.Raise):
            skipped += ast.walk(node)
    ids = set(map(id, skipped))
    return [
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in ids
    ]


def swedish_in(tree):
    known = {text for text in WORDS.values() if text[0].isupper() or " " in text} - ALSO_ENGLISH
    marks = r"[åäöÅÄÖ]|\b(och|eller|av|med|utan|inte|[iI]ngen|klass|[aA]ndel|[aA]ntal|dygn)\b"
    return [text for text in texts(tree) if text in known or re.search(marks, text)]


def test_no_swedish_of_the_report_is_in_the_code():
    found = {
        name: swedish
        for name, tree in modules().items()
        if name not in INPUT_VOCABULARY and (swedish := swedish_in(tree))
    }
    assert not found
    assert len(swedish_in(ast.parse('f("Trafik", f"Andel av {x}", "Bil på väg", "A lorry")'))) == 3


def asked_for():
    """Each key as a pattern, with the call where it is named in full."""
    for tree in modules().values():
        for call in calls(tree, "word", "words"):
            key = call.args[0]
            if isinstance(key, ast.JoinedStr):
                parts = [getattr(part, "value", None) for part in key.values]
                pattern = "".join(part if isinstance(part, str) else "*" for part in parts)
                if pattern != "workbook.*":
                    yield pattern, None
            elif isinstance(key, ast.Constant):
                yield (key.value, call) if call.func.id == "word" else (f"{key.value}.*", None)
        for call in calls(tree, "_headings"):
            yield from ((f"workbook.{keyword.arg}", None) for keyword in call.keywords)


def test_no_word_is_missing_or_unused():
    # The chapters read these two tables, kind by kind.
    used = {key for key in WORDS if key.startswith(("source.", "measure."))}
    for pattern, call in asked_for():
        used.update(found := fnmatch.filter(WORDS, pattern))
        assert found, pattern
        if call:
            blanks = {name for _, name, _, _ in string.Formatter().parse(WORDS[pattern]) if name}
            assert blanks == {keyword.arg for keyword in call.keywords}, pattern
    assert used == set(WORDS)
    assert set(words("distribution")) >= {*PARAMETERS, *TABLES}


def test_each_key_of_a_study_has_its_term_and_each_term_its_key():
    declared = {
        f"term.{section.name}.{line.target.id}"
        for tree in modules().values()
        for section in tree.body
        if isinstance(section, ast.ClassDef)
        for line in section.body
        if isinstance(line, ast.AnnAssign) and any(calls(line, "key"))
    }
    # Every measure's `kind` has the one term of `Measure`.
    declared -= {f"term.{kind.__name__}.kind" for kind in MEASURE_KINDS.values()}
    assert declared | {"term.Measure.kind"} == set(fnmatch.filter(WORDS, "term.*"))
    assert Spec.model_fields["sources"].title == "Riskkällor"


@pytest.mark.parametrize(
    ("kinds", "unit"),
    [
        (["custom"], "per km och år"),
        (["point"], "per år"),
        (["custom", "point"], "per km och år (för en punktkälla per år)"),
    ],
)
def test_the_workbook_gives_the_unit_of_its_frequencies(tmp_path, kinds, unit):
    fire = {"id": "fire", "reach_m": 30, "indoor_lethality": 0}
    sources = {
        "custom": {"scenarios": [fire | {"frequency_per_km_year": 1e-5}], "building_free_m": 20},
        "point": {"scenarios": [fire | {"frequency_per_year": 1e-5}], "at": {"distance_m": -10}},
    }
    if kinds == ["point"]:
        del sources["point"]["at"]
    study = {"format": 1, "project": example_data("kniven")["project"]}
    study["sources"] = [{"kind": kind, "name": kind, **sources[kind]} for kind in kinds]
    write_workbook(assess(study).view, tmp_path / "tables.xlsx")
    headings = [cell.value for cell in load_workbook(tmp_path / "tables.xlsx")["Scenarier"][1]]
    assert headings[3:5] == [f"Frekvens {unit}, formel", f"Frekvens {unit}, rapport"]
