"""A continuous plume at ground level: first a heavy gas, if it is one, then a passive one.

Section B.2.3, for built-up ground, where K_rp and K_yt of eq. 23 and 24 are 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.types.distributions import FloatArray, Value

GRAVITY_M_S2 = 9.81

_SLUMP = 0.35
"""How fast a heavy plume widens, in eq. 14 and 20."""
_LEAST_LENGTH_M = 1e-30
"""Keeps eq. 14 finite, and far below zero, for a gas with no buoyancy length."""
_FAR_M = 1000
"""Nearer than this, a larger release reaches further, so no smaller one is searched for."""
_SEARCH_MIDDLE = -4.0
_SEARCH_STEP = 0.5
_SEARCH_POINTS = (8, 3, 3, 3)
"""The search for the worst share of a release, in logarithms: points on each side of the best.

The first round spans the shares e⁻⁸ to 1. Each later one spans a step of the round before.
"""


class Atmosphere(NamedTuple):
    """One stability class over one kind of ground."""

    a_y: float
    b_y: float
    a_z: float
    b_z: float
    gamma_z: float
    """With the four above, a row of Tabell 8. γy is 0.5 in every row."""
    passive_growth: float = 1.0
    """σ'yp of eq. 15."""
    dilution: float = 1.0
    """85·Ks/Kr of eq. 18. Only a heavy stage depends on these two."""

    def sigma_y_m(self, distance_m: Value) -> Value:
        """A passive plume's spread sideways, at a distance from a point source. Eq. 23."""
        return self.a_y * distance_m / np.sqrt(1 + self.b_y * distance_m)

    def sigma_z_m(self, distance_m: Value) -> Value:
        """A passive plume's spread upwards, at a distance from a point source. Eq. 24."""
        return self.a_z * distance_m / (1 + self.b_z * distance_m) ** self.gamma_z


def _distance_of_sigma_m(sigma_m: Value, a: float, b: float) -> Value:
    """The x at which a·x/√(1 + b·x) is sigma. Eq. 25 and 27, rearranged.

    >>> float(_distance_of_sigma_m(15.0, 0.1, 0.01))
    300.0
    """
    straight_m = sigma_m / a
    half = b * straight_m / 2
    return straight_m * (half + np.sqrt(half * half + 1))


def buoyancy_length_m(
    rate_kg_s: Value, wind_m_s: Value, gas_to_air_molar_mass: Value, air_density_kg_m3: Value
) -> Value:
    """L_b of eq. 16, which sets how far a plume stays heavy. Zero for a gas lighter than air.

    >>> round(float(buoyancy_length_m(16, 2, 2, 1)), 2)
    9.81
    """
    excess = np.maximum(1 - 1 / gas_to_air_molar_mass, 0)
    return GRAVITY_M_S2 * excess * rate_kg_s / (air_density_kg_m3 * wind_m_s**3)


@dataclass(frozen=True)
class Plume:
    """The plume from a source on the ground that starts with the spreads σy0 and σz0.

    Valid over flat ground, in a steady wind, for a release that outlasts its travel time.
    """

    rate_kg_s: Value
    wind_m_s: Value
    buoyancy_length_m: Value
    sigma_y0_m: Value
    sigma_z0_m: Value
    atmosphere: Atmosphere

    @cached_property
    def heavy_until_m(self) -> FloatArray:
        """Where the heavy stage ends: x_max of eq. 14. Zero where there is no such stage."""
        length_m = np.maximum(self.buoyancy_length_m, _LEAST_LENGTH_M)
        grown = 0.037 * length_m / self.atmosphere.passive_growth**3
        return np.maximum(grown - self.sigma_y0_m**1.5 / (_SLUMP * np.sqrt(length_m)), 0)

    @cached_property
    def _heavy_origin_m(self) -> Value:
        """The root in eq. 18 and 21: how far upwind the heavy stage seems to start."""
        return np.sqrt(np.pi * self.atmosphere.dilution * self.sigma_y0_m * self.sigma_z0_m)

    def _heavy_sigmas_m(self, distance_m: Value) -> tuple[Value, Value]:
        """σy and σz in the heavy stage. Eq. 20 and 21."""
        slump = _SLUMP * np.sqrt(self.buoyancy_length_m) * distance_m
        sigma_y = (self.sigma_y0_m**1.5 + slump) ** (2 / 3)
        section = (distance_m + self._heavy_origin_m) ** 2 / (np.pi * self.atmosphere.dilution)
        return sigma_y, section / sigma_y

    @cached_property
    def _virtual_sources_m(self) -> tuple[Value, Value]:
        """x_y0 and x_z0: eq. 23 and 24 inverted where the heavy stage ends, for eq. 25 to 29."""
        air = self.atmosphere
        sigma_y, sigma_z = self._heavy_sigmas_m(self.heavy_until_m)
        behind_y = _distance_of_sigma_m(sigma_y, air.a_y, air.b_y)
        if air.gamma_z == 0.5:
            return behind_y, _distance_of_sigma_m(sigma_z, air.a_z, air.b_z)
        return behind_y, solve_power_like(air.sigma_z_m, sigma_z, sigma_z / air.a_z)

    def _passive_sigmas_m(self, travelled_m: Value) -> tuple[Value, Value]:
        """σy and σz at a distance past the end of the heavy stage."""
        behind_y, behind_z = self._virtual_sources_m
        air = self.atmosphere
        return air.sigma_y_m(travelled_m + behind_y), air.sigma_z_m(travelled_m + behind_z)

    def concentration_kg_m3(self, x_m: Value, y_m: Value = 0.0, z_m: Value = 0.0) -> Value:
        """The concentration x downwind, y aside and z above the ground.

        Eq. 22 with H = 0 and its two vertical terms added. In the heavy stage that is eq. 18.
        """
        heavy_y, heavy_z = self._heavy_sigmas_m(x_m)
        passive_y, passive_z = self._passive_sigmas_m(np.maximum(x_m - self.heavy_until_m, 0))
        is_heavy = x_m <= self.heavy_until_m
        sigma_y = np.where(is_heavy, heavy_y, passive_y)
        sigma_z = np.where(is_heavy, heavy_z, passive_z)
        bell = np.exp(-0.5 * (y_m / sigma_y) ** 2 - 0.5 * (z_m / sigma_z) ** 2)
        return self.rate_kg_s / (np.pi * sigma_y * sigma_z * self.wind_m_s) * bell

    def reach_m(self, concentration_kg_m3: Value) -> FloatArray:
        """The furthest that this release, or any smaller one, has the concentration.

        riskcore's own rule. Beyond a kilometre in stable air, eq. 18 dilutes faster than eq. 23 and
        24. A longer heavy stage would then make a larger release reach less far, which no planner
        could rely on.
        """
        reach_m = np.array(self.distance_to_m(concentration_kg_m3))
        far = (reach_m > _FAR_M) & (self.heavy_until_m > 0)
        if not far.any():
            return reach_m

        def of_far(value: Value) -> FloatArray:
            return np.broadcast_to(value, far.shape)[far]

        far_plumes = Plume(
            of_far(self.rate_kg_s),
            of_far(self.wind_m_s),
            of_far(self.buoyancy_length_m),
            of_far(self.sigma_y0_m),
            of_far(self.sigma_z0_m),
            self.atmosphere,
        )
        smaller_m = far_plumes._worst_smaller_m(of_far(concentration_kg_m3))
        reach_m[far] = np.maximum(reach_m[far], smaller_m)
        return reach_m

    def _worst_smaller_m(self, concentration_kg_m3: FloatArray) -> FloatArray:
        """The longest reach of any share of the release whose plume gets past its heavy stage."""
        best = np.full(len(concentration_kg_m3), _SEARCH_MIDDLE)
        step = _SEARCH_STEP
        for points in _SEARCH_POINTS:
            offsets = step * np.arange(-points, points + 1)[:, None]
            share = np.exp(np.minimum(best + offsets, 0))  # (tries, plumes)
            smaller = self._scaled(share)
            found_m = smaller.distance_to_m(concentration_kg_m3)
            passive_m = np.where(found_m > smaller.heavy_until_m, found_m, 0)
            best = np.log(np.take_along_axis(share, passive_m.argmax(axis=0)[None], 0)[0])
            step /= _SEARCH_POINTS[-1]
        return passive_m.max(axis=0)

    def _scaled(self, share: FloatArray) -> "Plume":
        """The plume of a share of the release, from a source with that share of the area."""
        size = np.sqrt(share)
        return replace(
            self,
            rate_kg_s=self.rate_kg_s * share,
            buoyancy_length_m=self.buoyancy_length_m * share,
            sigma_y0_m=self.sigma_y0_m * size,
            sigma_z0_m=self.sigma_z0_m * size,
        )

    def at_least_m(self, least_m: Value, concentration_kg_m3: Value) -> Value:
        """The reach of a plume with no heavy stage, or `least_m` where that is further."""
        air = self.atmosphere
        # A point source reaches furthest, and shows with no search whether one is needed.
        section_m2 = air.sigma_y_m(least_m) * air.sigma_z_m(least_m)
        if np.all(np.pi * section_m2 * self.wind_m_s * concentration_kg_m3 >= self.rate_kg_s):
            return least_m
        return np.maximum(least_m, self.distance_to_m(concentration_kg_m3))

    def distance_to_m(self, concentration_kg_m3: Value) -> FloatArray:
        """How far the centre line stays above the concentration. Eq. 18 or 22, solved for x."""
        # The product σy·σz at which the centre line has the concentration.
        section_m2 = self.rate_kg_s / (np.pi * self.wind_m_s * concentration_kg_m3)
        heavy_m = np.sqrt(np.pi * self.atmosphere.dilution * section_m2) - self._heavy_origin_m
        # Solved in the distance from the nearer virtual source, in which the section grows from 0.
        nearer_m = np.minimum(*self._virtual_sources_m)
        air = self.atmosphere
        beyond_y, beyond_z = (behind - nearer_m for behind in self._virtual_sources_m)
        from_nearer_m = solve_power_like(
            lambda x: air.sigma_y_m(x + beyond_y) * air.sigma_z_m(x + beyond_z),
            section_m2,
            np.sqrt(section_m2 / (air.a_y * air.a_z)),
        )
        passive_m = self.heavy_until_m + from_nearer_m - nearer_m
        return np.maximum(np.where(heavy_m <= self.heavy_until_m, heavy_m, passive_m), 0)
