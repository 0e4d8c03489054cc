"""A table is read as it shows in Excel, or the message names the cell and the remedy."""

import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from studies import ROAD_YAML, cli, closed_form, rail, road, save

from riskcore import StudyError, limits, load_study
from riskcore.compat.earlier_runs import misread, why_refused
from riskcore.read.files import Folder
from riskcore.read.spelling import GOODS_CLASSES, Bounds, goods_class
from riskcore.read.tables.distributions import distribution_table
from riskcore.read.tables.goods import goods_table
from riskcore.study.resolve import input_checksum

TRANSITIONAL = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
BANDS = [
    ["Namn", "Sida", "Ny", "Från", "Till", "Täthet", "Täthet natt", "Utomhus natt"],
    ["Kontor", "plan", "ja", 30, 60, 6000, 100, 0.01],
    ["Bostäder", "plan", "ja", 60, 180, 4000, 12000, 0.01],
]


def workbook(path, rows, edit=None, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    if edit:
        edit(book.active)
    book.save(path)


def bands(folder, edit=None, xml=(b"", b""), **cells):
    workbook(folder / "raw.xlsx", BANDS, edit, **cells)
    with zipfile.ZipFile(folder / "raw.xlsx") as raw, zipfile.ZipFile(folder / "b.xlsx", "w") as to:
        for name in raw.namelist():
            to.writestr(name, raw.read(name).replace(b"<v />", b"<v></v>").replace(*xml))
    study = load_study(save(folder, closed_form({"population.bands": "b.xlsx"})))
    return study.spec.population.bands


def goods(folder, text, key="per_week"):
    save(folder, text, "g.csv")
    return goods_table("g.csv", Folder(folder), key, Bounds())


def in_font(text, **font):
    return TextBlock(InlineFont(**font), text)


def shown_as(cell, number_format):
    return lambda sheet: setattr(sheet[cell], "number_format", number_format)


@pytest.mark.parametrize(
    "changes",
    [
        {"edit": lambda s: (s.merge_cells("B2:B3"), s.merge_cells("C2:C3"))},
        {"edit": shown_as("H2", '0" %"'), "H2": 1},
        {"edit": shown_as("H2", "0\\ \\%"), "H2": 1},
        {"edit": shown_as("H2", "0.0 %")},
        {"edit": shown_as("F2", '# ##0" pers/km²"')},
        {"D1": "Från [m]", "E1": "Till i meter", "F1": "Täthet [pers/km2]"},
        {"A5": "Källa: SCB 2024", "edit": lambda s: s.merge_cells("A5:H5")},
        {"F1": "Ta\u0308thet"},
        {"G1": "Täthet_x000D_\nnatt"},
        {"F2": CellRichText(in_font("5", strike=True), " 6000")},
        {"F1": CellRichText("Täthet (pers/km", in_font("2", vertAlign="superscript"), ")")},
        {"edit": shown_as("F2", "#,##0.0;[Red]-#,##0.0;;@")},
        {"edit": shown_as("F2", '_-* #,##0\\ _k_r_-;\\-* #,##0\\ _k_r_-;_-* "-"??')},
        {"A5": "Källa:", "B5": "SCB"},
        {"G3": "=F3*3", "xml": (b"<v></v>", b"<v>12000</v>")},
        {"A4": "Summa", "F4": "=SUM(F2:F3)"},
        {"I1": "Hjälp", "I2": 7, "edit": lambda s: s.column_dimensions.group("I", hidden=True)},
        {"edit": lambda s: setattr(s["A900000"], "font", Font(bold=True))},
    ],
)
def test_a_workbook_is_read_as_it_shows(tmp_path, changes):
    read = [
        [
            b.name,
            b.side,
            b.new,
            b.from_m,
            b.to_m,
            b.density_per_km2,
            b.night_density_per_km2,
            b.outdoors_night,
        ]
        for b in bands(tmp_path, **changes)
    ]
    assert read == [[*row[:2], True, *row[3:]] for row in BANDS[1:]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"G3": "=F3*3"}, "b.xlsx:3: Täthet natt: cell G3 holds a formula"),
        ({"G3": "=F3*3", "xml": (b"<v></v>", b"<v>0</v>")}, "cell G3 holds a formula"),
        ({"edit": lambda s: s.row_dimensions.group(3, hidden=True)}, "row 3 is hidden"),
        ({"edit": lambda s: s.column_dimensions.group("G", hidden=True)}, "natt: the column is"),
        ({"edit": lambda s: setattr(s["F2"], "font", Font(strike=True))}, "F2 is struck"),
        ({"F2": CellRichText(in_font("6000", strike=True))}, "F2 is struck"),
        ({"F2": CellRichText("600", in_font("1", vertAlign="superscript"))}, "'600¹' is not"),
        ({"edit": shown_as("F2", "#,##0,")}, "cell F2 holds 6000, but its format"),
        ({"edit": shown_as("F2", '0.0,," milj"')}, "cell F2 holds 6000, but its format"),
        ({"edit": shown_as("F2", '0" 000"')}, "cell F2 holds 6000, but its format"),
        ({"edit": shown_as("F2", ";;;")}, "cell F2 holds 6000, but its format"),
        ({"xml": (TRANSITIONAL, STRICT)}, "b.xlsx: is saved as Strict Open XML. In Excel"),
        ({"D2": None}, "b.xlsx:2: Från: is empty. Fill in the cell"),
        ({"D1": "Från [km]"}, "b.xlsx:1: Från [km]: the heading says km"),
        ({"edit": shown_as("F2", '0" pers/ha"')}, "b.xlsx:2: Täthet: '6000 ha' is not a number"),
        ({"edit": lambda s: setattr(s, "title", "Boende per hektar")}, "says 'per hektar'"),
        ({"F1": "Täthet (1000/km²)"}, "says '1000'"),
        ({"F1": "Täthet (pers/1000m2)"}, "is not per km²"),
        ({"F1": "Täthet (lgh/km²)"}, "says 'lgh'"),
        ({"A5": "* I tusental"}, "says 'i tusental'"),
        ({"D2": datetime.datetime(2026, 5, 30)}, "Från: 2026-05-30 is a date"),
    ],
)
def test_a_cell_in_doubt_is_named(tmp_path, changes, words):
    with pytest.raises(StudyError) as raised:
        bands(tmp_path, **changes)
    assert words in str(raised.value)


@pytest.mark.parametrize(
    "table",
    [
        "Klass;Antal\n2.1 Brandfarliga gaser;10\n5.1 - Oxiderande;2\nPeroxider (5.2);1\n",
        "Klass;Antal [st]\n2.1;10\n5.1;2\n5.2;1\n;\nKälla: egen räkning;\n* Avrundat;\n",
        "Klass;Antal\n2;10\n2.1;10\n5;3\n5.1;2\n5.2;1\nSumma;13\n",
        "Prognos år 2040, norr- och södergående\nKlass;Antal\n2.1;10\n5.1;2\n5.2;1\n",
        "Räknat under tre dygn\nKlass;Antal per vecka\n2.1;10\n5.1;2\n5.2;1\n",
        'Klass;Antal;Kommentar\n2.1;10;"två\nrader"\n5.1;2\n5.2;1\n',
        "Antal;Klass\n10;2.1\n2;5.1\n1;5.2\n13;Summa\n",
        "Klass;Ton;Antal\n2.1;300;10\n5.1;60;2\n5.2;30;1\n",
        "Klass;Antal;Kommentar\n2.1;10;bilar om 30 ton\n5.1;2\n5.2;1\n",
    ],
)
def test_goods_as_agencies_list_them(tmp_path, table):
    assert goods(tmp_path, table) == {"2.1": 10, "5.1": 2, "5.2": 1}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Klass;Antal\n5;4\n5.1;2\n5.2;1\n", "g.csv:2: Klass: class 5 stands beside its own"),
        ("Klass;Antal\n2 Gaser;4\n", "Split it"),
        ("Klass;Antal\n3 och 8;4\n", "no class of goods"),
        ("Klass;Antal\n3-feb;4\n", "which Excel makes of"),
        ("Klass;Antal\nObs: klass 3;4\n8;1\n", "no class of goods"),
        ("Farligt gods, ton per vecka;\nKlass;Per vecka\n3;1800\n", "says 'ton'"),
        ("Klass;Antal;Enhet\n3;1800;ton\n", "says 'ton'"),
        ("Årsmedeldygn\nKlass;Antal\n3;2\n", "says 'årsmedeldygn'"),
        ("Transporter per riktning\nKlass;Antal\n3;2\n", "says 'per riktning'"),
        ('Klass;Antal;Kommentar\n3;60;"tank\n2.3;1;\n', "g.csv:3: a quotation mark"),
        ("Klass;Antal\n3;60-20\n", "g.csv:2: Antal: 60-20 does not rise"),
        ("Klass;Antal\n3;20–60\n8;1\nSumma;20\n", "add up to 41, not 20"),
        ("Klass;Antal\n2.1;8,5\n3;1.234\n", "g.csv:3: Antal: 1.234 is ambiguous"),
        ("I tusental\nKlass;Antal transporter\n3;2\n", "says 'tusental'"),
    ],
)
def test_goods_in_doubt(tmp_path, table, words):
    with pytest.raises((StudyError, ValueError)) as raised:
        goods(tmp_path, table)
    assert words in str(raised.value)


def test_struck_text_among_shared_strings_in_a_file_named_in_capitals(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "GODS.XLSX") as book:
        sheet = book.add_worksheet("Blad1")
        sheet.write_row(0, 0, ["Klass", "Antal"])
        sheet.write(1, 0, "3")
        sheet.write_rich_string(1, 1, book.add_format({"font_strikeout": True}), "60", " 120")
    assert goods_table("GODS.XLSX#Blad1", Folder(tmp_path), "per_week", Bounds()) == {"3": 120}


def test_verify_can_name_a_cell_that_the_last_release_misread(tmp_path):
    with pytest.raises(StudyError) as raised:
        bands(tmp_path, shown_as("F2", "0,"))
    (reason,) = why_refused("0.2.0", raised.value.faults)
    assert "a format that shows another number" in reason
    bands(tmp_path)
    study, place = load_study(tmp_path), ("population", "bands", 0, "density_per_km2")
    assert [misread(release, study, place) for release in ("0.2.0", "0.3.0")] == [True, False]


@pytest.mark.parametrize("indent", ["\xa0" * 4, "\xa0 \xa0 ", " \xa0 \xa0"])
def test_no_break_spaces_as_indentation_are_named(tmp_path, indent):
    text = ROAD_YAML.replace("    speed_kmh", f"{indent}speed_kmh")
    line = text[: text.index("speed_kmh")].count("\n") + 1
    with pytest.raises(StudyError, match=f"yaml:{line}: .*Replace the no-break spaces"):
        load_study(save(tmp_path, text))


def test_a_class_made_a_date_and_a_count_for_two_classes(tmp_path):
    rows = [["Klass", "Antal"], [2.1, 10], [3, 60]]
    study = save(tmp_path, ROAD_YAML.replace('{"2.1": 8, "3": 24.5}', "g.xlsx"))
    workbook(tmp_path / "g.xlsx", rows, A2=datetime.datetime(2026, 1, 2))
    assert "g.xlsx:2: Klass: 2026-01-02 is a date" in cli("check", study).stderr
    workbook(tmp_path / "g.xlsx", rows, lambda sheet: sheet.merge_cells("B2:B3"))
    assert "g.xlsx:3: Antal: shares a merged cell" in cli("check", study).stderr


def test_tonnes_are_read_only_where_the_table_says_tonnes_a_year(tmp_path):
    for table in ("Ton per år;\nKlass;Per år\n3;900\n", "Klass;Mängd [ton/år]\n3;900\n"):
        assert goods(tmp_path, table, "tonnes_per_year") == {"3": 900}
    for heading in ("Per år", "Ton per vecka", "1000 ton", "Mängd (kg)"):
        with pytest.raises(ValueError, match=r"g\.csv (says|does not say)"):
            goods(tmp_path, f"Klass;{heading}\n3;900\n", "tonnes_per_year")


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ("Klass;Ton (september 2006)", "says 'september'"),
        ("Flöden under en månad\nKlass;Ton", "says 'månad'"),
        ("Klass;Ton min;Max", "a lower end alone"),
        ("Klass;Ton norrgående;Södergående", "says 'norrgående'"),
    ],
)
def test_tonnes_that_are_a_part_of_the_year_or_the_flow_are_refused(tmp_path, head, words):
    with pytest.raises(ValueError, match=words):
        goods(tmp_path, f"{head}\n3;900\n", "tonnes_per_year")


def test_a_point_is_a_decimal_one_where_the_table_shows_that(tmp_path):
    assert goods(tmp_path, "Klass,Antal\n2.1,8.5\n3,1.234\n") == {"2.1": 8.5, "3": 1.234}
    assert goods(tmp_path, "Klass;Antal\n3;1.2340\n") == {"3": 1.234}


def test_a_period_in_the_sheets_name_must_be_the_keys(tmp_path):
    rows = [["Klass", "Antal"], [3, 60]]
    workbook(tmp_path / "g.xlsx", rows, lambda sheet: setattr(sheet, "title", "Per dygn"))
    with pytest.raises(ValueError, match="says 'per dygn'"):
        goods_table("g.xlsx", Folder(tmp_path), "per_week", Bounds())


@pytest.mark.parametrize("name", ["g.csv", "g.xlsx"])
@pytest.mark.parametrize(
    ("study", "key", "heading", "amounts", "more"),
    [
        (road, "per_year", "Antal per år", ["100–16 500", 30], {}),
        (road, "shares", "Andel", ["10-30 %", "80 %"], {"share_of_heavy": 0.04}),
        (road, "tonnes_per_year", "Ton per år", ["100–16 500", 900], {"tonnes_per_load": 30}),
        (
            *(rail, "tonnes_per_year", "Ton", ["0 - 5200", 900]),
            {"tonnes_per_load": 50, "wagons_per_train": 30},
        ),
    ],
)
def test_intervals_and_tonnes_in_a_table_are_as_in_the_study(
    tmp_path, name, study, key, heading, amounts, more
):
    inline = dict(zip(("2.1", "3"), amounts, strict=True))
    rows = [("Klass", heading), *inline.items()]
    save(tmp_path, "".join(f"{a};{b}\n" for a, b in rows), "g.csv")
    workbook(tmp_path / "g.xlsx", rows)
    written, tabled = (
        load_study(save(tmp_path, study({"sources.0.goods": {key: given, **more}})))
        for given in (inline, name)
    )
    assert getattr(tabled.spec.sources[0].goods, key)["2.1"].kind == "uniform"
    assert input_checksum(tabled) == input_checksum(written)


@given(st.sampled_from(GOODS_CLASSES[:-1]), st.sampled_from([" ", " - ", ": ", ". "]))
def test_any_class_with_its_name(name, mark):
    assert goods_class(f"Klass {name}{mark}Ämnen, fasta") == name


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx"])
def test_a_table_may_have_exactly_the_stated_number_of_rows(tmp_path, name):
    def read(count):
        rows = [["Räckvidd"], ["Avstånd", "Sannolikhet"], *([n, 0] for n in range(count))]
        save(tmp_path, "".join(";".join(map(str, row)) + "\n" for row in rows), "r.csv")
        workbook(tmp_path / "r.xlsx", rows)
        return distribution_table(name, Folder(tmp_path), "table", Bounds())

    assert len(read(limits.TABLE_ROWS)) == limits.TABLE_ROWS
    with pytest.raises(StudyError, match="over the limit of 2000 rows"):
        read(limits.TABLE_ROWS + 1)


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        (
            {"report": {"revisions": [{"version": "1", "date": "2026-12-20", "title": "A"}]}},
            "author",
        ),
        ({"measures": [{"kind": "building_free", "distance_m": 40, "zzz": 1}]}, "source"),
        ({"uncertainty": {"title": "A", "date": "2026-12-20"}}, "draws"),
    ],
)
def test_an_unknown_key_gets_the_keys_of_its_own_section(tmp_path, changes, hint):
    faults = cli("check", save(tmp_path, road() | changes)).stderr.splitlines()
    assert any("unknown key" in fault and hint in fault for fault in faults), faults
