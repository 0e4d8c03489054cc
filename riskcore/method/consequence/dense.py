"""A continuous plume of dense gas over open ground, by Britter and McQuaid's correlation (1988).

The correlation gives β = log₁₀(x/D), the scaled distance to each of six volume shares, against α.
It is known second-hand. Straight lines in logarithms between the six are riskcore's own.

At the source, the share c·(T − T_b)/h flashes: at least 5 %, or an assumed 20 % with no boiling
point. The rest stays airborne as droplets. Below α = −1 the passive plume is used instead, and so
it is wherever it reaches further, so that a change of model never shortens a larger release.

The plume's width is assumed to be 45°, since SLAB's lethal areas are sectors of 20° to 55°. Britter
and McQuaid's own width gives 27° to 290° for the same leaks, and is not used.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from riskcore.method.consequence.dispersion import GRAVITY_M_S2
from riskcore.method.types.distributions import FloatArray, Value

CURVES = {
    0.1: ((-0.55, 1.75), (-0.14, 1.85), (1, 1.28)),
    0.05: ((-0.68, 1.92), (-0.29, 2.06), (-0.18, 2.06), (1, 1.40)),
    0.02: ((-0.69, 2.08), (-0.31, 2.25), (-0.16, 2.25), (1, 1.62)),
    0.01: ((-0.70, 2.25), (-0.29, 2.45), (-0.20, 2.45), (1, 1.83)),
    0.005: ((-0.67, 2.40), (-0.28, 2.63), (-0.15, 2.63), (1, 2.07)),
    0.002: ((-0.69, 2.60), (-0.25, 2.77), (-0.13, 2.77), (1, 2.21)),
}
"""Points (α, β) by volume share: the fit in CCPS (1999), read second-hand. β is level outside."""

_NEAR_FIELD = 306
_NEAR_UNTIL = 30
"""The correlation's near field: under x/D = 30, the share is 306/(306 + (x/D)²)."""
_LOG_SHARES = np.log10([_NEAR_FIELD / (_NEAR_FIELD + _NEAR_UNTIL**2), *CURVES])
"""At the end of the near field, and on each curve."""
_FAR_POWER = 2
"""Assumed: past the last curve, the share falls with the square of the distance."""
_LEAST_EXCESS = 1e-30
"""Keeps α finite, and far below the curves, for a source that is no heavier than the air."""
_LEAST_GAP = 1e-12
"""Keeps the slope finite between two curves that both lie at the end of the near field."""


@dataclass(frozen=True)
class DensePlume:
    """A steady plume, whose source is the substance alone with its droplets. Wind is at 10 m."""

    rate_kg_s: Value
    source_density_kg_m3: Value
    wind_m_s: Value
    air_density_kg_m3: Value

    @cached_property
    def _length_m(self) -> Value:
        """D = √(Q/(ρ₀·u)), the length that distances are scaled by."""
        return np.sqrt(self.rate_kg_s / (self.source_density_kg_m3 * self.wind_m_s))

    @cached_property
    def alpha(self) -> Value:
        """α = 0.4·log₁₀(g₀·D/u²): how much the cloud's weight matters against the wind."""
        excess = np.maximum(self.source_density_kg_m3 / self.air_density_kg_m3 - 1, _LEAST_EXCESS)
        return 0.4 * np.log10(GRAVITY_M_S2 * excess * self._length_m / self.wind_m_s**2)

    @cached_property
    def _betas(self) -> list[Value]:
        """log(x/D) at the end of the near field and on each curve, none within the near field."""
        near = np.log10(_NEAR_UNTIL)
        curves = (np.interp(self.alpha, *np.transpose(points)) for points in CURVES.values())
        return [near, *(np.maximum(beta, near) for beta in curves)]

    def concentration_kg_m3(self, distance_m: Value) -> FloatArray:
        """The mass per volume on the ground, on the centre line: the share times ρ₀."""
        scaled = distance_m / self._length_m
        beta = np.log10(np.maximum(scaled, _NEAR_UNTIL))
        log_share = _LOG_SHARES[0] - _FAR_POWER * np.maximum(beta - self._betas[-1], 0)
        for (start, end), fall in zip(pairwise(self._betas), np.diff(_LOG_SHARES), strict=True):
            passed = np.clip((beta - start) / np.maximum(end - start, _LEAST_GAP), 0, 1)
            log_share += fall * passed
        near = _NEAR_FIELD / (_NEAR_FIELD + scaled**2)
        return self.source_density_kg_m3 * np.where(scaled < _NEAR_UNTIL, near, 10**log_share)

    def distance_to_m(self, concentration_kg_m3: Value) -> FloatArray:
        """How far the centre line stays above the concentration.

        With D = 1 m and α = −0.2, the share 0.01 lies at β = 2.45:

        >>> round(float(DensePlume(8.0, 2.0, 4.0, 1.32).distance_to_m(0.01 * 2.0)))
        282
        """
        share = np.minimum(concentration_kg_m3 / self.source_density_kg_m3, 1)
        log_share = np.log10(share)
        beta = self._betas[0] + np.maximum(_LOG_SHARES[-1] - log_share, 0) / _FAR_POWER
        for index, fall in enumerate(np.diff(_LOG_SHARES)):
            passed = np.clip((log_share - _LOG_SHARES[index]) / fall, 0, 1)
            beta = beta + passed * (self._betas[index + 1] - self._betas[index])
        near = np.sqrt(_NEAR_FIELD * (1 / share - 1))
        return self._length_m * np.where(near < _NEAR_UNTIL, near, 10**beta)
