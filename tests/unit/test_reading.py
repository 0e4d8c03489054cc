"""Each way of saving or spelling a study gives the clean study, or a message with the cause."""

import jsonschema
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML
from studies import ROAD_YAML, cli, closed_form, save

from riskcore import StudyError, load_study
from riskcore.inputs.data import defaults
from riskcore.read.spelling import Bounds
from riskcore.study.resolve import resolved_bytes
from riskcore.study.starter import json_schema
from tools.examples import REPORTS, assess

GOODS = '{"2.1": 8, "3": 24.5}'


def resolved(folder, text):
    return resolved_bytes(load_study(save(folder, text)))


def replaced(old, new):
    assert old in ROAD_YAML
    return ROAD_YAML.replace(old, new)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_encodings(tmp_path, encoding, line_end):
    (tmp_path / "other.yaml").write_bytes(ROAD_YAML.replace("\n", line_end).encode(encoding))
    assert resolved_bytes(load_study(tmp_path / "other.yaml")) == resolved(tmp_path, ROAD_YAML)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.7", "0,7"),
        ("0.7", "7e-1"),
        ("0.7", "7,0E-01"),
        ("21000", "21 000"),
        ("21000", "21\xa0000"),
        ("0.065", "6,5 %"),
        ("0.065", "0,065"),
        (GOODS, '{2.1: 8, Klass 3: "24,5"}'),
        (GOODS, '{3: 24.5, "2,1": 8}'),
        ("speed_kmh: 70", "speed_kmh: 70 #skyltad"),
        ("population:", "measures:\npopulation:"),
    ],
)
def test_spellings(tmp_path, old, new):
    assert resolved(tmp_path, replaced(old, new)) == resolved(tmp_path, ROAD_YAML)


@given(st.integers(0, 10**8), st.integers(0, 99), st.sampled_from([" ", "\xa0", ""]))
def test_any_number_written_in_swedish(whole, hundredths, space):
    assert Bounds().read(f"{whole:,}".replace(",", space) + f",{hundredths:02}") == float(
        f"{whole}.{hundredths:02}"
    )


def test_no_is_a_wind_direction_and_1_028_has_one_reading(tmp_path):
    rose = "weather:\n  wind_rose: {N: 0, NO: 1, O: 0, SO: 0, S: 0, SV: 0, V: 0, NV: 0}\n"
    text = replaced("      aadt", "      axle_pairs_per_vehicle: 1,028\n      aadt") + rose
    spec = load_study(save(tmp_path, text)).spec
    assert spec.weather.wind_rose["NO"] == 1
    assert spec.sources[0].traffic.axle_pairs_per_vehicle == 1.028


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("speed_kmh", "sped_kmh", 8, "Did you mean speed_kmh?"),
        ("heavy_share: 0.065", "heavy_share: 6.5", 14, 'Write 0.065 or "6,5 %"'),
        ("aadt: 21000", "aadt: -5", 13, "is negative"),
        ("aadt: 21000", "aadt: .nan", 13, "not a number"),
        ("aadt: 21000", "aadt: .inf", 13, "not a number"),
        ("aadt: 21000", "aadt:", 13, "has no value"),
        ("aadt: 21000", "aadt: 21,000", 13, "ambiguous"),
        ("aadt: 21000", "aadt: 21.000", 13, "ambiguous"),
        ("aadt: 21000", "aadt: 21", 16, "Check the period"),
        ("0.7", "{uniform: [0,25, 0,75]}", 10, "decimal comma"),
        ("0.7", "{uniform: [0,25,0,75]}", 10, "decimal comma"),
        ("0.7", "{pert: [3, 2, 1]}", 10, "must rise"),
        ("0.7", "{normal: [0.7, 0.7]}", 10, "lies outside"),
        ("24.5", "24,5", 16, "stands alone after a comma"),
        ('"3"', '"Klass 2,1"', 16, "duplicate"),
        ('"3"', '"2"', 16, "Split it"),
        (
            "per_week: " + GOODS,
            'share_of_heavy: 0.01\n      shares: {"3": 0.5, "8": 0.3}',
            17,
            "add up to 0.8",
        ),
        ("    kind: road", "    kind: road\n    speed_kmh: 50", 9, "duplicate key, also on line 8"),
        (GOODS, "gods.csv", 16, "gods.csv is missing"),
        (GOODS, "../gods.csv", 16, "outside the study's folder"),
        ("Växjö", "Kv. Eken #3", 3, "in quotes"),
        ("kind: road", "kind: roed", 7, "Did you mean road?"),
        ("    speed_kmh: 70\n", "", 6, "speed_kmh: is missing"),
        ("    speed_kmh", "\tspeed_kmh", 8, "tabs"),
        ("format: 1", "format: 4", 1, "upgrade"),
        ("Växjö", "!!python/object/apply:os.getcwd []", 3, "tags are not read"),
        ("population:", "overrides: {road.share.bleve: 0.5}\npopulation:", 17, "add up to 1.19"),
        (
            "population:",
            "overrides: {road.share.blev: 0.5}\npopulation:",
            17,
            "Did you mean road.share.bleve?",
        ),
        (
            "population:",
            "cases: [{name: A, set: {population.densty: 1}}]\npopulation:",
            17,
            "unknown key",
        ),
        (
            "population:",
            "cases: [{name: A, set: {sources.3.speed_kmh: 1}}]\npopulation:",
            17,
            "no item 3",
        ),
        (
            "population:",
            "measures: [{kind: guard_rail, frequency_factor: 2}]\npopulation:",
            17,
            "more than 1",
        ),
        ("population:", "uncertainty: {draws: 1000000}\npopulation:", 17, "more than 20000"),
        ("population:", "x: " + "[" * 30 + "]" * 30 + "\npopulation:", 17, "levels of nesting"),
        ("population:", "x: [&a 1" + ", *a" * 101 + "]\npopulation:", 17, "aliases"),
        (
            "population:",
            "cases: [" + "{name: A, set: {}}, " * 21 + "]\npopulation:",
            17,
            "limit of 20",
        ),
    ],
)
def test_a_fault_names_file_line_and_remedy(tmp_path, old, new, line, words):
    path = save(tmp_path, replaced(old, new))
    result = cli("check", path)
    assert result.exit_code == 2
    assert any(
        fault.startswith(f"{path}:{line}: ") and words in fault
        for fault in result.stderr.splitlines()
    ), result.stderr


def test_all_faults_are_listed_at_once(tmp_path):
    text = (
        replaced("aadt: 21000", "aadt: -1")
        .replace("speed_kmh", "sped_kmh")
        .replace("5000", "många")
    )
    with pytest.raises(StudyError) as raised:
        load_study(save(tmp_path, text))
    assert [fault.line for fault in raised.value.faults] == [8, 13, 18]


def test_a_railway_must_say_what_goods_it_carries(tmp_path):
    data = load_study(REPORTS / "frihamnen").spec.written()
    del data["sources"][0]["goods"]
    assert "goods: none" in cli("check", save(tmp_path, data)).stderr


def test_aliases_cannot_multiply_and_a_large_file_is_refused(tmp_path):
    levels = "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(9))
    assert "aliases expanded" in cli("check", save(tmp_path, "a0: &a0 x\n" + levels)).stderr
    assert "limit of 512 KiB" in cli("check", save(tmp_path, ROAD_YAML + "#" * 600_000)).stderr


@settings(max_examples=150)
@given(
    st.integers(0, len(ROAD_YAML)),
    st.integers(0, 12),
    st.text("{}[]:,-&*!|>'\"%#\n \t0e.?x\x85", max_size=5),
)
def test_no_edit_gives_anything_but_a_study_or_a_fault(tmp_path, start, length, text):
    result = cli("check", save(tmp_path, ROAD_YAML[:start] + text + ROAD_YAML[start + length :]))
    assert result.exit_code in (0, 2), result.stderr


@pytest.mark.parametrize(
    "table",
    [
        "Klass;Antal per vecka\n2,1;8\n3;24,5\n",
        "class,count\n2.1,8\n3,24.5\n",
        "Farligt gods, 2040\n\nADR-KLASS,Kommentar,ANTAL\nKlass 2.1,gas,8\n\n"
        'Klass 3,,"24,5"\nSumma,,"32,5"\n',
        "sep=;\n;Klass\t;Transporter/vecka;\n;2.1;8;\n;3;24,5;\n",
    ],
)
def test_goods_from_csv(tmp_path, table):
    (tmp_path / "gods.csv").write_bytes(table.encode("cp1252"))
    assert resolved(tmp_path, replaced(GOODS, "gods.csv")) == resolved(tmp_path, ROAD_YAML)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Klass;Antal per år\n3;24\n", "gods.csv:1: no row has the headings"),
        ("Klass,Antal\n3,24,5\n", "gods.csv:2: has more cells than headings"),
        ("Klass;Antal\n3;24\n8;\n", "gods.csv:3: Antal: has no value"),
        ("Klass;Antal\n3;1,200\n", "gods.csv:2: Antal: 1,200 is ambiguous"),
        ("Klass;Mängd (ton/vecka)\n3;24\n", "per_week counts transports"),
        ("Klass;Antal per månad;Vecka\n3;24;12\n", "no row has the headings"),
        ("Transporter per dygn\nKlass;Antal\n3;24\n", "says 'per dygn'"),
        ("Klass;Antal;Enhet\n3;24;st/år\n", "says '/år'"),
        ("Klass;Antal\n#REF!;4\n3;24\n", "gods.csv:2: Klass: '#REF!'"),
        ("Klass;Antal\n3;24\nSumma;30\n", "gods.csv:3: Antal: the rows add up to 24"),
        ("Klass;Antal\n3;24\nKlass 3;1\n", "gods.csv:3: Klass: class 3 stands twice"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, table, words):
    save(tmp_path, table, "gods.csv")
    assert words in cli("check", save(tmp_path, replaced(GOODS, "gods.csv"))).stderr


def test_population_and_reach_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Befolkning"],
        [],
        ["FRÅN (m)", "Till (m)", "Persontäthet", "Utomhus dag (%)", "Sida", "Ny"],
        [30, 80, "4 000", 10, "Motsatt", "ja"],
        [80, 200, 900, 0.1],
    ):
        book.active.append(row)
    book.active["D5"].number_format = "0%"
    reach = book.create_sheet("Räckvidd")
    for row in (["Distance (m)", "Probability %"], [0, 100], [50, 20], [90, 0]):
        reach.append(row)
    book.save(tmp_path / "data.xlsx")
    bands = [
        {
            "from_m": 30,
            "to_m": 80,
            "density_per_km2": 4000,
            "outdoors_day": 0.1,
            "side": "opposite",
            "new": True,
        },
        {"from_m": 80, "to_m": 200, "density_per_km2": 900, "outdoors_day": 0.1},
    ]

    def study(bands, reach):
        return closed_form(
            {"population.bands": bands, "sources.0.scenarios.0.reach_m": {"exceedance": reach}}
        )

    assert resolved(tmp_path, study("data.xlsx", "data.xlsx#Räckvidd")) == resolved(
        tmp_path, study(bands, [[0, 1], [50, 0.2], [90, 0]])
    )


@given(
    st.text(
        st.characters(
            exclude_categories=["Cc", "Cs", "Z", "M"], exclude_characters="\ufffd\ufeffÃ"
        ),
        min_size=1,
        max_size=30,
    )
)
def test_resolving_again_changes_nothing(tmp_path, title):
    first = resolved(
        tmp_path,
        closed_form(
            {
                "project.title": title,
                "cases": [{"name": title, "set": {"population.density_per_km2": "1 000"}}],
            }
        ),
    )
    assert resolved(tmp_path, first.decode()) == first


def test_a_resolved_study_keeps_its_results_when_a_default_changes(tmp_path, monkeypatch):
    pinned = save(tmp_path, resolved(tmp_path, ROAD_YAML).decode(), "pinned.yaml")
    before = cli("calc", pinned, "--json").stdout
    key = "road.share.bleve"
    monkeypatch.setitem(
        defaults(), key, type(defaults()[key])(**vars(defaults()[key]) | {"value": 0.02})
    )
    assert cli("calc", pinned, "--json").stdout == before
    assert cli("calc", tmp_path / "study.yaml", "--json").stdout != before


@pytest.mark.parametrize("kind", ["road", "rail"])
def test_the_starter_runs_and_is_never_overwritten(tmp_path, kind):
    assert cli("new", tmp_path / "ny", "--kind", kind).exit_code == 0
    assert "Verdict" in cli("calc", tmp_path / "ny").stdout
    assert cli("new", tmp_path / "ny").exit_code == 2


def test_the_json_schema_takes_the_examples_and_refuses_a_misspelt_key():
    validator, yaml = jsonschema.Draft202012Validator(json_schema()), YAML(typ="safe")
    yaml.constructor.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
    for path in REPORTS.glob("*/study.yaml"):
        validator.validate(yaml.load(path))
    validator.validate(assess(closed_form()).study.spec.written())
    assert not validator.is_valid(closed_form({"population.densty": 1}))


def test_no_band_is_lost_to_its_name_or_misread_by_its_unit(tmp_path):
    rows = "#1 Skola;30;40;1\nTotal Fitness;40;50;2\nSumma;;;3\n"
    save(tmp_path, "Namn;Från;Till;Täthet\n" + rows, "folk.csv")
    path = save(tmp_path, closed_form({"population.bands": "folk.csv"}))
    assert [band.name for band in load_study(path).spec.population.bands] == [
        "#1 Skola",
        "Total Fitness",
    ]
    save(tmp_path, "Namn;Från;Till;Personer per hektar (täthet)\n" + rows, "folk.csv")
    assert "not per km²" in cli("check", path).stderr
