"""The plans that a set of limits allows, each as a study that can be calculated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from riskcore.analysis.decision.plan import Plan
from riskcore.inputs.people import Band
from riskcore.measures.situation import BySource, PlannedUse, is_nearer
from riskcore.method.risk.arrays import for_ranking
from riskcore.method.types.distributions import FloatArray, mean_of
from riskcore.study.load import Study

if TYPE_CHECKING:
    from riskcore.analysis.decision.worst_plan.moves import Mover
    from riskcore.method.types.site import Mask, Shapes
    from riskcore.study.site.reading import StudySite

UseLimits = Mapping[PlannedUse, BySource]

_UNMOVED_M = 0.01
"""A shorter move than this is none."""
_UNTURNED = 1e-3
"""Radians. A smaller turn than this is none."""
_PLACE_DIGITS = 6
"""Decimals of a shift or a turn, so that rounding error makes no new placement."""


class Placement(NamedTuple):
    """How far each of the plan's polygons and bands is from where it is drawn."""

    shifts: tuple[tuple[float, float], ...]
    """(x, y) in metres, for each of `Placements.rows`."""
    bands_m: tuple[float, ...]
    """Away from the routes, for each of `Placements.bands`."""
    turns: tuple[float, ...] = ()
    """Radians about its centroid, for each of `Placements.rows`. Empty if none is turned."""

    @property
    def is_as_drawn(self) -> bool:
        """Whether nothing is moved."""
        return not any(map(any, self.shifts)) and not any(self.bands_m) and not self.turns


class Placements:
    """Moves the uses that have people and a place. Each keeps its people and its footprint."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._final = plan.after.variant
        self.uses = [use for use in plan.after.uses if use.peopled and use.is_placed]
        self.use_of_row = {row: use for use in self.uses for row in use.rows}
        self.rows = list(self.use_of_row)
        self.bands = [use for use in self.uses if use.band is not None]
        self.as_drawn = Placement(((0.0, 0.0),) * len(self.rows), (0.0,) * len(self.bands))
        self._names = list(self._final.routes)
        self.approached = self._names[:1] if plan.after.parallel else self._names
        """The sources to move towards. Parallel routes are all approached at once."""

    def at(self, limits: UseLimits, leave_nearer: bool) -> list[Placement]:
        """With every use at its limits: towards each source in turn, and where two limits meet.

        At a point source they are also tried with their long sides to it. With `leave_nearer`, a
        use that is drawn nearer than a limit stays where it is.
        """
        bands_m = self._band_moves_m(limits, leave_nearer)
        if not self.rows:
            return [Placement((), bands_m)]
        mover = self._mover(limits)
        start, free = mover.outside_limits(leave_nearer)
        sources = range(len(self.approached))
        found = [mover.towards(source, start, free) for source in sources]
        # From each of the two, so that no corner hangs on the order of the sources.
        pairs = combinations(sources, 2)
        found += [mover.to_corner(pair, found[one], free) for pair in pairs for one in pair]
        site = self._site
        if not site.epsg and not site.lines:
            # With no route to go by, a block may also keep its `along_m`.
            found += [mover.towards(source, start, free, straight_ahead=True) for source in sources]
        placements = [_placement(shifts, bands_m) for shifts in found]
        placements += [self._facing(limits, name, free, bands_m) for name in site.places]
        return _different(placements)

    def _facing(
        self, limits: UseLimits, source: str, free: "Mask", bands_m: tuple[float, ...]
    ) -> Placement:
        from riskcore.analysis.decision.worst_plan.turns import to_face

        turns = to_face(self._shapes, self._site.places[source])
        return self._turned(limits, source, turns, np.zeros((len(turns), 2)), free, bands_m)

    def _turned(
        self,
        limits: UseLimits,
        source: str,
        turns: FloatArray,
        shifts: FloatArray,
        free: "Mask",
        bands_m: tuple[float, ...],
    ) -> Placement:
        """Turned and shifted, and then towards the source. What is not free stays as drawn."""
        mover = self._mover(limits, turns)
        start, has_room = mover.outside_limits_at(shifts)
        free = free & has_room
        shifts = mover.towards(self._names.index(source), start * free[:, None], free)
        return _placement(shifts, bands_m, turns * free)

    def no_nearer_than(
        self,
        limits: UseLimits,
        source: str,
        distance_m: float,
        leave_nearer: bool = False,
        downwind: bool = False,
        behind: Sequence[int] = (),
    ) -> Placement:
        """With every use at that distance from the source, or at its limit if that is further.

        With `downwind` they gather where the plan gets most of the wind from that point source.
        The polygons in `behind` stay as drawn, and the others line up with the first of them.
        """
        further = {use: own | {source: max(own[source], distance_m)} for use, own in limits.items()}
        for use, own in limits.items():
            if leave_nearer and _is_excepted(use, own):
                further[use] = use.distances_m
        bands_m = self._band_moves_m(further, leave_nearer=False)
        if not self.rows:
            return Placement((), bands_m)
        if downwind:
            return self._downwind(further, source, bands_m)
        if behind:
            return self._behind(further, source, behind, bands_m)
        mover = self._mover(further)
        start, free = mover.outside_limits(leave_nearer=False)
        return _placement(mover.towards(self._names.index(source), start, free), bands_m)

    def can_go_round(self, source: str) -> bool:
        """Whether it is a point source, and there are polygons to move round it."""
        return bool(self.rows) and source in self._site.places

    def _downwind(self, limits: UseLimits, source: str, bands_m: tuple[float, ...]) -> Placement:
        from riskcore.analysis.decision.worst_plan.turns import downwind_of, gathered

        site = self._site
        place = site.places[source]
        direction = downwind_of(place, site.plan_area or site.plan.convex_hull, site.wind_rose)
        turns, shifts = gathered(self._shapes, place, direction)
        return self._turned(limits, source, turns, shifts, np.ones(len(turns), bool), bands_m)

    def to_go_behind(self, limits: UseLimits) -> list[tuple[int, ...]]:
        """The rows that are excepted, with most at stake first, and that first one alone.

        An exception binds nobody to build there, so the others may be built behind it instead.
        """
        uses = self.use_of_row
        rows = [row for row, use in uses.items() if _is_excepted(use, limits[use])]
        if not rows:
            return []
        at_stake = self._site.areas.people[:, rows].max(axis=0) * [uses[row].risk for row in rows]
        first = rows.pop(for_ranking(at_stake).argmax())
        return [lot for lot in sorted({(first,), (first, *rows)}) if len(lot) < len(uses)]

    def _behind(
        self, limits: UseLimits, source: str, rows: Sequence[int], bands_m: tuple[float, ...]
    ) -> Placement:
        from riskcore.analysis.decision.worst_plan.turns import lined_up

        first = self._final.exposure.shapes[rows[0]]
        turns, shifts = lined_up(self._shapes, self._site.source(source), first)
        return self._turned(limits, source, turns, shifts, ~np.isin(self.rows, rows), bands_m)

    def shelter_ends_m(self, source: str) -> list[float]:
        """The distances from the source at which a measure in the buildings stops acting."""
        final, parallel = self._final, self._plan.after.parallel
        ends_m = {
            shelter.within_m - (final.routes[scenario.source].offset_m if parallel else 0.0)
            for scenario in final.scenarios
            if parallel or scenario.source == source
            for shelter in scenario.shelters
        }
        has_outline = final.site and final.site.plan_area
        far_m = self.far_edge_m(source) if has_outline else math.inf
        return sorted(end_m for end_m in ends_m if 0 < end_m < far_m)

    def far_edge_m(self, source: str) -> float:
        """From the source to the furthest point of the plan."""
        edges_m = [use.distances_m[source] for use in self.bands]
        if self.rows:
            import shapely

            site = self._site
            shapes = [*self._shapes, site.plan_area]
            corners = shapely.points(shapely.get_coordinates(shapes))
            from_centre_m = shapely.distance(corners, site.source(source)).max()
            edges_m.append(float(from_centre_m) - self._final.routes[source].width_m / 2)
        return max(edges_m)

    @property
    def _site(self) -> "StudySite":
        assert self._final.site
        return self._final.site

    @property
    def _shapes(self) -> "Shapes":
        """Those of `rows`, after any setback."""
        return self._final.exposure.shapes[self.rows]

    def _mover(self, limits: UseLimits, turns: Sequence[float] | FloatArray = ()) -> "Mover":
        from riskcore.analysis.decision.worst_plan.turns import turned

        limits_m = [limits[use] for use in self.use_of_row.values()]
        return self.mover_of(turned(self._shapes, turns), limits_m)

    def mover_of(self, shapes: "Shapes", limits_m: Sequence[BySource]) -> "Mover":
        """For these shapes, each with its limits."""
        from riskcore.analysis.decision.worst_plan.moves import Mover

        site = self._site
        least_m = [
            [own[name] + route.width_m / 2 for own in limits_m]
            for name, route in self._final.routes.items()
        ]
        sources = np.array([site.source(name) for name in self._names], object)
        return Mover(site, shapes, sources, np.array(least_m))

    def _band_moves_m(self, limits: UseLimits, leave_nearer: bool) -> tuple[float, ...]:
        moves_m = (
            max(limits[band][name] - band.distances_m[name] for name in self._names)
            for band in self.bands
        )
        return tuple(min(move_m, 0.0) if leave_nearer else move_m for move_m in moves_m)

    def study_of(self, placement: Placement, people_factor: float = 1.0) -> Study:
        """The study with the plan in that place, and with its people times the factor."""
        study = self._plan.study
        if self.rows:
            from riskcore.analysis.decision.worst_plan.turns import turned
            from riskcore.method.types.setback import shifted

            site = self._site
            shapes = self._final.exposure.shapes.copy()
            shapes[self.rows] = shifted(
                turned(self._shapes, placement.turns), np.array(placement.shifts)
            )
            is_moved = np.isin(np.arange(len(shapes)), self.rows)
            areas = replace(
                site.areas,
                shapes=shapes,
                per_m2=site.areas.per_m2 * np.where(is_moved, people_factor, 1.0),
                new=site.areas.new | is_moved,
            )
            study = replace(study, site=replace(site, areas=areas, moved_from=site))
        if not self.bands:
            return study
        population = study.spec.population
        assert population
        bands = list(population.bands)
        fronts_m = {band.number: band.front_m for band in self._final.exposure.new_bands()}
        for use, move_m in zip(self.bands, placement.bands_m, strict=True):
            assert use.band is not None
            bands[use.band] = _band_at(bands[use.band], fronts_m[use.band] + move_m, people_factor)
        population = population.model_copy(update={"bands": bands})
        return replace(study, spec=study.spec.model_copy(update={"population": population}))


def _is_excepted(use: PlannedUse, limits_m: BySource) -> bool:
    return any(is_nearer(use.distances_m[name], limit_m) for name, limit_m in limits_m.items())


def _placement(
    shifts: FloatArray, bands_m: tuple[float, ...], turns: FloatArray | None = None
) -> Placement:
    is_moved = np.linalg.norm(shifts, axis=1, keepdims=True) > _UNMOVED_M
    placement = Placement(
        tuple(map(tuple, (shifts * is_moved).round(_PLACE_DIGITS).tolist())), bands_m
    )
    if turns is None or np.abs(turns).max() < _UNTURNED:
        return placement
    return placement._replace(turns=tuple(turns.round(_PLACE_DIGITS).tolist()))


def _different(placements: Sequence[Placement]) -> list[Placement]:
    """The first of each lot that agree to the metre."""
    lots: dict[object, Placement] = {}
    for each in placements:
        lots.setdefault((tuple((round(x), round(y)) for x, y in each.shifts), each.turns), each)
    return list(lots.values())


def _band_at(band: Band, from_m: float, people_factor: float) -> Band:
    from_m = max(from_m, 0.0)
    changes = {"from_m": from_m, "to_m": from_m + band.to_m - band.from_m}
    for name in ("density_per_km2", "night_density_per_km2"):
        if getattr(band, name) is not None:
            changes[name] = people_factor * mean_of(getattr(band, name))
    return band.model_copy(update=changes)
