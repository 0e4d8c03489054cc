"""From hole size, load, stability and wind to a distribution of reach for each scenario.

Each model reads its inputs from `Accidents`, by the keys of the defaults, and yields the kinds of
accident that it tells apart. `computed_reach` weighs them together.
"""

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

_KG_PER_MG = 1e-6
_PA_PER_KPA = 1000
_MM_PER_M = 1000
_S_PER_MIN = 60


class ModelError(ValueError):
    """The inputs describe something that the model cannot be applied to at all."""


@dataclass(frozen=True)
class Computed:
    """What a model gives."""

    reach: Reach
    read: tuple[str, ...]
    """The keys of the inputs that it used."""
    spans: dict[str, tuple[float, float]]
    """The least and the largest value of each quantity that has a range of validity."""


def _holes(inputs: Accidents) -> Iterator[tuple[float, str]]:
    """The probability and key of each hole: those of Tabell 11, or the study's own."""
    if "hole.own.diameter_mm" in inputs.values:
        yield 1.0, "hole.own"
        return
    for size in ("small", "medium", "large"):
        if share := inputs[f"hole.{size}.share"]:
            yield share, f"hole.{size}"


def _heavy_stage(inputs: Accidents, at: str) -> dict[str, float]:
    """The two fields of an `Atmosphere` that the ground's roughness decides."""
    roughness_m = inputs["dispersion.roughness_m"]
    rougher = (roughness_m / inputs["dispersion.passive_roughness_m"]) ** 0.2  # Eq. 15
    k_r = (roughness_m / inputs["dispersion.heavy_roughness_m"]) ** 0.2  # Eq. 19
    dilution = 85 * inputs["dispersion.stability_correction"] / k_r  # Eq. 18
    return {"passive_growth": inputs[f"{at}.beta"] * rougher, "dilution": dilution}


def _weather(
    inputs: Accidents, heavy_stage: bool = True
) -> Iterator[tuple[float, Value, Atmosphere]]:
    """The probability, wind in m/s and atmosphere of each stability class in Tabell 9.

    The table gives mean winds. That the wind follows a Weibull distribution is assumed.
    """
    levels = inputs.levels("wind")
    for stability in ("unstable", "neutral", "stable"):
        at = f"weather.{stability}"
        share = inputs[f"{at}.share"]
        if not share:
            continue
        if f"{at}.wind_m_s" in inputs.values:
            wind_m_s = inputs[f"{at}.wind_m_s"]
        else:
            shape = inputs["weather.weibull_shape"]
            scale = inputs[f"{at}.mean_wind_m_s"] / math.gamma(1 + 1 / shape)
            wind_m_s = scale * (-np.log1p(-levels)) ** (1 / shape)
        wind_m_s = inputs.watch("wind_m_s", np.maximum(wind_m_s, inputs["weather.least_wind_m_s"]))
        row = {name: inputs[f"{at}.{name}"] for name in ("a_y", "b_y", "a_z", "b_z", "gamma_z")}
        if heavy_stage:
            row |= _heavy_stage(inputs, at)
        yield share, wind_m_s, Atmosphere(**row)


def _leak(inputs: Accidents, gas: str, hole: str) -> tuple[Value, Value]:
    """The mass flow in kg/s and the exit speed in m/s. Eq. 9."""
    overpressure_pa = _PA_PER_KPA * (
        inputs[f"{gas}.tank_pressure_kpa"] - inputs["air.pressure_kpa"]
    )
    if np.min(overpressure_pa) <= 0:
        raise ModelError("the tank pressure is not above the air's. Give the absolute pressure.")
    density = inputs[f"{gas}.liquid_density_kg_m3"]
    diameter_m = inputs.watch("hole_diameter_mm", inputs[f"{hole}.diameter_mm"]) / _MM_PER_M
    coefficient = inputs["release.discharge_coefficient"]
    rate_kg_s = release.discharge_kg_s(diameter_m, overpressure_pa, density, coefficient)
    return rate_kg_s, release.exit_speed_m_s(overpressure_pa, density)


def _heaviness(inputs: Accidents, role: str) -> Value:
    """The substance's molar mass over that of air."""
    ratio = inputs[f"{role}.molar_mass_g_mol"] / inputs["air.molar_mass_g_mol"]
    return inputs.watch("gas_to_air_molar_mass", ratio)


def _emptying(inputs: Accidents, hole_kg_s: Value) -> Leak:
    return leak_from(inputs["release.tank_load_kg"], hole_kg_s, inputs["release.shortest_s"])


def _source_density_kg_m3(inputs: Accidents, gas: str) -> Value:
    """The density of the gas when it has flashed, for the dense model. riskcore's own."""
    temperature_k = inputs["air.temperature_k"]
    if f"{gas}.boiling_point_k" in inputs.values:
        superheat_k = temperature_k - inputs[f"{gas}.boiling_point_k"]
        flashed = release.flash_share(
            superheat_k,
            inputs[f"{gas}.liquid_heat_capacity_kj_kg_k"],
            inputs[f"{gas}.heat_of_vaporisation_kj_kg"],
        )
        share = np.maximum(flashed, inputs["release.least_flash_share"])
        temperature_k = inputs[f"{gas}.boiling_point_k"]
    else:
        share = inputs["release.flash_share"]
    vapour_kg_m3 = release.gas_density_kg_m3(
        inputs[f"{gas}.molar_mass_g_mol"], temperature_k, inputs["air.pressure_kpa"]
    )
    return release.flashed_density_kg_m3(share, vapour_kg_m3, inputs[f"{gas}.liquid_density_kg_m3"])


def _jet_plume_m(
    inputs: Accidents,
    gas: str,
    dense: bool,
    speed_m_s: Value,
    wind_m_s: Value,
    atmosphere: Atmosphere,
) -> Callable[[Value, Value], Value]:
    """The reach of a steady release, by its rate and a concentration.

    The dense model gives way to the passive one where the cloud is too light for it, and wherever
    the passive one reaches further. So no change of model shortens the reach of a larger release.
    """
    air_kg_m3 = inputs["air.density_kg_m3"]
    heaviness = 1.0 if dense else _heaviness(inputs, gas)

    def reach_m(rate_kg_s: Value, level_kg_m3: Value) -> Value:
        sigma_m = release.jet_spread_m(rate_kg_s * speed_m_s, wind_m_s, air_kg_m3)
        length_m = buoyancy_length_m(rate_kg_s, wind_m_s, heaviness, air_kg_m3)
        plume = Plume(rate_kg_s, wind_m_s, length_m, sigma_m, sigma_m, atmosphere)
        if not dense:
            return plume.reach_m(level_kg_m3)
        cloud = DensePlume(rate_kg_s, _source_density_kg_m3(inputs, gas), wind_m_s, air_kg_m3)
        is_heavy = cloud.alpha >= inputs["dispersion.dense.least_alpha"]
        dense_m = np.where(is_heavy, cloud.distance_to_m(level_kg_m3), 0.0)
        return plume.at_least_m(dense_m, level_kg_m3)

    return reach_m


def _gas_cloud(inputs: Accidents, gas: str, empties: bool = False, dense: bool = False) -> Outcomes:
    """A liquefied gas, out to where it no longer kills or ignites. Sections B.2.2 and B.2.3."""
    toxic = gas == "toxic_gas"
    threshold = "lethal_concentration_mg_m3" if toxic else "ignition_concentration_mg_m3"
    for weather_share, wind_m_s, atmosphere in _weather(inputs, heavy_stage=not dense):
        for hole_share, hole in _holes(inputs):
            rate_kg_s, speed_m_s = _leak(inputs, gas, hole)
            steady_m = _jet_plume_m(inputs, gas, dense, speed_m_s, wind_m_s, atmosphere)
            level = _KG_PER_MG * inputs[f"{gas}.{threshold}"]
            if not empties:
                reach_m = steady_m(rate_kg_s, level)
            elif toxic:
                exposure_s = _S_PER_MIN * inputs[f"{gas}.exposure_min"]
                dose = Dose(level, exposure_s, inputs[f"{gas}.dose_exponent"])
                reach_m = dose_reach_m(steady_m, _emptying(inputs, rate_kg_s), dose)
            else:
                reach_m = steady_m(_emptying(inputs, rate_kg_s).rate_kg_s, level)
            yield weather_share * hole_share, inputs.watch("plume_length_m", reach_m)


def _pool_cloud(inputs: Accidents, liquid: str) -> Outcomes:
    """Toxic vapour from a pool. Sections B.2.1 and B.2.3. The pool itself is assumed to kill."""
    air = evaporation.Air(*(inputs[f"air.{name}"] for name in evaporation.Air._fields))
    for weather_share, wind_m_s, atmosphere in _weather(inputs):
        vapour_kpa = inputs[f"{liquid}.vapour_pressure_kpa"]
        molar_mass = inputs[f"{liquid}.molar_mass_g_mol"]
        if np.max(vapour_kpa) >= air.pressure_kpa:
            raise ModelError("the liquid would boil. Give a vapour pressure below the air's.")
        for hole_share, hole in _holes(inputs):
            area_m2 = inputs[f"{hole}.spread_pool_m2"]
            inputs.watch("reynolds", evaporation.reynolds(area_m2, wind_m_s, air))
            rate_kg_s = evaporation.evaporation_kg_s(area_m2, wind_m_s, vapour_kpa, molar_mass, air)
            length_m = buoyancy_length_m(
                rate_kg_s, wind_m_s, _heaviness(inputs, liquid), inputs["air.density_kg_m3"]
            )
            spread_m = evaporation.pool_spread_m(area_m2)
            plume = Plume(rate_kg_s, wind_m_s, length_m, *spread_m, atmosphere)
            level = _KG_PER_MG * inputs[f"{liquid}.lethal_concentration_mg_m3"]
            reach_m = inputs.watch("plume_length_m", plume.reach_m(level))
            least_m = evaporation.pool_diameter_m(area_m2)
            yield weather_share * hole_share, np.maximum(reach_m, least_m)


def _radiated_kj_kg(inputs: Accidents, fuel: str) -> Value:
    return inputs[f"{fuel}.radiated_share"] * inputs[f"{fuel}.heat_of_combustion_kj_kg"]


def _pool_radiates_kw_m2(inputs: Accidents) -> Value:
    """Per area of pool. Eq. 37 and 38."""
    return inputs["flammable_liquid.burning_rate_kg_m2_s"] * _radiated_kj_kg(
        inputs, "flammable_liquid"
    )


def _bleve(inputs: Accidents) -> Outcomes:
    """The whole load burns as one fireball. Section B.2.4."""
    mass_kg = inputs.watch("fireball_mass_kg", inputs["release.tank_load_kg"])
    heat = _radiated_kj_kg(inputs, "flammable_gas")
    flux = inputs["threshold.bleve_kw_m2"]
    yield 1.0, fire.fireball_reach_m(mass_kg, heat, flux, inputs["air.water_vapour_pa"])


def _jet_fire(inputs: Accidents, empties: bool = False) -> Outcomes:
    """Section B.2.5."""
    for share, hole in _holes(inputs):
        rate_kg_s = _leak(inputs, "flammable_gas", hole)[0]
        if empties:
            rate_kg_s = _emptying(inputs, rate_kg_s).rate_kg_s
        inputs.watch("jet_rate_kg_s", rate_kg_s)
        yield share, fire.jet_fire_reach_m(rate_kg_s, inputs["threshold.jet_exposure_s"])


def _pool_fire(inputs: Accidents, pool: str) -> Outcomes:
    """Section B.2.6. `pool` names the area: that at once, or that after spreading."""
    emitted = _pool_radiates_kw_m2(inputs)
    for share, hole in _holes(inputs):
        area_m2 = inputs[f"{hole}.{pool}"]
        flux = inputs["threshold.pool_fire_kw_m2"]
        inputs.watch("pool_diameter_m", evaporation.pool_diameter_m(area_m2))
        yield share, fire.pool_fire_reach_m(area_m2, emitted, flux, inputs["air.water_vapour_pa"])


def _centred_pool_fire(inputs: Accidents) -> Outcomes:
    """riskcore's own: a pool round its source, which adds its radius and not its diameter."""
    area_m2 = inputs["pool_m2"]
    if "largest_pool_m2" in inputs.values:
        area_m2 = np.minimum(area_m2, inputs.values["largest_pool_m2"])
    emitted = _pool_radiates_kw_m2(inputs)
    flux = inputs["threshold.pool_fire_kw_m2"]
    radius_m = evaporation.pool_diameter_m(area_m2) / 2
    yield (
        1.0,
        fire.pool_fire_reach_m(area_m2, emitted, flux, inputs["air.water_vapour_pa"]) - radius_m,
    )


def _blast_m(inputs: Accidents, load_kg: Value) -> Value:
    """The reach of a load of TNT that detonates on the ground. Section B.2."""
    scaled = blast.lethal_scaled_distance(inputs["threshold.blast_kpa"], inputs["air.pressure_kpa"])
    return blast.blast_reach_m(
        inputs["blast.ground_factor"] * load_kg, inputs.watch("scaled_distance", scaled)
    )


def _one_load(inputs: Accidents, load: str) -> Outcomes:
    yield 1.0, _blast_m(inputs, inputs[f"explosives.load.{load}_kg"])


def _small_or_large_load(inputs: Accidents) -> Outcomes:
    """An EX/II vehicle's loads. Rådne (2020), Tabell 13."""
    small = inputs["explosives.load.small_share"]
    yield small, _blast_m(inputs, inputs["explosives.load.ex2_small_kg"])
    yield 1 - small, _blast_m(inputs, inputs["explosives.load.ex2_large_kg"])


def _oxidiser(inputs: Accidents) -> Outcomes:
    """Class 5 mixed with the vehicle's own fuel, which limits the charge. Section B.3.2."""
    yield 1.0, _blast_m(inputs, inputs["blast.fuel_kg"] / inputs["blast.fuel_share"])


def _splash(inputs: Accidents) -> Outcomes:
    """A corrosive liquid. Section B.2.7."""
    yield 1.0, inputs["release.splash_m"]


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
    """The distribution of one model's reach, over all its kinds of accident.

    `model` is one of `MODELS`. `values` has each input's key and its number or distribution, as
    pairs so that the result can be cached. Inputs that the model cannot take are a `ModelError`.
    """
    accidents = Accidents(dict(values), points)
    try:
        with np.errstate(all="raise", under="ignore"):
            shares, reaches = zip(*MODELS[model](accidents), strict=True)
    except ArithmeticError:
        raise ModelError("the model has no solution. Check the values and their units.") from None
    distance_m = np.concatenate([np.broadcast_to(reach, points) for reach in reaches])
    reach = Reach.of_samples(np.minimum(distance_m, REACH_M), np.repeat(shares, points))
    return Computed(reach, tuple(accidents.read), accidents.spans)
