"""From hole size, load, stability and wind to a distribution of reach for each scenario."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from riskcore.method.bounds import REACH_M
from riskcore.method.consequence import blast, evaporation, fire, release
from riskcore.method.consequence.dense import DensePlume
from riskcore.method.consequence.dispersion import Atmosphere, Plume, buoyancy_length_m
from riskcore.method.consequence.emptying import Dose, Leak, dose_reach_m, leak_from
from riskcore.method.consequence.variation import POINTS, Accidents
from riskcore.method.types.distributions import Value
from riskcore.method.types.reach import Reach

Outcomes = Iterator[tuple[float, Value]]
"""Each kind of accident: its probability, and its reach at every point of the lattice."""


class ModelError(ValueError):
    """The inputs describe something that the model cannot be applied to at all."""


@dataclass(frozen=True)
class Computed:
    reach: Reach
    read: tuple[str, ...]
    spans: dict[str, tuple[float, float]]


def _holes(p: Accidents) -> Iterator[tuple[float, str]]:
    if "hole.own.diameter_mm" in p.values:
        yield 1.0, "hole.own"
        return
    for size in ("small", "medium", "large"):
        if share := p[f"hole.{size}.share"]:
            yield share, f"hole.{size}"


def _heavy_stage(p: Accidents, at: str) -> dict[str, float]:
    roughness_m = p["dispersion.roughness_m"]
    rougher = (roughness_m / p["dispersion.passive_roughness_m"]) ** 0.2
    k_r = (roughness_m / p["dispersion.heavy_roughness_m"]) ** 0.2
    dilution = 85 * p["dispersion.stability_correction"] / k_r
    return {"passive_growth": p[f"{at}.beta"] * rougher, "dilution": dilution}


def _weather(p: Accidents, heavy_stage: bool = True) -> Iterator[tuple[float, Value, Atmosphere]]:
    levels = p.levels("wind")
    for stability in ("unstable", "neutral", "stable"):
        at = f"weather.{stability}"
        if not (share := p[f"{at}.share"]):
            continue
        if f"{at}.wind_m_s" in p.values:
            wind_m_s = p[f"{at}.wind_m_s"]
        else:
            shape = p["weather.weibull_shape"]
            scale = p[f"{at}.mean_wind_m_s"] / math.gamma(1 + 1 / shape)
            wind_m_s = scale * (-np.log1p(-levels)) ** (1 / shape)
        wind_m_s = p.watch("wind_m_s", np.maximum(wind_m_s, p["weather.least_wind_m_s"]))
        row = {name: p[f"{at}.{name}"] for name in ("a_y", "b_y", "a_z", "b_z", "gamma_z")}
        yield share, wind_m_s, Atmosphere(**row, **(_heavy_stage(p, at) if heavy_stage else {}))


def _leak(p: Accidents, gas: str, hole: str) -> tuple[Value, Value]:
    """Mass flow and exit speed."""
    overpressure_pa = 1000 * (p[f"{gas}.tank_pressure_kpa"] - p["air.pressure_kpa"])
    if np.min(overpressure_pa) <= 0:
        raise ModelError("the tank pressure is not above the air's. Give the absolute pressure.")
    density = p[f"{gas}.liquid_density_kg_m3"]
    diameter_m = p.watch("hole_diameter_mm", p[f"{hole}.diameter_mm"]) / 1000
    coefficient = p["release.discharge_coefficient"]
    rate_kg_s = release.discharge_kg_s(diameter_m, overpressure_pa, density, coefficient)
    return rate_kg_s, release.exit_speed_m_s(overpressure_pa, density)


def _heaviness(p: Accidents, role: str) -> Value:
    ratio = p[f"{role}.molar_mass_g_mol"] / p["air.molar_mass_g_mol"]
    return p.watch("gas_to_air_molar_mass", ratio)


def _emptying(p: Accidents, hole_kg_s: Value) -> Leak:
    return leak_from(p["release.tank_load_kg"], hole_kg_s, p["release.shortest_s"])


def _source_density_kg_m3(p: Accidents, gas: str) -> Value:
    temperature_k = p["air.temperature_k"]
    if f"{gas}.boiling_point_k" in p.values:
        superheat_k = temperature_k - p[f"{gas}.boiling_point_k"]
        heats = p[f"{gas}.liquid_heat_capacity_kj_kg_k"], p[f"{gas}.heat_of_vaporisation_kj_kg"]
        share = np.maximum(release.flash_share(superheat_k, *heats), p["release.least_flash_share"])
        temperature_k = p[f"{gas}.boiling_point_k"]
    else:
        share = p["release.flash_share"]
    vapour_kg_m3 = release.gas_density_kg_m3(
        p[f"{gas}.molar_mass_g_mol"], temperature_k, p["air.pressure_kpa"]
    )
    return release.flashed_density_kg_m3(share, vapour_kg_m3, p[f"{gas}.liquid_density_kg_m3"])


def _jet_plume_m(
    p: Accidents, gas: str, dense: bool, speed_m_s: Value, wind_m_s: Value, atmosphere: Atmosphere
) -> Callable[[Value, Value], Value]:
    """The reach of a steady release, by its rate and a concentration.

    The dense model gives way to the passive one where the cloud is too light for it, and wherever
    the passive one reaches further. So no change of model shortens the reach of a larger release.
    """
    air_kg_m3 = p["air.density_kg_m3"]
    heaviness = 1.0 if dense else _heaviness(p, gas)

    def reach_m(rate_kg_s: Value, level_kg_m3: Value) -> Value:
        sigma_m = release.jet_spread_m(rate_kg_s * speed_m_s, wind_m_s, air_kg_m3)
        length_m = buoyancy_length_m(rate_kg_s, wind_m_s, heaviness, air_kg_m3)
        plume = Plume(rate_kg_s, wind_m_s, length_m, sigma_m, sigma_m, atmosphere)
        if not dense:
            return plume.reach_m(level_kg_m3)
        cloud = DensePlume(rate_kg_s, _source_density_kg_m3(p, gas), wind_m_s, air_kg_m3)
        heavy = cloud.alpha >= p["dispersion.dense.least_alpha"]
        return plume.at_least_m(heavy * cloud.distance_to_m(level_kg_m3), level_kg_m3)

    return reach_m


def _gas_cloud(p: Accidents, gas: str, empties: bool = False, dense: bool = False) -> Outcomes:
    toxic = gas == "toxic_gas"
    for weather_share, wind_m_s, atmosphere in _weather(p, heavy_stage=not dense):
        for hole_share, hole in _holes(p):
            rate_kg_s, speed_m_s = _leak(p, gas, hole)
            steady_m = _jet_plume_m(p, gas, dense, speed_m_s, wind_m_s, atmosphere)
            level = 1e-6 * p[f"{gas}.{'lethal' if toxic else 'ignition'}_concentration_mg_m3"]
            if not empties:
                reach_m = steady_m(rate_kg_s, level)
            elif toxic:
                dose = Dose(level, 60 * p[f"{gas}.exposure_min"], p[f"{gas}.dose_exponent"])
                reach_m = dose_reach_m(steady_m, _emptying(p, rate_kg_s), dose)
            else:
                reach_m = steady_m(_emptying(p, rate_kg_s).rate_kg_s, level)
            yield weather_share * hole_share, p.watch("plume_length_m", reach_m)


def _pool_cloud(p: Accidents, liquid: str) -> Outcomes:
    air = evaporation.Air(*(p[f"air.{name}"] for name in evaporation.Air._fields))
    for weather_share, wind_m_s, atmosphere in _weather(p):
        vapour_kpa, molar_mass = p[f"{liquid}.vapour_pressure_kpa"], p[f"{liquid}.molar_mass_g_mol"]
        if np.max(vapour_kpa) >= air.pressure_kpa:
            raise ModelError("the liquid would boil. Give a vapour pressure below the air's.")
        for hole_share, hole in _holes(p):
            area_m2 = p[f"{hole}.spread_pool_m2"]
            p.watch("reynolds", evaporation.reynolds(area_m2, wind_m_s, air))
            rate_kg_s = evaporation.evaporation_kg_s(area_m2, wind_m_s, vapour_kpa, molar_mass, air)
            length_m = buoyancy_length_m(
                rate_kg_s, wind_m_s, _heaviness(p, liquid), p["air.density_kg_m3"]
            )
            spread_m = evaporation.pool_spread_m(area_m2)
            plume = Plume(rate_kg_s, wind_m_s, length_m, *spread_m, atmosphere)
            level = 1e-6 * p[f"{liquid}.lethal_concentration_mg_m3"]
            reach_m = p.watch("plume_length_m", plume.reach_m(level))
            least_m = evaporation.pool_diameter_m(area_m2)
            yield weather_share * hole_share, np.maximum(reach_m, least_m)


def _radiated_kj_kg(p: Accidents, fuel: str) -> Value:
    return p[f"{fuel}.radiated_share"] * p[f"{fuel}.heat_of_combustion_kj_kg"]


def _bleve(p: Accidents) -> Outcomes:
    mass_kg = p.watch("fireball_mass_kg", p["release.tank_load_kg"])
    heat, flux = _radiated_kj_kg(p, "flammable_gas"), p["threshold.bleve_kw_m2"]
    yield 1.0, fire.fireball_reach_m(mass_kg, heat, flux, p["air.water_vapour_pa"])


def _jet_fire(p: Accidents, empties: bool = False) -> Outcomes:
    for share, hole in _holes(p):
        rate_kg_s = _leak(p, "flammable_gas", hole)[0]
        if empties:
            rate_kg_s = _emptying(p, rate_kg_s).rate_kg_s
        p.watch("jet_rate_kg_s", rate_kg_s)
        yield share, fire.jet_fire_reach_m(rate_kg_s, p["threshold.jet_exposure_s"])


def _pool_fire(p: Accidents, pool: str) -> Outcomes:
    emitted = p["flammable_liquid.burning_rate_kg_m2_s"] * _radiated_kj_kg(p, "flammable_liquid")
    for share, hole in _holes(p):
        area_m2, flux = p[f"{hole}.{pool}"], p["threshold.pool_fire_kw_m2"]
        p.watch("pool_diameter_m", evaporation.pool_diameter_m(area_m2))
        yield share, fire.pool_fire_reach_m(area_m2, emitted, flux, p["air.water_vapour_pa"])


def _centred_pool_fire(p: Accidents) -> Outcomes:
    """A pool round its source, where that of a road spreads its whole diameter towards people."""
    area_m2 = p["pool_m2"]
    if "largest_pool_m2" in p.values:
        area_m2 = np.minimum(area_m2, p.values["largest_pool_m2"])
    emitted = p["flammable_liquid.burning_rate_kg_m2_s"] * _radiated_kj_kg(p, "flammable_liquid")
    flux, radius_m = p["threshold.pool_fire_kw_m2"], evaporation.pool_diameter_m(area_m2) / 2
    yield 1.0, fire.pool_fire_reach_m(area_m2, emitted, flux, p["air.water_vapour_pa"]) - radius_m


def _blast_m(p: Accidents, load_kg: Value) -> Value:
    scaled = blast.lethal_scaled_distance(p["threshold.blast_kpa"], p["air.pressure_kpa"])
    return blast.blast_reach_m(
        p["blast.ground_factor"] * load_kg, p.watch("scaled_distance", scaled)
    )


def _one_load(p: Accidents, load: str) -> Outcomes:
    yield 1.0, _blast_m(p, p[f"explosives.load.{load}_kg"])


def _small_or_large_load(p: Accidents) -> Outcomes:
    small = p["explosives.load.small_share"]
    yield small, _blast_m(p, p["explosives.load.ex2_small_kg"])
    yield 1 - small, _blast_m(p, p["explosives.load.ex2_large_kg"])


def _oxidiser(p: Accidents) -> Outcomes:
    yield 1.0, _blast_m(p, p["blast.fuel_kg"] / p["blast.fuel_share"])


def _splash(p: Accidents) -> Outcomes:
    yield 1.0, p["release.splash_m"]


MODELS: dict[str, Callable[[Accidents], Outcomes]] = {
    "ex2": _small_or_large_load,
    "ex3": partial(_one_load, load="ex3"),
    "single_rate": partial(_one_load, load="single_rate"),
    "explosion_5": _oxidiser,
    "bleve": _bleve,
    "jet_fire": _jet_fire,
    "jet_fire/emptying": partial(_jet_fire, empties=True),
    "vapour_cloud": partial(_gas_cloud, gas="flammable_gas"),
    "vapour_cloud/emptying": partial(_gas_cloud, gas="flammable_gas", empties=True),
    "vapour_cloud/dense": partial(_gas_cloud, gas="flammable_gas", empties=True, dense=True),
    "toxic_gas": partial(_gas_cloud, gas="toxic_gas"),
    "toxic_gas/emptying": partial(_gas_cloud, gas="toxic_gas", empties=True),
    "toxic_gas/dense": partial(_gas_cloud, gas="toxic_gas", empties=True, dense=True),
    "centred_pool_fire": _centred_pool_fire,
    "pool_fire": partial(_pool_fire, pool="pool_m2"),
    "pool_fire_delayed": partial(_pool_fire, pool="spread_pool_m2"),
    "toxic_vapour_3": partial(_pool_cloud, liquid="volatile_toxic_liquid"),
    "toxic_liquid": partial(_pool_cloud, liquid="toxic_liquid"),
    "corrosive": _splash,
}
"""By scenario id; for class 1, by the kind of load. Without a suffix, a leak never ends."""


@lru_cache(maxsize=256)
def computed_reach(
    model: str, values: tuple[tuple[str, Any], ...], points: int = POINTS
) -> Computed:
    accidents = Accidents(dict(values), points)
    try:
        with np.errstate(all="raise", under="ignore"):
            shares, reaches = zip(*MODELS[model](accidents), strict=True)
    except ArithmeticError:
        raise ModelError("the model has no solution. Check the values and their units.") from None
    distance_m = np.concatenate([np.broadcast_to(reach, points) for reach in reaches])
    reach = Reach.of_samples(np.minimum(distance_m, REACH_M), np.repeat(shares, points))
    return Computed(reach, tuple(accidents.read), accidents.spans)
