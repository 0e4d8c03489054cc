"""Warnings about a study as a whole, which no single value gives cause for."""

from collections.abc import Iterator

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.screening import Screened
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import Rail
from riskcore.variant.ledger import Note
from riskcore.variant.variant import Variant


def of_inventory(inventory: list[Screened], limit_m: float) -> Iterator[Note]:
    for item in inventory:
        if item.status == "not_calculated":
            message = f"{item.neighbour.name} lies within {limit_m:g} m and is not calculated."
            yield Note("not_calculated", message)


def of_measures(spec: Spec, effects: list[Effect]) -> Iterator[Note]:
    reasons = {"unsupported": "needs a factor and a reason", "inapplicable": "changes nothing here"}
    for index, effect in enumerate(effects):
        if why := reasons.get(effect.credit):
            message = f"measures[{index}] ({effect.measure.kind}) {why}, so it earns no credit."
            yield Note(effect.credit, message)
    if spec.cost_benefit and not any(effect.economy for effect in effects):
        message = "cost_benefit has no effect without people and a credited measure with a cost."
        yield Note("unused", message, {"key": "cost_benefit"})


def of_unused(spec: Spec, used: set[str]) -> Iterator[Note]:
    """A value that is silently ignored would leave its author sure of a wrong result."""
    written = spec.written()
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
        yield Note("unused", f"{key} has no effect on this study's results.", {"key": key})


def of_map(variant: Variant) -> Iterator[Note]:
    site = variant.site
    if not site:
        return
    for attribute in site.areas.doubtful:
        yield Note("unused", f"{attribute} is not an attribute that is read.", {"key": attribute})
    for route in variant.routes.values():
        if site.beyond_stretch(route.name):
            message = f"{route.name}: planned buildings lie beyond the kilometre that F/N is for."
            yield Note("beyond_stretch", message, {"source": route.name})
        along_m = site.along_m(route.name)
        end_m = min(along_m, site.lines[route.name].length - along_m)
        if end_m < 495:
            message = f"{route.name}: the line ends {end_m:.0f} m from the plan. Draw it further."
            yield Note("short_line", message, {"source": route.name, "distance_m": end_m})
        if (nearest_m := variant.to_buildings_m(route)) < route.building_free_m - 0.5:
            message = (
                f"{route.name}: a building at {nearest_m:.0f} m stands within building_free_m."
            )
            yield Note("building_inside", message, {"source": route.name, "distance_m": nearest_m})
