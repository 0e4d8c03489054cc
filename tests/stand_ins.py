"""Made-up uses and situations, for testing a rule of the decision without calculating a risk.

The sources are called a and b, and the method's values are round ones of the tests' own.
"""

from types import SimpleNamespace

import numpy as np

from riskcore.measures.drafts import Terms
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import PlannedUse
from riskcore.method.risk.criteria import Criteria
from riskcore.method.types.scenario import Route

LOW, ALARP, OVER = 1e-8, 5e-7, 1e-4
CRITERIA = Criteria(1e-5, 1e-7, 1e-4, 1e-6, -1)
METHOD = {
    "facade.behind_barrier_m": 12,
    "barrier.from_edge_m": 10,
    "barrier.height_m": 1,
    "barrier.least_rise_m": 0.5,
    "care.furthest_m": 150,
    "care.clearance_m": 50,
    "cost_benefit.least_cost_sek": 1000,
    "customary": 25,
}


def use(a=40, b=None, risk=LOW, name="Hus", letters="B", zone="C", **keys):
    """At `a` metres from the source a, and `b` from b. `risk` can be one for each scenario."""
    keys = {"outdoor": False, "peopled": True, "rows": (0,)} | keys
    distances_m = {"a": a} if b is None else {"a": a, "b": b}
    parts = np.atleast_1d(np.array(risk, float))
    return PlannedUse(name, letters, zone, parts=parts, distances_m=distances_m, **keys)


def source(name="a", **keys):
    usual = {"kind": "road", "is_route": True, "unloads": False, "can_derail": False}
    usual |= {"top_speed_kmh": 80, "classed_as": (), "own_scenarios": (), "offset_m": 0}
    usual |= {"customary_defaults": lambda zone: ("customary",)}
    return SimpleNamespace(name=name, **usual | keys)


def station(name="a"):
    return source(name, kind="fuel_station", is_route=False, unloads=True, top_speed_kmh=None)


def scenario(harm="pool_fire", source="a", **keys):
    usual = {"id": "own", "footprint": "circle", "contained": False, "barriers": ()}
    usual |= {"reach": "usual", "reach_past_barrier": "longer"}
    return SimpleNamespace(harm=harm, source=source, **usual | keys)


def situation(*uses, **keys):
    """With a road and a pool fire for each source that the uses have a distance from."""
    uses = uses or (use(),)
    names = list(uses[0].distances_m)
    scenarios = keys.pop("scenarios", [scenario(source=name) for name in names])
    usual = {
        "format": 3,
        "method": METHOD,
        "criteria": CRITERIA,
        "sources": [source(name) for name in names],
        "routes": {name: Route(name, 30) for name in names},
        "at_buildings": np.ones(len(scenarios), bool),
        "depth_m": 300,
        "on_map": False,
        "parallel": False,
        "plan_is_drawn": True,
        "buildings_are_drawn": True,
        "leading_source": names[-1],
        "level": "alarp",
        "individual_zone": "alarp",
        "variant": SimpleNamespace(on_map=False, one_axis=True),
        "design_fire_m": lambda source: None,
        "low_beyond_m": lambda source=None: 0,
        "lift_societal_risk_over": lambda scenarios: False,
    }
    return SimpleNamespace(uses=uses, scenarios=scenarios, **usual | keys)


def measure(kind, **keys):
    return MEASURE_KINDS[kind].made(**keys)


def terms(of, taken=(), outdoor_m=None, **keys):
    return Terms(of, of, taken, outdoor_m or {}, **keys)


def plan(of, **keys):
    spec = SimpleNamespace(guideline=None, limit_floor_area=None, plan=[])
    study = SimpleNamespace(method=METHOD, spec=spec)
    usual = {"before": of, "after": of, "study": study, "taken": [], "rejected": [], "rules": None}
    usual |= {"measures": [], "relied_on": keys.get("taken", [])}
    return SimpleNamespace(**usual | keys)
