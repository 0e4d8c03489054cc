"""The page in a real browser, as a user meets it."""

import json
import shutil
import zipfile

import pytest
from playwright.sync_api import expect
from user import architects_picture, pixel

from riskcore import Assessment, load_study
from tools.examples import REPORTS

BY_HAND = """\
format: 3
project: {title: Kv. Älgen, date: 2026-12-20}
sources:
  - name: Storvägen
    kind: road
    speed_kmh: 70
    width_m: 10
    accidents_per_million_vehicle_km: 0.5
    traffic: {aadt: {value: 12000, reason: NVDB.}, heavy_share: 0.08}
    goods: {per_week: {"2.1": 4, "3": 30}}
plan:
  - {name: Kontor, use: K, distance_m: 35, along_m: -10, length_m: 80, depth_m: 20, people_day: 120, people_night: 0}
  - {name: Hus, use: B, distance_m: 70, length_m: 80, depth_m: 15, dwellings: 60}
population: {density_per_km2: 2000}
inventory: none
measures: proposed
"""  # noqa: E501


@pytest.fixture
def study(folder):
    (folder / "study.yaml").write_text(BY_HAND, encoding="utf-8")


def test_from_an_empty_folder_and_a_picture_to_a_pdf(tab, folder, tmp_path):
    user = tab()
    page = user.page
    page.get_by_label("Titel").fill("Kv. Älgen")
    page.get_by_label("Riskkällans namn").fill("Storvägen")
    user.press("Skapa utredningen")
    expect(page.locator(".faults")).to_contain_text("Storvägen › Hastighet: Uppgiften saknas.")
    page.wait_for_function("window.did_handshake")

    user.scale(architects_picture(tmp_path / "skiss.png"))
    user.tool("Riskkälla", "Storvägen")
    user.click(pixel(0, 0), pixel(-110, 0), pixel(20, 60))
    expect(page.locator(".edge")).to_be_attached()

    for key, text in {
        "speed_kmh": "70",
        "width_m": "10",
        "traffic.aadt": "12 000",
        "traffic.heavy_share": "8 %",
        "accidents_per_million_vehicle_km": "0,5",
    }.items():
        user.type(f"sources[0].{key}", text)
    user.choose("sources[0].goods", "Kartlagt")
    user.press("Klistra in från Excel")
    page.get_by_label("Celler från Excel").fill("Klass\tAntal per vecka\n2,1\t4\n3\t30\n")
    user.press("Läs in")
    user.saved("per_week")
    expect(page.get_by_role("dialog")).to_have_count(0)

    user.tool("Byggnad")
    user.drag(pixel(-50, 35), pixel(30, 55))
    user.type("plan[0].name", "Kontor")
    user.choose("plan[0].use", "K – kontor")
    user.type("plan[0].people_day", "120")
    user.type("plan[0].people_night", "0")
    user.saved("people_night")
    user.tool("Byggnad")  # Too small and too near, and then moved and resized.
    user.click(pixel(20, 75), pixel(-40, 60))
    user.type("plan[1].name", "Hus")
    user.choose("plan[1].use", "B – bostäder")
    user.type("plan[1].dwellings", "60")
    user.saved("dwellings")
    user.drag(pixel(-30, 65), pixel(-30, 75))
    user.saved("distance_m: 70")
    user.drag(pixel(20, 85), pixel(40, 85))
    user.saved("along_m: 0, length_m: 80")

    # The checklists lead to what is left.
    for task, path, give in (
        ("Inventera andra", "inventory", lambda at: user.choose(at, "Inga andra riskkällor")),
        (
            "Ange källa och mätår",
            "sources[0].traffic.aadt.reason",
            lambda at: user.type(at, "NVDB."),
        ),
    ):
        user.calculated()
        page.get_by_role("button", name=task).click()
        expect(user.field(path).locator(":focus")).to_be_attached()
        give(path)
        expect(page.get_by_role("button", name=task)).to_have_count(0)
    user.press("Befolkning", "tab")
    user.type("population.density_per_km2", "2000")
    user.saved("2000\n")

    user.press("Skapa rapport")
    user.press("PDF", "menuitem")
    with page.expect_download(timeout=300_000) as download:
        page.get_by_role("link", name="Hämta report.pdf").click(timeout=300_000)
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert (folder / "out" / "inputs" / "egen-text.docx").is_file()

    (tmp_path / "study.yaml").write_text(BY_HAND, encoding="utf-8")
    by_hand = json.loads(json.dumps(Assessment(load_study(tmp_path)).results()))
    drawn = json.loads((folder / "out" / "results.json").read_bytes())
    assert drawn | {"input_sha256": ""} == by_hand | {"input_sha256": ""}


def test_a_bend_is_drawn_as_map_files(tab, study, folder, tmp_path):
    user = tab()
    text = BY_HAND[: BY_HAND.index("plan:")] + "population: {density_per_km2: 2000}\n"
    user.file.write_text(text, encoding="utf-8")
    expect(user.page.locator(".shape")).to_have_count(0)
    user.scale(architects_picture(tmp_path / "skiss.png"))
    user.tool("Kurva eller korsning")
    user.click((0, 900))
    user.page.get_by_label("Nordlig koordinat").fill("6 450 000")
    user.page.get_by_label("Östlig koordinat").fill("450 000")
    user.press("OK")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    user.tool("Riskkälla", "Storvägen")
    user.click((100, 100), (800, 100), (1100, 400))
    user.press("Klar")
    user.saved("line: ritad-led-1-1.geojson")
    user.tool("Byggnad")
    user.click((400, 300), (600, 300), (600, 380), (400, 380), (400, 300))
    keys = "ritad-plan-1.geojson.features[0].properties"
    user.choose(f"{keys}.use", "B – bostäder")
    user.type(f"{keys}.people_day", "40")
    user.type(f"{keys}.people_night", "100")
    user.saved("ritad-plan-1.geojson")
    user.calculated()

    # Four pixels to the metre, from the picture's lower left corner.
    site = load_study(folder).site
    bend = [(450_025, 6_450_200), (450_200, 6_450_200), (450_275, 6_450_125)]
    assert list(site.lines["Storvägen"].coords)[1:-1] == bend
    assert site.areas.shapes[0].bounds == (450_100, 6_450_130, 450_150, 6_450_150)
    assert site.areas.people[:, 0] == pytest.approx([40, 100])
    assert site.areas.new.all()


def test_a_bad_value_is_explained_at_its_field_and_not_saved(tab, study):
    user = tab()
    user.calculated()
    user.type("sources[0].traffic.heavy_share", "6,5")
    field = user.field("sources[0].traffic.heavy_share")
    expect(field).to_contain_text("6,5 är mer än 1. Skriv 0,065 eller 6,5 %.")
    expect(user.page.locator(".status")).to_contain_text("Inaktuellt")
    assert user.text() == BY_HAND
    user.type("sources[0].width_m", "12")
    user.saved("width_m: 12")
    assert user.text() == BY_HAND.replace("width_m: 10", "width_m: 12")
    user.press("Ångra")
    expect(field.locator("input")).to_have_value("0,08")
    user.calculated()


def test_a_question_leads_to_a_field_that_takes_its_answer(tab, study):
    user = tab()
    user.calculated()
    user.page.get_by_role("button", name="Ange vilken prognos").click()
    expect(user.field("project.horizon_year").locator(":focus")).to_be_attached()
    user.type("project.horizon_year.reason", "Översiktsplanen.")  # Before the value.
    user.type("project.horizon_year", "2045")
    user.saved("reason: Översiktsplanen.")
    assert load_study(user.file).spec.project.horizon_year == 2045

    task = user.page.get_by_role("button", name="Förklara varför klass")
    task.click()
    expect(user.field("report.answers.absent_goods").locator(":focus")).to_be_attached()
    user.type("report.answers.absent_goods", "De sågs inte vid räkningen.")
    expect(task).to_have_count(0)


def test_a_use_is_found_by_its_everyday_name(tab, study):
    user = tab()
    user.page.locator(".shape path").first.click()
    for typed, letter in (("förskola", "S"), ("lager", "Z")):
        user.field("plan[0].use").locator("input").click()
        user.field("plan[0].use").locator("input").fill(typed)
        expect(user.page.get_by_role("option")).to_have_count(1)
        user.page.get_by_role("option").click()
        user.saved(f"name: Kontor, use: {letter},")
        expect(user.page.get_by_role("option")).to_have_count(0)


def test_the_keyboard_moves_resizes_draws_and_undoes(tab, study):
    user = tab()
    keyboard = user.page.keyboard
    user.page.locator(".sheet > svg").focus()
    for key in ("Tab", "Shift+ArrowUp", "ArrowUp"):
        keyboard.press(key)
    user.saved("distance_m: 41")
    for key in ("Tab", "ArrowLeft", "ArrowLeft"):
        keyboard.press(key)
    user.saved("distance_m: 41, along_m: -11, length_m: 82, depth_m: 20")
    while user.text() != BY_HAND:
        before = user.text()
        keyboard.press("Control+z")
        user.until(lambda before=before: user.text() != before)
    user.press("Gör om")
    user.until(lambda: user.text() != BY_HAND)

    user.page.get_by_role("button", name="Gård", exact=True).press("Enter")
    expect(user.page.locator(".sheet > svg")).to_be_focused()
    for key in ("Enter", "ArrowRight", "ArrowRight", "ArrowUp", "Enter"):
        keyboard.press(key)
    expect(user.field("plan[2].use").locator(":focus")).to_be_attached()
    keyboard.press("Enter")
    expect(user.page.get_by_role("listbox")).to_be_visible()
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    user.type("plan[2].people_day", "5")
    user.type("plan[2].people_night", "0")
    user.saved("{name: Gård 1, outdoor: ja")


def test_an_edit_in_an_editor_or_another_tab_is_noticed_and_kept(tab, study):
    user, other = tab(), tab()
    other.type("sources[0].speed_kmh", "60")
    expect(user.field("sources[0].speed_kmh").locator("input")).to_have_value("60")
    edited = "# Min anteckning\n" + user.text().replace("width_m: 10", "width_m: 14")
    user.file.write_text(edited, encoding="utf-8")
    expect(other.field("sources[0].width_m").locator("input")).to_have_value("14")
    expect(other.page.get_by_role("button", name="Ångra")).to_be_disabled()
    other.type("sources[0].speed_kmh", "50")
    other.saved("speed_kmh: 50")
    assert other.text() == edited.replace("speed_kmh: 60", "speed_kmh: 50")


def test_the_last_of_many_quick_changes_is_the_result(tab, study):
    user = tab()
    user.calculated()
    user.press("Planen", "tab")
    user.page.locator(".shape path").last.click()
    for distance in ("60", "80", "90", "100", "12"):
        user.type("plan[1].distance_m", distance)
    user.saved("distance_m: 12")
    expect(user.page.locator(".result")).to_contain_text("Hus ligger 12 m från Storvägen")
    user.calculated()
    user.press("Riskkällor", "tab")
    user.choose("sources[0].goods", "Okänt")
    expect(user.page.locator(".caveats").first).to_contain_text("Storvägen")


def test_text_stays_text(tab, study):
    markup = "<img src=x onerror=window.ran=1>{{7*7}}${1}`</script>"
    user = tab()
    user.file.write_text(
        BY_HAND.replace("Kv. Älgen", f'"{markup}"')
        .replace("Storvägen", f'"{markup}"')
        .replace("name: Hus", f'name: "*{markup}"'),
        encoding="utf-8",
    )
    for each in (user, tab()):  # As an update, and as the first page.
        expect(each.page.locator(".heading-1")).to_have_text(markup)
        expect(each.page.locator(".result table")).to_contain_text(f"*{markup}")
        expect(each.page.locator(".provisions").first).to_contain_text(markup)
        assert each.page.evaluate("[window.ran, document.images.length]") == [None, 0]


def test_own_templates_run_only_with_the_flag(tab, study, folder):
    (folder / "egen.md.j2").write_text("# Egen", encoding="utf-8")
    text = BY_HAND + "report: {templates: {summary: egen.md.j2}}\n"
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    user = tab()
    user.press("Skapa rapport")
    user.press("HTML", "menuitem")
    expect(user.page.get_by_role("dialog")).to_contain_text("--allow-templates")
    assert not (folder / "out").exists()


def test_a_package_can_be_stopped_and_made(tab, folder):
    shutil.copy(REPORTS / "frihamnen" / "study.yaml", folder)
    user = tab()
    user.press("Skapa arkivpaket")
    user.press("Stoppa")
    expect(user.page.get_by_role("dialog")).to_contain_text("Arbetet är stoppat")
    assert [file.name for file in folder.iterdir()] == ["study.yaml"]
    user.press("Stäng")
    user.press("Skapa arkivpaket")
    expect(user.page.get_by_role("link", name="Hämta paket.zip")).to_be_visible(timeout=300_000)
    assert any(
        name.endswith("report.pdf") for name in zipfile.ZipFile(folder / "paket.zip").namelist()
    )


def test_every_example_opens_unchanged_with_every_tab(tab, folder):
    user = None
    for example in sorted(REPORTS.iterdir()):
        if user:
            user.page.close()
        shutil.copytree(example, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
        user = tab()
        title = load_study(example).spec.project.title
        expect(user.page.locator(".heading-1")).to_have_text(title)
        # The outcome will do: the search for limits is slow, and is tested by itself.
        expect(user.page.locator(".outcome:not(.stale)")).to_be_visible()
        for each in user.page.get_by_role("tab").all():
            each.dispatch_event("click")
        expect(user.field("report.kind")).to_be_visible()
        assert user.file.read_bytes() == (example / "study.yaml").read_bytes()
