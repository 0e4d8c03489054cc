"""Own text, Word templates and page layout, in the files that a run writes."""

import io
import json
import re
import shutil
import subprocess
import zipfile

import docx
import nbformat
import openpyxl
import pypdf
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Pt
from PIL import Image
from pytest import approx
from reading import TEXT_OF, html_text, pdf_text, plain
from studies import cli, closed_form, contents, save

from riskcore import StudyError, load_study
from riskcore.report.formats import render, word
from riskcore.report.text import markdown
from riskcore.report.text.crossref import Numbering

FROM_WORD = f"""\
### Kort om uppdraget

Risken är 5*10-6 vid vägen och 3*10-7 vid huset.

\tEtt stycke som börjar med tabb. {"Det är långt och ska brytas. " * 8}SLUTORD.

## Platsen

Följande gäller:
•\tFörsta punkten
\uf0b7\tAndra punkten

Fotnot[^1] och en till[^2]. Se [kriterierna](#kriterier).

[^1]: Trafikverket

[^2]: Egen räkning, hösten 2025.

![Bild med mellanslag](Bild 1.png){{#fig-map}}

Tabell: Godset. {{#tbl-gods}}

|Väg|{"|".join(f"K{n}" for n in range(15))}|
{"|---" * 16}|
|Europaväg|{"|".join(f"100-165{n:02}" for n in range(15))}|

| Hus | Kommentar |
| --- | --- |
| B | |

| Bara rubriker |
| --- |
"""
REPORT = {
    "kind": "memo",
    "firm": "Firman",
    "revisions": [{"version": "1", "date": "2026-12-21"}, {"version": "2", "date": "2027-02-03"}],
    "text": {"conditions": "text.md"},
    "sections": [
        {
            "chapter": "planning",
            "replace": "sec-criteria",
            "text": "{{See: fig-map}} och {{see: tbl-gods}} är ur {{cite: äldre}}.",
        },
        {
            "chapter": "summary",
            "add_to": "sec-summary",
            "text": "Vid 60 m är risken {{result: individual_risk.total[60]}} per år.",
        },
    ],
    "literature": {
        "plan": {"author": "Kommunen", "year": 2026, "title": "Plan <b> @x"},
        "äldre": {"author": "Verket", "year": "u.å.", "title": "Mätning", "via": "plan"},
    },
}


def write_study(folder, report):
    save(folder, FROM_WORD, "text.md")
    Image.new("RGB", (1600, 400), "navy").save(folder / "Bild 1.png")
    return save(folder, closed_form({"report": {**REPORT, **report}}))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    result = cli("run", write_study(folder, {}))
    assert result.exit_code == 0, result.stderr
    return folder / "out"


def test_own_text_in_every_format(run):
    files = contents(run)
    for name, read in TEXT_OF.items():
        text = read(files[f"report.{name}"])
        for words in (
            "5*10-6 vid vägen och 3*10-7",
            "SLUTORD",
            "Andra punkten",
            "Se kriterierna.",
            "100-16514",
            "Datum 2027-02-03",
            # 1e-5 per km and year, along the 160 m from which 100 m reaches a point 60 m away.
            "Vid 60 m är risken 1,6·10⁻⁶ per år",
        ):
            assert words.replace(" ", "") in text.replace(" ", ""), (name, words)
        figure, table, work = re.search(
            r"(Figur \S+) och t(abell \S+) är ur (\S+)\.", text
        ).groups()
        assert f"{figure} Bild med mellanslag" in text
        assert f"T{table} Godset." in text
        via = re.search(rf"{re.escape(work)} ?Verket \(u.å.\). Mätning. Återgiven i (\S+)\.", text)
        assert re.search(rf"{re.escape(via[1])} ?Kommunen \(2026\). Plan <b> @x.", text)
    page = files["report.html"].decode()
    assert "<li>Första punkten</li>" in page
    assert '<a href="#sec-criteria">kriterierna</a>' in page
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))
    assert "Egen räkning" in html_text(files["report.html"]).rpartition("Trafikverket")[2]
    assert "Egen räkning" in pdf_text(files["report.pdf"])
    assert (
        "Egen räkning" in zipfile.ZipFile(run / "report.docx").read("word/footnotes.xml").decode()
    )
    assert "2027-02-03 · Utkast" in pdf_text(files["report.pdf"])
    assert not re.search(r"\]\{\.|<!--", "".join(shown_in(files["notebook.ipynb"])))


def shown_in(notebook):
    for cell in json.loads(notebook)["cells"]:
        for output in cell.get("outputs", []):
            yield from output["data"].get("text/markdown", "")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_nothing_runs_off_the_page_or_into_the_next_cell(run):
    boxes = subprocess.check_output(["pdftotext", "-bbox", run / "report.pdf", "-"]).decode()
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', boxes))) < Cm(18.5).pt + 3
    assert re.findall(r">100-165(\d\d)<", boxes) == [f"{n:02}" for n in range(15)]


def test_formulas_have_stored_values(run):
    sheet = openpyxl.load_workbook(run / "tables.xlsx", data_only=True)["Scenarier"]
    assert sheet["D2"].value == approx(1e-5, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (
            {"add_to": "Samanfattning", "text": "A"},
            r"study.yaml:\d+: report.sections\[0\].add_to: ",
        ),
        ({"text": "a.md"}, r"/a.md:2: the results have no zon in zon. Did you mean zone"),
    ],
)
def test_check_finds_what_only_the_report_can_show(tmp_path, section, message):
    save(tmp_path, "Risken är\n{{result: zon}}.", "a.md")
    sections = [{"chapter": "summary", "add_to": "sec-summary", **section}]
    result = cli("check", write_study(tmp_path, {"sections": sections}))
    assert result.exit_code == 2
    assert re.search(message, result.stderr.replace("\\", "/")), result.stderr
    assert str(tmp_path) in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_reference_to_nothing_is_a_fault_and_a_link_to_nothing_a_warning(run, tmp_path):
    notebook, warnings = nbformat.read(run / "notebook.ipynb", 4), []
    study = load_study(write_study(tmp_path, {"conclusion": "Se [dit](#bort)."}))
    render.assemble(notebook, study, warnings.append)
    assert [(fault.key, "heading bort" in fault.message) for fault in warnings] == [
        ("report.conclusion", True)
    ]
    study = load_study(write_study(tmp_path, {"conclusion": "Se {{see: tbl-godset}}."}))
    with pytest.raises(StudyError, match=r"no label or heading tbl-godset. Did you mean tbl-gods"):
        render.assemble(notebook, study, warnings.append)


def in_template(run, folder, template):
    """The run's Word file, set again in another template."""
    study = load_study(write_study(folder, {"word_template": template}))
    shutil.copytree(run / "figures", folder / "figures")
    document = render.assemble(nbformat.read(run / "notebook.ipynb", 4), study, print)
    return word.to_docx(folder, document, render.page_values(study, "f" * 64), study)


def saved_by_swedish_word(template, path):
    ids = {
        "Heading": "Rubrik",
        "BodyText": "Brdtext",
        "Caption": "Beskrivning",
        "Header": "Sidhuvud",
    }
    template.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            for english, swedish in ids.items() if name.endswith(".xml") else ():
                data = re.sub(rf'"{english}(\d?)"'.encode(), rf'"{swedish}\1"'.encode(), data)
            if path.suffix == ".dotx":
                data = data.replace(b"document.main+xml", b"template.main+xml")
            target.writestr(name, data)


def heading_numbers(report):
    """Each heading with the number that Word would give it."""
    numbering, counts = report.part.numbering_part.element, {}
    for paragraph in report.paragraphs:
        if paragraph.style.name.startswith("Heading"):
            own, style = (e.xpath("w:pPr/w:numPr") for e in (paragraph._p, paragraph.style.element))
            key, depth = (own or style)[0].numId.val, (own or style)[0].ilvl.val
            if not key:
                yield paragraph.text
                continue
            (abstract,) = numbering.xpath(f"w:num[@w:numId={key}]/w:abstractNumId/@w:val")
            levels = f"w:abstractNum[@w:abstractNumId={abstract}]/w:lvl"
            text = numbering.xpath(f"{levels}/w:lvlText/@w:val")[depth]
            steps = counts[key] = [*counts.get(key, []), 0][: depth + 1]
            steps[-1] += 1
            for index, form in enumerate(numbering.xpath(f"{levels}/w:numFmt/@w:val")[: depth + 1]):
                step = steps[index] if form == "decimal" else chr(64 + steps[index])
                text = text.replace(f"%{index + 1}", str(step))
            yield f"{text} {paragraph.text}"


def html_headings(run):
    found = re.findall(r"<h\d.*?</h\d>", (run / "report.html").read_text(encoding="utf-8"))
    return [html_text(f"<body>{heading}".encode()) for heading in found]


def test_word_does_the_numbering(run):
    report = docx.Document(run / "report.docx")
    assert list(map(plain, heading_numbers(report))) == html_headings(run)
    codes = [code.split() for code in report.element.xpath("//w:instrText/text()")]
    assert {c[1] for c in codes if c[0] == "SEQ"} >= {"Figur", "Tabell", "Referens"}
    targets = {code[1] for code in codes if code[0] == "REF"}
    assert len(targets) > 3
    assert targets <= set(report.element.xpath("//w:bookmarkStart/@w:name"))
    links = [link.text for paragraph in report.paragraphs for link in paragraph.hyperlinks]
    assert "bilaga\xa0A" in links, "a field would be given the heading's capital"
    mode = "//w:compatSetting[@w:name='compatibilityMode']/@w:val"
    assert report.settings.element.xpath(mode) == ["15"]


@pytest.mark.parametrize(("name", "numbered"), [("mall.dotx", False), ("mall.docx", True)])
def test_a_firms_template_is_taken_as_it_is(run, tmp_path, name, numbered):
    template = docx.Document()
    page = template.sections[0]
    page.page_width, page.left_margin, page.right_margin = Cm(21), Cm(5), Cm(3)
    page.header.paragraphs[0].text = "Firman AB"
    if numbered:
        numbering = template.part.numbering_part.element
        levels = "".join(
            f'<w:lvl w:ilvl="{n}"><w:numFmt w:val="decimal"/><w:lvlText w:val="{text}"/></w:lvl>'
            for n, text in enumerate(["%1.", "%1.%2."])
        )
        abstract = f'<w:abstractNum {nsdecls("w")} w:abstractNumId="50">{levels}</w:abstractNum>'
        numbering.insert(0, parse_xml(abstract))
        key = numbering.add_num(50).numId
        for depth in range(2):
            place = template.styles[f"Heading {depth + 1}"].element.pPr.get_or_add_numPr()
            place.get_or_add_ilvl().val, place.get_or_add_numId().val = depth, key
    saved_by_swedish_word(template, tmp_path / name)
    report = docx.Document(io.BytesIO(in_template(run, tmp_path, name)))

    expected = [re.sub(r"^[\d.]+", r"\g<0>" + "." * numbered, h) for h in html_headings(run)]
    assert list(map(plain, heading_numbers(report))) == expected
    styles = report.styles.element
    ids = styles.xpath("w:style/@w:styleId")
    used = report.element.xpath("(//w:pStyle | //w:rStyle | //w:tblStyle)/@w:val")
    assert len(ids) == len(set(ids))
    assert {*used, *styles.xpath("(//w:basedOn | //w:next)/@w:val")} <= set(ids)
    assert report.styles["Table Caption"].base_style.style_id == "Beskrivning"
    assert report.sections[0].header.paragraphs[0].text == "Firman AB"
    assert max(shape.width.cm for shape in report.inline_shapes) == approx(13, abs=Pt(1).cm)


def test_no_header_or_footer_keeps_another_projects_text(run, tmp_path):
    template = docx.Document(run / "report.docx")
    page = template.sections[0]
    page.header.add_table(1, 1, Cm(5)).cell(0, 0).paragraphs[0].add_run("GAMMALT", "Report Title")
    page.first_page_footer.paragraphs[0].add_run("GAMMALT", "Report Stamp")
    page.even_page_header.paragraphs[0]._p.append(
        parse_xml(
            f'<w:sdt {nsdecls("w")}><w:sdtPr><w:dataBinding w:xpath="/ns1:coreProperties[1]/ns0:'
            'title[1]"/></w:sdtPr><w:sdtContent><w:r><w:t>GAMMALT</w:t></w:r></w:sdtContent></w:sdt>'
        )
    )
    template.save(tmp_path / "mall.docx")
    made = in_template(run, tmp_path, "mall.docx")
    archive = zipfile.ZipFile(io.BytesIO(made))
    margins = "".join(archive.read(n).decode() for n in archive.namelist() if "er" in n[-8:])
    assert ("GAMMALT" in margins, margins.count("Räkneexempel")) == (False, 3)
    assert margins.count("indata ffffffffffff") == 2
    report = docx.Document(io.BytesIO(made))
    assert list(map(plain, heading_numbers(report))) == html_headings(run)
    lists = report.part.numbering_part.element.xpath("w:num/@w:numId")
    assert len(lists) == len(set(lists))


def pages_of(folder, source):
    study = load_study(save(folder, closed_form()))
    document = Numbering().number(f"# Kapitel\n\n{source}")
    pdf = render.to_pdf(folder, document, render.page_values(study, ""), study)
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def test_the_last_page_has_more_than_a_few_lines(tmp_path):
    last = (
        "# Sist\n\n" + ("Ett stycke som är nästan en rad långt, och lite till. " * 2 + "\n\n") * 8
    )
    _, second = pages_of(tmp_path, "Före.\n\n" * 29 + last)
    assert "Sist" in second


def test_a_last_section_that_is_longer_than_a_page_loses_nothing(tmp_path):
    pages = pages_of(tmp_path, "Före.\n\n# Sist\n\n" + "Stycket här.\n\n" * 80)
    assert [page.count("Stycket") > 5 for page in pages] == [True] * 3


def test_text_fills_the_page_before_a_figure_that_does_not_fit(tmp_path):
    Image.new("RGB", (160, 160)).save(tmp_path / "a.png")
    figure = markdown.image("a", "a.png", "Bildtext", "Svart")
    first, second = pages_of(tmp_path, "Före.\n\n" * 18 + figure + "Efter.\n\n" * 20)
    assert first.count("Efter") > 8
    assert "Bildtext" in second


def test_a_figure_stays_under_its_heading_and_shrinks_to_fill_the_page(tmp_path):
    Image.new("RGB", (160, 80)).save(tmp_path / "a.png")
    figure = markdown.image("a", "a.png", "Bildtext", "Svart")
    after = "Efter.\n\n## Nästa avsnitt\n\n" + "Mer.\n\n" * 20
    first, _ = pages_of(tmp_path, "- Före.\n\n" + "Före.\n\n" * 23 + figure + after)
    assert "Bildtext" in first
    first, second = pages_of(tmp_path, "- Före.\n\n" + "Före.\n\n" * 27 + figure + after)
    assert "Nästa avsnitt" not in first
    assert second.index("Bildtext") < second.index("Nästa avsnitt")


def test_a_figure_that_ends_its_section_rises_to_where_there_is_room(tmp_path):
    Image.new("RGB", (160, 120)).save(tmp_path / "a.png")
    figure = markdown.image("a", "a.png", "Bildtext", "Svart")
    first, second = pages_of(tmp_path, "Först.\n\n" + "Text.\n\n" * 24 + figure + "## Nästa")
    assert first.index("Först") < first.index("Bildtext") < first.index("Text")
    assert "Text" in second


def test_a_long_table_leaves_three_rows_or_more_on_each_page(tmp_path):
    table = markdown.grid([["Rubrik"], *[["cell"]] * 9], "l")
    starts = range(24, 34)
    source = "".join("Rad.\n\n" * n + f"{table}\n\n::: page-break\n:::\n\n" for n in starts)
    rows = {page.count("cell") for page in pages_of(tmp_path, source)}
    assert rows & {3, 4, 5, 6}
    assert not rows & {1, 2, 7, 8}


def test_a_table_that_goes_on_says_so_on_its_later_pages(tmp_path):
    table = markdown.grid([["Rubrik"], *[["cell"]] * 60], "l")
    first, second = pages_of(tmp_path, f"{table}\n\n: Lång. {{#tbl-long}}\n\n")
    assert "forts." not in first
    assert re.search(r"Tabell\s1\.1, forts\.", second)
    assert "Rubrik" in second


def test_word_has_no_blank_page_and_no_field_that_points_into_a_frame(tmp_path):
    study = load_study(save(tmp_path, closed_form()))
    equation = '::: {#eq-one .equation alt="a"}\n$$a = 1$$\n:::'
    source = f"# Ett\n\nSe @eq-one.\n\n{equation}\n\n::: page-break\n:::\n\n# Två"
    numbering = Numbering()
    document = numbering.link(numbering.number(source))
    made = word.to_docx(tmp_path, document, render.page_values(study, ""), study)
    report = docx.Document(io.BytesIO(made))
    assert not report.element.xpath("//w:br[@w:type='page']")
    assert [p.text for p in report.paragraphs if p.paragraph_format.page_break_before] == ["Två"]
    (link,) = (link for paragraph in report.paragraphs for link in paragraph.hyperlinks)
    assert link.text == "ekvation\xa01.1"
    assert link.fragment in report.element.xpath("//w:bookmarkStart/@w:name")
