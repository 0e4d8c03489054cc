"""Consequence models for use on their own. Arguments are numbers or arrays, and broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from riskcore.inputs.data import defaults
from riskcore.method.consequence.dense import DensePlume
from riskcore.method.consequence.release import gas_density_kg_m3
from riskcore.method.types.distributions import FloatArray

__all__ = ["dense_cloud_ppm"]


def dense_cloud_ppm(
    distance_m: ArrayLike,
    rate_kg_s: ArrayLike,
    molar_mass_g_mol: ArrayLike,
    source_density_kg_m3: ArrayLike,
    wind_m_s: ArrayLike,
    air_temperature_k: ArrayLike,
    air_pressure_kpa: ArrayLike,
) -> FloatArray:
    """Parts per million by volume, on the ground and the centre line of a steady dense plume.

    Britter and McQuaid (1988), for open ground. The source's density includes its droplets, and
    the wind is that at 10 m. Outside the fit's range of α the nearest end of the fit holds, so a
    source that is no heavier than the air gets the correlation's own passive limit.

    Thorney Island 45 measured 26 200 ppm at 158 m:

    >>> bool(0.5 < dense_cloud_ppm(158, 10.67, 57.8, 2.46, 2.3, 286.3, 101.3) / 26_200 < 2)
    True
    """
    distance = _checked("distance_m", distance_m, may_be_zero=True)
    rate = _checked("rate_kg_s", rate_kg_s, may_be_zero=True)
    molar_mass = _checked("molar_mass_g_mol", molar_mass_g_mol)
    density = _checked("source_density_kg_m3", source_density_kg_m3)
    wind = _checked("wind_m_s", wind_m_s)
    temperature = _checked("air_temperature_k", air_temperature_k)
    pressure = _checked("air_pressure_kpa", air_pressure_kpa)

    air_kg_m3 = gas_density_kg_m3(defaults()["air.molar_mass_g_mol"].value, temperature, pressure)
    # A plume with no flow has no size, so any rate stands in, and its result is set to zero below.
    leaks = rate > 0
    plume = DensePlume(np.where(leaks, rate, 1.0), density, wind, air_kg_m3)
    mass_kg_m3 = plume.concentration_kg_m3(distance)
    # The droplets take more room once they have evaporated; the air is what it was.
    gas_volume = mass_kg_m3 / gas_density_kg_m3(molar_mass, temperature, pressure)
    air_volume = 1 - mass_kg_m3 / density
    return 1e6 * gas_volume / (gas_volume + air_volume) * leaks


def _checked(name: str, value: ArrayLike, may_be_zero: bool = False) -> FloatArray:
    array = np.asarray(value, float)
    in_range = array >= 0 if may_be_zero else array > 0
    if not np.all(np.isfinite(array) & in_range):
        raise ValueError(f"{name} must be finite and {'at least' if may_be_zero else 'above'} 0.")
    return array
