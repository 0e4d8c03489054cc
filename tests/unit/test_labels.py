"""The words that the sources put on what the method names by key."""

from studies import base, rail, road

DIVISION = {"share": 0.2, "reach_m": 50}
EVERY_CLASS = {
    "sources.0.goods": {"per_day": dict.fromkeys(["1", "2.1", "2.3", "3", "5", "6", "8"], 1)},
    "sources.0.explosives": {"division_1_2": DIVISION},
}


def test_nothing_is_left_without_its_label():
    for data in (road(EVERY_CLASS), rail()):
        (source,) = base(data).sources
        assert all(factor.label for scenario in source.scenarios for factor in scenario.factors)
        assert source.frequencies.trees
        for tree in source.frequencies.trees:
            assert tree.event
            for path in tree.paths():
                assert all(path.labels) and all(factor.label for factor in path.factors)


def test_the_labels_of_an_explosion():
    scenario = base(road(EVERY_CLASS)).scenarios[0]
    transports, division, _, rate, *_ = scenario.factors
    assert scenario.part == "EX/II, stöt"
    assert (transports.label, transports.unit) == ("Transporter i klass 1", "per år")
    assert division.label == "Riskgrupp 1.1"
    assert (rate.label, rate.unit) == ("Olyckskvot", "per axelparskm")
