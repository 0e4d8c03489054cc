"""Faults in the substances and thresholds that a study gives or names."""

from collections.abc import Iterator

from riskcore.inputs.data import names_under
from riskcore.inputs.physics import Probit
from riskcore.inputs.validation import Problem
from riskcore.method.types.distributions import range_of
from riskcore.read.spelling import suggestion
from riskcore.sources.shared.substances import FLASH, NEEDS, has
from riskcore.study.schema.root import Spec


def substance_problems(spec: Spec, air_kpa: float) -> Iterator[Problem]:
    """Names that are unknown, and properties that are missing or cannot be."""
    known = list(dict.fromkeys([*names_under("substance"), *spec.substances]))
    for index, source in enumerate(spec.sources):
        for place, role, name in source.named_substances():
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
