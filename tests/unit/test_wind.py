"""Wind roses as SMHI delivers them: hourly observations, or shares that leave the calms out."""

import pytest
from pytest import approx
from sites import site_data
from studies import changed, closed_form, save

from riskcore import StudyError, load_study
from riskcore.study.resolve import resolved_bytes

OPENING = """\
Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)
Provby A;12345;SMHIs stationsnät;10.0

Parameternamn;Beskrivning;Enhet
Vindriktning;medelvärde 10 min, 1 gång/tim;grader
Vindhastighet;medelvärde 10 min, 1 gång/tim;meter per sekund

"""
HEADINGS = "Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
HOURS = [(360, 3), (338, 1), (22, 0.1), (23, 2), (200, 5.5), (0, 0), (90, 0), ("", 4), (90, "")]


def hourly(hours=HOURS):
    rows = (f"2025-01-01;{n:02}:00:00;{a};G;{b};Y;;Text, 1\n" for n, (a, b) in enumerate(hours))
    return HEADINGS + "".join(rows)


def study(folder, rose):
    data = changed(site_data(folder, closed_form()), {"weather.wind_rose": rose})
    return load_study(save(folder, data))


@pytest.mark.parametrize(
    "text", [hourly(), OPENING + hourly(), hourly().replace(".", ",").replace(";", "\t")]
)
def test_hours_become_a_rose_without_calms_and_gaps(tmp_path, text):
    save(tmp_path, text, "vind.csv")
    loaded = study(tmp_path, "vind.csv")
    rose = {"N": 0.6, "NO": 0.2, "O": 0, "SO": 0, "S": 0.2, "SV": 0, "V": 0, "NV": 0}
    assert list(loaded.site.wind_rose.items()) == list(rose.items())
    assert "2 calm hours, and 2 that lack a value" in loaded.folder.understood["vind.csv"]
    assert resolved_bytes(loaded) == resolved_bytes(study(tmp_path, rose))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (hourly([(90, 2), (999, 2)]), "vind.csv:3: Vindriktning: 999 is more than 360"),
        (hourly([(90, "01.feb")]), "vind.csv:2: Vindhastighet: 01.feb is a date"),
        (hourly([(0, 0)]), "has no hour with wind"),
        (hourly([('"90', 2), (90, 2)]), "quotation marks"),
        ("Vindriktning,Vindhastighet\n90,0,5\n", "vind.csv:2: does not fit the headings"),
        (OPENING + "Datum;Vindriktning\n2025-01-01;90\n", "Download both"),
    ],
)
def test_a_wind_file_in_doubt_is_refused(tmp_path, text, words):
    save(tmp_path, text, "vind.csv")
    with pytest.raises(StudyError, match=words):
        study(tmp_path, "vind.csv")


@pytest.mark.parametrize(("north", "total"), [("20 %", 0.8), ("39 %", 0.99), ("41 %", 1.01)])
def test_a_rose_with_calms_or_rounding_is_scaled_with_a_note(tmp_path, north, total):
    loaded = study(tmp_path, {"N": north, "O": 0.2, "S": 0.2, "V": 0.2})
    assert loaded.site.wind_rose["S"] == approx(0.2 / total)
    (finding,) = loaded.site.reading.findings
    assert f"add up to {total}, and are scaled to 1" in finding.message


@pytest.mark.parametrize("north", [0.1, 0.45])
def test_a_rose_that_is_further_from_one_is_refused(tmp_path, north):
    with pytest.raises(StudyError, match="neither calms nor rounding"):
        study(tmp_path, {"N": north, "O": 0.2, "S": 0.2, "V": 0.2})
