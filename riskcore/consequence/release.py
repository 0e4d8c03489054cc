"""A liquefied gas leaving its tank."""

import numpy as np

from riskcore.core.distributions import Value


def exit_speed_m_s(overpressure_pa: Value, liquid_density_kg_m3: Value) -> Value:
    """Bernoulli speed of the liquid. Valid for a tank above atmospheric pressure."""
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


def jet_spread_m(momentum_n: Value, wind_m_s: Value, air_density_kg_m3: Value) -> Value:
    """σy and σz where the jet has slowed to the wind. Eq. 13.

    The jet's radius there is not published. Assumed: the radius of a stream of air at wind speed
    that carries the jet's momentum, which is the mass flow times the exit speed.
    """
    return 0.44 * np.sqrt(momentum_n / (np.pi * air_density_kg_m3)) / wind_m_s
