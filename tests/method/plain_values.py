"""Scenarios and sites for the risk method, made without a study."""

from dataclasses import replace

import numpy as np
import shapely

from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.societal import CountingRules
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Factor, Route, Scenario
from riskcore.method.types.site import Areas, Site, Use

DNV = Criteria(1e-5, 1e-7, 1e-4, 1e-6, -1)
DAY = 0.4
LINE = shapely.LineString([(-3000, 0), (3000, 0)])


def uniform(least_m, most_m):
    return Reach(np.array([0.0, 1.0]), np.array([least_m, most_m], float))


def fixed(reach_m):
    return uniform(reach_m, reach_m)


def scenario(reach, frequency=1.0, source="A", indoor_lethality=1.0, **more):
    factors = (Factor("rate", "", frequency),)
    return Scenario(source, "id", "", factors, reach, "fire", indoor_lethality, **more)


def routes(*others, building_free_m=0.0, **more):
    return {route.name: route for route in (Route("A", building_free_m, **more), *others)}


def rules(counting="mean", depth_m=500.0, **more):
    return CountingRules(counting, depth_m, DAY, **more)


def site(shapes=(), day=1.0, night=None, new=True, outdoors=np.nan, **more):
    """Polygons with so many people each, beside the route A along the x axis."""
    shapes = np.array(shapes, object)
    count = len(shapes)
    people = [np.broadcast_to(each, count) for each in (day, day if night is None else night)]
    areas = Areas(
        shapes=shapes,
        names=[""] * count,
        per_m2=np.array(people) / shapely.area(shapes),
        outdoors=np.full((2, count), outdoors),
        new=np.broadcast_to(new, count),
        unmarked=np.zeros(count, bool),
        building=np.ones(count, bool),
        uses=[Use()] * count,
    )
    plain = Site(3006, "", np.array([0.0, 50.0]), 100, 10, {"A": LINE}, {}, None, areas, None)
    return replace(plain, **more)


def segment_m2(radius_m, distance_m):
    """The part of a circle that lies beyond a line at the distance from its centre."""
    r = np.maximum(radius_m, distance_m)
    return r**2 * np.arccos(distance_m / r) - distance_m * np.sqrt(r**2 - distance_m**2)


def strip_m2(radius_m, from_m, to_m):
    return segment_m2(radius_m, from_m) - segment_m2(radius_m, to_m)


def even_steps(start, end, count):
    """The middles of equal steps, for a mean over the interval."""
    return start + (end - start) * (np.arange(count) + 0.5) / count
