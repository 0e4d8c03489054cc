"""What is left to do before a study can end in a decision."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from riskcore import limits
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.variant import build_variant
from riskcore.findings import Finding, select
from riskcore.inputs.people import Population
from riskcore.method.risk.criteria import Zone, is_worse
from riskcore.study.load import Study


def tasks(plan: Plan, findings: Iterable[Finding]) -> Iterator[Finding]:
    """The findings that keep the decision open.

    A gap that can be filled on trial does so only if filling it makes the level worse.
    """
    study = plan.study
    for finding in select("to_do", findings, study.spec.format):
        filled = _filled(study, finding)
        if filled is None or is_worse(_level_of(filled, plan), plan.verdict.overall):
            yield finding


def _level_of(study: Study, plan: Plan) -> Zone:
    """The level that would count against that study, with the plan's measures."""
    guidance = plan.before.guidance
    after = before = SituationOf(build_variant(study), guidance)
    if plan.after.variant is not plan.before.variant:
        after = SituationOf(build_variant(study, plan.measures), guidance)
    return before.verdict_of(after).overall


def _filled(study: Study, finding: Finding) -> Study | None:
    """The study with the finding's gap filled by an assumption, where there is one to make."""
    if finding.code in ("no_people", "no_surroundings"):
        return _in_town(study)
    if finding.code == "short_line":
        return _longer(study, finding.about["source"])
    return None


def _in_town(study: Study) -> Study:
    """With an assumed density round the plan."""
    spec = study.spec
    density = {"density_per_km2": study.method["people.unknown_density_per_km2"]}
    changes: dict[str, Any] = {
        "population": (spec.population or Population.model_construct()).model_copy(update=density)
    }
    if not spec.population and not (study.site and len(study.site.areas.shapes)):
        # The study has chosen no way to count, since it has nobody to count.
        changes["societal_risk"] = spec.societal_risk.model_copy(update={"counting": "poisson"})
    return replace(study, spec=spec.model_copy(update=changes))


def _longer(study: Study, source: str) -> Study:
    """With the line carried straight on at both ends."""
    import shapely

    assert study.site
    xy = shapely.get_coordinates(study.site.lines[source])
    outwards = xy[[0, -1]] - xy[[1, -2]]
    start, end = xy[[0, -1]] + limits.REACH_M / 2 * outwards / np.hypot(*outwards.T)[:, None]
    lines = {**study.site.lines, source: shapely.LineString([start, *xy, end])}
    return replace(study, site=replace(study.site, lines=lines))
