"""The inventory of nearby sources."""

from dataclasses import dataclass
from typing import Literal

from riskcore.study.schema.document import Neighbour
from riskcore.study.schema.root import Spec


@dataclass(frozen=True)
class Screened:
    neighbour: Neighbour
    status: Literal["calculated", "not_calculated", "beyond"]


def screen(spec: Spec, limit_m: float) -> list[Screened]:
    calculated = {source.name.casefold() for source in spec.sources}
    result = []
    for neighbour in spec.inventory:
        if neighbour.name.casefold() in calculated:
            result.append(Screened(neighbour, "calculated"))
        elif neighbour.distance_m > limit_m:
            result.append(Screened(neighbour, "beyond"))
        else:
            result.append(Screened(neighbour, "not_calculated"))
    return result
