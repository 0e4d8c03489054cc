"""A compiled template is used again, but never once it is out of date."""

import jinja2

from riskcore.report.chapters import compiled


def rendered(folder, word, source="{{ 1 | word }}"):
    loader, kept = jinja2.DictLoader({"a": source}), compiled.CompiledTemplates(folder)
    jinja = jinja2.Environment(loader=loader, bytecode_cache=kept)
    jinja.filters["word"] = lambda _: word
    return jinja.get_template("a").render()


def test_a_template_is_kept_until_it_or_the_code_changes(tmp_path, monkeypatch):
    assert [rendered(tmp_path, word) for word in ("ett", "två")] == ["ett", "ett"]
    monkeypatch.setattr(compiled, "_state_of_the_code", lambda: "upgraded")
    assert rendered(tmp_path, "två") == "två"
    assert rendered(tmp_path, "tre", "{{ 1 | word }}!") == "tre!"


def test_a_folder_that_cannot_be_written_is_replaced_by_memory(tmp_path):
    assert [rendered(tmp_path / "missing", word) for word in ("ett", "två")] == ["ett", "ett"]
    assert rendered(tmp_path / "missing", "tre", "{{ 1 | word }}!") == "tre!"
