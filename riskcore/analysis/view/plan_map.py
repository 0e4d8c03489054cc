"""The decision's geometry: where each provision and agreement applies. All is in metres.

A mark is made from the draft that its wording was made from, so the two cannot differ. Without a
map, x runs along the routes and y from the first source towards the plan.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely
from shapely import Geometry
from shapely.ops import substring

from riskcore import limits
from riskcore.analysis.decision.outcome import Decision
from riskcore.analysis.decision.provisions import Agreement, Provision
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.drafts import Draft
from riskcore.measures.situation import PlannedUse
from riskcore.method.types.scenario import SIDES, STRETCH_M
from riskcore.method.types.setback import clearances, shift_m
from riskcore.method.types.site import polygons_only

Kind = Literal[
    "strip", "limit", "outdoor_limit", "facade", "barrier", "spill_zone", "held", "excepted"
]
Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

_LINES: dict[str, Kind] = {
    "building_free": "limit",
    "placement": "limit",
    "no_outdoor_stay": "outdoor_limit",
    "outdoor_placement": "outdoor_limit",
    "fire_rated_facade": "facade",
    "blast_protection": "facade",
}
"""The forms that hold within a distance from their sources."""
_HELD = ("own_land", "own_outdoor_land", "floor_area")
_PLACED_BARRIERS = ("liquid_barrier", "barrier_outside")
_CREDITED_BARRIERS = ("barrier_own", "barrier_run_out", "barrier_everywhere")

_ARC_SEGMENTS = 64
"""In a quarter circle. A chord then lies under 1 cm inside a radius of 100 m."""
_HAIRLINE_M = 0.01
"""Half the width of a source that has none, so that it still has two sides."""
_MARGIN_M = 15.0
_UNDRAWN_HALF_M = 60.0
"""How far each way along the routes a plan with no outline is shown."""


@dataclass(frozen=True, eq=False)
class Mark:
    """One provision or agreement, in its place."""

    kind: Kind
    """`strip`, `spill_zone`, `held` and `excepted` are polygons, and the others lines."""
    shape: Geometry
    form: str
    """Its name in the catalogue of provisions."""
    source: str
    """Empty for land that is held."""
    distance_m: float | None
    """From the source's edge. A barrier may stand nearer."""
    symbol: str
    """The provision's letter and number, such as p1. Empty for an agreement."""
    applies_to: str
    """The uses or the land, in the provision's words. For a footprint, its name."""
    text: str
    """The whole provision or agreement."""

    @property
    def is_agreed(self) -> bool:
        """Whether it rests on an agreement, and not on the plan map."""
        return not self.symbol


@dataclass(frozen=True, eq=False)
class PlanPart:
    """One of the plan's uses, after any setback."""

    name: str
    shape: Geometry
    """A point where the study gives it no footprint."""
    outdoor: bool


@dataclass(frozen=True, eq=False)
class PlanMap:
    """The plan with its measures, and all in the decision that has a place."""

    epsg: int | None
    """None without a map."""
    frame: Bounds
    """Holds the plan, and the nearest part of each source and mark. The marks run on past it."""
    sources: dict[str, Geometry]
    """A point source's place, or the centre lines of a route's tracks or carriageways."""
    parts: list[PlanPart]
    marks: list[Mark]
    """In the order of the provisions, and then of the agreements."""

    def of(self, *kinds: Kind) -> list[Mark]:
        """The marks of these kinds."""
        return [mark for mark in self.marks if mark.kind in kinds]


def plan_map_of(final: Variant, decision: Decision, barrier_from_edge_m: float) -> PlanMap:
    """`barrier_from_edge_m` places a barrier that the study words itself."""
    ground = _Ground(final)
    stated: list[Provision | Agreement] = [*decision.provisions, *decision.agreements]
    marks = [mark for each in stated for mark in _at_distances(ground, each)]
    marks += _barriers(ground, stated, barrier_from_edge_m)
    marks += [mark for each in stated for mark in _on_footprints(ground, each)]
    marks = _off_public_land(ground, marks, decision.provisions)
    frame = ground.frame(marks)
    return PlanMap(
        epsg=final.site.epsg if final.site else None,
        frame=frame,
        sources=ground.sources,
        parts=list(ground.parts.values()),
        marks=list(ground.clipped(marks, frame)),
    )


def _mark(
    kind: Kind,
    shape: Geometry,
    stated: Provision | Agreement,
    source: str = "",
    distance_m: float | None = None,
    applies_to: str | None = None,
) -> Mark:
    symbol = own = ""
    if isinstance(stated, Provision):
        symbol, own = f"{stated.letter}{stated.number or ''}", stated.applies_to
    words = own if applies_to is None else applies_to
    return Mark(kind, shape, stated.draft.form, source, distance_m, symbol, words, stated.text)


def _at_distances(ground: "_Ground", stated: Provision | Agreement) -> Iterator[Mark]:
    """The strip and the lines, each less the footprints that its provision excepts."""
    draft = stated.draft
    distance_m = draft.values.get("distance_m")
    if draft.form not in _LINES or not distance_m:
        return
    excepted = shapely.union_all([part.shape for part in ground.footprints(draft.excepted)])
    for source in draft.sources:
        near = ground.within(source, distance_m)
        land = ground.beside(source, distance_m)
        if draft.form == "building_free":
            yield _mark("strip", (near & land) - excepted, stated, source, distance_m)
        line = (near.boundary & land) - excepted
        yield _mark(_LINES[draft.form], line, stated, source, distance_m)


def _off_public_land(
    ground: "_Ground", marks: Sequence[Mark], provisions: Sequence[Provision]
) -> list[Mark]:
    """The strip is for development land, so it begins behind a barrier on public land."""
    public = {each.text for each in provisions if each.draft.on_public_land}
    barriers = [mark for mark in marks if mark.kind == "barrier" and mark.text in public]
    if not barriers:
        return list(marks)
    land = shapely.union_all([ground.within(m.source, m.distance_m or 0.0) for m in barriers])
    return [replace(m, shape=m.shape - land) if m.kind == "strip" else m for m in marks]


def _on_footprints(ground: "_Ground", stated: Provision | Agreement) -> Iterator[Mark]:
    """Land that is held or excepted, and a spill zone as the largest pool that it may leave."""
    draft = stated.draft
    if draft.form in _HELD:
        for part in ground.footprints(draft.uses):
            yield _mark("held", part.shape, stated, applies_to=part.name)
    for part in ground.footprints(draft.excepted):
        yield _mark("excepted", part.shape, stated, draft.sources[0], applies_to=part.name)
    if draft.form == "spill_zone":
        radius_m = math.sqrt(draft.values["area_m2"] / math.pi)
        for source in draft.sources:
            yield _mark("spill_zone", ground.within(source, radius_m), stated, source)


def _barriers(
    ground: "_Ground", stated: Sequence[Provision | Agreement], default_m: float
) -> Iterator[Mark]:
    """Each barrier as far out as it may stand, and then what agreements add to it."""
    from_edge_m: dict[str, float] = {}
    drawn: dict[tuple[str, str], list[Geometry]] = {}
    for forms in (_PLACED_BARRIERS, _CREDITED_BARRIERS):
        for each in (each for each in stated if each.draft.form in forms):
            draft = each.draft
            for source in draft.sources:
                distance_m = draft.values.get("from_edge_m", from_edge_m.get(source, default_m))
                from_edge_m[source] = distance_m
                for side in _sides(draft, stated):
                    line = ground.along(source, distance_m, side, *_ends_m(ground, draft, source))
                    earlier = drawn.setdefault((source, side), [])
                    if draft.form in _CREDITED_BARRIERS:
                        line -= shapely.union_all(earlier).buffer(_HAIRLINE_M)
                    earlier.append(line)
                    yield _mark("barrier", line, each, source, distance_m, applies_to="")


def _sides(draft: Draft, stated: Sequence[Provision | Agreement]) -> Sequence[str]:
    """The agreement that follows one on a barrier outside the plan says which side it is on."""
    if draft.form == "barrier_outside":
        drafts = [each.draft for each in stated]
        later = drafts[next(i for i, each in enumerate(drafts) if each is draft) :]
        draft = next((each for each in later if "sides" in each.phrases), draft)
    side = draft.phrases.get("sides", "side_plan").removeprefix("side_")
    return SIDES if side == "both" else [side]


def _ends_m(ground: "_Ground", draft: Draft, source: str) -> tuple[float, float]:
    """Where along the route a barrier starts and ends."""
    if "start_m" in draft.values:
        return draft.values["start_m"], draft.values["end_m"]
    plan_m = ground.final.routes[source].plan_m
    if draft.form == "barrier_everywhere" or not plan_m:
        return -STRETCH_M / 2, STRETCH_M / 2
    run_out_m = draft.values.get("run_out_m", 0.0)
    return plan_m[0] - run_out_m, plan_m[1] + run_out_m


def _widened(bounds: Bounds, by_m: float) -> Geometry:
    west, south, east, north = bounds
    return shapely.box(west - by_m, south - by_m, east + by_m, north + by_m)


class _Ground:
    """The sources and the plan as shapes, whether or not the study draws any."""

    def __init__(self, final: Variant) -> None:
        self.final = final
        self._site = final.site
        self._first = next(iter(final.routes.values()))
        self.sources = {name: self._source(name) for name in final.routes}
        self.parts = {
            (use.name, use.rows, use.band): PlanPart(use.name, shape, use.outdoor)
            for use in planned_uses(final)
            if (shape := self._shape_of(use)) is not None
        }
        shapes = [
            part.shape if band is None else self._front_of(part.shape)
            for (_, _, band), part in self.parts.items()
        ]
        if self._site and (self._site.plan_area or not shapes):
            shapes.append(self._site.plan_area or self._site.plan)
        self._plan = shapely.geometrycollections(shapes)

    def _source(self, name: str) -> Geometry:
        route, site = self.final.routes[name], self._site
        if site and name in site.places:
            return site.places[name]
        spec = next(source.spec for source in self.final.sources if source.spec.name == name)
        behind_m = sorted(lane.offset_m for lane in getattr(spec, "lanes", [])) or [0.0]
        if site:
            tracks = [site.track(name, each_m) for each_m in behind_m]
            return shapely.multilinestrings(shapely.get_parts(tracks))
        y = -route.offset_m - route.width_m / 2
        return shapely.MultiLineString(
            [[(-limits.REACH_M, y - each_m), (limits.REACH_M, y - each_m)] for each_m in behind_m]
        )

    def _shape_of(self, use: PlannedUse) -> Geometry | None:
        """None for land that may be built on, where no one distance says where that is."""
        final, site = self.final, self._site
        if use.rows:
            return shapely.union_all(final.exposure.shapes[list(use.rows)])
        if use.band is not None:
            return self._band(use.band)
        if final.exposure.parallel:
            return shapely.Point(0, use.distances_m[self._first.name])
        given = next((own for own in final.uses if own.name == use.name), None)
        if not (site and given):
            return None
        xy = site.points[given.point] if given.point else np.array([0.0, given.distance_m or 0.0])
        moved = shift_m(site, shapely.Point(xy), clearances(final.routes.values()))
        return shapely.Point(xy if use.outdoor else xy + moved)

    def _band(self, number: int) -> Geometry:
        """Beside straight routes a band has no ends, so the kilometre of it is given."""
        name = self._first.name
        shapes = []
        for band in self.final.exposure.new_bands():
            if band.number != number:
                continue
            if self._first.is_point or self.final.on_map:
                shapes.append(self.within(name, band.back_m) - self.within(name, band.front_m))
                continue
            near_m, far_m = band.front_m, band.back_m
            if band.side == "opposite":
                routes = [r for r in self.final.routes.values() if r.beside_the_first]
                edge_m = max(r.offset_m + r.span_m + r.width_m for r in routes)
                near_m, far_m = -edge_m - near_m, -edge_m - far_m
            shapes.append(shapely.box(-STRETCH_M / 2, near_m, STRETCH_M / 2, far_m))
        return shapely.union_all(shapes)

    def _front_of(self, band: Geometry) -> Geometry:
        """As much of a band as the frame must hold: a place at its front on each side."""
        middle = shapely.Point(self._site.centre if self._site else (0, 0))
        ways = shapely.shortest_line(shapely.get_parts(band), middle)
        return shapely.multipoints(shapely.get_point(ways, 0)).buffer(1.0) & band

    def footprints(self, uses: Sequence[PlannedUse]) -> list[PlanPart]:
        """The parts of those uses that have a footprint."""
        return [self.parts[use.name, use.rows, use.band] for use in uses if use.is_placed]

    def within(self, source: str, distance_m: float) -> Geometry:
        """The land within a distance of the source's nearest edge or track, with its own."""
        reach_m = max(distance_m + self.final.routes[source].width_m / 2, _HAIRLINE_M)
        return self.sources[source].buffer(reach_m, quad_segs=_ARC_SEGMENTS)

    def beside(self, source: str, distance_m: float) -> Geometry:
        """The land on those sides of the source that the plan has a part on, past the distance."""
        around_m = max(STRETCH_M / 2, 2 * distance_m)
        around = _widened(self._plan.bounds, around_m)
        sides = shapely.get_parts(around - self.within(source, 0.0))
        with_plan = sides[shapely.intersects(sides, self._plan)]
        return shapely.union_all(with_plan if len(with_plan) else sides)

    def along(
        self, source: str, distance_m: float, side: str, start_m: float, end_m: float
    ) -> Geometry:
        """A line beside a stretch of the route, at a distance from its edge on that side."""
        route, site = self.final.routes[source], self._site
        out_m = distance_m + route.width_m / 2
        if side == "opposite":
            out_m = -out_m - route.span_m
        if not site:
            y = out_m - route.offset_m - route.width_m / 2
            return shapely.LineString([(start_m, y), (end_m, y)])
        zero_m, facing = site.frame(source)
        ends_m = sorted(max(zero_m + site.direction(source) * m, 0.0) for m in (start_m, end_m))
        stretch = substring(site.lines[source], *ends_m)
        if not stretch.length:
            return shapely.LineString()
        return stretch.offset_curve(facing * out_m, quad_segs=_ARC_SEGMENTS)

    def frame(self, marks: Sequence[Mark]) -> Bounds:
        """Round the plan, the nearest part of each source, and that of each mark."""
        others = [*self.sources.values(), *(m.shape for m in marks if not m.shape.is_empty)]
        nearest = shapely.shortest_line(self._plan, shapely.get_parts(others[: len(self.sources)]))
        shown = [self._plan, *nearest, *shapely.shortest_line(self._plan, others)]
        west, south, east, north = shapely.total_bounds(shown).tolist()
        if not self._site:
            west, east = -_UNDRAWN_HALF_M, _UNDRAWN_HALF_M
        margin_m = _MARGIN_M + max(route.width_m for route in self.final.routes.values()) / 2
        return west - margin_m, south - margin_m, east + margin_m, north + margin_m

    def clipped(self, marks: Sequence[Mark], frame: Bounds) -> Iterator[Mark]:
        """The marks within a frame's length of the frame. Those with nothing there are left out."""
        length_m = max(frame[2] - frame[0], frame[3] - frame[1])
        kept = _widened(frame, length_m)
        for mark in marks:
            shape = mark.shape if mark.kind == "barrier" else mark.shape & kept
            if shapely.get_dimensions(mark.shape) == 2 or mark.kind == "strip":
                shape = polygons_only(np.array([shape]))[0]
            else:
                shape = shapely.line_merge(shape)
            if not shape.is_empty:
                yield replace(mark, shape=shape)
