"""The routes after a setback, whether a measure sets it or it is tried for comparison."""

from collections.abc import Mapping
from dataclasses import replace

from riskcore.method.types.scenario import Route


def with_setback(
    routes: Mapping[str, Route], distance_m: float, source: str | None, on_map: bool
) -> dict[str, Route]:
    """The routes, with the plan's buildings kept this far from the named source.

    With no name: from every source on a map, and from the first of parallel ones. Moving back
    from one parallel source moves back from the others by as much.
    """
    first = next(iter(routes.values()))
    target = routes[source] if source else first
    from_first_m = distance_m - (target.offset_m if source else 0.0)
    result = {}
    for name, route in routes.items():
        if on_map:
            setback_m = clear_m = distance_m if source in (None, name) else 0.0
        elif not (route.beside_the_first and target.beside_the_first):
            setback_m = clear_m = distance_m if route is target else 0.0
        else:
            clear_m = from_first_m + route.offset_m
            was_m = max(first.building_free_m, route.building_free_m - route.offset_m)
            gained_m = from_first_m - was_m
            setback_m = route.building_free_m + gained_m if gained_m > 0 else 0.0
            if name == source and distance_m > route.building_free_m:
                setback_m = distance_m
        result[name] = replace(
            route, setback_m=max(route.setback_m, setback_m), clear_m=max(route.clear_m, clear_m)
        )
    return result
