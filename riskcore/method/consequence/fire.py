"""Heat from a fireball, a jet and a pool, and a flame as a facade sees it."""

import numpy as np

from riskcore.method.consequence.evaporation import pool_diameter_m
from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.types.distributions import Value

_TRANSMISSIVITY = 2.02
_TRANSMISSIVITY_POWER = -0.09
"""Eq. 33: the air lets τ = 2.02·(p·X)^−0.09 of the radiation pass."""


def radiation_distance_m(radiated_kw: Value, flux_kw_m2: Value, water_vapour_pa: Value) -> Value:
    """The distance X at which a point source gives the flux. Eq. 33, 39 and 40, solved for X.

    τ is held at 1 where eq. 33 would give more, as in very dry air:

    >>> round(float(radiation_distance_m(4 * np.pi * 1400, 14, water_vapour_pa=1)), 9)
    10.0
    """
    clear_m = np.sqrt(radiated_kw / (4 * np.pi * flux_kw_m2))
    passed_at_1_m = _TRANSMISSIVITY * water_vapour_pa**_TRANSMISSIVITY_POWER
    humid_m = (passed_at_1_m * clear_m**2) ** (1 / (2 - _TRANSMISSIVITY_POWER))
    return np.minimum(clear_m, humid_m)


def fireball_reach_m(
    mass_kg: Value, radiated_kj_kg: Value, flux_kw_m2: Value, water_vapour_pa: Value
) -> Value:
    """A BLEVE's reach: the distance from the fireball's surface, plus its radius. Eq. 30 to 35.

    Eq. 32 and 34 together are a point source that burns the mass in the fireball's lifetime.
    """
    diameter_m = 6.48 * mass_kg**0.325  # Eq. 30
    duration_s = 0.825 * mass_kg**0.26  # Eq. 31
    radiated_kw = radiated_kj_kg * mass_kg / duration_s
    return diameter_m / 2 + radiation_distance_m(radiated_kw, flux_kw_m2, water_vapour_pa)


def jet_fire_reach_m(rate_kg_s: Value, exposure_s: Value) -> Value:
    """The distance to 50 % deaths from a jet fire. Eq. 36, which is used for every gas.

    >>> round(jet_fire_reach_m(1.0, 32.0), 1)
    7.6
    """
    return 1.9 * exposure_s**0.4 * rate_kg_s**0.47


def pool_fire_reach_m(
    area_m2: Value, radiated_kw_m2: Value, flux_kw_m2: Value, water_vapour_pa: Value
) -> Value:
    """A pool fire's reach: the distance to the flux, plus the pool's diameter. Eq. 37 to 40.

    `radiated_kw_m2` is per area of pool: burning rate · heat of combustion · radiated share.
    """
    from_flame_m = radiation_distance_m(radiated_kw_m2 * area_m2, flux_kw_m2, water_vapour_pa)
    return pool_diameter_m(area_m2) + from_flame_m


def view_factor(width_m: Value, height_m: Value, distance_m: Value) -> Value:
    """The view factor of a rectangular flame, from a parallel surface opposite its centre.

    Briab (2024), section E.1, where a and b are the flame's half sides. It gets 0.32:

    >>> round(float(view_factor(16, 21, 15)), 2)
    0.32
    """
    a = width_m / 2
    b = height_m / 2
    to_side = np.hypot(a, distance_m)
    to_top = np.hypot(b, distance_m)
    return 2 / np.pi * (a / to_side * np.arctan(b / to_side) + b / to_top * np.arctan(a / to_top))


def facade_distance_m(width_m: float, height_m: float, allowed_view_factor: float) -> float:
    """How far from the flame a facade must stand. Briab (2024), section E.1, gets about 15 m:

    >>> round(facade_distance_m(16, 21, 0.33))
    15
    """
    if allowed_view_factor >= 1:
        return 0.0

    def odds(distance_m: Value) -> Value:
        """Unlike the view factor, this is close to a power of the distance near the flame too."""
        return 1 / view_factor(width_m, height_m, distance_m) - 1

    return float(solve_power_like(odds, 1 / allowed_view_factor - 1, width_m))
