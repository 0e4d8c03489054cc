"""Which properties of a substance each class of goods needs, when reach is computed."""

from riskcore.inputs.data import defaults
from riskcore.inputs.study_keys import StudyKeys

_GAS = ("molar_mass_g_mol", "liquid_density_kg_m3", "tank_pressure_kpa")
_FUEL = ("heat_of_combustion_kj_kg", "radiated_share")
_POISON = ("molar_mass_g_mol", "vapour_pressure_kpa", "lethal_concentration_mg_m3")
NEEDS = {
    "flammable_gas": (*_GAS, *_FUEL, "ignition_concentration_mg_m3"),
    "toxic_gas": (*_GAS, "lethal_concentration_mg_m3"),
    "flammable_liquid": (*_FUEL, "burning_rate_kg_m2_s"),
    "volatile_toxic_liquid": _POISON,
    "toxic_liquid": _POISON,
}
FLASH = ("boiling_point_k", "heat_of_vaporisation_kj_kg", "liquid_heat_capacity_kj_kg_k")
"""What a gas may have, all or none, for the density of its cloud."""


def has(spec: StudyKeys, name: str, need: str) -> bool:
    """Whether the substance has that property, in the study or built in."""
    own = getattr(spec.substances.get(name), need, None)
    return own is not None or f"substance.{name}.{need}" in defaults()


def shares_of(choice: str | dict[str, float]) -> dict[str, float]:
    """A role's substances, with shares that add up to exactly one."""
    if isinstance(choice, str):
        return {choice: 1.0}
    return {name: share / sum(choice.values()) for name, share in choice.items() if share}
