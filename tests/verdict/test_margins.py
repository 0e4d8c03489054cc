"""Margins, and the assumed values that a verdict hangs on, beside sources with a fixed reach.

A tank gives its frequency within 100 m, so with N people there F/N is frequency · N / 1e-6.
"""

from dataclasses import replace
from types import SimpleNamespace as Stub

import pytest
from pytest import approx
from test_fixed_reach import band, house, route, study, tank

from riskcore.analysis.decision import margin, watched
from riskcore.errors import OutOfRangeError

BESIDE = {"at": {"distance_m": 0, "along_m": 0}}


def margin_of(*given, **keys):
    return margin.margin(study(*given, measures=[], **keys)._plan)


@pytest.mark.parametrize(
    "factor", [1, 1.1, 1.5, 1.9, 2, 2.2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10], ids=str
)
@pytest.mark.parametrize("line", [1, 100], ids=["low", "alarp"])
def test_a_margin_is_the_last_factor_that_keeps_the_level(line, factor):
    found = margin_of([tank(line * 1e-9 / (1.02 * factor))], house(50, 1000))
    assert (found.goods, found.people, found.review_at) == (factor, factor, min(factor, 2))


def test_a_plan_over_the_upper_line_has_no_margin():
    assert margin_of([tank(2e-5)], house(50)) == margin.Margin(None, None, False)


def test_a_plan_that_is_spared_its_surroundings_keeps_that_to_a_hundredth_of_the_line():
    """Its one person gives 0.0042 of the lower line, and the surroundings 1.2."""
    assert margin_of([tank(4.2e-9)], house(50), density=9000).goods == 2.2


def test_more_deaths_than_can_be_counted_end_the_margin(monkeypatch):
    plan = study([tank()], house(50))._plan

    def counted(variant, factor):
        if factor > 3:
            raise OutOfRangeError(("population",), "too many")
        return variant

    monkeypatch.setattr(type(plan.after.variant), "counted", counted)
    assert margin.margin(plan).people == 3


@pytest.mark.parametrize(
    ("distance_m", "density", "is_out"), [(50, 0, False), (150, 1000, False), (150, 0, True)]
)
def test_a_plan_is_out_of_reach_only_if_nobody_is_reached(distance_m, density, is_out):
    assert margin_of([tank()], house(distance_m), density=density).out_of_reach == is_out


@pytest.mark.parametrize(
    ("per_year", "people", "low"),
    [
        (6e-8, 100, {"individual": 1.6}),
        (2e-7, 3, {"societal": 1.6}),
        (2e-7, 0, {"societal": 10}),
        (2e-7, 100, {}),
        (6e-8, 3, {}),
    ],
)
def test_a_risk_that_is_still_low_in_alarp_has_its_own_margin(per_year, people, low):
    own = study([tank(per_year)], house(50, people), measures=[])
    assert margin.still_low(own.final) == low


@pytest.mark.parametrize(("per_year", "factor"), [(6e-8, 1.6), (2e-7, None)])
def test_a_margin_without_credit_is_only_for_a_risk_that_is_low_without_it(per_year, factor):
    own = study([tank(per_year)], house(50, 100), measures=[])
    assert margin.without_credit(own.base, "individual") == factor


@pytest.mark.parametrize(("taken_off", "rests"), [(2e-7, True), (2e-9, False)])
def test_a_credit_counts_though_another_source_hides_it_without_measures(taken_off, rests):
    base, alone, final = (Stub(risk_at_buildings=r) for r in (1e-5, 1e-5 - taken_off, 3e-8))
    effect = Stub(measure=Stub(credit_is_uncertain=True), model=alone)
    assert margin.rests_on_uncertain_credit(base, final, [effect]) == rests


@pytest.mark.parametrize(("per_year", "is_worse"), [(2e-7, True), (2e-9, False)])
def test_a_case_that_worsens_a_level_is_a_reservation(per_year, is_worse):
    case = {"name": "Mer", "set": {"sources[0].scenarios[0].frequency_per_year": per_year}}
    summary = study([tank(1e-9)], house(50), measures=[], cases=[case]).view.summary
    assert ("fragile" in [point.code for point in summary.reservations]) == is_worse


@pytest.mark.parametrize(("per_year", "names"), [(5e-8, ["Hus"]), (6e-6, ["Parkering", "Hus"])])
def test_zone_a_is_watched_only_against_the_upper_line(per_year, names):
    sources = [tank(per_year, 40), tank(1e-9, name="b", **BESIDE)]
    parking = house(20, 0.1, "P", "Parkering", outdoor=True)
    assert [each.name for each in margin_of(sources, house(50), parking).uses] == names


def test_derailment_leaves_less_room_for_the_goods():
    """A use has 1e-8 from the goods and 6.8e-8 from derailment."""
    variant = study([tank(1e-8), tank(6.8e-8, name="b", **BESIDE)], house(50)).base
    (use,) = watched.by_level(variant)
    goods, other = variant.scenarios
    variant = replace(variant, scenarios=(goods, replace(other, footprint="derailment")))
    assert margin._of_use(use, variant).goods == 3


def test_uses_that_pass_their_lines_come_furthest_over_first():
    """The risk is 1.6e-7 at 60 m, 8.7e-8 at 90 m and 5.6e-8 at 96 m."""
    blocks = house(96), house(90, use="K", name="Kontor"), house(60, use="Z", name="Lager")
    own = study([route(1e-6)], *blocks).base
    uses = watched.by_level(own)
    assert [each.name for each in watched.passed(uses, own.more_often(2))] == ["Kontor", "Hus"]
    names = [each.name for each in watched.passed(uses, own.more_often(100))]
    assert names == ["Kontor", "Hus", "Lager"]


def test_each_band_is_followed_by_itself_and_an_empty_house_is_not():
    bands = [band(90, 95), band(96, 99)]
    own = study([route(1e-6)], house(92, 0), bands=bands).base
    found = watched.passed(watched.by_level(own), own.more_often(2))
    assert [each.individual_risk for each in found] == approx([1.74e-7, 1.12e-7], rel=0.01)


def test_a_school_that_fails_its_rule_already_is_not_followed():
    own = study([route(1e-6)], house(60, use="S"))
    assert watched.by_care_rule(own.base, own.study.method) == []


def hangs_on(monkeypatch, *per_year, people=0.1):
    """With the frequency of each tank taken to be assumed."""
    sources = [
        tank(each, name=f"t{index}", **(BESIDE if index else {}))
        for index, each in enumerate(per_year)
    ]
    return all_assumed(monkeypatch, study(sources, house(50, people), measures=[]))


def all_assumed(monkeypatch, own):
    entries = [each for each in margin.drawable(own.final) if "frequency" in each.key]
    assumed = [replace(each, status="assumed") for each in entries]
    monkeypatch.setattr(margin, "drawable", lambda _: assumed)
    return margin.assumptions(own.study, own.final, [])


@pytest.mark.parametrize(
    ("per_year", "people", "doubled"),
    [
        ((1.9e-9, 2.1e-9, 6e-9), 0.1, [1.6, 1.21]),
        ((1e-9, 3e-9), 10, [1.75, 1.25]),
        ((1e-8, 8.5e-8), 0.1, [1.895, 1.105]),
        ((1.1e-7, 1e-9), 0.1, [1.991]),
        ((1e-9, 6e-8), 0.1, [1.984]),
    ],
)
def test_a_value_matters_if_it_adds_a_fifth_or_changes_the_level(
    monkeypatch, per_year, people, doubled
):
    found = hangs_on(monkeypatch, *per_year, people=people)
    assert [each.doubled for each in found] == approx(doubled, rel=1e-3)


@pytest.mark.parametrize(
    ("per_year", "halved", "doubled"),
    [
        (4.9e-8, "low", "low"),
        (5.1e-8, "low", "alarp"),
        (1.9e-7, "low", "alarp"),
        (2.1e-7, "alarp", "alarp"),
    ],
)
def test_a_value_is_halved_and_doubled(monkeypatch, per_year, halved, doubled):
    (found,) = hangs_on(monkeypatch, per_year)
    assert (found.zones_halved, found.zones_doubled) == ((halved, "low"), (doubled, "low"))
    assert (found.value, found.changes_zone) == (per_year, halved != doubled)


def test_a_value_that_changes_the_level_comes_first(monkeypatch):
    """The second tank alone reaches the crowd, whose F/N is a tenth of the lower line."""
    sources = [tank(6e-8), tank(1e-10, 400, "b", **BESIDE), tank(3e-8, name="c", **BESIDE)]
    own = study(sources, house(50, 0.1), house(300, 1000, name="Höghus"), measures=[])
    assert own.decision.hangs_on == []
    doubled = [each.doubled for each in all_assumed(monkeypatch, own)]
    assert doubled == approx([1.666, 1.333, 2], rel=1e-3)


# The people that the outcome holds for


@pytest.mark.parametrize(
    ("per_year", "block", "keys", "factor"),
    [
        (1e-9, house(50, 100), {}, 2),
        (5e-8, house(50, 100), {}, 2),
        (6e-9, house(50, 100), {}, 1),
        (6e-9, house(50, 100, outdoor=True), {}, 1),
        (5e-6, house(50, 100), {}, 1),
        (1e-9, house(50, 100), {"limit_floor_area": True}, 1),
        (1e-9, None, {"density": 100}, 1),
    ],
    ids=["low", "alarp", "near the line", "a yard", "over", "floor area", "nothing drawn"],
)
def test_twice_the_people_are_allowed_only_where_nothing_holds_them(per_year, block, keys, factor):
    own = study([tank(per_year)], *filter(None, [block]), **keys)
    assert own.decision.people_factor == factor
