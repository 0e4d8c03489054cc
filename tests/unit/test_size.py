"""A study that is too much work is refused before the work is done."""

import pytest
from studies import assess, cli, save

from riskcore import StudyError, limits, load_study
from riskcore.analysis import size
from riskcore.analysis.size import size_of, trials_allowed
from riskcore.analysis.variant.variant import build_variant
from riskcore.method.risk.map.societal import DrawnPeople
from riskcore.method.risk.strips import Strips
from tools.examples import REPORTS
from tools.hard_studies import blocks, cases, measures, own_sources, routes, study, town

CITY = {"population": {"density_per_km2": 150}, "societal_risk": {"depth_m": 10_000}}


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (lambda: study(own_sources(3, 67)), "201 scenarios, over the limit of 200"),
        (
            lambda: study(routes(4, 8), plan=blocks(200), measures=measures(9), cases=cases(3)),
            "a size of .* over the limit of 50. The most comes from its blocks",
        ),
        (
            lambda: study(own_sources(1, 30, 10_000), measures=measures(40), **CITY),
            "The most comes from its deaths in one accident",
        ),
        (
            # Within 10 km are 314 km², and three of four indoors die.
            lambda: study(
                own_sources(1, 1, 10_000), **CITY | {"population": {"density_per_km2": 1000}}
            ),
            r"one accident would kill 2\d{5}, over the limit of 200000",
        ),
    ],
)
def test_it_is_refused_before_any_curve_is_counted(monkeypatch, data, said):
    for people in (Strips, DrawnPeople):
        monkeypatch.delattr(people, "given_accidents")
    with pytest.raises(StudyError, match=said):
        assess(data()).results()


def test_cases_with_many_deaths_count_too():
    city = {"population.density_per_km2": 150}
    data = study(
        own_sources(2, 10, 10_000),
        **CITY | {"population": {"density_per_km2": 1}},
        cases=[{"name": str(number), "set": city} for number in range(20)],
        measures=measures(1),
    )
    assessment = assess(data)
    assert assessment.base.societal
    with pytest.raises(StudyError, match="its deaths in one accident"):
        _ = assessment.cases


@pytest.mark.parametrize("folder", sorted(REPORTS.iterdir()), ids=lambda folder: folder.name)
def test_no_example_nears_the_limit(folder):
    own = load_study(folder)
    studies = [(each.spec, build_variant(each)) for each in (own, *own.cases.values())]
    assert sum(size_of(studies, 1000).values()) < limits.SIZE / 3


def test_a_map_is_not_read_again_for_too_many_cases(tmp_path, monkeypatch):
    data = town(tmp_path, 10)
    monkeypatch.setattr(limits, "CASE_POLYGONS", 30)
    assert len(load_study(save(tmp_path, data | {"cases": cases(3)})).cases) == 3
    with pytest.raises(StudyError, match="over the limit of 3 for a map of 10 polygons"):
        load_study(save(tmp_path, data | {"cases": cases(4)}))


def test_a_flag_lifts_the_limits_on_work(tmp_path, monkeypatch):
    monkeypatch.setenv(limits.ANY_SIZE, "")
    monkeypatch.setattr(limits, "SIZE", 0)
    monkeypatch.setattr(limits, "OWN_SCENARIOS", 1)
    path = save(tmp_path, study(own_sources(1, 2)))
    refused = cli("calc", path)
    assert (refused.exit_code, "--any-size" in refused.stderr) == (2, True)
    assert cli("--any-size", "calc", path).exit_code == 0


@pytest.mark.parametrize(
    ("example", "used", "searches"),
    [
        ("made-up-plan", 45, True),
        ("made-up-plan", 50, False),
        ("made-up-crossing", 35, True),
        ("made-up-crossing", 40, False),
    ],
)
def test_the_search_gets_the_room_that_is_left(monkeypatch, example, used, searches):
    loaded = load_study(REPORTS / example)
    monkeypatch.setattr(size, "size_of", lambda *_: {"the rest": used})
    assert bool(trials_allowed([(loaded.spec, build_variant(loaded))], 100)) == searches
