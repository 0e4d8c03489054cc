"""The inventory of nearby sources, and settings that the study gives but nothing reads."""

from dataclasses import dataclass
from typing import Literal

from riskcore.inputs import Inputs
from riskcore.model import Model
from riskcore.study.schema.document import Neighbour
from riskcore.study.schema.sources import Rail


@dataclass(frozen=True)
class Screened:
    neighbour: Neighbour
    status: Literal["calculated", "not_calculated", "beyond"]


def screen(inputs: Inputs) -> list[Screened]:
    limit_m = inputs.take("criteria.screening_distance_m")
    calculated = {source.name.casefold() for source in inputs.spec.sources}
    result = []
    for neighbour in inputs.spec.inventory:
        if neighbour.name.casefold() in calculated:
            result.append(Screened(neighbour, "calculated"))
        elif neighbour.distance_m > limit_m:
            result.append(Screened(neighbour, "beyond"))
        else:
            result.append(Screened(neighbour, "not_calculated"))
            message = f"{neighbour.name} lies within {limit_m:g} m and is not calculated."
            inputs.warn("not_calculated", message)
    return result


def warn_of_unused(inputs: Inputs, used: set[str]) -> None:
    """A value that is silently ignored would leave its author sure of a wrong result."""
    spec, written = inputs.spec, inputs.spec.written()
    idle = [f"overrides.{key}" for key in spec.overrides if key not in used]
    sections = [
        f"substances.{name}.{key}"
        for name, keys in written["substances"].items()
        for key in keys
        if key not in ("name", "reason")
    ]
    sections += [f"thresholds.{name}" for name in written["thresholds"]]
    sections += [
        f"weather.{name}"
        for name, keys in written["weather"].items()
        if keys and name != "wind_rose"
    ]
    idle += [name for name in sections if not any(f"{key}.".startswith(f"{name}.") for key in used)]
    for index, source in enumerate(spec.sources):
        if isinstance(source, Rail) and source.switches and "rail.derailments_switches" not in used:
            idle.append(f"sources[{index}].switches")
    if not spec.map:
        idle += ["weather.wind_rose"] if spec.weather.wind_rose else []
        idle += [f"sources[{i}].line" for i, source in enumerate(spec.sources) if source.line]
    for key in idle:
        inputs.warn("unused", f"{key} has no effect on this study's results.", key=key)


def warn_of_map(model: Model, inputs: Inputs) -> None:
    site = model.site
    if not site:
        return
    for attribute in site.areas.doubtful:
        inputs.warn("unused", f"{attribute} is not an attribute that is read.", key=attribute)
    for route in model.routes.values():
        if site.beyond_stretch(route.name):
            message = f"{route.name}: planned buildings lie beyond the kilometre that F/N is for."
            inputs.warn("beyond_stretch", message, source=route.name)
        along_m = site.along_m(route.name)
        end_m = min(along_m, site.lines[route.name].length - along_m)
        if end_m < 495:
            message = f"{route.name}: the line ends {end_m:.0f} m from the plan. Draw it further."
            inputs.warn("short_line", message, source=route.name, distance_m=end_m)
        if (nearest_m := model.to_buildings_m(route)) < route.building_free_m - 0.5:
            message = (
                f"{route.name}: a building at {nearest_m:.0f} m stands within building_free_m."
            )
            inputs.warn("building_inside", message, source=route.name, distance_m=nearest_m)
