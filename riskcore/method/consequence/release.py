"""A liquefied gas leaving its tank. Section B.2.2."""

import numpy as np

from riskcore.method.types.distributions import Value

_GAS_CONSTANT_J_MOL_K = 8.314


def exit_speed_m_s(overpressure_pa: Value, liquid_density_kg_m3: Value) -> Value:
    """The liquid's speed in the hole, by Bernoulli's equation as it stands in eq. 9.

    Valid for a tank above atmospheric pressure.

    >>> float(exit_speed_m_s(200_000, 1000))
    20.0
    """
    return np.sqrt(2 * overpressure_pa / liquid_density_kg_m3)


def discharge_kg_s(
    hole_diameter_m: Value, overpressure_pa: Value, liquid_density_kg_m3: Value, coefficient: Value
) -> Value:
    """Liquid flow through a hole, without flashing in it. Eq. 9, where ρ_f is specific volume.

    Tabell 11 gives 12 kg/s of LPG through 30 mm:

    >>> round(float(discharge_kg_s(0.030, 535e3 - 101_325, 605, 0.725)))
    12
    """
    area_m2 = np.pi * hole_diameter_m**2 / 4
    speed_m_s = exit_speed_m_s(overpressure_pa, liquid_density_kg_m3)
    return coefficient * area_m2 * liquid_density_kg_m3 * speed_m_s


def gas_density_kg_m3(molar_mass_g_mol: Value, temperature_k: Value, pressure_kpa: Value) -> Value:
    """The density of an ideal gas, p·M/(R·T). For air at 20 °C:

    >>> round(gas_density_kg_m3(28.85, 293.15, 101.325), 2)
    1.2
    """
    return pressure_kpa * molar_mass_g_mol / (_GAS_CONSTANT_J_MOL_K * temperature_k)


def flash_share(
    superheat_k: Value, heat_capacity_kj_kg_k: Value, heat_of_vaporisation_kj_kg: Value
) -> Value:
    """The share of the mass that boils off as the liquid cools to its boiling point.

    A heat balance, c·ΔT/h, held between 0 and 1. Its use here is riskcore's own.

    >>> float(flash_share(50, 2.0, 400))
    0.25
    """
    return np.clip(heat_capacity_kj_kg_k * superheat_k / heat_of_vaporisation_kj_kg, 0, 1)


def flashed_density_kg_m3(vapour_share: Value, vapour_kg_m3: Value, liquid_kg_m3: Value) -> Value:
    """The density of vapour and droplets together, before any air is mixed in.

    riskcore's own: their volumes add up, and nothing rains out. `vapour_share` is by mass.
    """
    return 1 / (vapour_share / vapour_kg_m3 + (1 - vapour_share) / liquid_kg_m3)


def jet_spread_m(momentum_n: Value, wind_m_s: Value, air_density_kg_m3: Value) -> Value:
    """σy and σz where the jet has slowed to the wind. Eq. 13.

    The jet's radius there is not published. Assumed: the radius of a stream of air at wind speed
    that carries the jet's momentum, which is the mass flow times the exit speed.
    """
    return 0.44 * np.sqrt(momentum_n / (np.pi * air_density_kg_m3)) / wind_m_s
