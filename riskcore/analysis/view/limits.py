"""The plan's parts, and the limits that the parts of one use share."""

from dataclasses import dataclass
from typing import NamedTuple

from riskcore.analysis.decision.holds import is_on_own_land
from riskcore.analysis.decision.needs import SetBy
from riskcore.analysis.decision.outcome import Decision, JudgedUse
from riskcore.analysis.decision.permitted import Group, Limit, group_of, has_own_place
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.uses import is_care_or_school, names_of, parts_of
from riskcore.measures.situation import DRAWING_TOLERANCE_M, BySource, PlannedUse
from riskcore.method.risk.criteria import Zone


@dataclass(frozen=True, eq=False)
class JudgedPart:
    """A block, a polygon, a band or an entry of `land_use`."""

    judged: JudgedUse
    """Its name, outcome and limits."""
    distances_m: BySource
    """Where it stands with the measures."""
    risk_without_measures: float
    """Individual risk per year, as it is drawn."""
    zone_without_measures: Zone
    """The level of that risk."""
    is_band: bool
    """A band of people, which has no use and is judged as zone C."""

    @property
    def nearer_than(self) -> list[Limit]:
        """The limits whose `needed_m` it does not keep."""
        return [
            limit
            for limit in self.judged.limits
            if self.distances_m[limit.source] < limit.needed_m - DRAWING_TOLERANCE_M
        ]

    @property
    def move_to_m(self) -> float:
        """How far from `judged.source` it has to be moved, if it has to."""
        limit = next(own for own in self.judged.limits if own.source == self.judged.source)
        return max(limit.needed_m, limit.distance_m)


class UseLimit(NamedTuple):
    """How near one source the provisions let a use stand, wherever it is built."""

    source: str
    distance_m: float
    advised_m: float
    """More than `distance_m` where a use with no place stands nearer than it should."""
    set_by: SetBy
    nearest_m: float
    """To the nearest of its parts, with the measures."""
    is_held: bool
    """Its parts are held on their own land, beyond a `distance_m` that no provision gives it."""

    @property
    def binding_m(self) -> float:
        """The one distance that a planner is given."""
        return self.nearest_m if self.is_held else self.distance_m


@dataclass(frozen=True, eq=False)
class LimitedUse:
    """The parts that a plan map cannot tell apart."""

    designation: str
    """Boverket's letters. Empty where the study gives none."""
    use_names: list[str]
    """What the letters mean."""
    label: str
    """With no letters: the name of an entry of `land_use`, if it is one."""
    zone: str
    """A, B or C."""
    outdoor: bool
    """Ground with no building."""
    for_care_or_school: bool
    """Its people cannot get out by themselves."""
    parts: list[JudgedPart]
    """In the study's order."""
    limits: list[UseLimit]
    """One for each source."""
    excepted: list[JudgedPart]
    """Those that may stand nearer, on their own footprint."""

    @property
    def names(self) -> list[str]:
        """Of the parts that have one, each once."""
        return list(dict.fromkeys(part.judged.name for part in self.parts if part.judged.name))


def limited_uses(decision: Decision, base: Variant, final: Variant) -> list[LimitedUse]:
    """In the order of their first parts."""
    drawn = {(use.name, index): use for index, use in enumerate(planned_uses(base))}
    groups: dict[Group, list[tuple[PlannedUse, JudgedPart]]] = {}
    for index, (use, own) in enumerate(zip(planned_uses(final), decision.uses, strict=True)):
        risk = drawn.get((use.name, index), use).risk
        zone = base.criteria.individual_zone(risk)
        part = JudgedPart(own, use.distances_m, risk, zone, is_band=use.band is not None)
        groups.setdefault(group_of(use), []).append((use, part))
    return [_limited(members, decision, final) for members in groups.values()]


def _limit(
    use: PlannedUse, limit: Limit, decision: Decision, final: Variant
) -> tuple[float, float, SetBy]:
    """What holds wherever the use is built, what is advised, and what sets the first."""
    if has_own_place(final, use):
        return limit.needed_m, limit.needed_m, limit.needed_by
    # With no place there can be no exception, so where it stands is its limit.
    advised_m = limit.needed_m if use.departure else limit.distance_m
    for finding in decision.findings:
        about = finding.about
        if finding.code == "too_near" and (finding.name, about.get("source")) == (
            use.name,
            limit.source,
        ):
            advised_m = about["least_m"]
    return limit.distance_m, advised_m, limit.set_by


def _limited(
    members: list[tuple[PlannedUse, JudgedPart]], decision: Decision, final: Variant
) -> LimitedUse:
    first = members[0][0]
    parts = [part for _, part in members]
    all_held = all(is_on_own_land(use, decision.permitted) for use, _ in members)
    stated = {
        provision.source
        for provision in decision.provisions
        if provision.kind in ("placement", "outdoor_placement") and first.name in provision.uses
    }
    limits = []
    for limit in parts[0].judged.limits:
        nearest_m = min(part.distances_m[limit.source] for part in parts)
        distance_m, advised_m, set_by = _limit(first, limit, decision, final)
        is_beyond = nearest_m > distance_m + DRAWING_TOLERANCE_M
        is_held = all_held and is_beyond and limit.source not in stated
        limits.append(UseLimit(limit.source, distance_m, advised_m, set_by, nearest_m, is_held))
    excepted = {name for provision in decision.provisions for name in provision.excepted}
    return LimitedUse(
        designation="".join(parts_of(first.letters)),
        use_names=names_of(first.letters),
        label="" if first.is_placed else first.name,
        zone=max(part.judged.zone for part in parts),
        outdoor=first.outdoor,
        for_care_or_school=is_care_or_school(first.letters),
        parts=parts,
        limits=limits,
        excepted=[part for part in parts if part.judged.name in excepted and part.nearer_than],
    )
