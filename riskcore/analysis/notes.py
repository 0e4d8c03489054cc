"""Warnings about a study as a whole, which no single value gives cause for."""

from collections.abc import Iterator

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.screening import Screened
from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.ledger import Note
from riskcore.method.risk.criteria import ZONES
from riskcore.method.risk.individual import weights
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import Rail


def of_inventory(inventory: list[Screened]) -> Iterator[Note]:
    for item in inventory:
        if item.status == "not_calculated":
            message = f"{item.neighbour.name} lies within {item.limit_m:g} m and is not calculated."
            yield Note("not_calculated", message)


def of_measures(spec: Spec, effects: list[Effect], has_people: bool) -> Iterator[Note]:
    reasons = {"unsupported": "needs a factor and a reason", "inapplicable": "changes nothing here"}
    for index, effect in enumerate(effects if spec.own_measures else []):
        if why := reasons.get(effect.credit):
            message = f"measures[{index}] ({effect.measure.kind}) {why}, so it earns no credit."
            yield Note(effect.credit, message)
    if spec.cost_benefit and not has_people:
        message = "cost_benefit has no effect without people."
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
    idle += [
        f"reasons.{path}"
        for path in spec.reasons
        if path.split(".")[0].split("[")[0] not in written
    ]
    for key in idle:
        yield Note("unused", f"{key} has no effect on this study's results.", {"key": key})


def of_counting(base: Variant, final: Variant) -> Iterator[Note]:
    for variant in (base, final) if base.people and base.census.counting == "round_up" else ():
        if (
            other := variant.counted(counting="poisson").verdict.societal
        ) != variant.verdict.societal:
            message = (
                f"rounding deaths up decides the zone: societal risk is {variant.verdict.societal} "
                f"with round_up and {other} with poisson, which follows the number of people. "
                "Write societal_risk: {counting: poisson}, as format 2 has it."
            )
            yield Note("round_up_decides", message, {"zone": other})
            return


def of_people(spec: Spec, base: Variant) -> Iterator[Note]:
    """People who are left out, or who may be placed more thinly than they live."""
    depth_m, named = base.census.depth_m, []
    for index, band in enumerate(base.strips.bands if base.strips else ()):
        if not band.new and band.to_m > depth_m:
            named.append(band.name)
        if band.new or (band.side != "both" and band.unmarked and spec.presumes_new):
            message = (
                f"population.bands[{index}] is spread along the whole kilometre. If it stands for "
                "buildings, give them as blocks under plan: gathered people have a higher F/N."
            )
            yield Note("band_as_building", message, {"name": band.name})
    if named:
        message = f"the part of {', '.join(named)} beyond depth_m ({depth_m:g} m) is not counted."
        yield Note("bands_beyond_depth", message, {"names": named, "depth_m": depth_m})
    if (
        base.site
        and base.on_map
        and (people := base.site.people_beyond(base.routes.values(), depth_m)) >= 0.5
    ):
        message = (
            f"{people:.0f} people of the map are beyond depth_m ({depth_m:g} m) and are not "
            "counted. Mark them new if they are the plan's, or raise the depth."
        )
        yield Note("people_beyond_depth", message, {"people": people, "depth_m": depth_m})


def of_map(variant: Variant) -> Iterator[Note]:
    site = variant.site
    if not site or not variant.on_map:
        return
    yield from (Note(*remark) for remark in site.reading.remarks)
    for attribute in site.areas.doubtful:
        yield Note("unused", f"{attribute} is not an attribute that is read.", {"key": attribute})
    for route in variant.routes.values():
        if (nearest_m := variant.to_buildings_m(route)) < route.building_free_m - 0.5:
            message = (
                f"{route.name}: a building at {nearest_m:.0f} m stands within building_free_m."
            )
            yield Note("building_inside", message, {"source": route.name, "distance_m": nearest_m})
    if len(site.stays) and (unit := variant.exposure.in_plan_area) is not None:
        zone = variant.criteria.individual_zone(risk := float(weights(variant.scenarios) @ unit))
        if ZONES.index(zone) > ZONES.index(variant.verdict.individual):
            message = (
                f"the verdict is for the buildings as drawn. Elsewhere in the plan area, outside "
                f"the building-free distances, individual risk is {risk:.2g} ({zone})."
            )
            yield Note("plan_area_nearer", message, {"risk": risk, "zone": zone})
