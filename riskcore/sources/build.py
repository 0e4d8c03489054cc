"""A source of the study becomes a route and its scenarios, whatever its kind."""

from dataclasses import replace

from riskcore.inputs.ledger import Ledger
from riskcore.method.types.scenario import Route
from riskcore.sources.base import Caps, Line, Place, SourceVariant

_DISTANCES = ("building_free_m", "people_free_m", "offset_m", "width_m")


def build_source(source: Line | Place, path: str, ledger: Ledger, caps: Caps) -> SourceVariant:
    """The source with its scenarios, before its tracks, height and hours are laid on them."""
    for name in _DISTANCES:
        if name == "building_free_m" and source.has_customary_distance:
            ledger.take(source.customary_default)
        elif getattr(source, name, 0):
            entry = ledger.given(source, name, path, source.name)
            is_usual = entry.value == type(source).model_fields[name].default
            is_assumed = is_usual and entry.key not in ledger.spec.reasons
            ledger.take(replace(entry, status="assumed") if is_assumed else entry)
    route = Route(source.name, float(source.building_free_m), source.people_free_m, source.offset_m)
    if isinstance(source, Line):
        route = replace(route, span_m=source.span_m)
        if source.at:
            at_m = ledger.take(ledger.given(source.at, "distance_m", f"{path}.at", source.name))
            route = replace(route, at_m=at_m)
    return source.build(route, path, ledger, caps)
