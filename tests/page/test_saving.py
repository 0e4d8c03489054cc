"""The study's file is the only record, and a save changes nothing but what was asked."""

import difflib
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskcore.errors import StudyError
from riskcore.page.saving.draft import Draft, Edit
from riskcore.page.saving.editor import ConflictError, Editor
from riskcore.page.saving.splice import spliced
from riskcore.study.starter import write_starter
from tools.examples import REPORTS

EXAMPLES = sorted(REPORTS.glob("*/study.yaml"))
SPEED = "sources", 0, "speed_kmh"


def draft_of(saved):
    return Draft("study.yaml", {"study.yaml": saved})


def bytes_of(draft):
    return draft.files["study.yaml"]


@pytest.fixture
def editor(tmp_path):
    shutil.copy(REPORTS / "made-up-plan" / "study.yaml", tmp_path)
    return Editor(tmp_path / "study.yaml")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_changing_any_value_of_an_example_changes_only_its_line(path):
    draft = draft_of(path.read_bytes())
    text = path.read_text(encoding="utf-8")
    for leaf in draft.leaves(()):
        old = draft.value(leaf)
        if "\n" not in old and old in text:  # Not a text of several lines.
            after = spliced(text, draft._least(Edit(leaf, "777")).location, "777").split("\n")
            pairs = zip(text.split("\n"), after, strict=True)
            ((before, now),) = [pair for pair in pairs if pair[0] != pair[1]]
            assert now.replace("777", old).replace('"', "") == before.replace('"', "")


@pytest.mark.parametrize(
    ("before", "location", "value", "after"),
    [
        ("a:  # x\n  b: 1  # y\n# z\n", ("a", "c"), "2", "a:  # x\n  b: 1  # y\n  c: 2\n# z\n"),
        ("a:  # x\n  b: 1\n# z\nc: 1", ("a",), "none", "a: none  # x\n# z\nc: 1"),
        ("a: none  # x\n", ("a", 0), {"b": "1"}, "a:  # x\n  - {b: 1}\n"),
        ("a:\n- b: 1\n  c: 2\n- d: 3\n", ("a", 0), None, "a:\n- d: 3\n"),
        ("a:\n- b: 1\n  c: 2\n", ("a", 0, "b"), None, "a:\n- c: 2\n"),
        ("a:\n- {b: 1}\n", ("a", 1), {"c": "2"}, "a:\n- {b: 1}\n- {c: 2}\n"),
        ("a: {b: 1, c: 2}\n", ("a", "b"), None, "a: {c: 2}\n"),
        ("a: 1  # x\nb: 2\n", ("a",), None, "b: 2\n"),
        ("a:\nb: 1\n", ("a",), "x: y", 'a: "x: y"\nb: 1\n'),
        ("a: |\n  x\n  y\n\nb: 1\n", ("a",), "z\n\nw", "a: |-\n  z\n\n  w\n\nb: 1\n"),
        ("a: |  # c\n  x\nb: 1\n", ("a",), "z", "a: z  # c\nb: 1\n"),
        ("a:\r\n  b: 1\r\n", ("a", "2.1"), "2", 'a:\r\n  b: 1\r\n  "2.1": 2\r\n'),
        (
            "a:\n  b: 1  # x\n",
            ("a",),
            {"value": {"b": "1"}, "reason": "Mätt."},
            "a:\n  value:\n    b: 1  # x\n  reason: Mätt.\n",
        ),
    ],
)
def test_comments_and_layout_stay(before, location, value, after):
    assert bytes_of(draft_of(before.encode()).edited(Edit(location, value))).decode() == after


TEXT = st.text("ab å1-#:\"'{}[],&*!|>%\\\n", min_size=1).map(str.strip).filter(bool)


@settings(max_examples=40)
@given(st.data(), st.none() | TEXT | st.dictionaries(st.just("ny"), TEXT, min_size=1))
def test_any_text_can_be_set_and_any_key_removed(data, value):
    draft = draft_of(data.draw(st.sampled_from(EXAMPLES)).read_bytes())
    leaf = data.draw(st.sampled_from(list(draft.leaves(()))))
    at = leaf[: data.draw(st.integers(1, len(leaf)))]
    changed = draft.edited(Edit(at, value))  # Raises unless the rest reads as before.
    assert changed.value(at) == value or isinstance(at[-1], int)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_encoding_and_the_line_ends_stay(encoding):
    text = "# Växjö\r\nproject:\r\n  title: Älgen\r\n"
    changed = draft_of(text.encode(encoding)).edited(Edit(("project", "title"), "Örnen"))
    assert bytes_of(changed) == text.replace("Älgen", "Örnen").encode(encoding)


def test_a_value_that_an_alias_shares_is_not_changed_in_silence():
    with pytest.raises(StudyError, match="text editor"):
        draft_of(b"a: &x {b: 1}\nc: *x\n").edited(Edit(("c", "b"), "2"))


def test_a_new_value_keeps_its_reason_and_a_new_reason_its_value():
    draft = draft_of(b"a: {value: 1, reason: Skylt.}\n").edited(Edit(("a",), "2"))
    assert bytes_of(draft) == b"a: {value: 2, reason: Skylt.}\n"
    assert bytes_of(draft.edited(Edit(("a",), {"value": "2", "reason": ""}))) == b"a: 2\n"


def test_the_starter_keeps_its_comments(tmp_path):
    path = write_starter(tmp_path, "road")
    before = path.read_text(encoding="utf-8").split("\n")
    neighbour = {"name": "Macken", "kind": "fuel_station", "distance_m": "300"}
    Editor(path).change([Edit(("inventory", 1), neighbour), Edit(SPEED, "60")])
    after = path.read_text(encoding="utf-8").split("\n")
    assert sum(line.startswith("+") for line in difflib.ndiff(before, after)) == 2
    assert [a.partition("#")[2] for a in after if "#" in a] == [
        b.partition("#")[2] for b in before if "#" in b
    ]


def test_keys_that_go_together_are_saved_together(editor):
    saved = editor.path.read_bytes()
    editor.change([Edit(("plan", 1, "people_day"), "5")])
    assert editor.path.read_bytes() == saved and editor.faults[0].key == "plan[1]"
    editor.change([Edit(("plan", 1, "people_night"), "0")])
    assert b"people_day: 5, people_night: 0" in editor.path.read_bytes() and not editor.waiting
    editor.undo()
    assert editor.path.read_bytes() == saved


def test_an_edit_is_not_saved_to_the_wrong_item_while_a_removal_waits(editor):
    editor.change([Edit(SPEED, "999")])
    editor.change([Edit(("plan", 4), {"name": "Ny"})])
    editor.change([Edit(("plan", 0), None)])
    editor.change([Edit(("plan", 0, "distance_m"), "77")])
    assert b"77" not in editor.path.read_bytes()


def test_an_edit_made_meanwhile_is_never_written_over(editor):
    editor.change([Edit(SPEED, "70")])
    theirs = editor.path.read_bytes().replace(b"aadt: 14000", b"aadt: 15000")
    editor.path.write_bytes(theirs)
    with pytest.raises(ConflictError):
        editor.change([Edit(SPEED, "60")])
    editor.undo()
    assert editor.path.read_bytes() == theirs
    theirs += b"# Mer\n"
    editor.path.write_bytes(theirs)
    editor.change([Edit(SPEED, "60")])
    assert editor.path.read_bytes() == theirs.replace(b"speed_kmh: 70", b"speed_kmh: 60")


def test_a_failed_save_leaves_the_file_whole(editor, monkeypatch):
    def full_disk(_):
        raise OSError("full")

    saved = editor.path.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="full"):
        editor.change([Edit(SPEED, "60")])
    assert [file.read_bytes() for file in editor.path.parent.iterdir()] == [saved]
    assert editor.draft.value(SPEED) == "80"


def test_a_study_with_faults_is_mended_bit_by_bit_but_takes_no_bad_value(editor):
    editor.path.write_text(
        "format: 3\nsources: [{name: A, kind: road}]\nmitt: eget\n", encoding="utf-8"
    )
    editor.reload()
    editor.change([Edit(SPEED, "999")])
    editor.change([Edit(("sources", 0, "width_m"), "9")])
    assert editor.path.read_text(encoding="utf-8") == (
        "format: 3\nsources: [{name: A, kind: road, width_m: 9}]\nmitt: eget\n"
    )
