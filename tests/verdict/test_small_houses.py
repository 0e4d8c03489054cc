"""A town of small houses, whose F/N release 0.2.0 put at 2.54 times the lower line."""

import json

from pytest import approx

from riskcore import Assessment, load_study
from riskcore.compat.corrections import corrections_behind
from tools.hard_studies import town

BY_EXACT_AREAS = 4.18
"""With every house as a polygon, which takes too long for a test."""


def test_a_town_has_the_ratio_of_its_exact_areas(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(json.dumps(town(tmp_path, 3000, 0.01)), encoding="utf-8")
    assessment = Assessment(load_study(path))
    assert assessment.base.ratio == approx(BY_EXACT_AREAS, abs=0.005)
    named = corrections_behind("0.2.0", assessment.study, ["societal_risk.ratio"])
    assert any("small houses" in words for words in named)
