"""Pressure from a detonation of TNT."""

import numpy as np

from riskcore.method.consequence.roots import solve_power_like
from riskcore.method.types.distributions import Value


def incident_pressure_kpa(scaled_distance: Value, air_kpa: Value) -> Value:
    """Kinney and Graham's free-air curve, at a scaled distance in m/kg^(1/3).

    It stands in for the curve of Briab's Figur 13.
    """
    z = scaled_distance
    knees = (1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2)
    return air_kpa * 808 * (1 + (z / 4.5) ** 2) / np.sqrt(knees)


def reflected_pressure_kpa(incident_kpa: Value, air_kpa: Value) -> Value:
    """Normal reflection of a shock in air: twice the incident if weak, eight times if strong."""
    return 2 * incident_kpa * (7 * air_kpa + 4 * incident_kpa) / (7 * air_kpa + incident_kpa)


def lethal_scaled_distance(reflected_kpa: Value, air_kpa: Value) -> Value:
    """
    >>> round(float(lethal_scaled_distance(260, 101.325)), 2)
    2.8
    """

    def pressure_kpa(z: Value) -> Value:
        return reflected_pressure_kpa(incident_pressure_kpa(z, air_kpa), air_kpa)

    return solve_power_like(pressure_kpa, reflected_kpa, 3.0)


def blast_reach_m(charge_kg: Value, scaled_distance: Value) -> Value:
    """Section B.2. `charge_kg` includes the factor for a burst on the ground."""
    return scaled_distance * np.cbrt(charge_kg)
