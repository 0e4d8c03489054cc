"""Which substance properties each class of goods needs, when reach is computed."""

from collections.abc import Iterator

from riskcore.core.distributions import range_of
from riskcore.study.data import defaults, names_under
from riskcore.study.schema.physics import Probit
from riskcore.study.schema.root import Spec
from riskcore.study.schema.sources import Road
from riskcore.study.spelling import suggestion
from riskcore.study.validation import Problem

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


def substance_problems(spec: Spec, air_kpa: float) -> Iterator[Problem]:
    known = [*names_under("substance"), *spec.substances]
    for index, road in enumerate(spec.sources):
        if not isinstance(road, Road):
            continue
        for role, needs in NEEDS.items():
            name = getattr(road.substances, role)
            if name not in known:
                message = f"{name!r} is not under substances. {suggestion(name, known)}"
                yield ("sources", index, "substances", role), message
            elif lacking := [
                need
                for need in needs
                if getattr(spec.substances.get(name), need, None) is None
                and f"substance.{name}.{need}" not in defaults()
            ]:
                message = f"{name} lacks what a {role} needs. Add {', '.join(lacking)} to it."
                yield ("sources", index, "substances", role), message
    for name, substance in spec.substances.items():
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
