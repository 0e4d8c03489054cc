"""What a report says, from whole runs."""

import io
import json
import math
import re
import shutil
import subprocess
import zipfile
from functools import cache

import docx
import openpyxl
import pyogrio
import pypdf
import pytest
from PIL import Image
from pytest import approx
from reading import TEXT_OF, html_text, pdf_text
from sites import ORIGIN, site_data
from studies import BLAST, changed, cli, closed_form, contents, derailment, rail, road, save

from riskcore.study.schema.document import Chapter
from tools.examples import REPORTS, example_data

HOSTILE = (
    '<script>alert(1)</script> #read("x") {{7*7}} $a$ @b *c* \\d | [e](f) // `g` ~h~ -- @fig-x {#i}'
)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    @cache
    def run(name):
        out = tmp_path_factory.mktemp(name)
        result = cli("run", REPORTS / name, "--out", out)
        assert result.exit_code == 0, result.stderr
        assert "notebook: individual risk" in result.stderr
        return out

    return run


def built(folder, data, *flags, to="html"):
    result = cli("run", save(folder, data), "--to", to, *flags)
    assert result.exit_code == 0, result.stderr
    return contents(folder / "out")


def text_of(folder, data, *flags):
    return html_text(built(folder, data, *flags)["report.html"])


def test_the_road_example(example):
    files = contents(example("nabbensberg"))
    printed = cli("calc", REPORTS / "nabbensberg", "--json").stdout
    assert json.loads(files["results.json"]) == json.loads(printed)
    checksum = json.loads(files["manifest.json"])["input_sha256"]
    for name, read in TEXT_OF.items():
        text = read(files[f"report.{name}"])
        for words in (
            "Utkast",
            "omräknat från publicerade indata",
            "Avrinningsskydd",
            "Bilaga E",
            checksum,
        ):
            assert words in text, (name, words)
        assert not re.search(
            r"(?i)tåg|järnväg|spår|\bRID\b|\d[eE]-\d|:::|\{[#.]|@\w|\bnan\b|\bNone\b", text
        )
    assert "individrisken 1,6·10⁻⁷ per år" in html_text(files["report.html"])

    page = files["report.html"].decode()
    assert not re.search(r'<script|<link|src="(?!data:)|url\((?!data:)', page)
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))
    metadata = (
        pypdf.PdfReader(io.BytesIO(files["report.pdf"])).xmp_metadata.stream.get_data().decode()
    )
    assert re.search("pdfaid:part>2<.*pdfaid:conformance>A<", metadata, re.DOTALL)
    assert "pdfuaid:part>1<" in metadata

    word = docx.Document(io.BytesIO(files["report.docx"]))
    assert {"Title", "Heading 1", "Table Caption", "toc 1"} <= {
        p.style.name for p in word.paragraphs
    }
    assert "Edsvägen" in word.sections[0].header.paragraphs[0].text
    assert "<m:oMath" in word.element.xml
    assert len(word.tables) == page.count("<table")

    cells = json.loads(files["notebook.ipynb"])["cells"]
    shown = "".join(
        "".join(o["data"].get("text/markdown", "")) for c in cells for o in c.get("outputs", [])
    )
    assert "# 5 Individrisk" in shown
    assert "[Figur\xa05.1](#fig-individual)" in shown


def test_the_rail_example(example):
    text = html_text((example("kniven") / "report.html").read_bytes())
    summary = text.partition("Innehåll")[0]
    trials = "antalet omkomna avrundat uppåt eller befolkningen räknad ut till 500 m"
    assert f"Med {trials} hamnar samhällsrisken i ALARP" in summary
    assert not re.search(r"(?i)\bväg(en|ar|kant)?\b|lastbil|fordon|\bADR\b|axelpar", text)


def test_the_memo_example(example):
    pdf = (example("frihamnen") / "report.pdf").read_bytes()
    assert len(pypdf.PdfReader(io.BytesIO(pdf)).pages) <= 7
    text = html_text((example("frihamnen") / "report.html").read_bytes())
    assert "lämplig med avseende på urspårning" in text
    assert "befolkningen saknas. En prövning med 5 000 personer" in text
    assert "8 m 1,3·10⁻⁵ Oacceptabel 9 m 2,5·10⁻⁶ ALARP 10 m 4,2·10⁻⁸ Acceptabel" in text


def test_the_example_with_road_and_rail(example, tmp_path):
    out = example("made-up-road-and-rail")
    text = html_text((out / "report.html").read_bytes())
    for words in (
        "Påhittat exempel",
        "härledd ur nationell statistik",
        "Före och efter planen",
        "Kostnad och nytta",
        "Förekommer, men ger inget bidrag",
    ):
        assert words in text
    assert "beräkna risken från drivmedelsstationen" in text.partition("Innehåll")[0]
    stored = [
        s["frequency_per_km_year"]
        for s in json.loads((out / "results.json").read_bytes())["scenarios"]
    ]
    book = openpyxl.load_workbook(out / "tables.xlsx")
    products = []
    for cell in book["Scenarier"]["D"][1:]:
        spans = re.findall(r"PRODUCT\(Faktorer!(E\d+:E\d+)\)", cell.value)
        products.append(
            sum(math.prod(row[0].value for row in book["Faktorer"][span]) for span in spans)
        )
    assert products == approx(stored, rel=1e-12, abs=0)
    if office := shutil.which("soffice"):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path, out / "tables.xlsx"]
        subprocess.run([office, profile, *convert], check=True, capture_output=True)
        sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx", data_only=True)["Scenarier"]
        assert [cell.value for cell in sheet["D"][1:]] == approx(stored, rel=1e-12, abs=0)


def test_the_station_example_says_nothing_of_routes(tmp_path):
    text = text_of(tmp_path, example_data("made-up-station"))
    assert "Spillzon vid lossningsplatsen" in text
    body = text.partition("Referenser [")[0]
    assert not re.findall(
        r"(?i)\b(?:väg(?:en|ar|kant)?|led(?:en|er|erna)?|järnväg\w*|kilometer\w*)\b", body
    )


def test_the_example_with_road_tracks_and_station(example):
    pages = pypdf.PdfReader(example("made-up-junction") / "report.pdf").pages
    summary, after = (" ".join(page.extract_text().split()) for page in pages[1:3])
    assert "Planen är lämplig från risksynpunkt, under förutsättning att" in summary
    assert re.search("Exempel Innehåll", after), "the summary is one page"


def test_the_map_example(example):
    out = example("made-up-crossing")
    assert pyogrio.list_layers(out / "contours.gpkg")[:, 0].tolist() == [
        "individrisk",
        "individrisk_med_atgarder",
    ]
    meta, _, _, (levels,) = pyogrio.raw.read(out / "contours.gpkg", layer="individrisk")
    assert (meta["crs"], 1e-7 in levels) == ("EPSG:3006", True)
    manifest = (out / "manifest.json").read_text(encoding="utf-8")
    assert "decision.gpkg" in manifest and "decision.dxf" in manifest
    assert "Byggnadernas bidrag" in html_text((out / "report.html").read_bytes())
    assert cli("verify", out).exit_code == 0


def test_numbers_figures_and_wording_follow_the_input_through_all_three_zones(tmp_path):
    traffic = {"share_of_heavy": 0.01, "shares": {"2.3": 0.2, "3": 0.8}}
    wording = {
        "low": (2000, 40, 500, "Risken är acceptabel redan utan riskreducerande åtgärder"),
        "alarp": (21_000, 70, 2000, "Utan riskreducerande åtgärder ligger risken i ALARP-området"),
        "intolerable": (90_000, 110, 12_000, "Planen är olämplig i denna form"),
    }
    figures = set()
    for zone, (aadt, speed, density, _) in wording.items():
        changes = {
            "sources.0.goods": traffic,
            "sources.0.traffic.aadt": aadt,
            "sources.0.speed_kmh": speed,
        }
        files = built(tmp_path / zone, road({**changes, "population.density_per_km2": density}))
        results, text = json.loads(files["results.json"]), html_text(files["report.html"])
        assert results["zone"] == zone
        assert [other for other, (*_, words) in wording.items() if words in text] == [zone]
        assert ("Avstånden gör inte i sig planen lämplig" in text) == (zone == "intolerable")
        mantissa = f"{results['individual_risk']['at_buildings']:.1e}"[:3].replace(".", ",")
        assert f"är individrisken {mantissa}·10" in text
        figures |= {files["figures/individual.svg"], files["figures/societal.svg"]}
    assert len(figures) == 6


def test_a_ratio_just_over_the_line_is_not_rounded_onto_it(tmp_path):
    # 98 deaths at 1.05e-8 a year are 1.029 times the lower line, and 97 are 1.0185 times.
    text = text_of(tmp_path, closed_form({f"{BLAST}.frequency_per_km_year": 1.05e-8}))
    assert "som högst 1,03 gånger gränsen." in text
    assert re.search(r"Antalet omkomna som medelvärde \S+ 0.m 1,02 ALARP", text)


def test_a_users_text_stays_text_in_every_output(tmp_path):
    Image.new("RGBA", (400, 200), (200, 0, 0, 90)).save(tmp_path / "min bild.png")
    own = (
        '# Egen rubrik\n\n<script>alert(2)</script> #read("y") {{8*8}} $z$ @w\n\n'
        "```{=typst}\n#panic()\n```\n\n`#panic()`{=typst} [länk](javascript:alert(3))\n\n"
        "::: verdict\n:::\n\n"
        "| Ett | Två |\n|---|--:|\n| a \\| b | 1 |\n\n- punkt\n  1. **fet**\n\n"
        '![Min "bild" @x](<min bild.png>)\n'
    )
    save(tmp_path, own, "egen.md")
    changes = {"project.title": HOSTILE, "sources.0.name": HOSTILE, f"{BLAST}.name": "=1+1 $x$"}
    changes["report"] = {"firm": HOSTILE, "text": {"conditions": "egen.md"}, "logo": "min bild.png"}
    changes["cases"] = [{"name": "1. _" + HOSTILE, "set": {"population.density_per_km2": 10}}]
    files = built(tmp_path, closed_form(changes), to="pdf,html,docx")
    for name, read in TEXT_OF.items():
        text = read(files[f"report.{name}"]).replace(" ", "")
        for words in (
            HOSTILE,
            '<script>alert(2)</script> #read("y") {{8*8}} $z$ @w',
            "#panic()",
            "a | b",
            "::: verdict",
            'Figur 3.2 Min "bild" @x',
        ):
            assert words.replace(" ", "") in text, (name, words)
    assert not re.search(b'<script|href="javascript', files["report.html"])
    book = openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))
    formulas = [
        cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"
    ]
    assert formulas == ["=PRODUCT(Faktorer!E2:E2)"]


def test_the_consultants_own_parts(tmp_path):
    revisions = [
        {"version": "1", "date": "2026-12-20", "author": "Handläggaren", "reviewer": "Granskaren"}
    ]
    texts = {chapter: f"Egen text om {chapter}." for chapter in Chapter.__args__}
    for kind in ("report", "memo"):
        report = {
            "kind": kind,
            "revisions": revisions,
            "text": texts,
            "conclusion": "Min slutsats.",
        }
        text = text_of(tmp_path / kind, closed_form({"report": report}))
        assert all(
            own in text for own in (*texts.values(), "Min slutsats.", "Granskad av Granskaren")
        )
        assert "Utkast" not in text
        summary, _, rest = text.partition("Egen text om introduction")
        assert ("Planen är olämplig" in summary, "Planen är olämplig" in rest) == (True, False)


def test_an_own_template_runs_only_when_asked_for(tmp_path):
    save(tmp_path, "# Mitt kapitel {#sec-introduction}\n\nSvaret är {{ 6 * 7 }}.\n", "egen.j2")
    data = derailment({"report": {"kind": "memo", "templates": {"introduction": "egen.j2"}}})
    refused = cli("run", save(tmp_path, data))
    assert (refused.exit_code, "--allow-templates" in refused.stderr) == (2, True)
    assert "1 Mitt kapitel Svaret är 42." in text_of(tmp_path, data, "--allow-templates")
    for source, status, words in (
        ("\n{{ saknas }}", 2, "egen.j2:2: 'saknas'"),
        ("\n{% if %}", 2, "egen.j2:2: "),
        ("@fig-saknas", 1, "@fig-saknas"),
    ):
        save(tmp_path, source, "egen.j2")
        broken = cli("run", tmp_path, "--allow-templates")
        assert (broken.exit_code, words in broken.stderr) == (status, True), broken.stderr


def test_a_firms_word_template(example, tmp_path):
    template = docx.Document(example("frihamnen") / "report.docx")
    template.styles["Heading 1"].font.name = "Georgia"
    template.sections[0].header.paragraphs[0].add_run(" Firman")
    template.save(tmp_path / "mall.docx")
    files = built(
        tmp_path, closed_form({"report": {"kind": "memo", "word_template": "mall.docx"}}), to="docx"
    )
    word = docx.Document(io.BytesIO(files["report.docx"]))
    assert word.styles["Heading 1"].font.name == "Georgia"
    assert word.sections[0].header.paragraphs[0].text == "Räkneexempel\t2026-12-20 · Utkast Firman"
    assert b"Hamnbanan" not in zipfile.ZipFile(io.BytesIO(files["report.docx"])).read(
        "word/document.xml"
    )


def test_a_character_that_no_font_has_is_named(tmp_path):
    result = cli(
        "run",
        save(tmp_path, derailment({"project.title": "Kvarter 猫", "report": {"kind": "memo"}})),
        "--to",
        "pdf",
    )
    assert result.exit_code == 2
    assert "study.yaml:4: no font of the report has '猫' (U+732B)" in result.stderr


def test_a_map_over_the_users_own_image(tmp_path):
    data = site_data(tmp_path, closed_form({"report": {"kind": "memo"}}))
    Image.new("RGB", (50, 50), (0, 0, 255)).save(tmp_path / "karta.png")
    edges = {
        "west": ORIGIN[0] - 600,
        "east": ORIGIN[0] + 600,
        "south": ORIGIN[1] + 200,
        "north": ORIGIN[1] + 900,
    }
    files = built(
        tmp_path, changed(data, {"map.background": {"image": "karta.png", **edges}}), to="pdf"
    )
    drawn = Image.open(io.BytesIO(files["figures/map.png"])).convert("RGB")
    # A backdrop is drawn in grey, so that each colour keeps its meaning.
    covered, bare = (drawn.getpixel((drawn.width // 2, drawn.height * n // 12)) for n in (2, 9))
    assert len(set(covered)) == 1
    assert covered[0] < min(bare) - 50
    assert "SWEREF 99 TM" in pdf_text(files["report.pdf"])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            lambda: road({"sources.0.goods": {"per_week": {"9": 4, "7": 1}}}),
            "Skador på lång sikt snarare än",
        ),
        (
            lambda: road({"population": None, "sources.0.reach": "published"}),
            "redovisar därför bara individrisk",
        ),
        (
            lambda: road({"report": {"kind": "memo"}, "measures": [{"kind": "liquid_barrier"}]}),
            "Förslag till planbestämmelser",
        ),
        (
            lambda: derailment(
                {"population": {"density_per_km2": 0}, "sources.0.building_free_m": 0}
            ),
            "når fram till människor",
        ),
        (
            lambda: rail({"sources.0.switches": None, "overrides": {"rail.release": 0.3}}),
            "motivering saknas",
        ),
        (
            lambda: road({"overrides": {"release.tank_load_kg": 500_000}}),
            "utanför sitt giltighetsområde",
        ),
    ],
)
def test_less_usual_studies(tmp_path, data, words):
    assert words in text_of(tmp_path, data())
