"""The sources: where each lies, and the steps from its traffic to its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.scenarios import Part, part_of
from riskcore.inputs.layout import Height
from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.frequency.goods import GoodsClass
from riskcore.method.types.distributions import Value
from riskcore.sources.base import Line, Place, SourceVariant, Surface
from riskcore.words import words


@dataclass(frozen=True, eq=False)
class Source:
    """One source of risk. Distances run from its near edge, track or unloading place."""

    given: Line | Place
    """Its keys in the study."""
    name: str
    """As the study gives it."""
    kind: str
    """The key to its wording."""
    number: int
    """Its place among the study's sources, from 1."""
    is_route: bool
    """If not, it is a point source."""
    unloads: bool
    """Whether it has an unloading place."""
    surface: Surface
    """How it is drawn, if it is a route."""
    own_scenarios: Sequence[Any]
    """The scenarios that the study itself describes, with their keys."""
    building_free_m: float
    """To where buildings may stand."""
    people_free_m: float
    """To where anybody stays."""
    offset_m: float
    """How far it lies behind the first source."""
    at_m: float | None
    """For a route behind the plan: from the first source to its near edge."""
    width_m: float
    """Edge to edge; 0 if it counts as a line."""
    span_m: float
    """From its nearest track or carriageway to its furthest."""
    lanes_m: list[float]
    """How far each track or carriageway lies behind the nearest; one 0 if it lists none."""
    height: Height | None
    """How it lies above or below the plan. None on level ground."""
    is_wide: bool
    """Whether half its accidents are placed in its middle."""
    to_buildings_m: float
    """To the plan's nearest buildings, as drawn if they are."""
    steps: dict[str, Value]
    """The figures between its traffic and its accidents. Empty if it has no goods by class."""
    goods: list[GoodsClass]
    """Its dangerous goods, by class."""
    counts_transports: bool
    """Whether their amounts are transports per year. If not, they are shares."""
    trees: list[EventTree]
    """From an accident to the scenarios."""
    parts: list[Part]
    """The ways to its scenarios, before the traffic is spread over tracks or carriageways."""
    models: list[str]
    """The physical models that give its reaches, named as a road's scenarios."""

    @property
    def uncounted_goods(self) -> list[str]:
        """The classes that it carries, and that add nothing to its risk."""
        return [goods.name for goods in self.goods if not goods.counted_as]

    @property
    def absent_classes(self) -> list[str]:
        """The classes that would add to its risk, and that its dangerous goods lack."""
        carried = {goods.counted_as for goods in self.goods}
        possible = self.given.calculated_classes if self.steps else ()
        return [name for name in possible if name not in carried]


class ClassOfGoods(NamedTuple):
    """One class of dangerous goods, and what the study does with it."""

    name: str
    """Its number. The gases are three classes."""
    calculated_on: list[str]
    """The routes where it adds to the risk."""
    left_out_on: list[str]
    """The routes that carry it, or a division of it, with no scenario."""


class Course(NamedTuple):
    """What happens in a scenario."""

    title: str
    """The scenario's name."""
    description: str | None
    """For a scenario of the study's own: its `reason`, if it has one."""


def sources_of(variant: Variant) -> list[Source]:
    """The variant's sources, in the study's order."""
    return [_source(variant, built, number) for number, built in enumerate(variant.sources, 1)]


def _source(variant: Variant, built: SourceVariant, number: int) -> Source:
    given = built.spec
    route = variant.routes[given.name]
    return Source(
        given=given,
        name=given.name,
        kind=given.kind,
        number=number,
        is_route=given.is_route,
        unloads=given.unloads,
        surface=given.surface,
        own_scenarios=given.own_scenarios,
        building_free_m=route.building_free_m,
        people_free_m=route.people_free_m,
        offset_m=route.offset_m,
        at_m=route.at_m,
        width_m=route.width_m,
        span_m=route.span_m,
        lanes_m=[lane.offset_m for lane in getattr(given, "lanes", [])] or [0.0],
        height=getattr(given, "height", None),
        is_wide=len(built.route.lanes) > 1,
        to_buildings_m=variant.to_buildings_m(route),
        steps=built.frequencies.steps,
        goods=built.frequencies.goods,
        counts_transports=given.counts_transports,
        trees=built.frequencies.trees,
        parts=[part_of(scenario) for scenario in built.scenarios],
        models=given.computed_models(built.scenarios),
    )


def classes_of(sources: list[Source]) -> list[ClassOfGoods]:
    """Every class of dangerous goods, whether or not the sources carry it."""
    classes = {name: ClassOfGoods(name, [], []) for name in words("goods")}
    for source in sources:
        for goods in source.goods:
            # A division, such as 5.1, belongs to the class of its first digit.
            if own := classes.get(goods.name) or classes.get(goods.name[0]):
                routes = own.calculated_on if goods.counted_as else own.left_out_on
                if source.name not in routes:
                    routes.append(source.name)
    return list(classes.values())


def courses_of(sources: list[Source]) -> list[Course]:
    """Each of the sources' scenarios, once."""
    courses = []
    for source in sources:
        if source.own_scenarios:
            courses += [Course(own.name or own.id, own.reason) for own in source.own_scenarios]
        else:
            courses += [Course(part.title, words("course")[part.id]) for part in source.parts]
    return list(dict.fromkeys(courses))


def trees_of(sources: list[Source]) -> list[EventTree]:
    """Each tree of some sources of one kind, once, since they share their probabilities."""
    return list({tree.key: tree for source in sources for tree in source.trees}.values())
