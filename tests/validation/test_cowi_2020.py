from pytest import approx
from studies import base, derailment

from tools import published


def test_tabell_1():
    risk = base(derailment()).individual
    assert risk.total[:11] == approx(published.COWI_TABELL_1, rel=0.005, abs=0)
    assert not risk.total[11:].any()
    assert (risk.tolerable_beyond_m, risk.low_beyond_m) == (9, 10)
