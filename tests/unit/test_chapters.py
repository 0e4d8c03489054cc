"""The built-in chapters show the view and nothing else, and every kind has its wording."""

import re

import pytest
from jinja2 import Environment, meta, nodes

from riskcore import Assessment, load_study
from riskcore.compat.renamed import RENAMED, RenamingSandbox
from riskcore.findings import swedish_templates
from riskcore.report.chapters import Report
from riskcore.resources import TEMPLATES
from riskcore.study.schema.root import Spec
from riskcore.words import words
from tools.pages import ROOT

CHAPTERS = TEMPLATES / "chapters"
SOURCES = {
    path.relative_to(CHAPTERS).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(CHAPTERS.rglob("*.md.j2"))
}
GIVEN = {"view", "draw", "figure", "table", "equation", "words", "passage", "passages"}
PLACED = {"asked", "item", "file", "own_text", "own_conclusion", "logo"}
JINJAS_OWN = {"range", "caller"}


@pytest.fixture(scope="module")
def assessment():
    return Assessment(load_study(ROOT / "reports" / "kniven"))


def parsed(source):
    return Environment(comment_start_string="{##", comment_end_string="##}").parse(source)


def free_names(source):
    """The names that a template reads and never sets."""
    tree = parsed(source)
    names = list(tree.find_all(nodes.Name))
    own = {name.name for name in names if name.ctx != "load"}
    own |= {node.target for node in tree.find_all(nodes.Import)}
    own |= {node.name for node in tree.find_all(nodes.Macro)}
    return {name.name for name in names} - own - {"loop"}


@pytest.mark.parametrize("name", SOURCES)
def test_a_chapter_uses_no_name_that_is_kept_for_copied_templates(name):
    # An included file has the `w` of the chapter that includes it.
    assert free_names(SOURCES[name]) <= GIVEN | PLACED | JINJAS_OWN | {"w"}
    assert not [
        t for t in meta.find_referenced_templates(parsed(SOURCES[name])) if t and t not in SOURCES
    ]


def test_a_finding_is_worded_from_the_view_and_the_shared_macros():
    used = set().union(*map(free_names, swedish_templates().values()))
    assert used <= {"view", "about", "item", "w", "tried", "open_measures"}


def test_a_released_name_would_be_noticed():
    assert free_names("{% for s in base.sources %}{{ facts.x(s) }}{% endfor %}") == {
        "base",
        "facts",
    }


def test_each_kind_has_its_words_and_each_file_its_kind():
    definitions = Spec.model_json_schema()["$defs"].values()
    kinds = set()
    for definition in definitions:
        properties = definition.get("properties", {})
        if "kind" in properties and properties.keys() & {"building_free_m", "cost_sek"}:
            subject = "measure" if "cost_sek" in properties else "source"
            names = properties["kind"].get("enum") or [properties["kind"]["const"]]
            kinds |= {f"{subject}s/{name}" for name in names}
    assert kinds == {f"{s}s/{kind}" for s in ("source", "measure") for kind in words(s)}
    files = {
        name.removesuffix(".md.j2")
        for name in SOURCES
        if name.startswith(("sources/", "measures/"))
    }
    assert files <= kinds
    assert all({"edge", "the"} <= own.keys() for own in words("source").values())


@pytest.mark.parametrize("subject", ["source", "measure"])
def test_each_passage_is_asked_for_and_each_one_asked_for_is_written(subject):
    """A misspelt macro would otherwise drop out of the report in silence."""
    asked = set()
    for source in SOURCES.values():
        for call in parsed(source).find_all(nodes.Call):
            place = {"passages": 1, "passage": 2}.get(getattr(call.node, "name", None))
            if place and call.args[0].value == subject:
                asked.add(call.args[place].value)
    written = set()
    for name, source in SOURCES.items():
        if name.startswith(f"{subject}s/"):
            macros = set(re.findall(r"macro (\w+)\(", source))
            assert macros <= asked | set(re.findall(r"\{\{ (\w+)\(", source)), name
            written |= macros
    assert asked <= written


def test_a_chapter_is_the_same_with_the_arguments_of_a_stored_notebook(assessment, tmp_path):
    report = Report(assessment, tmp_path)
    stored = report.chapter(
        "inventory", inventory=assessment.inventory, scenarios=assessment.scenarios
    )
    assert stored == report.chapter("inventory")


def test_a_copied_template_reads_a_renamed_attribute(assessment):
    source = '{{ base.census.depth_m }} {{ [base] | map(attribute="census.depth_m") | first }}'
    depth_m = assessment.study.spec.societal_risk.depth_m
    text = RenamingSandbox().from_string(source).render(base=assessment.base)
    assert text == f"{depth_m} {depth_m}"
    assert hasattr(assessment.base, RENAMED["Variant", "census"])
