"""The inventory of nearby sources: which are dealt with, and which are left open."""

from dataclasses import dataclass
from typing import Literal

from riskcore.analysis.variant.guidance import Guidance
from riskcore.study.schema.document import Neighbour
from riskcore.study.schema.root import Spec

Status = Literal["calculated", "judged", "not_calculated", "beyond"]

_PLANTS = ("industry", "other")
"""Kinds that can reach any distance. The distances for screening are made for routes."""


@dataclass(frozen=True)
class Screened:
    """A neighbour, and what the study does about it."""

    neighbour: Neighbour
    status: Status
    limit_m: float
    """The distance for screening of its kind."""
    at_any_distance: bool = False
    """It needs a judgement beyond `limit_m` too."""

    @property
    def is_far_plant(self) -> bool:
        """Whether it is a plant beyond `limit_m` that is neither calculated nor judged."""
        is_open = self.status in ("not_calculated", "beyond")
        is_far = self.neighbour.distance_m > self.limit_m
        return is_open and is_far and self.neighbour.kind in _PLANTS


def screen(spec: Spec, guidance: Guidance) -> list[Screened]:
    """Each neighbour of the inventory. From format 3, distance screens out no plant."""
    calculated = {source.name.casefold() for source in spec.sources}
    result = []
    for neighbour in spec.neighbours:
        limit_m = guidance.screening_by_kind_m.get(neighbour.kind, guidance.screening_m)
        at_any_distance = spec.format >= 3 and neighbour.kind in _PLANTS
        status: Status = "beyond"
        if neighbour.name.casefold() in calculated:
            status = "calculated"
        elif neighbour.judgement:
            status = "judged"
        elif at_any_distance or neighbour.distance_m <= limit_m:
            status = "not_calculated"
        result.append(Screened(neighbour, status, limit_m, at_any_distance))
    return result
