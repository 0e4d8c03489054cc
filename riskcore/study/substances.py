"""Which substance properties each class of goods needs, when reach is computed."""

from collections.abc import Iterator

from riskcore.errors import Location
from riskcore.inputs.data import defaults, names_under
from riskcore.inputs.physics import Probit
from riskcore.inputs.validation import Problem
from riskcore.method.types.distributions import range_of
from riskcore.read.spelling import suggestion
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import AnySource, Rail, Road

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


def has(spec: Spec, name: str, need: str) -> bool:
    own = getattr(spec.substances.get(name), need, None)
    return own is not None or f"substance.{name}.{need}" in defaults()


def shares_of(choice: str | dict[str, float]) -> dict[str, float]:
    """A role's substances, with shares that add up to exactly one."""
    if isinstance(choice, str):
        return {choice: 1.0}
    return {name: share / sum(choice.values()) for name, share in choice.items() if share}


def _chosen(source: AnySource) -> Iterator[tuple[Location, str, str]]:
    """Each place that names a substance, with its role and the name."""
    if isinstance(source, Road | Rail):
        for role, choice in source.substances:
            for name in [choice] if isinstance(choice, str) else choice:
                yield ("substances", role), role, name
        return
    for index, own in enumerate(getattr(source, "scenarios", [])):
        if release := own.release:
            yield ("scenarios", index, "release", "substance"), release.role, release.substance


def substance_problems(spec: Spec, air_kpa: float) -> Iterator[Problem]:
    known = list(dict.fromkeys([*names_under("substance"), *spec.substances]))
    for index, source in enumerate(spec.sources):
        for place, role, name in _chosen(source):
            if name not in known:
                message = f"{name!r} is not under substances. {suggestion(name, known)}"
                yield ("sources", index, *place), message
            elif lacking := [need for need in NEEDS[role] if not has(spec, name, need)]:
                message = f"{name} lacks what a {role} needs. Add {', '.join(lacking)} to it."
                yield ("sources", index, *place), message
    for name, substance in spec.substances.items():
        if 0 < len(lacking := [need for need in FLASH if not has(spec, name, need)]) < len(FLASH):
            message = f"has only part of what a dense cloud needs. Add {' and '.join(lacking)}."
            yield ("substances", name), message
        if substance.tank_pressure_kpa and range_of(substance.tank_pressure_kpa)[0] <= air_kpa:
            message = "is not above the air's pressure. Give the absolute pressure."
            yield ("substances", name, "tank_pressure_kpa"), message
        if substance.vapour_pressure_kpa and range_of(substance.vapour_pressure_kpa)[1] >= air_kpa:
            message = (
                "makes the liquid boil. Give a pressure below the air's, or treat it as a gas."
            )
            yield ("substances", name, "vapour_pressure_kpa"), message
        level = substance.lethal_concentration_mg_m3
        if isinstance(level, Probit) and level.probit.unit not in ("mg/m3", "ppm"):
            yield ("substances", name), "the probit's unit is no concentration. Use mg/m3 or ppm."
    for name, level in spec.thresholds:
        if isinstance(level, Probit) and level.probit.unit not in ("W/m2", "kW/m2"):
            yield ("thresholds", name), "the probit's unit is no heat flux. Use W/m2 or kW/m2."
