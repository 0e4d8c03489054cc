"""A pool of liquid below its boiling point, evaporating into the wind. Section B.2.1."""

from typing import NamedTuple

import numpy as np

from riskcore.method.types.distributions import Value


class Air(NamedTuple):
    """The properties of air that are listed under eq. 8. The viscosity is the kinematic one."""

    pressure_kpa: Value
    molar_mass_g_mol: Value
    viscosity_m2_s: Value
    conductivity_w_m_k: Value
    heat_capacity_j_kg_k: Value
    prandtl: Value


def pool_diameter_m(area_m2: Value) -> Value:
    """The diameter of a circle with the pool's area. Eq. 8.

    >>> round(float(pool_diameter_m(200)))
    16
    """
    return np.sqrt(4 * area_m2 / np.pi)


def reynolds(area_m2: Value, wind_m_s: Value, air: Air) -> Value:
    """The Reynolds number of the wind over the pool. Eq. 3."""
    return wind_m_s * pool_diameter_m(area_m2) / air.viscosity_m2_s


def evaporation_kg_s(
    area_m2: Value, wind_m_s: Value, vapour_pressure_kpa: Value, molar_mass_g_mol: Value, air: Air
) -> Value:
    """The mass that leaves the whole pool. Eq. 1 to 7, with clean air above a pure liquid.

    Valid for turbulent flow, and a vapour pressure below that of the air.
    """
    air_per_vapour = air.pressure_kpa / vapour_pressure_kpa - 1
    surface_share = 1 / (1 + air_per_vapour * air.molar_mass_g_mol / molar_mass_g_mol)  # Eq. 1
    transfer_number = surface_share / (1 - surface_share)  # Eq. 2
    nusselt = 0.037 * reynolds(area_m2, wind_m_s, air) ** 0.8 * air.prandtl ** (1 / 3)  # Eq. 4
    heat_transfer_w_m2_k = nusselt * air.conductivity_w_m_k / pool_diameter_m(area_m2)  # Eq. 5
    return area_m2 * heat_transfer_w_m2_k / air.heat_capacity_j_kg_k * np.log1p(transfer_number)


def pool_spread_m(area_m2: Value) -> tuple[Value, Value]:
    """σy and σz at the pool's upwind edge. Eq. 11 and 12."""
    diameter_m = pool_diameter_m(area_m2)
    return 0.25 * diameter_m, 0.05 * diameter_m
