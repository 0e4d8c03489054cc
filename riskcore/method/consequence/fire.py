"""Heat from a fireball, a jet and a pool, and a flame as a facade sees it."""

import numpy as np

from riskcore.method.consequence.evaporation import pool_diameter_m
from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.types.distributions import Value


def radiation_distance_m(radiated_kw: Value, flux_kw_m2: Value, water_vapour_pa: Value) -> Value:
    """Where a point source gives the flux, through air that lets τ = 2.02·(p·X)^−0.09 pass.

    Eq. 33, 39 and 40. τ is held at 1 where the formula would give more.
    """
    clear_m = np.sqrt(radiated_kw / (4 * np.pi * flux_kw_m2))
    return np.minimum(clear_m, (2.02 * water_vapour_pa**-0.09 * clear_m**2) ** (1 / 2.09))


def fireball_reach_m(
    mass_kg: Value, radiated_kj_kg: Value, flux_kw_m2: Value, water_vapour_pa: Value
) -> Value:
    """BLEVE, eq. 30 to 35: the distance from the fireball's surface, plus its radius.

    Eq. 32 and 34 together are a point source that burns the mass in the fireball's lifetime.
    """
    diameter_m, duration_s = 6.48 * mass_kg**0.325, 0.825 * mass_kg**0.26
    radiated_kw = radiated_kj_kg * mass_kg / duration_s
    return diameter_m / 2 + radiation_distance_m(radiated_kw, flux_kw_m2, water_vapour_pa)


def jet_fire_reach_m(rate_kg_s: Value, exposure_s: Value) -> Value:
    """Eq. 36, a fit for LPG."""
    return 1.9 * exposure_s**0.4 * rate_kg_s**0.47


def pool_fire_reach_m(
    area_m2: Value, radiated_kw_m2: Value, flux_kw_m2: Value, water_vapour_pa: Value
) -> Value:
    """Eq. 37 to 40, plus the pool's diameter. `radiated_kw_m2` is per area of pool."""
    from_flame_m = radiation_distance_m(radiated_kw_m2 * area_m2, flux_kw_m2, water_vapour_pa)
    return pool_diameter_m(area_m2) + from_flame_m


def view_factor(width_m: Value, height_m: Value, distance_m: Value) -> Value:
    """A rectangular flame, from a parallel surface opposite its centre. Appendix E.

    >>> round(float(view_factor(16, 21, 15)), 2)
    0.32
    """
    a, b = width_m / 2, height_m / 2
    to_side, to_top = np.hypot(a, distance_m), np.hypot(b, distance_m)
    return 2 / np.pi * (a / to_side * np.arctan(b / to_side) + b / to_top * np.arctan(a / to_top))


def facade_distance_m(width_m: float, height_m: float, allowed_view_factor: float) -> float:
    """How far from the flame a facade must stand."""
    if allowed_view_factor >= 1:
        return 0.0

    def odds(distance_m: Value) -> Value:
        return 1 / view_factor(width_m, height_m, distance_m) - 1

    return float(solve_power_like(odds, 1 / allowed_view_factor - 1, width_m))
