"""How much work a study is, told before it is done. Counts that are each allowed multiply.

The costs are seconds on the benchmark's machine, but only counts go in, so a study has the same
size everywhere. Memory is counted as time: 1.5 GB as a minute. Each number in a formula below is
such a cost, fitted to the studies of `tools.hard_studies`; they decide what is refused, and how
long the search for limits may go on.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from riskcore import limits
from riskcore.analysis.variant.variant import Variant
from riskcore.errors import OutOfRangeError
from riskcore.method.risk.cache import enlarge_caches
from riskcore.method.risk.individual import CURVE_M
from riskcore.method.risk.societal import consequence_of
from riskcore.method.types.scenario import Scenario
from riskcore.study.schema.root import Spec

if TYPE_CHECKING:
    from riskcore.method.risk.map.societal import DrawnPeople

_MS, _US, _NS = 1e-3, 1e-6, 1e-9
_SEARCH = 20
"""The most that the search for limits may add to a study's size."""
_MAP_WITH_SEARCH = 40
"""The most that it may bring a map's size to. The size leaves out the work of `front_houses`, since
counting that would refuse studies that a release accepts."""
_LEAST_TRIAL = 15 * _MS
"""What it takes to move a plan and put a variant together, however small they are."""


class Rounds(NamedTuple):
    """How many times a study is worked through, in each way."""

    whole: float
    """With other reaches, or other people round the plan."""
    moved: float
    """With the plan's buildings moved, or its people counted another way."""
    listed: float
    """With all its results, for each block and each point."""
    kept: float
    """With its curves held in memory."""
    built: float
    """From the inputs to the scenarios."""
    drawn: float
    """With one draw of the uncertain inputs."""


def require_calculable(studies: Sequence[tuple[Spec, Variant]], deaths: float) -> None:
    """The study comes first, and then its cases. `deaths` is the most in one accident."""
    size = size_of(studies, deaths)
    if limits.too_much_work(total := sum(size.values()), limits.SIZE):
        cause = max(size, key=lambda cause: size[cause])
        message = (
            f"the study has a size of {math.ceil(total)} or more, over the limit of {limits.SIZE}. "
            f"The most comes from {cause}. Cut down on that, or on the scenarios, tracks, measures "
            f"or cases that multiply it. A case can be a study of its own. {limits.OR_ANY_SIZE}"
        )
        raise OutOfRangeError(("sources",), message)
    if total > limits.SIZE / 3:
        enlarge_caches()


def trials_allowed(studies: Sequence[tuple[Spec, Variant]], deaths: float) -> int:
    """How many placements of the plan there is room to calculate, beside the rest of the work."""
    spec, variant = studies[0]
    once = Rounds(whole=1, moved=0, listed=0, kept=1, built=2, drawn=0)
    parts = [
        _of_the_whole(spec, variant, once, deaths),
        _of_outlines(variant, once),
        _of_places(variant, once, is_case=True),
    ]
    for scenario in dict.fromkeys(map(consequence_of, variant.scenarios)):
        parts.append(_of_scenario(scenario, variant, once, deaths))
    each = _LEAST_TRIAL + sum(sum(part.values()) for part in parts)
    most = _MAP_WITH_SEARCH if variant.on_map else limits.SIZE
    room = min(_SEARCH, most - sum(size_of(studies, deaths).values()))
    return int(max(room, 0) / each)


def size_of(studies: Sequence[tuple[Spec, Variant]], deaths: float) -> dict[str, float]:
    """By cause. The count stops once it is past the limit."""
    size: dict[str, float] = defaultdict(float)
    done: set[object] = set()

    def add(parts: dict[str, float], share: float = 1) -> None:
        for cause, own in parts.items():
            size[cause] += share * float(own)

    each = [(*pair, _rounds(*pair, is_case=index > 0)) for index, pair in enumerate(studies)]
    for spec, variant, rounds in each:
        add(_of_the_whole(spec, variant, rounds, deaths))
        add(_of_outlines(variant, rounds))
        add(_of_places(variant, rounds, is_case=variant is not studies[0][1]))
    # These take longer to count.
    for _, variant, rounds in each:
        for scenario in dict.fromkeys(map(consequence_of, variant.scenarios)):
            if sum(size.values()) > limits.SIZE:
                return size
            # A case shares the work on the scenarios and people that it leaves as they are.
            work = scenario, variant.people, variant.counting_rules, *variant.routes.values()
            share = 0.25 if work in done else 1
            done.add(work)
            add(_of_scenario(scenario, variant, rounds, deaths), share)
    return size


def _rounds(spec: Spec, variant: Variant, is_case: bool) -> Rounds:
    changing = [m for m in spec.own_measures if m.changes_numbers]
    measures = len(spec.sources) if spec.measures == "proposed" else len(changing)
    both = 2 if measures else 1
    if is_case:
        each = measures * bool(spec.cost_benefit)
        return Rounds(1.5 * (both + each), 0, both, both + each, 1 + measures, 0)
    reaching = sum("reach_factor" in measure.factors for measure in changing)
    # The trials of known underestimates. Each changes the reach of few scenarios.
    cautious = 2 if spec.format >= 3 else 0
    return Rounds(
        whole=3 + 2 * both + reaching + cautious,
        moved=8 + 9 * both + 2.5 * (measures - reaching),
        listed=both,
        kept=6 + both + measures,
        built=12 + 4 * both + measures,
        drawn=both * spec.uncertainty.draws + 2 * len(variant.inputs.variable),
    )


def _byte(variant: Variant) -> float:
    """Among drawn people, the cached accidents take half of the memory."""
    return (80 if variant.site else 40) * _NS


def _metres(variant: Variant) -> float:
    return max([CURVE_M, *(scenario.reach.max_m for scenario in variant.scenarios)])


def _of_the_whole(spec: Spec, variant: Variant, rounds: Rounds, deaths: float) -> dict[str, float]:
    count = len(variant.scenarios)
    sources = len(variant.sources)
    curves = count * _metres(variant) * (8 * rounds.kept + 80 * rounds.listed)
    return {
        "its scenarios": count * (0.1 + 0.004 * len(spec.own_measures)) * rounds.built * _MS
        + curves * _byte(variant) / 2,
        "its draws": rounds.drawn * count * (1.5 + _metres(variant) / 4000) * _US,
        "its deaths in one accident": deaths
        * rounds.kept
        * (5 * count + 60 * (sources + 2))
        * _byte(variant),
    }


def _of_scenario(
    scenario: Scenario, variant: Variant, rounds: Rounds, deaths: float
) -> dict[str, float]:
    nodes = len(scenario.reach.distance_m)
    every = rounds.whole + rounds.moved
    lanes = len(variant.routes[scenario.source].lanes)
    chords = scenario.reach.max_m * nodes * lanes * 10 * _NS
    size = {"its reaches": (rounds.whole + rounds.kept / 4) * chords}
    if strips := variant.strips:
        bands = len(strips.bands)
        size["its scenarios"] = every * (1.2 * _MS + nodes * 0.2 * _US)
        size["its bands"] = every * bands * (0.06 * _MS + nodes * 0.03 * _US)
        if variant.people is strips:
            size["its draws"] = rounds.drawn * (12 + nodes / 200 + 0.25 * bands) * _US
            size["its deaths in one accident"] = every * deaths * 0.4 * _US
    if variant.people and variant.people is not strips:
        people = cast("DrawnPeople", variant.people)
        work = people.work(scenario, variant.routes, variant.counting_rules)
        counts = np.sqrt(deaths) * 16 if variant.counting_rules.counting == "poisson" else deaths
        seen = (rounds.whole + rounds.listed) * work.seen_of_others
        seen += (every + rounds.listed) * work.seen_of_plan / 2
        seen *= 90 if variant.on_map else 65
        size["the people that are drawn"] = (seen + every * work.accidents * 40) * _NS
        counting = every * (counts + deaths / 8) * 4 * _NS
        held = 2 * (counts + deaths) * _byte(variant) if rounds.moved else 0
        size["the length of its plan"] = work.sections * (counting + held)
    return size


def _of_outlines(variant: Variant, rounds: Rounds) -> dict[str, float]:
    """Cutting the polygons at each source's depth, setback and shelters."""
    if not (site := variant.site):
        return {}
    import shapely

    each = (30 + 6 * shapely.get_num_coordinates(site.areas.shapes)) * len(variant.sources) * _US
    bends = sum(len(line.coords) for line in site.lines.values())
    return {
        "the people that are drawn": (1 + rounds.whole / 4) * each.sum()
        + 2 * rounds.moved * each[site.planned].sum(),
        "the corners of its lines": (rounds.whole + rounds.moved) * bends * 20 * _US,
    }


def _of_places(variant: Variant, rounds: Rounds, is_case: bool) -> dict[str, float]:
    """Individual risk: at each block, use and point, and on the grid."""
    site = variant.site
    count = len(variant.scenarios)
    bands = sum(band.new for band in variant.strips.bands) if variant.strips else 0
    named = 2 * bands + len(variant.uses)
    every = rounds.whole + rounds.kept
    if not site or variant.exposure.parallel:
        places = named + (len(site.stays) if site else 0)
        return {"its blocks, bands and uses": places * count * every * 60 * _US}
    tracks = len({(s.source, s.track_offset_m) for s in variant.scenarios if not s.at_point})
    wedges = {(s.source, s.track_offset_m, s.direction_factor) for s in variant.scenarios}
    terms = len(wedges) if site.wind_rose else tracks
    point = (1.5 * tracks + 0.15 * terms + 0.02 * count) * _MS
    searched = every / 2 * (min(len(site.stays), 20 * len(variant.sources)) + 30 + named)
    listed = rounds.listed * (int(site.areas.new.sum()) + len(site.points) + named)
    cells = 0 if is_case else rounds.listed * (site.size_m / site.grid_m) ** 2
    return {
        "its new polygons and points": (searched + listed) * point,
        "its grid cells": cells * ((4 * tracks + 2 * terms) * _US + count * 0.1 * _US),
    }
