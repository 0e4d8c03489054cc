"""What is left to do before a study can end in a decision."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskcore import limits
from riskcore.analysis.decision.candidates import Weighed, as_entry
from riskcore.analysis.screening import Screened
from riskcore.analysis.variant.variant import Variant, build_variant
from riskcore.inputs.ledger import Note
from riskcore.inputs.people import Population
from riskcore.method.risk.criteria import ZONES
from riskcore.study.load import Study
from riskcore.study.schema.measures import AnyMeasure


@dataclass(frozen=True)
class Task:
    code: str
    text: str
    name: str | None = None
    """Of the neighbour or the source."""
    measure: dict[str, Any] | None = None


def tasks(
    study: Study,
    final: Variant,
    measures: Sequence[AnyMeasure],
    weighed: Sequence[Weighed],
    inventory: Sequence[Screened],
    caveats: Sequence[Note],
) -> Iterator[Task]:
    for row in weighed if final.verdict.overall == "alarp" else ():
        if row.status == "open":
            entry = as_entry(row.measure)
            written = ", ".join(
                f"{k}: {v:g}" if isinstance(v, float) else f"{k}: {v}" for k, v in entry.items()
            )
            text = f"Add {{{written}}} to measures, or with a reason to rejected_measures."
            yield Task("open_measure", text, measure=entry)
    for item in inventory:
        if item.status == "not_calculated":
            name = item.neighbour.name
            text = f"Make {name} a source, or give it a judgement and a ground in the inventory."
            yield Task("open_neighbour", text, name)
    for note in caveats:
        if note.code in ("no_people", "no_surroundings", "short_line"):
            filled = (
                _longer(study, note.about["source"])
                if note.code == "short_line"
                else _in_town(study)
            )
            if ZONES.index(build_variant(filled, measures).verdict.overall) > ZONES.index(
                final.verdict.overall
            ):
                text = note.message[0].upper() + note.message[1:]
                yield Task(note.code, f"{text} It could change the zone.", note.about.get("source"))


def _in_town(study: Study) -> Study:
    """With an assumed density round the plan."""
    spec = study.spec
    density = {"density_per_km2": study.method["people.unknown_density_per_km2"]}
    changes: dict[str, Any] = {
        "population": (spec.population or Population.model_construct()).model_copy(update=density)
    }
    if not spec.population and not (study.site and len(study.site.areas.shapes)):
        # The study has chosen no way to count, since it has nobody to count.
        changes["societal_risk"] = spec.societal_risk.model_copy(update={"counting": "poisson"})
    return replace(study, spec=spec.model_copy(update=changes))


def _longer(study: Study, source: str) -> Study:
    """With the line carried straight on at both ends."""
    import shapely

    assert study.site
    xy = shapely.get_coordinates(study.site.lines[source])
    outwards = xy[[0, -1]] - xy[[1, -2]]
    start, end = xy[[0, -1]] + limits.REACH_M / 2 * outwards / np.hypot(*outwards.T)[:, None]
    lines = {**study.site.lines, source: shapely.LineString([start, *xy, end])}
    return replace(study, site=replace(study.site, lines=lines))
