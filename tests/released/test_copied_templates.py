"""A release's chapter templates render when a study names them as its own."""

import re

import pytest
from jinja2 import Environment, nodes
from reading import html_text
from releases import bundled, example
from studies import cli, save

from riskcore import load_study

EXAMPLES = [
    ("0.1.0", "frihamnen"),
    ("0.1.0", "made-up-crossing"),
    ("0.1.0", "made-up-road-and-rail"),
    ("0.2.0", "frihamnen"),  # a memo on derailment, with no people
    ("0.2.0", "made-up-station"),  # a memo on a fuel station
    ("0.2.0", "made-up-crossing"),  # a map, and a case
    ("0.2.0", "made-up-junction"),  # road, rail and station, with blocks and a guideline
    ("0.2.0", "made-up-road-and-rail"),  # bands, costs, cases and a logo
]


def chapters_of(release):
    """All but the cover, which a study cannot replace."""
    files = bundled(release, "templates/chapters")
    del files["cover.md.j2"]
    return {name.removesuffix(".md.j2"): source for name, source in files.items()}


def imported_macros(release):
    """The part, name and parameters of each macro in the parts that the chapters import."""
    jinja = Environment(comment_start_string="{##", comment_end_string="##}")
    parts = bundled(release, "templates/chapters/parts")
    imported = re.findall(r'import "parts/(.+?)"', "".join(chapters_of(release).values()))
    return [
        (part, macro.name, [parameter.name for parameter in macro.args])
        for part in sorted(set(imported))
        for macro in jinja.parse(parts[part]).find_all(nodes.Macro)
        if not macro.name.startswith("_")
    ]


def macro_check(part, name, parameters):
    """Template text that says whether a macro is there, with its parameters first and in order."""
    return (
        f'\n\n{{% import "parts/{part}" as part %}}'
        f"{{% if part.{name} is defined"
        f" and part.{name}.arguments[:{len(parameters)}] | list == {parameters} %}}"
        f"Makrot {name} finns.{{% endif %}}\n"
    )


@pytest.mark.parametrize(("release", "name"), EXAMPLES)
def test_the_chapters_render_and_find_their_macros(tmp_path, release, name):
    folder = example(release, name, tmp_path)
    data = load_study(folder).spec.written()
    chapters, macros = chapters_of(release), imported_macros(release)
    chapters["introduction"] += "".join(macro_check(*macro) for macro in macros)
    for chapter, source in chapters.items():
        save(folder, f"{source}\n\nKopia av {chapter}.\n", f"{chapter}.j2")
        data["report"]["templates"][chapter] = f"{chapter}.j2"
    result = cli("run", save(folder, data), "--to", "html", "--allow-templates")
    assert result.exit_code == 0, result.stderr
    text = html_text((folder / "out" / "report.html").read_bytes())
    assert [chapter for chapter in chapters if f"Kopia av {chapter}." not in text] == []
    assert macros
    assert [macro for macro in macros if f"Makrot {macro[1]} finns." not in text] == []
