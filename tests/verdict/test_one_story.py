"""Summary, measures, provisions and conclusions tell one story, read from the rendered text."""

import re
import tempfile
from unittest.mock import patch

import numpy as np
import pytest

from riskcore.report import figures
from riskcore.report.chapters import Report
from riskcore.report.notebook.master import CHAPTER_TYPE
from tools.examples import assess

SEEDS = range(24)
NO_FIGURES = dict.fromkeys(figures.__all__, lambda *_, **__: None)
TAKEN = ("Vald", "Föreslås", "Krävs")
SECURED_BY = {
    "Avrinningsskydd": "Avrinningsskydd ska finnas",
    "Brandklassad fasad": "brandteknisk klass",
    "Luftintag": "friskluftsintag",
    "Avstängningsbar": "kan stängas av",
    "Utrymning": "kan utrymmas",
    "Skydd mot explosion": "gasmolnsexplosion",
    "Sänkt hastighet": "Hastigheten på",
    "Spillzon": "spillzon som samlar",
    "Förbud mot stadigvarande": "vistelse utomhus får inte",
}
"""From the start of a measure's name to words of its provision or agreement."""
ROAD = {
    "name": "Vägen",
    "kind": "road",
    "speed_kmh": 80,
    "reach": "published",
    "accidents_per_million_vehicle_km": 0.5,
    "traffic": {"aadt": 20_000, "heavy_share": 0.1},
}
CHOICES = [
    {"kind": "liquid_barrier", "land": "plot", "party": "Exploatören", "volume_m3": 15},
    {"kind": "fire_rated_facade", "within_m": 25},
    {"kind": "building_free", "distance_m": 45},
    {"kind": "lower_speed", "speed_kmh": 60},
    {"kind": "no_outdoor_stay"},
    {"kind": "escape_routes"},
    {"kind": "ventilation_shutoff"},
    {"kind": "blast_protection"},
]


def study(seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def block(number):
        use, outdoor = pick(("B", False), ("K", False), ("S", False), ("S", True), ("P", True))
        own = {"name": f"Del {number}", "use": use, "outdoor": outdoor, "people": pick(5, 80, 900)}
        own |= {"distance_m": pick(18, 32, 60, 110), "length_m": 60, "depth_m": 15}
        own |= pick({}, {"departure": "Befintligt läge."})
        return own | (pick({}, {"floor_area_m2": 2400}) if not outdoor else {})

    load = pick(0.05, 1, 3, 30)
    goods = {"2.1": 8 * load, "2.3": 0.5 * load, "3": 60 * load}
    sources = [ROAD | {"building_free_m": pick(15, 30), "goods": {"per_week": goods}}]
    data = {
        "format": pick(2, 3),
        "project": {"title": "Prov", "date": "2026-12-20"},
        "report": {"kind": pick("report", "report", "memo")},
        "sources": sources,
        "population": {"density_per_km2": pick(0, 500, 4000)},
    }
    if pick(True, True, True, False):
        data["plan"] = [block(number) for number in range(pick(1, 2, 3))]
        station = {"name": "Macken", "kind": "fuel_station"}
        sources += pick([], [], [station | {"at": {"distance_m": 20, "along_m": -70}}])
    neighbour = {"name": "Verkstaden", "kind": "industry", "distance_m": 40}
    conditional = neighbour | {"judgement": "conditional", "ground": "Gasflaskorna flyttas in."}
    data["inventory"] = pick("none", "none", [conditional])
    stands = [pick("take", "take", "reject", "leave") for _ in CHOICES]
    rejected = [m for m, stand in zip(CHOICES, stands, strict=True) if stand == "reject"]
    data["rejected_measures"] = [m | {"reason": pick("Ryms inte.", "För dyrt.")} for m in rejected]
    taken = [m for m, stand in zip(CHOICES, stands, strict=True) if stand == "take"]
    return data | {"measures": pick("proposed", taken)}


def rendered(data, names=("summary", "measures", "conclusions", "measure_details")):
    """The chapters as plain text. Figures are left out, since they take most of the time."""
    with (
        tempfile.TemporaryDirectory() as folder,
        patch("riskcore.report.chapters.context.figures", NO_FIGURES),
        patch("riskcore.report.figures.style.save"),
    ):
        report = Report(assess(data), folder)
        chapters = {name: report.chapter(name).forms[CHAPTER_TYPE] for name in names}
    return {name: text.replace("\\", "").replace("\xa0", " ") for name, text in chapters.items()}


def table(text, label):
    """Its rows, each by the headings."""
    found = re.search(rf"((?:^\|.*\n)+)\n: .*\{{#tbl-{label}\}}", text, re.MULTILINE)
    lines = found[1].splitlines() if found else ["", ""]
    headings, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def metres(text):
    found = re.search(r"([\d,]+) m\b", text)
    return float(found[1].replace(",", ".")) if found else 0.0


def sentence(text, start):
    found = re.search(re.escape(start) + r"(.*)", text)
    return found[1].lower() if found else ""


@pytest.fixture(scope="module", params=SEEDS)
def chapters(request):
    return rendered(study(request.param))


def statuses(chapters):
    rows = table(chapters["measures"], "alarp")
    found = {row["Åtgärd"]: re.match(r"\*\*(.*?)\.", row["Ställningstagande"])[1] for row in rows}
    assert len(found) == len(rows), "a measure has two rows"
    return found


def test_a_measure_has_one_status(chapters):
    status = statuses(chapters)
    summary, conclusions = chapters["summary"], chapters["conclusions"]
    assumed = sentence(summary, "Bedömningen förutsätter")
    still_open = sentence(summary + conclusions, "Ta ställning till")

    def is_named(name, names):
        return bool(re.search(re.escape(name.lower()) + r"(,| och|\.| \(@)", names))

    for name, own in status.items():
        assert is_named(name, assumed) == (own in TAKEN), name
        if still_open:
            assert is_named(name, still_open) == (own == "Återstår att avgöra"), name
    assert still_open != " (@tbl-alarp)."
    binding = conclusions.partition("{#sec-provisions}")[2]
    for start, words in SECURED_BY.items():
        is_taken = any(name.startswith(start) and own in TAKEN for name, own in status.items())
        if start.startswith("Förbud") and "Någon bestämmelse behövs inte" in chapters["measures"]:
            is_taken = False
        assert (words in binding) == is_taken, start


def is_for(row, use):
    """A provision for a yard stands under the yard's use, and only its wording tells it apart."""
    if row["Lydelse"].startswith("Plats för parkering"):
        assert row["Gäller för"] == "Marken"
        return use.startswith("Parkering")
    is_for_yard = row["Lydelse"].startswith("Friyta")
    same_use = row["Gäller för"].lower() == use.removeprefix("Friyta för ").lower()
    return same_use and is_for_yard == use.startswith("Friyta")


def by_the_provisions(provisions, use, source, names=()):
    """How near the source the plan map lets that use come. `names` are those of its parts."""
    is_outdoors = use.startswith(("Friyta", "Parkering"))
    distances_m = [0.0]
    has_own = any(
        is_for(row, use)
        and source in row["Lydelse"] + row["Var"]
        and re.search("placeras minst|inte anordnas", row["Lydelse"])
        for row in provisions
    )
    for row in provisions:
        if "inom markerad yta" in row["Lydelse"] and source == "Vägen" and not has_own:
            own = "|".join(names)
            drawn = re.findall(rf"(?:{own}) \(([\d,]+)–", row["Var"]) if own else []
            distances_m.append(min(map(float, drawn), default=0.0))
        if source not in row["Lydelse"] + row["Var"].partition(", utom")[0]:
            continue
        is_for_it = is_for(row, use)
        if row["Lydelse"].startswith("Byggnad ska placeras minst") and is_for_it:
            distances_m.append(metres(row["Lydelse"]))
        bars = (
            (row["Beteckning"] == "Prickmark" and not is_outdoors)
            or (row["Lydelse"].startswith("Lekplats") and use.startswith("Friyta"))
            or (row["Lydelse"].endswith("får inte anordnas.") and is_for_it)
        )
        if bars:
            distances_m.append(metres(row["Var"]))
    return max(distances_m)


def test_a_distance_has_one_value(chapters):
    provisions = table(chapters["conclusions"], "provisions")
    # Every row names its use, since a page can begin with any of them.
    in_chapter = {
        (row["Användning"], row.get("Riskkälla", "Vägen")): metres(row["Minsta avstånd"])
        for row in table(chapters["measures"], "limits")
    }
    in_summary = {
        (row["Användning"], "Vägen" if heading == "Minsta avstånd" else heading): metres(cell)
        for row in table(chapters["summary"], "summary-zones")
        for heading, cell in row.items()
        if heading not in ("Användning", "I planen")
    }
    rows = table(chapters["summary"], "summary-zones")
    names = {row["Användning"]: re.findall(r"Del \d", row.get("I planen", "")) for row in rows}
    are_held = "inom markerad yta" in chapters["conclusions"]
    assert in_chapter
    for (use, source), distance_m in in_summary.items():
        if use.endswith("vistelse utomhus"):
            assert distance_m == by_the_provisions(provisions, "Friyta", source)
            assert distance_m == in_chapter.pop(("Lekplats, uteplats och liknande", source), 0)
        else:
            assert distance_m == in_chapter.pop((use, source))
            # The wording gives a held footprint's distance from the first source only.
            if source == "Vägen" or not are_held:
                assert distance_m == by_the_provisions(provisions, use, source, names[use]), use
    assert not in_chapter


def test_the_verdict_and_its_conditions_are_the_same_throughout(chapters):
    summary, conclusions = chapters["summary"], chapters["conclusions"]
    verdict = re.search(r"::: verdict\n(.*?):::", summary, re.DOTALL)[0]
    assert verdict in conclusions
    agreed = [row for row in table(conclusions, "agreements") if "Verkstaden" not in row["Vad"]]
    assert bool(agreed) == ("**Avtal.**" in summary)
    assert bool(table(conclusions, "agreements")) == ("Planbestämmelser och avtal" in conclusions)
    if "under förutsättning" in verdict:
        assert bool(agreed) == ("träffas" in verdict)
    assert ("Gasflaskorna" in summary) == ("Gasflaskorna" in conclusions)
    assert ("Det går ännu inte" in verdict) <= ("**Detta återstår.**" in summary)
    assert ("**Avsteg.**" in summary) == ("Skäl: Befintligt läge." in chapters["measures"])
    for row in table(conclusions, "provisions"):
        if row["Lydelse"].startswith("Största bruttoarea") and "olämplig" not in verdict:
            assert f"2 400 m² för {row['Var'].partition(' (')[0]}" in summary


def test_the_summary_has_three_reservations_at_most_and_kronor_stay_in_the_appendix(chapters):
    assert len(re.findall(r"^- ", chapters["summary"], re.MULTILINE)) <= 3
    body = chapters["summary"] + chapters["measures"] + chapters["conclusions"]
    assert not re.search(r"\bkr\b|kronor", body)
    assert ("@sec-worth" in body) == ("{#sec-worth}" in chapters["measure_details"])


@pytest.mark.parametrize("is_asked", [False, True])
def test_the_verdict_says_what_floor_area_it_holds_for(is_asked):
    house = {"use": "B", "distance_m": 110, "length_m": 40, "depth_m": 15, "people": 5}
    house |= {"floor_area_m2": 2400}
    data = study(0) | {"format": 3, "measures": "proposed", "rejected_measures": []}
    data["sources"] = [ROAD | {"goods": {"per_week": {"3": 60}}}]
    data["plan"] = [house | {"name": "Del 0"}, house | {"name": "Del 1", "along_m": 50}]
    chapters = rendered(data | {"limit_floor_area": is_asked})
    rows = table(chapters["conclusions"], "provisions")
    limited = [row["Var"][:5] for row in rows if "bruttoarea är 2 400 m²" in row["Lydelse"]]
    assert limited == (["Del 0", "Del 1"] if is_asked else [])
    assert ("omkring 4 800 m² bruttoarea" in chapters["summary"]) != is_asked


def test_a_use_that_is_too_near_is_a_condition_of_the_verdict(chapters):
    verdict = re.search(r"::: verdict\n(.*?):::", chapters["summary"], re.DOTALL)[0]
    if "Planen är lämplig" in verdict:
        is_too_near = "Avståndet behöver ökas" in chapters["summary"] + chapters["conclusions"]
        assert ("ligger för nära" in verdict) == is_too_near


def test_the_people_that_the_assessment_holds_for_are_the_same_throughout(chapters):
    is_double = "upp till dubbelt så många" in chapters["summary"]
    assert is_double == ("mer än dubbelt så många personer" in chapters["conclusions"])
    assert not (is_double and re.search("gäller (för|bara den)", chapters["summary"]))
    assert is_double == ("kräver inte att storleken regleras" in chapters["measures"])


def test_no_reassurance_stands_beside_what_overturns_it(chapters):
    summary, conclusions = chapters["summary"], chapters["conclusions"]
    if "står sig i alla prövningar" in conclusions:
        assert not re.search(r"^- (Med |I \d+ av)", summary, re.MULTILINE)
    if found := re.search(r"kan vara underskattad.*?( till .*?(gränsen|per år))", summary):
        assert found[1] in re.search("(antaganden samtidigt|det inräknat) .*", conclusions)[0]
    margins = conclusions.partition("{#sec-margins}")[2].partition("##")[0]
    if percents := re.findall(r"(?:gods|klass|och) (?:kan )?öka med omkring (\d+) %", margins):
        review = re.search(r"överstiga det beräknade(?: med (\d+) %)?", conclusions)
        assert "olämplig" in summary or int(review[1] or 0) <= min(map(int, percents))


def test_no_tried_ratio_in_the_conclusions_is_over_the_summarys_highest(chapters):
    def ratios(pattern, name):
        found = re.findall(rf"{pattern} (\d[\d ,]*) gånger den undre", chapters[name])
        return [float(each.replace(",", ".").replace(" ", "")) for each in found]

    tried = ratios("(?:till|som högst)", "conclusions")
    if (highest := ratios("som högst", "summary")) and "{#sec-margins}" in chapters["conclusions"]:
        assert highest == [max(tried)]
