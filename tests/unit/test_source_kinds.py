"""What each kind of source says of its defaults is true of the data."""

from typing import get_args

import pytest

from riskcore.inputs.data import defaults
from riskcore.sources.kinds import Kind
from tools.examples import assess


@pytest.mark.parametrize("kind", get_args(Kind))
def test_the_defaults_that_a_kind_names_exist(kind):
    for prefix in kind.default_prefixes:
        assert any(key.startswith(prefix) for key in defaults()), prefix
    named = {kind.customary_default, kind.unknown_rate_default}
    named |= {guide.default for guide in kind.guide_distances}
    assert named - {""} <= defaults().keys()


def test_a_station_with_an_uncertain_default_is_not_said_to_have_only_fixed_values():
    rate = {"value": {"uniform": [2e-5, 8e-5]}, "reason": "Prov."}
    data = {
        "format": 3,
        "project": {"title": "Prov", "date": "2026-12-20"},
        "sources": [{"name": "Macken", "kind": "fuel_station", "building_free_m": 5}],
        "overrides": {"station.leak_per_hour": rate},
    }
    assert assess(data).view.sensitivity.without_spread == []
