"""Whether distances are enough to hold the plan, or it takes floor area and land too."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.decision.worst_plan.placements import Placement, Placements, UseLimits
from riskcore.analysis.variant.variant import Variant, build_variant
from riskcore.errors import OutOfRangeError
from riskcore.method.risk.criteria import is_worse


def extent_matters(
    plan: Plan, placements: Placements, worst: Placement, ratio: float, free: UseLimits
) -> bool:
    """Whether the permitted plan, built more densely, has a worse level of societal risk.

    `ratio` is its F/N to the lower line. `free` has the uses that are not held to their footprints.
    """
    criteria = plan.after.criteria
    level = ratio * criteria.societal_lower_per_year
    zone = criteria.societal_zone(level)

    def is_worse_level(variant: Variant) -> bool:
        if plan.before.only_surroundings:
            return SituationOf(variant, plan.after.guidance).level != "low"
        return bool(variant.societal and is_worse(variant.societal.zone, zone))

    def denser() -> Iterator[Variant]:
        # Twice the people double the deaths, and at most double the accidents with any.
        at_most = level * 2 * 2**-criteria.societal_slope
        if criteria.societal_zone(at_most) != zone or plan.before.only_surroundings:
            yield _doubled(plan, placements, worst)
        yield from _turned(plan, placements, worst, free)

    try:
        return any(map(is_worse_level, denser()))
    except OutOfRangeError:  # More deaths in one accident than can be counted.
        return True


def _doubled(plan: Plan, placements: Placements, worst: Placement) -> Variant:
    """With twice the plan's people.

    It answers for half the footprints too: on either half, no accident reaches more than that.
    """
    if all(use.is_placed for use in plan.after.uses if use.built):
        return build_variant(placements.study_of(worst, people_factor=2.0), plan.measures)
    # The plan's people are in the even density, so everybody is doubled.
    if worst.is_as_drawn:
        return plan.after.variant.counted(factor=2.0)
    return build_variant(placements.study_of(worst), plan.measures).counted(factor=2.0)


def _turned(
    plan: Plan, placements: Placements, worst: Placement, free: UseLimits
) -> Iterator[Variant]:
    """With the footprints that run far back from a source turned along it, if there are any.

    Each still keeps its limits from the other sources. One with no room for that is not turned.
    """
    limits_m = {row: free[use] for row, use in placements.use_of_row.items() if use in free}
    if not limits_m:
        return
    from riskcore.analysis.decision.worst_plan.turns import broadside
    from riskcore.method.types.setback import shifted

    study, final_site = placements.study_of(worst), plan.after.variant.site
    assert study.site
    assert final_site
    areas = study.site.areas
    shapes = areas.shapes.copy()
    sources = [final_site.source(name) for name in plan.after.routes]
    for row, own_m in limits_m.items():
        along = np.array([broadside(shapes[row], sources)])
        if along[0] is not shapes[row]:
            shifts, has_room = placements.mover_of(along, [own_m]).outside_limits(False)
            shapes[row] = shifted(along, shifts)[0] if has_room[0] else shapes[row]
    if any(shapes[row] is not areas.shapes[row] for row in limits_m):
        site = replace(study.site, areas=replace(areas, shapes=shapes))
        yield build_variant(replace(study, site=site), plan.measures)
