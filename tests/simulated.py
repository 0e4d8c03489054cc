"""A simulation of accidents among drawn people. It imports nothing from riskcore.

People are points, and an accident kills those that its circle or wedge holds.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

DAY = 10.5 / 24
OUTDOORS = (0.07, 0.01)


@dataclass
class Accident:
    per_km_year: float
    reach: object
    """From a probability to a reach."""
    indoors: float
    plume_deg: float = 360.0
    held: object = None
    """From a probability and a place along the route to the reach on the side of positive y."""
    behind_m: float = 0.0
    at: tuple = ()
    """The place of a point source, whose frequency is per year."""


def points_of(x0, y0, x1, y1, day, night, outdoors=OUTDOORS, count=233):
    """Rows of x, y, and people outdoors and indoors by day and by night."""
    step = {89: 55, 233: 144, 987: 610}[count]
    u, v = (np.arange(count) + 0.5) / count, (np.arange(count) * step + 0.5) % count / count
    out = day * outdoors[0], night * outdoors[1]
    each = np.array([*out, day - out[0], night - out[1]]) / count
    return np.column_stack([x0 + u * (x1 - x0), y0 + v * (y1 - y0), np.tile(each, (count, 1))])


def even_m2(reach, free_m, depth_m=500.0):
    """The part of a circle that lies between the distances, on one side."""

    def beyond(distance):
        r = np.maximum(reach, distance)
        return r**2 * np.arccos(distance / r) - distance * np.sqrt(r**2 - distance**2)

    return beyond(free_m) - beyond(depth_m)


def simulate(
    accidents, people, middles=(0.0,), route=None, even=(0, 1), counting="poisson", power=14
):
    """The F/N ratio and the expected deaths in each point, for the worst of the kilometres.

    `route` gives x and y for metres along it. `even` is a density and where it starts.
    """
    route = route or (lambda along: (along, 0 * along))
    start, end = min(middles) - 500, max(middles) + 500
    rows = []
    for seed, accident in enumerate(accidents):
        place, turn, level = stats.qmc.Sobol(3, seed=seed).random_base2(power).T
        along, p = start + place * (end - start), 1 - level**3
        length_km = 1 if accident.at else (end - start) / 1000
        weight = accident.per_km_year * length_km * 3 * level**2 / len(level)
        reach = accident.reach(p)
        above = accident.held(p, along) if accident.held else reach
        x, y = route(along)
        y = y - accident.behind_m
        if accident.at:
            x, y, along = (np.full(len(p), value) for value in (*accident.at, np.nan))
        around = (even_m2(reach, even[1]) + even_m2(above, even[1])) * even[0] / 1e6
        dead = np.outer(
            around * accident.plume_deg / 360, [o + (1 - o) * accident.indoors for o in OUTDOORS]
        )
        killed = people[:, 2:4] + accident.indoors * people[:, 4:6]
        hits = np.zeros((len(p), len(people)), bool)
        for at in np.array_split(np.arange(len(p)), len(p) // 512):
            dx, dy = people[:, 0] - x[at, None], people[:, 1] - y[at, None]
            distance, axis = np.sqrt(dx**2 + dy**2), 2 * np.pi * turn[at, None]
            hit = distance <= np.where(people[:, 1] > 0, above[at, None], reach[at, None])
            if accident.plume_deg < 360:
                cosine = np.cos(np.radians(accident.plume_deg / 2))
                hit &= dx * np.cos(axis) + dy * np.sin(axis) >= distance * cosine
            hits[at] = hit
            dead[at] += hit @ killed
        rows.append((along, weight, dead, hits, killed @ [DAY, 1 - DAY]))
    along, weight, dead = (np.concatenate([row[i] for row in rows]) for i in range(3))
    n = np.unique(np.r_[np.geomspace(1, dead.max() + 20, 400).round(), np.ceil(dead.max(axis=0))])
    means, index = np.unique(np.exp(np.round(np.log(dead + 1e-12), 3)), return_inverse=True)
    if counting == "poisson":
        chance = stats.poisson.sf(n - 1, means[:, None])
    else:
        means, index = np.unique(
            np.ceil(dead - 1e-9) if counting == "round_up" else np.floor(dead + 1e-9),
            return_inverse=True,
        )
        chance = means[:, None] >= n

    def ratio(middle):
        rate = np.outer(weight * ~(np.abs(along - middle) > 500), [DAY, 1 - DAY])
        return (np.bincount(index.ravel(), rate.ravel()) @ chance * n).max() / 1e-6

    worst = max(middles, key=ratio)
    expected = sum((w * ~(np.abs(a - worst) > 500)) @ hits * k for a, w, _, hits, k in rows)
    return ratio(worst), expected
