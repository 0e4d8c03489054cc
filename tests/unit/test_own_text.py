"""Own text, sections, citations and labels, without running the notebook."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from reading import html_text
from studies import cli, closed_form, save

from riskcore import Assessment, RunError, StudyError, load_study
from riskcore.compat import own_templates as copied
from riskcore.report.formats import render
from riskcore.report.images import load_image
from riskcore.report.text import sections
from riskcore.report.text.crossref import Numbering
from riskcore.report.text.own_text import Writer, own_works
from riskcore.report.text.quotes import quoted


def study_with(folder, text, **report):
    save(folder, text, "text.md")
    return save(folder, closed_form({"report": {"text": {"conditions": "text.md"}, **report}}))


def linked(markdown, works=None):
    numbering = Numbering(works or {})
    return numbering.link(numbering.number(markdown)).replace("\xa0", " ")


def as_html(folder, text):
    study = load_study(study_with(folder, text))
    written = Writer(study, None, None).markdown("conditions")
    page = render.page_values(study, "")
    body = render.pandoc(folder, linked(f"# K\n\n{written}", own_works(study)), page, "--to=html")
    return "".join(body.decode().splitlines()).partition("</h1>")[2]


LONG = "Ord " * 45 + "slut."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5*10-6 och 3*10-7, L*B*H", "<p>5*10-6 och 3*10-7, L*B*H</p>"),
        ("*risken 5*10-6* och *del*vis", "<p><em>risken 5*10-6</em> och <em>del</em>vis</p>"),
        ("Ett.\n\tTvå.\n\n\tTre.", "<p>Ett.</p><p>Två.</p><p>Tre.</p>"),
        ("#\xa0Diket", '<h2 id="sec-2"><span class="number">1.1</span> Diket</h2>'),
        ("En rad.\nSamma stycke.", "<p>En rad. Samma stycke.</p>"),
        (f"{LONG}\nNytt stycke.", f"<p>{LONG}</p><p>Nytt stycke.</p>"),
        ("Krav:\n\uf0b7\tA\n•\tB\nSlut", "<p>Krav:</p><ul><li>A</li><li>B</li></ul><p>Slut</p>"),
        ("•\tA\no\tB\n\uf0a7\tC", "<ul><li>A<ul><li>B<ul><li>C</li></ul></li></ul></li></ul>"),
        (LONG.replace(" ", "\xa0") + " 5\xa0m", f"<p>{LONG} 5 m</p>"),
        ("a)\tEtt\nb)\tTvå", "<p>a) Ett</p><p>b) Två</p>"),
        ("\uf0b3 25 m, risk\xadanalys", "<p>≥ 25 m, riskanalys</p>"),
        ("{{ zone }} {{7*7}} [@briab2024] @fig-x", "<p>{{ zone }} {{7*7}} [@briab2024] @fig-x</p>"),
        ("\\{{see: x}} {{site: x}} ^[a]", "<p>{{see: x}} {{site: x}} ^[a]</p>"),
        ("Se [dit](#_Toc12) och [^9].", "<p>Se dit och [^9].</p>"),
    ],
)
def test_text_comes_out_as_it_was_meant(tmp_path, text, expected):
    assert as_html(tmp_path, text) == expected


def test_cells_parted_by_tabs_are_a_table(tmp_path):
    page = as_html(tmp_path, "Före.\nHus\tHöjd\nA\t12 m\nB\t9 m\nEfter.")
    assert re.findall(r"<t[dh]\b[^>]*>(.*?)</t", page) == ["Hus", "Höjd", "A", "12 m", "B", "9 m"]
    assert page.endswith("<p>Efter.</p>")


@given(st.lists(st.integers(1, 6), min_size=1, max_size=8))
def test_no_heading_level_is_skipped(tmp_path_factory, levels):
    text = "\n\n".join("#" * level + " Rubrik" for level in levels)
    study = load_study(study_with(tmp_path_factory.mktemp("text"), text))
    made = [len(m) for m in re.findall("#+", Writer(study, None, None).markdown("conditions"))]
    assert len(made) == len(levels)
    assert all(2 <= now <= before + 1 for before, now in zip([1, *made], made, strict=False))


@given(st.text(st.sampled_from("ab1 \n\t*_[]^{}#@<>!-|:()\\`•"), min_size=1, max_size=40))
def test_no_text_breaks_the_typesetting(tmp_path_factory, text):
    page = as_html(tmp_path_factory.mktemp("text"), f"Början {text}\n\nSlutet")
    assert "Början" in page
    assert "Slutet" in html_text(f"<body>{page}".encode())


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("Ett.\n\n{{resultat: zone}}", 2, "text.md:3: resultat is no field. Did you mean result?"),
        ("•\tA\nB\nc {{cite: plan}}", 2, "text.md:3: plan is not in report.literature."),
        ("# A {#sec-a}\n\n# B {#sec-a}", 2, "text.md:3: the label sec-a is used twice"),
        ("# A {#fig-a}", 2, "text.md:1: the label of this heading must start with sec-"),
        ("A[^1]\n\n[^1]: B[^1]", 2, "text.md:3: a footnote can hold no footnote"),
        ("![Bild](Min bild.png)", 2, "text.md:1: the file Min bild.png is missing"),
        ("![Bild](trasig.svg)", 2, "text.md:1: trasig.svg is no SVG"),
        ("A\n\nB \ue123", 2, "text.md:3: no font of the report has '\\ue123'"),
        ("", 0, "report.text.conditions: holds no text"),
        ("A[^1]\n\n[^2]: B", 0, "text.md:1: the footnote [^1] has no text"),
        ("A[^1]\n\n[^2]: B", 0, "text.md:3: nothing refers to the footnote [^2]"),
        ("Följande gäller:\n\n\uf0b7\tα ≤ 10⁻⁷ → Första punkten", 0, "no faults"),
    ],
)
def test_check_finds_faults_in_own_text(tmp_path, text, status, message):
    save(tmp_path, "<svg", "trasig.svg")
    result = cli("check", study_with(tmp_path, text))
    assert (result.exit_code, message in result.output) == (status, True), result.output


def test_a_section_takes_one_place(tmp_path):
    both = {"chapter": "planning", "replace": "A", "add_to": "B", "text": "C"}
    with pytest.raises(StudyError, match="has both replace and add_to"):
        load_study(study_with(tmp_path, "A", sections=[both]))


RESULTS = {
    "zone": "alarp",
    "risk": 1.002e-7,
    "none": None,
    "low_beyond_m": 1250.0,
    "ratio_to_lower_line": 1.029,
    "plan": [{"name": "Kv. Eken", "share": 0.256}, {"name": "0", "share": 0.5}],
    "zones": [{"zone": "B", "from_m": 27.5}, {"zone": "C", "from_m": 40}],
    "scenarios": [{"id": "blast"}, {"id": "blast"}],
}


@pytest.fixture(scope="module")
def criteria(tmp_path_factory):
    path = save(tmp_path_factory.mktemp("criteria"), closed_form())
    return Assessment(load_study(path)).base.criteria


def test_a_result_is_quoted_as_the_report_writes_it(criteria):
    expected = {
        "zone": "ALARP",
        "risk": "1,002·10⁻⁷",
        "low_beyond_m": "1\xa0250",
        "ratio_to_lower_line": "1,03",
        "plan[”Kv. Eken”].share as percent": "26\xa0%",
        "plan[0].share": "0,256",
        'plan["0"].share': "0,5",
        "zones.B.from_m": "27,5",
    }
    assert {path: quoted(path, RESULTS, criteria) for path in expected} == expected


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("zon", "Did you mean zone?"),
        ("none.more", "none has no value in this study"),
        ("plan", "is a list"),
        ("plan[0]", "Add one of: name, share"),
        ("plan[2].share", "has 2 items"),
        ("scenarios.blast.id", "2 items are named blast"),
        ("zone.upper", "zone holds no upper"),
        ("__class__", "have no __class__"),
    ],
)
def test_a_path_that_leads_to_no_one_value_is_refused(criteria, path, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        quoted(path, RESULTS, criteria)


CHAPTER = f"""\
# Slutsatser {{#sec-conclusions}}

Inledning.

## Bedömning

![Bild](a.svg){{#fig-a}}

{sections.slot("conclusions")}

### Detalj {{#sec-detail}}

## Bestämmelser {{#sec-provisions}}

Ett dike.

### Avtal

## Giltighet

Sist."""


def test_a_replaced_section_takes_over_the_references_to_what_it_held():
    chapter = sections.put(CHAPTER, "8.1 bedömning", "Min text.", replace=True)
    level = sections.level_at(chapter, "Min text.")
    assert (level, "Bild" in chapter, "Detalj" in chapter) == (2, False, False)
    assert chapter.index("Min text.") < chapter.index(sections.slot("conclusions"))
    assert linked(f"{chapter} @Fig-a, @sec-detail").endswith(
        "Sist. [Avsnitt 1.1](#sec-2), [avsnitt 1.1](#sec-2)"
    )
    whole = sections.put(chapter, "sec-conclusions", "Allt.", replace=True)
    assert linked(f"{whole} @fig-a").endswith("[kapitel 1](#sec-conclusions)")


def test_the_provisions_cannot_be_removed():
    chapter = sections.put(CHAPTER, "Slutsatser", "Min text.", replace=True)
    assert [w for w in ("Inledning", "Ett dike", "Avtal", "Sist") if w in chapter] == [
        "Ett dike",
        "Avtal",
    ]
    for name in ("sec-provisions", "Bestämmelser", "Avtal"):
        with pytest.raises(ValueError, match="always stands"):
            sections.put(CHAPTER, name, "", replace=True)


def test_the_summary_is_added_to_before_the_contents_and_never_replaced():
    summary = "# Sammanfattning {#sec-summary .unnumbered}\n\nSvar.\n\n::: page-break\n:::"
    added = sections.put(summary, "Sammanfattning", "Mer.", replace=False)
    assert added.split()[-5:] == ["Svar.", "Mer.", ":::", "page-break", ":::"]
    with pytest.raises(ValueError, match="always stands"):
        sections.put(summary, "Sammanfattning", "", replace=True)


def without_links(markdown):
    return re.sub(r"\[((?:\\.|[^\[\]\\])*)\](\(#.*?\)|\{.*?\})", r"\1", markdown).replace("\\", "")


def test_works_are_numbered_as_they_are_first_cited():
    source = "Se @uic2002 (@radne2020.bare) och @Uic2002.\n\n::: bibliography\n:::"
    text = without_links(linked(source))
    assert text.startswith("Se [1] [2] och [1].")
    assert re.findall(r"(?m)^\[(\d)\] (\w+)", text) == [("1", "UIC"), ("2", "Rådne"), ("3", "COWI")]
    assert re.findall(r"Återgiven i \[\d\]", text) == ["Återgiven i [3]"]


def test_a_copied_template_keeps_its_authors():
    source = "@Radne2020 visar (@uic2002.bare)."
    assert without_links(linked(copied._with_authors(source))) == (
        "Rådne (2020) [1] visar (UIC 2002 [2])."
    )
    assert ".named" not in copied._with_authors(copied.BY_NUMBER + source)


def test_built_in_labels_may_be_missing_or_doubled_beside_a_copied_template():
    table = "| a |\n|---|\n\n: T {#tbl-zones}"
    chapters = [
        copied._fitted("cover", "", set()),
        copied._fitted("planning", f"# Ett {{#sec-planning}}\n\n{table}", set()),
        copied._fitted("conditions", f"# Två\n\n{table}\n\n@Tbl-zones, ", {"tbl-zones"}),
    ]
    document = "\n\n".join(chapters)
    text = without_links(linked(document + "@tbl-zones, @tbl-goods-2, @sec-criteria, @fig-tornado"))
    assert text.endswith("Tabell 2.1, tabell 1.1, kapitel 2, kapitel 1, utredningen")
    with pytest.raises(RunError, match="@fig-never"):
        linked(document + "@fig-never")
    with pytest.raises(RunError, match="twice"):
        linked(copied._fitted("planning", "# A {#sec-mine}\n# B {#sec-mine}", set()))


def test_a_caption_in_an_unnumbered_chapter_has_no_number():
    text = linked("# Kort {#sec-s .unnumbered}\n\n![Bild](a){#fig-a}\n\n@Fig-a i @sec-s")
    assert "![Bild](a)" in text
    assert without_links(text).endswith("Figuren i avsnittet Kort")


@pytest.mark.parametrize(
    "label",
    [
        '<foreignObject x="300" y="40" width="280" height="60">'
        '<div xmlns="{}" style="font-size:30px">Skydd 25 m</div></foreignObject>',
        '<switch><foreignObject width="100%" height="100%"><div xmlns="{}" style="align-items: '
        'unsafe center; width: 280px; padding-top: 60px; margin-left: 300px"><div style="'
        'text-align: center; font-size: 30px">Skydd 25 m</div></div></foreignObject></switch>',
    ],
)
def test_the_html_labels_of_an_svg_are_drawn_in_their_place(tmp_path, label):
    label = label.format("http://www.w3.org/1999/xhtml")
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="600" height="120">{label}</svg>'
    save(tmp_path, svg, "skiss.svg")
    image = load_image(tmp_path / "skiss.svg").resize((600, 120), Image.Resampling.BOX)
    left, top, right, bottom = image.convert("L").point(lambda level: level < 128).getbbox()
    assert 300 <= left < right - 100 < 480
    assert 40 <= top < bottom - 15 < 85
