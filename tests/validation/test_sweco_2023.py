import pytest
from pytest import approx
from scipy import stats
from studies import base, by_id, rail, segment_m2

from tools import published
from tools.examples import assess


def test_section_3_1():
    steps = base(rail()).sources[0].frequencies.steps
    assert steps["derailments"] == approx(1.36e-3, rel=0.005)
    assert steps["accidents"] == approx(1.41e-4, rel=0.03)


@pytest.mark.parametrize(("scenario", "frequency"), published.SWECO_TABELL_A3.items())
def test_tabell_a_3(scenario, frequency):
    assert by_id(rail())[scenario].frequency == approx(frequency, rel=0.05, abs=0)


def pert(low, mode, high):
    shape = (1 + 4 * (mode - low) / (high - low), 1 + 4 * (high - mode) / (high - low))
    return stats.beta(*shape, loc=low, scale=high - low)


def mean_deaths(outdoors_reach, indoors_reach, lethality):
    outdoors = (10.5 * 0.10 + 13.5 * 0.02) / 24

    def area_km2(reach, near, far):
        return 2e-6 * reach.expect(lambda r: segment_m2(r, near) - segment_m2(r, far))

    verge = 50 * area_km2(outdoors_reach, 10, 20.4)
    outside = 2000 * outdoors * area_km2(outdoors_reach, 20.4, 150)
    return verge + outside + 2000 * (1 - outdoors) * lethality * area_km2(indoors_reach, 20.4, 150)


@pytest.mark.parametrize(
    ("scenario", "outdoors", "indoors", "lethality", "share"),
    [
        ("bleve", (150, 200, 400), None, 0.1, 1),
        ("explosion_5", (30, 40, 125), None, 0.5, 1),
        ("toxic_gas", (20, 150, 2000), None, 0.5, 37.5 / 360),
        ("explosion_1", (30, 60, 150), (25, 60, 250), 0.5, 1),
    ],
)
def test_tabell_b_5_by_quadrature(scenario, outdoors, indoors, lethality, share):
    data = rail({"sources.0.goods.shares": {"1": 0.25, "2.1": 0.25, "2.3": 0.25, "5": 0.25}})
    expected = share * mean_deaths(pert(*outdoors), pert(*(indoors or outdoors)), lethality)
    assert by_id(data)[scenario].mean_fatalities == approx(expected, rel=0.002)


@pytest.mark.parametrize("density", [2000, 4000])
def test_verdict(density):
    model = base(rail({"population.density_per_km2": density}))
    assert model.risk_at_buildings == approx(2.4e-8, rel=0.02, abs=0)
    assert model.verdict == ("low", "low")


def test_verdict_depends_on_counting_and_depth():
    turned = {
        (t.change, t.value): t.verdict.societal for t in assess(rail()).robustness[0] if not t.holds
    }
    assert turned == {("counting", "round_up"): "alarp", ("depth", 500): "alarp"}
