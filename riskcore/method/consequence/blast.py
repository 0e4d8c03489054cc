"""Pressure from a detonation of TNT. Section B.2."""

import numpy as np

from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.types.distributions import Value

_FIRST_GUESS = 3.0
"""A scaled distance near that of the usual lethal pressure, for the search to start from."""


def incident_pressure_kpa(scaled_distance: Value, air_kpa: Value) -> Value:
    """Peak overpressure in free air, at a scaled distance in m/kg^(1/3).

    Kinney and Graham's curve, known second-hand, is assumed in place of that in Figur 13.
    """
    z = scaled_distance
    knees = (1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2)
    return air_kpa * 808 * (1 + (z / 4.5) ** 2) / np.sqrt(knees)


def reflected_pressure_kpa(incident_kpa: Value, air_kpa: Value) -> Value:
    """Peak overpressure on a wall that faces the shock.

    The Rankine–Hugoniot relation for air, in place of the ratio in Figur 13. It gives twice the
    incident pressure for a weak shock, and eight times for a strong one.

    >>> reflected_pressure_kpa(100, 100)
    275.0
    """
    return 2 * incident_kpa * (7 * air_kpa + 4 * incident_kpa) / (7 * air_kpa + incident_kpa)


def lethal_scaled_distance(reflected_kpa: Value, air_kpa: Value) -> Value:
    """The scaled distance, in m/kg^(1/3), at which the reflected pressure has fallen to a level.

    The 260 kPa of Tabell 14 are read as reflected, since that gives the reaches of Tabell 15.

    >>> round(float(lethal_scaled_distance(260, 101.325)), 2)
    2.8
    """

    def pressure_kpa(z: Value) -> Value:
        return reflected_pressure_kpa(incident_pressure_kpa(z, air_kpa), air_kpa)

    return solve_power_like(pressure_kpa, reflected_kpa, _FIRST_GUESS)


def blast_reach_m(charge_kg: Value, scaled_distance: Value) -> Value:
    """The distance r at which r/Q^(1/3) is the scaled distance. Section B.2.

    `charge_kg` includes the factor for a burst on the ground.

    >>> round(float(blast_reach_m(1000, 2.8)))
    28
    """
    return scaled_distance * np.cbrt(charge_kg)
