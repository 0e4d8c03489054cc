"""The people whom societal risk counts: beside the routes, and in what is drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.method.risk.counting import Counting
from riskcore.method.risk.strips import Strip
from riskcore.method.types.distributions import FloatArray
from riskcore.study.schema.root import Spec

_USUAL_DEPTH_M = 500
"""Half the side of the square kilometre that the criteria are meant for."""
_MOST_BUILDINGS = 15
"""Of a map, in the list of those that lose most people: about half a page."""


@dataclass(frozen=True)
class Group:
    """People at an even density, between two distances from the route."""

    name: str
    """Of a band. Empty for the density that holds everywhere."""
    new: bool
    """Whether the plan brings them."""
    side: str
    """`plan`, `opposite` or `both`."""
    from_m: float
    """Where a band starts."""
    to_m: float
    """Where it ends."""
    per_km2: tuple[float, ...]
    """By day and by night."""
    outdoors: tuple[float | None, ...]
    """The share by day and by night. None when nobody is there."""


@dataclass(frozen=True)
class Polygons:
    """All of a map's polygons of one sort."""

    new: bool
    """Whether the plan brings them."""
    building: bool
    """If not, they are larger areas."""
    count: int
    """How many they are."""
    people: tuple[float, ...]
    """In them all, by day and by night."""


@dataclass(frozen=True)
class Building:
    """A building or a block, and its part of the deaths."""

    name: str
    """As the study or its map gives it."""
    new: bool
    """Whether the plan brings it."""
    people: tuple[float, ...]
    """By day and by night."""
    expected: float
    """Deaths per year."""
    share: float
    """Of everybody's expected deaths."""


class People:
    """Who is counted, and how. Only a study with people has this."""

    def __init__(self, variant: Variant, spec: Spec) -> None:
        assert variant.people
        self._variant = variant
        self._people = variant.people
        self._spec = spec

    @property
    def depth_m(self) -> float:
        """How far from each source they are counted."""
        return self._variant.counting_rules.depth_m

    @property
    def usual_depth_m(self) -> float:
        """The depth that the criteria are meant for."""
        return _USUAL_DEPTH_M

    @property
    def counting(self) -> Counting:
        """How expected deaths become a number of deaths."""
        return self._variant.counting_rules.counting

    @property
    def usual_counting(self) -> Counting:
        """The counting of a study of this format that names none."""
        return "round_up" if self._spec.format == 1 else "poisson"

    @property
    def has_new(self) -> bool:
        """Whether anybody is marked as brought by the plan."""
        return self._people.has_new

    @property
    def told_apart(self) -> bool:
        """Whether measures reach only those who are so marked."""
        return self._people.told_apart

    @property
    def drawn(self) -> bool:
        """Whether any are in blocks, or in a map's polygons."""
        site = self._variant.site
        return bool(site and len(site.areas.shapes))

    @property
    def drawn_outdoors(self) -> tuple[float, float] | None:
        """The method's share outdoors in what is drawn, by day and by night, if it was read."""
        if "people.outdoors_day" not in self._variant.inputs.used:
            return None
        return getattr(self._people, "outdoors", None)

    @property
    def has_population(self) -> bool:
        """Whether the study has `population`."""
        return self._variant.strips is not None

    @cached_property
    def groups(self) -> list[Group]:
        """Those of `population`: the even density, and then the bands."""
        strips = self._variant.strips
        if not strips:
            return []
        return [_group(strip) for strip in (strips.even, *strips.bands) if strip]

    @property
    def verge_per_km2(self) -> float:
        """Outdoors, within the building-free distance."""
        strips = self._variant.strips
        return float(strips.verge_per_km2) if strips and strips.verge_per_km2 else 0.0

    @property
    def thinned_by_setback(self) -> bool:
        """Whether a longer distance takes people away, instead of moving them."""
        strips = self._variant.strips
        return bool(strips and strips.thinned and strips.even)

    @cached_property
    def polygons(self) -> list[Polygons]:
        """A map's new and existing buildings and areas. Empty without a map."""
        return polygons_of(self._variant) if self._variant.on_map else []

    @cached_property
    def most_exposed(self) -> list[Building]:
        """All the blocks, or the buildings of a map that lose most people; the most first."""
        if not self._variant.expected_by_area:
            return []
        by_scenario, _ = self._variant.expected_by_area
        return most_exposed(self._variant, by_scenario.sum(axis=0), _MOST_BUILDINGS)


def polygons_of(variant: Variant) -> list[Polygons]:
    """The site's polygons by sort: new before existing, and buildings before areas."""
    assert variant.site
    areas = variant.site.areas
    sorts = []
    for new in (True, False):
        for building in (True, False):
            rows = (areas.new == new) & (areas.building == building)
            if rows.any():
                people = tuple(areas.people[:, rows].sum(axis=1))
                sorts.append(Polygons(new, building, int(rows.sum()), people))
    return sorts


def most_exposed(variant: Variant, expected: FloatArray, count: int) -> list[Building]:
    """All the blocks or `count` buildings of a map, by their `expected` deaths per year."""
    assert variant.site
    assert variant.expected_by_area
    areas = variant.site.areas
    _, total = variant.expected_by_area
    rows = [row for row in np.argsort(-expected, kind="stable") if areas.building[row]]
    if variant.on_map:
        rows = [row for row in rows if expected[row] > 0][:count]
    return [
        Building(
            name=areas.names[row],
            new=bool(areas.new[row]),
            people=tuple(areas.people[:, row]),
            expected=expected[row],
            share=expected[row] / total if total else 0.0,
        )
        for row in rows
    ]


def _group(strip: Strip) -> Group:
    outdoors = [float(density) for density in strip.outdoors]
    per_km2 = tuple(
        out + float(inside) for out, inside in zip(outdoors, strip.indoors, strict=True)
    )
    shares = tuple(
        out / total if total else None for out, total in zip(outdoors, per_km2, strict=True)
    )
    return Group(strip.name, strip.new, strip.side, strip.from_m, strip.to_m, per_km2, shares)
