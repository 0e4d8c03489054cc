"""Random plans as a consultant writes them: blocks or a map, beside routes, stations and plants.

The first source's near edge is at y = 0, and the plan lies towards y. On a map the routes may bend.
"""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from hypothesis import strategies as st
from sites import on_map, placed

from tools.examples import assess

ROUTES = ("road", "rail", "custom")


@dataclass(frozen=True)
class Site:
    data: dict
    """The study, with its plan as blocks."""
    slope: float | None = None
    """On a map, how the routes bend at x = 0: towards the plan if positive."""
    turn: float = 0.0

    @property
    def blocks(self):
        return self.data["plan"]

    @property
    def sources(self):
        return {source["name"]: source for source in self.data["sources"]}

    def but(self, **keys):
        return replace(self, data=self.data | keys)

    def with_block(self, index, **keys):
        return self.but(plan=[b | keys if i == index else b for i, b in enumerate(self.blocks)])

    def geometry(self, name):
        """A point source's place, or a route's centre line."""
        source = self.sources[name]
        at = source.get("at", {})
        if source["kind"] not in ROUTES:
            return shapely.Point(at.get("along_m", 0), at.get("distance_m", 0))
        half_m = source.get("width_m", 0) / 2
        y = at["distance_m"] + half_m if at else -source.get("offset_m", 0) - half_m
        end = y + 4000 * (self.slope or 0)
        return shapely.LineString([(-4000, end), (0, y), (4000, end)])

    def distance_m(self, name, shapes):
        half_m = self.sources[name].get("width_m", 0) / 2
        return shapely.distance(self.geometry(name), shapes) - half_m

    def assess(self):
        if self.slope is None:
            return assess(self.data)
        sources, lines = [], []
        for name, source in self.sources.items():
            sources.append({k: v for k, v in source.items() if k not in ("at", "offset_m")})
            if source["kind"] in ROUTES:
                lines.append(self.geometry(name))
            else:
                spot = placed(self.geometry(name), self.turn)
                sources[-1]["at"] = {"x": spot.x, "y": spot.y}
        data = {k: v for k, v in self.data.items() if k != "plan"} | {"sources": sources}
        sizes = ("distance_m", "along_m", "length_m", "depth_m")
        # A layer for each, so that polygons may overlap.
        layers = {
            f"block{i}": [(outline(b), {k: v for k, v in b.items() if k not in sizes})]
            for i, b in enumerate(self.blocks)
        }
        changes = {f"map.{name}": None for name in layers} | {"population": data["population"]}
        changes["map.buildings"] = [{"file": f"{name}.geojson", "new": True} for name in layers]
        with tempfile.TemporaryDirectory() as folder:
            found = on_map(Path(folder), data, changes, lines=lines, turn=self.turn, **layers)
            assert found.checksum
        return found


def outline(block, dx=0.0, dy=0.0):
    x, y, half_m = block["along_m"] + dx, block["distance_m"] + dy, block["length_m"] / 2
    return shapely.box(x - half_m, y, x + half_m, y + block["depth_m"])


class _Dice:
    def __init__(self, seed):
        self._random = np.random.default_rng(seed)

    def chance(self, share):
        return self._random.random() < share

    def pick(self, *options):
        return options[self._random.integers(len(options))]

    def between(self, low, high):
        return round(self._random.uniform(low, high))

    def scale(self, low, high):
        """Evenly on a logarithmic scale."""
        return float(f"{low * (high / low) ** self._random.random():.2g}")


def _road(dice):
    goods = {"2.1": dice.scale(2, 80), "3": dice.scale(20, 700)}
    return {
        "name": "Vägen",
        "kind": "road",
        "speed_kmh": dice.pick(70, 110),
        "width_m": 10,
        "building_free_m": 30,
        "accidents_per_million_vehicle_km": 0.5,
        "traffic": {"aadt": 30_000, "heavy_share": 0.1},
        "goods": {"per_week": goods | ({"2.3": dice.scale(0.3, 5)} if dice.chance(0.5) else {})},
    }


def _rail(dice):
    rail = {
        "name": "Banan",
        "kind": "rail",
        "building_free_m": 30,
        "switches": True,
        "freight": {"trains_per_day": dice.between(5, 60), "speed_kmh": 100},
        "goods": {"share_of_wagons": 0.05, "shares": {"2.1": 0.3, "3": 0.7}},
    }
    cutting = {"form": "cutting", "above_plan_m": -4, "reach_factor": 0.5, "reason": "Prov"}
    return rail | ({"height": cutting} if dice.chance(0.3) else {})


def _station(_):
    return {"name": "Macken", "kind": "fuel_station"}


def _plant(dice):
    reach_m = dice.between(40, 160)
    leak = {
        "id": "leak",
        "frequency_per_year": dice.scale(2e-7, 2e-5),
        "reach_m": {"lognormal_p50_p95": [reach_m, 2 * reach_m]},
        "indoor_lethality": dice.pick(0.1, 0.3),
        "harm": "toxic",
    }
    plume = {"plume_deg": dice.between(15, 45)} if dice.chance(0.5) else {}
    return {"name": "Fabriken", "kind": "point", "scenarios": [leak | plume]}


def _sources(dice, on_a_map):
    first = dice.pick(_road, _road, _road, _rail, _station, _plant)
    others = (_road, _rail, _station, _plant) if first in (_road, _rail) else (_station, _plant)
    sources = [first(dice)]
    if dice.chance(0.5):
        second = dice.pick(*(kind for kind in others if kind is not first))(dice)
        if second["kind"] not in ROUTES:
            second["at"] = {"distance_m": dice.between(15, 220), "along_m": dice.between(-200, 200)}
        elif on_a_map or dice.chance(0.5):
            second["at"] = {"distance_m": dice.between(120, 300)}
        else:
            second["offset_m"] = dice.between(15, 50)
        sources.append(second)
    return sources


def _block(dice, index):
    use, outdoor, most = dice.pick(
        *[("B", False, 600), ("K", False, 1000)] * 2,
        ("Z", False, 30),
        ("R", False, 3000),
        ("S", False, 300),
        ("BK", False, 600),
        ("P", True, 20),
        ("P", True, 20),
        ("S", True, 100),
    )
    return {
        "name": f"Del {index}",
        "use": use,
        "outdoor": outdoor,
        "distance_m": dice.scale(4, 50) if use == "P" else dice.scale(15, 260),
        "along_m": dice.between(-120, 120),
        "length_m": dice.between(15, 110),
        "depth_m": dice.between(12, 45),
        "people": round(dice.scale(most / 20, most)),
    }


def _measures(dice, site):
    """The consultant's own, with a stand on each of the others."""
    first = site.data["sources"][0]
    kinds = {source["kind"] for source in site.data["sources"]}
    within = {"within_m": dice.between(40, 120)} if dice.chance(0.6) else {}
    factor = {"indoor_lethality_factor": 0.1, "reason": "Prov"} | within
    options = [
        {"kind": "building_free", "source": first["name"], "distance_m": dice.between(30, 90)},
        {"kind": "air_intakes_away"} | factor,
        {"kind": "fire_rated_facade"} | factor,
        {"kind": "escape_routes"},
        {"kind": "no_outdoor_stay"},
    ]
    if first["kind"] in ROUTES:
        short = {"length_m": dice.between(80, 300), "along_m": dice.between(-80, 80)}
        is_short = site.slope is None and dice.chance(0.5)
        options.append({"kind": "liquid_barrier"} | (short if is_short else {}))
        options.append({"kind": "lower_speed", "source": first["name"], "speed_kmh": 50})
    if "fuel_station" in kinds:
        options.append({"kind": "spill_zone", "source": "Macken"})
    chosen = [option for option in options if dice.chance(0.45)]
    left = [{k: o[k] for k in o if k in ("kind", "speed_kmh", "source")} for o in options[1:]]
    left = [each for each in left if each["kind"] not in {own["kind"] for own in chosen}]
    left += [{"kind": "building_free", "distance_m": 400}]
    left += [{"kind": "guard_rail", "source": n} for n in ("Vägen", "Banan") if n in site.sources]
    if "fuel_station" in kinds:
        left.append({"kind": "moved_unloading", "distance_m": 400})
    return {"measures": chosen, "rejected_measures": [m | {"reason": "Prov"} for m in left]}


def random_site(seed):
    dice = _Dice(seed)
    on_a_map = dice.chance(0.3)
    data = {
        "format": dice.pick(2, 2, 3),
        "project": {"title": "Prov", "date": "2026-12-20", "horizon_year": 2045},
        "sources": _sources(dice, on_a_map),
        "plan": [],
        "population": {"density_per_km2": dice.pick(0, 0, 500, 2500)},
        "measures": "proposed",
    }
    if data["format"] == 3:
        data["inventory"] = "none"
    site = Site(data)
    if on_a_map:
        site = Site(data, dice.pick(0, -0.3, 0.3), dice.between(0, 359))
    count = dice.pick(1, 2, 2, 3)
    while len(site.blocks) < count:
        block = _block(dice, len(site.blocks))
        shape = outline(block)
        way = shapely.LineString([(0, 8), shape.centroid])
        is_clear = all(
            site.distance_m(name, shape) > 3 and not way.crosses(site.geometry(name))
            for name in site.sources
        )
        if is_clear and all(shape.distance(outline(other)) > 1 for other in site.blocks):
            site.blocks.append(block)
    return site if dice.chance(0.6) else site.but(**_measures(dice, site))


seeds = st.integers(0, 2**32)
