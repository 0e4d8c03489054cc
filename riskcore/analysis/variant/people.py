"""A study's people, in the form that societal risk takes them."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from riskcore.inputs.ledger import Ledger
from riskcore.inputs.people import Band, Population
from riskcore.method.risk.societal import People
from riskcore.method.risk.strips import Strip, Strips
from riskcore.method.types.distributions import Value, mean_of
from riskcore.words import word

if TYPE_CHECKING:
    from riskcore.method.types.site import Site

_PERIODS = ("day", "night")


def build_people(ledger: Ledger, site: "Site | None") -> People | None:
    """Strips along the routes, with any polygons of the site. None if nobody is given."""
    strips = _strips(ledger, site)
    if not site or not len(site.areas.shapes):
        return strips
    from riskcore.method.risk.map.societal import DrawnPeople
    from riskcore.study.site.blocks import dwelling_keys

    for key in (
        key for block in ledger.spec.plan if block.dwellings for key in dwelling_keys(block)
    ):
        ledger.take(key)
    needed = np.isnan(site.areas.outdoors).any()
    day, night = (mean_of(ledger.take(f"people.outdoors_{p}")) if needed else 0.0 for p in _PERIODS)
    return DrawnPeople(site, (day, night), strips)


def _strips(ledger: Ledger, site: "Site | None") -> Strips | None:
    population = ledger.spec.population
    if not population:
        return None
    verge = None
    if population.verge_density_per_km2 is not None:
        verge = ledger.value(ledger.given(population, "verge_density_per_km2", "population"))
    even = None
    if population.density_per_km2 is not None:
        even = _strip(ledger, population, "population", "")
    bands = []
    for index, band in enumerate(population.bands):
        name = band.name or word("input.band", number=index + 1)
        strip = _strip(ledger, band, f"population.bands[{index}]", name)
        strip = replace(strip, from_m=band.from_m, to_m=band.to_m, side=band.side)
        bands.append(replace(strip, new=bool(band.new), unmarked=band.new is None))
        if band.side != "opposite" and band.from_m < ledger.spec.sources[0].building_free_m:
            # `new` says, to a copied template, that the part within it is left out.
            ledger.warn("band_inside", name=name, new=False, index=index)
    presumed = site.presumes_new if site else ledger.spec.presumes_new
    return Strips(
        even, verge, tuple(bands), not presumed, presumed and not (site and site.has_plan)
    )


def _strip(ledger: Ledger, section: Population | Band, path: str, name: str) -> Strip:
    def outdoors(period: str) -> Value:
        key = f"outdoors_{period}"
        if getattr(section, key) is not None:
            return ledger.value(ledger.given(section, key, path, name, f"people.{key}"))
        assert ledger.spec.population
        return ledger.value(
            ledger.given(ledger.spec.population, key, "population", "", f"people.{key}")
        )

    day = night = ledger.value(ledger.given(section, "density_per_km2", path, name))
    if section.night_density_per_km2 is not None:
        night = ledger.value(ledger.given(section, "night_density_per_km2", path, name))
    out_day, out_night = map(outdoors, _PERIODS)
    inside = day * (1 - out_day), night * (1 - out_night)
    return Strip(0.0, math.inf, (day * out_day, night * out_night), inside, name=name)
