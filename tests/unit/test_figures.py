"""What the figures show, read from what they have drawn."""

import colorsys
from types import SimpleNamespace

import pytest
import shapely
from matplotlib.colors import to_rgb
from studies import closed_form, road

from riskcore import Assessment, load_study
from riskcore.report import figures
from riskcore.report.figures import style
from riskcore.report.figures.from_above import Sheet
from tools.examples import REPORTS, assess

BLOCKS = [
    {"name": "Kontor", "use": "K", "distance_m": 32, "length_m": 60, "depth_m": 15, "people": 20},
    {"name": "Skola", "use": "S", "distance_m": 90, "length_m": 60, "depth_m": 15, "people": 20},
]


@pytest.fixture(autouse=True)
def _in_a_red_house_style():
    with style.house_style("#c00000"):
        yield


def legend(figure):
    return [" ".join(text.get_text().split()) for text in figure.legends[0].get_texts()]


def test_the_plan_views_show_each_line_of_the_decision():
    measures = [{"kind": "liquid_barrier"}, {"kind": "fire_rated_facade", "within_m": 45}]
    own = {"format": 3, "plan": BLOCKS, "measures": measures, "sources.0.reach": "published"}
    view = assess(road(own)).view
    figure = figures.decision_map(view.plan_map, view.with_measures, None)
    [axes] = figure.axes
    texts = {" ".join(text.get_text().split()): text for text in axes.texts}
    assert {"Kontor", "Skola"} <= set(texts)
    for provision in view.decision.provisions:
        symbol = f"{provision.letter}{provision.number}"
        if provision.kind in ("placement", "fire_rated_facade"):
            [tag] = [text for text in texts if symbol in text]
            assert tag.startswith(f"{provision.values['distance_m']:g} m")
            assert texts[tag].xy[1] == pytest.approx(provision.values["distance_m"])
            assert texts[tag].xy[0] == max(block["length_m"] for block in BLOCKS) / 2
        elif provision.kind == "liquid_barrier":
            assert f"Avrinningsskydd, högst 10 m: {symbol}" in legend(figure)
    with_barrier = figures.risk_map(view.with_measures, None, marks=view.plan_map)
    assert "Avrinningsskydd" in legend(with_barrier)


def test_curves_that_would_hide_each_other_are_one_and_that_in_use_is_strongest():
    densities = {"a": 500, "b": 5000, "c": 5010, "d": 5020}
    variants = [
        assess(closed_form({"population.density_per_km2": density})).view.risks
        for density in densities.values()
    ]
    figure = figures.societal_variants(list(densities), variants, in_use="c")
    assert legend(figure) == ["c (används), b och d (nästan lika, ritade som en kurva)", "a"]
    in_use, other = figure.legends[0].get_lines()
    assert in_use.get_linewidth() > other.get_linewidth()


def test_the_axis_ends_where_the_curves_have_come_together():
    def with_small_fires(per_km_year):
        data = closed_form()
        [blast] = data["sources"][0]["scenarios"]
        fire = blast | {"id": "fire", "reach_m": 33, "frequency_per_km_year": per_km_year}
        data["sources"][0]["scenarios"].append(fire)
        return assess(data).view.risks

    figure = figures.societal_variants(["a", "b"], [with_small_fires(1e-6), with_small_fires(1e-3)])
    assert figure.axes[0].get_xlim() == (1, 10)
    assert "nästan lika" in figure.axes[0].get_xlabel()


def test_no_curve_takes_the_colour_of_a_level():
    for index in range(14):
        hue, saturation, _ = colorsys.rgb_to_hsv(*to_rgb(style.line_style(index)["color"]))
        assert saturation == 0 or 180 < 360 * hue < 300


def test_the_scale_bar_keeps_off_the_routes():
    sheet = Sheet((0, 0, 400, 200), 9)
    route = SimpleNamespace(is_route=True, surface="bare", width_m=0, name="Banan")
    _, south, _, _ = sheet.frame.bounds
    entries = sheet.source(route, shapely.LineString([(0, south + 8), (400, south + 8)]), 0)
    (axes,) = sheet.finished(entries, True, [route]).axes
    (label,) = (text for text in axes.texts if text.get_text().endswith("m"))
    assert label.get_position()[1] > 100


def test_a_long_name_in_the_margin_is_not_cut():
    view = Assessment(load_study(REPORTS / "frihamnen")).view
    (axes,) = figures.decision_map(view.plan_map, view.with_measures, None).axes
    assert "10 m, spårväg med hållplatser: m2" in [
        " ".join(text.get_text().split()) for text in axes.texts
    ]
