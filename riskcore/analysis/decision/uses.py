"""The uses of land that the plan has, however the study gives them."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from riskcore.analysis.variant.exposure import NewBand
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.situation import BySource, PlannedUse
from riskcore.method.risk.individual import weights

_AS_EXPOSED = 0.99
"""A use with this share of the highest risk stands for the place that the verdict is taken at."""


@lru_cache(maxsize=16)
def drawn_uses(variant: Variant) -> list[PlannedUse]:
    """The blocks, or a map's new polygons."""
    site = variant.site
    if not site or not site.areas.new.any():
        return []
    rows = np.flatnonzero(site.areas.new).tolist()
    parts = weights(variant.scenarios)[:, None] * variant.exposure.of_areas(rows)
    peopled = site.areas.peopled
    uses = []
    for row, own in zip(rows, parts.T, strict=True):
        use = site.areas.uses[row]
        uses.append(
            PlannedUse(
                name=site.areas.names[row],
                letters=use.letters,
                zone=use.zone,
                outdoor=use.outdoor,
                peopled=bool(peopled[row]),
                parts=own,
                distances_m=distances_to(variant, [row]),
                rows=(row,),
                floor_area_m2=use.floor_area_m2,
                departure=use.departure,
            )
        )
    return uses


def distances_to(variant: Variant, rows: Sequence[int]) -> BySource:
    """From each source to the nearest of these polygons, after any setback."""
    assert variant.site
    shapes = variant.exposure.shapes[list(rows)]
    return {name: variant.site.from_edge_m(shapes, route) for name, route in variant.routes.items()}


def band_uses(variant: Variant) -> list[PlannedUse]:
    """The bands that the plan brings. They have no use of their own, so they count as zone C."""
    sides: dict[int, list[NewBand]] = {}
    for band in variant.exposure.new_bands():
        sides.setdefault(band.number, []).append(band)
    uses = []
    for number, own in sides.items():
        each = (weights(variant.scenarios) * variant.exposure.of_band(band) for band in own)
        distances_m = {
            name: min(variant.exposure.to_band_m(band, route) for band in own)
            for name, route in variant.routes.items()
        }
        parts = max(each, key=np.sum)
        uses.append(PlannedUse(own[0].name, "", "C", False, True, parts, distances_m, band=number))
    return uses


def _land_uses(variant: Variant) -> Iterator[PlannedUse]:
    for use in variant.uses:
        unit, distances_m = variant.exposure.of_use(use)
        yield PlannedUse(
            name=use.name,
            letters="",
            zone=use.zone,
            outdoor=use.zone == "A" if use.outdoor is None else use.outdoor,
            peopled=True,
            parts=weights(variant.scenarios) * unit,
            distances_m=dict(zip(variant.routes, distances_m, strict=True)),
            departure=use.departure,
        )


@lru_cache(maxsize=16)
def planned_uses(variant: Variant) -> list[PlannedUse]:
    """Those that are drawn, those of `land_use`, new bands, and whatever else may be built."""
    scale = weights(variant.scenarios)
    uses = [*drawn_uses(variant), *_land_uses(variant), *band_uses(variant)]
    site = variant.site
    if site and len(site.stays) and not site.areas.new.any():
        # Format 1 takes buildings with no mark to be the plan's. They have no use, and are one.
        name, unit = variant.exposure.worst_of(site.stays)
        rows = tuple(site.stays.tolist())
        distances_m = distances_to(variant, rows)
        return [*uses, PlannedUse(name, "", "C", False, True, scale * unit, distances_m, rows)]
    least = _AS_EXPOSED * variant.risk_at_buildings
    is_covered = any(use.peopled and use.zone != "A" and use.risk >= least for use in uses)
    if is_covered or any(use.name == variant.exposed.name for use in uses):
        return uses
    distances_m = {name: variant.to_buildings_m(route) for name, route in variant.routes.items()}
    parts = scale * variant.exposed.unit
    return [*uses, PlannedUse(variant.exposed.name, "", "C", False, True, parts, distances_m)]
