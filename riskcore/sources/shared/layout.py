"""What a route's tracks, height and hours do to its scenarios, and where a point source lies."""

from dataclasses import replace
from typing import TYPE_CHECKING

from riskcore.inputs.ledger import Ledger
from riskcore.method.types.scenario import Barrier, Factor, Route, Scenario
from riskcore.sources.base import Line, Place
from riskcore.sources.shared.spills import (
    along_the_plan,
    behind_barriers,
    is_spill,
    with_reach_scaled,
)
from riskcore.words import word

if TYPE_CHECKING:
    from riskcore.method.types.site import Site


def placed(route: Route, site: "Site | None") -> Route:
    """The route with the plan's extent along it, and a point source with its place."""
    if not site:
        return route
    if route.name in site.places:
        is_own_origin = site.epsg or (not site.lines and len(site.places) == 1)
        x, y = (0.0, 0.0) if is_own_origin else site.places[route.name].coords[0]
        route = replace(route, offset_m=-y, along_m=x)
    if site.has_plan and (route.name in site.lines or not site.epsg):
        return replace(route, plan_m=site.plan_along_m(route.name))
    return route


def laid_out(
    source: Line | Place, path: str, route: Route, scenarios: list[Scenario], ledger: Ledger
) -> list[Scenario]:
    """The scenarios with the source's hours and height, and one of each for every track."""
    if source.day_share is not None:
        day_share = ledger.take(ledger.given(source, "day_share", path, source.name))
        scenarios = [replace(scenario, day_share=day_share) for scenario in scenarios]
    if not isinstance(source, Line):
        return [replace(scenario, at_point=True) for scenario in scenarios]
    if source.height:
        scenarios = _at_height(source, path, route, scenarios, ledger)
    if len(source.lanes) < 2:
        return scenarios
    key = source.lanes_key
    total = sum(track.share for track in source.lanes)
    parts = []
    for index, track in enumerate(source.lanes):
        name = word(f"part.{key}", number=index + 1)
        at = f"{path}.{key}[{index}]"
        for each in ("offset_m", "share"):
            ledger.take(ledger.given(track, each, at, f"{source.name}, {name}"))
        share = Factor(f"{at}.share", word("factor.traffic_share", name=name), track.share / total)
        parts += [
            replace(
                s,
                factors=(*s.factors, share),
                part=", ".join(filter(None, (s.part, name))),
                track_offset_m=track.offset_m,
            )
            for s in scenarios
        ]
    return parts


def _at_height(
    source: Line, path: str, route: Route, scenarios: list[Scenario], ledger: Ledger
) -> list[Scenario]:
    """A spill does not run uphill. Otherwise height acts only through the study's own factor."""
    height = source.height
    path = f"{path}.height"
    assert height
    above_m = ledger.take(ledger.given(height, "above_plan_m", path, source.name))
    grounded = [is_spill(s) or s.footprint == "derailment" for s in scenarios]
    if height.reach_factor is not None:
        factor = ledger.take(ledger.given(height, "reach_factor", path, source.name))
        scenarios = [
            with_reach_scaled(s, factor) if scaled else s
            for s, scaled in zip(scenarios, grounded, strict=True)
        ]
    elif above_m > 0 and any(grounded):
        ledger.warn("slopes_towards_plan", source=source.name)
    if (
        any(map(is_spill, scenarios))
        and above_m < 0
        and -above_m >= ledger.take("barrier.least_rise_m")
    ):
        rise = (Barrier("plan", *along_the_plan(route, ledger)),)
        scenarios = [behind_barriers(s, rise, ledger) if is_spill(s) else s for s in scenarios]
    return scenarios
