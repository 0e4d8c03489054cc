"""Random sites: a bent route, buildings old and new on both sides, and measures."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from hypothesis import strategies as st
from shapely import affinity
from sites import on_map
from studies import closed_form


@dataclass(frozen=True)
class House:
    x: float
    y: float
    length: float
    depth: float
    people: float
    new: bool

    @property
    def shape(self):
        return shapely.box(self.x, self.y, self.x + self.length, self.y + self.depth)


@dataclass(frozen=True)
class Drawing:
    """The route bends away from the side of positive y, where the plan is, or towards it."""

    slope: float
    houses: tuple
    scenarios: tuple
    counting: str
    measures: tuple
    width_m: float = 0.0

    def route(self, along):
        x = along / np.hypot(1, self.slope)
        return x, self.slope * np.abs(x)

    @property
    def line(self):
        return shapely.LineString(np.column_stack(self.route(np.array([-6000.0, 0, 6000]))))

    @property
    def new(self):
        return [house for house in self.houses if house.new]

    def but(self, **changes):
        return replace(self, **changes)

    def data(self, changes=None):
        own = {"sources.0.scenarios": list(self.scenarios), "measures": list(self.measures)}
        own |= {"societal_risk.counting": self.counting, "sources.0.building_free_m": 15}
        return closed_form(own | (changes or {}))

    def assess(self, changes=None, mirrored=False, line=None, **layers):
        def drawn(shape):
            return affinity.scale(shape, -1 if mirrored else 1, 1, origin=(0, 0))

        buildings = [
            (drawn(h.shape), {"people": h.people, "new": h.new, "name": f"Hus {i}"})
            for i, h in enumerate(self.houses)
        ]
        site = {
            "lines": [drawn(line or self.line)],
            **({"buildings": buildings} if buildings else {}),
        }
        with tempfile.TemporaryDirectory() as folder:
            assessment = on_map(Path(folder), self.data(), changes, **site | layers)
            assert assessment.checksum
        return assessment


def _drawing(seed):
    random = np.random.default_rng(seed)
    slope, houses = float(random.choice([0, -0.4, 0.25, 0.6])), []
    for new in [True] * random.integers(1, 4) + [False] * random.integers(0, 3):
        length, depth = random.uniform(15, 80), random.uniform(10, 35)
        x, away = random.uniform(-300, 300), random.uniform(25, 140)
        edge = [slope * abs(at) for at in (x, x + length, np.clip(0, x, x + length))]
        y = max(edge) + away if new or random.random() < 0.5 else min(edge) - away - depth
        house = House(x, y, length, depth, round(random.uniform(50, 900)), new)
        if all(house.shape.distance(other.shape) > 1 for other in houses):
            houses.append(house)

    def scenario(name, per_km_year, longest_m, **more):
        reach = {"pert": [3, round(random.uniform(0.1, 0.5) * longest_m), longest_m]}
        indoors = round(random.uniform(0.05, 0.8), 2)
        return {
            "id": name,
            "frequency_per_km_year": per_km_year,
            "reach_m": reach,
            "indoor_lethality": indoors,
            **more,
        }

    scenarios = (
        scenario("blast", 1e-7, round(random.uniform(250, 400))),
        scenario(
            "cloud",
            1e-6,
            round(random.uniform(500, 1200)),
            plume_deg=round(random.uniform(15, 45)),
            harm="toxic",
        ),
        scenario("pool", 3e-6, round(random.uniform(40, 90)), harm="pool_fire"),
    )
    measures = (
        {"kind": "building_free", "distance_m": round(random.uniform(50, 140))},
        {"kind": "liquid_barrier"},
        {"kind": "air_intakes_away", "indoor_lethality_factor": 0.5, "reason": "Prov"},
    )
    chosen = tuple(measure for measure in measures if random.random() < 0.5)
    return Drawing(
        slope, tuple(houses), scenarios, str(random.choice(["poisson", "round_up"])), chosen
    )


drawings = st.integers(0, 2**32).map(_drawing)
