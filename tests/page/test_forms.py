"""The forms follow the schema, in Swedish."""

import re

import pytest

from riskcore.errors import StudyError
from riskcore.findings import table
from riskcore.inputs.data import defaults
from riskcore.page.form import keys
from riskcore.page.form.keys import Key, keys_of
from riskcore.page.form.paste import pasted
from riskcore.page.texts import in_swedish, texts
from riskcore.read.spelling import Bounds
from riskcore.resources import PACKAGE
from riskcore.words import words


def shown_keys():
    pending = [Key("Spec", name) for tab in texts()["tab"].values() for name in tab["keys"]]
    found = set()
    while pending:
        found.add(key := pending.pop())
        for section in filter(None, (key.inner, *key.items.values())):
            pending += set(keys_of(section)) - found
    return found


def test_each_key_and_choice_that_is_shown_has_its_swedish():
    terms = {term for own in words("term").values() for term in own.values()}
    for key in shown_keys():
        assert key.label in terms | set(texts()["label"].values()), key
        for name, label in (key.choices | key.subjects | key.several).items():
            assert name != label or name in "ABC", key
        assert not [kind for kind in key.items if kind == keys.kind_name((key.name,), kind) != ""]
        assert isinstance(key.hint, str)


def test_each_text_that_the_code_asks_for_exists():
    code = "".join(file.read_text(encoding="utf-8") for file in (PACKAGE / "page").rglob("*.py"))
    asked = re.findall(r'say\("(\w+)\.(\w+)"', code)
    assert asked and not [(own, name) for own, name in asked if name not in texts()[own]]


def test_the_layout_names_only_keys_that_exist():
    names = {name for key in shown_keys() for name in (key.name, f"{key.section}.{key.name}")}
    for rows in ("label", "hint", "default", "add"):
        assert set(texts()[rows]) <= names
    for section, usual in texts()["usual"].items():
        assert {f"{section}.{name}" for name in usual} <= names
    assert set(texts()["default"].values()) <= set(defaults())


def test_each_thing_to_do_leads_to_a_key():
    assert {code for code, row in table().items() if "to_do" in row["lists"]} == set(
        texts()["leads_to"]
    )


def test_a_default_is_shown_with_its_source():
    assert re.search(r"30\sm \(.* 20\d\d", Key("Rail", "building_free_m").hint)
    assert re.search(r"25\sm \(antaget", Key("Road", "building_free_m").hint)


@pytest.mark.parametrize("written", ["", "x", "-1", "0", "5 %", "21,000", "1e9", "2026-01-02"])
def test_the_usual_faults_of_a_number_are_in_swedish(written):
    with pytest.raises(ValueError) as refused:
        Bounds(high=1e6, positive=True).read(written)
    assert str(refused.value)[-12:] not in in_swedish(str(refused.value))


def test_a_pasted_table_is_read_as_a_file_is():
    cells = "Namn\tAnvändning\tAvstånd (m)\tLängd\tDjup\tLägenheter\r\n"
    cells += "Hus A\tbostäder\t42,5\t60\t14\t1 200\r\n"
    block = {"name": "Hus A", "use": "B", "distance_m": "42.5", "length_m": "60", "depth_m": "14"}
    assert pasted(Key("Spec", "plan"), cells) == [block | {"dwellings": "1200"}]
    with pytest.raises(StudyError, match="headings"):
        pasted(Key("RoadGoods", "per_week"), "Klass\tAntal per år\n3\t500\n")
