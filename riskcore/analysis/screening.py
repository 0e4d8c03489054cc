"""The inventory of nearby sources."""

from dataclasses import dataclass
from typing import Literal

from riskcore.analysis.variant.guidance import Guidance
from riskcore.study.schema.document import Neighbour
from riskcore.study.schema.root import Spec


@dataclass(frozen=True)
class Screened:
    neighbour: Neighbour
    status: Literal["calculated", "judged", "not_calculated", "beyond"]
    limit_m: float


def screen(spec: Spec, guidance: Guidance) -> list[Screened]:
    calculated = {source.name.casefold() for source in spec.sources}
    result = []
    for neighbour in spec.inventory:
        limit_m = guidance.screening_by_kind_m.get(neighbour.kind, guidance.screening_m)
        if neighbour.name.casefold() in calculated:
            result.append(Screened(neighbour, "calculated", limit_m))
        elif neighbour.judgement:
            result.append(Screened(neighbour, "judged", limit_m))
        else:
            near = neighbour.distance_m <= limit_m
            result.append(Screened(neighbour, "not_calculated" if near else "beyond", limit_m))
    return result
