"""The inputs of the physical models for one source: the defaults, and what the study changes."""

import math
from dataclasses import replace

from riskcore.errors import OutOfRangeError
from riskcore.inputs.data import defaults
from riskcore.inputs.fields import Section
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.inputs.physics import Probit, Substance
from riskcore.inputs.study_keys import StudyKeys
from riskcore.method.types.distributions import mean_of
from riskcore.sources.shared.substances import FLASH, NEEDS, has
from riskcore.words import word

_SECTIONS = (
    *("air.", "release.", "hole.", "weather.", "dispersion.", "blast.", "threshold."),
    *("explosives.load.", "validity."),
)


def median_lethal_level(a: float, b: float, n: float, exposure: float) -> float:
    """The level at which a + b·ln(levelⁿ·t) is 5, which is 50 % deaths.

    >>> round(median_lethal_level(a=5 - math.log(3000), b=1, n=2, exposure=30), 6)
    10.0
    """
    return math.exp(min(((5 - a) / b - math.log(exposure)) / n, 100))


def substance_name(spec: StudyKeys, key: str) -> str:
    """What the report calls the substance."""
    own = spec.substances.get(key)
    labels = (d.label for d in defaults().values() if d.key.startswith(f"substance.{key}."))
    return (own.name if own else None) or next(labels, key).split(", ")[0]


def physics_entries(ledger: Ledger) -> dict[str, Entry]:
    """What every source shares, by the name that the models ask for: a default's key."""
    spec = ledger.spec
    entries = {key: ledger.default(key) for key in defaults() if key.startswith(_SECTIONS)}
    for stability in ("unstable", "neutral", "stable"):
        section = getattr(spec.weather, stability)
        path = f"weather.{stability}"
        for name in ("share", "mean_wind_m_s"):
            entries[f"{path}.{name}"] = ledger.given(
                section, name, path, otherwise=f"{path}.{name}"
            )
        if section.wind_m_s is not None:
            label = entries[f"{path}.mean_wind_m_s"].label.replace(
                word("input.mean_wind"), word("input.wind")
            )
            entries[f"{path}.wind_m_s"] = replace(
                ledger.given(section, "wind_m_s", path), label=label
            )
    for name, _ in spec.thresholds:
        entry = ledger.given(spec.thresholds, name, "thresholds", otherwise=f"threshold.{name}")
        entries[f"threshold.{name}"] = _as_level(entry, {"W/m2": 1e-3, "kW/m2": 1.0})
    return entries


def substance_entries(ledger: Ledger, role: str, key: str) -> dict[str, Entry]:
    """One substance, as `role.property`."""
    spec = ledger.spec
    section = spec.substances.get(key) or Substance.model_construct()
    names = [*NEEDS[role], *(name for name in (*FLASH, "dose_exponent") if has(spec, key, name))]
    entries = {
        "exposure_min": ledger.default("threshold.toxic_exposure_min"),
        "dose_exponent": ledger.default("threshold.dose_exponent"),
        **{name: _property(ledger, section, key, name) for name in names},
    }
    level = entries.get("lethal_concentration_mg_m3")
    if level and isinstance(level.value, Probit):
        air_g_mol, air_kg_m3 = (
            ledger.default(f"air.{name}").value for name in ("molar_mass_g_mol", "density_kg_m3")
        )
        ppm_mg_m3 = mean_of(entries["molar_mass_g_mol"].value) / air_g_mol * air_kg_m3
        entries["lethal_concentration_mg_m3"] = _as_level(level, {"mg/m3": 1.0, "ppm": ppm_mg_m3})
        p = level.value.probit
        name = substance_name(spec, key)
        for part, label, value, unit in (
            ("dose_exponent", word("input.dose_exponent"), p.n, ""),
            (
                "exposure_min",
                word("input.exposure"),
                p.exposure_min or (p.exposure_s or 0) / 60,
                "min",
            ),
        ):
            entries[part] = Entry(f"{level.key}.{part}", f"{name}, {label}", value, "given", unit)
    return {f"{role}.{name}": entry for name, entry in entries.items()}


def _property(ledger: Ledger, section: Section, key: str, name: str) -> Entry:
    built_in = f"substance.{key}.{name}" if f"substance.{key}.{name}" in defaults() else ""
    entry = ledger.given(section, name, f"substances.{key}", otherwise=built_in)
    if built_in:
        return entry
    return replace(entry, label=f"{substance_name(ledger.spec, key)}, {entry.label.lower()}")


def _as_level(entry: Entry, units: dict[str, float]) -> Entry:
    """A probit as its 50 % level, in the entry's own unit, with the constants as its reason."""
    if not isinstance(entry.value, Probit):
        return entry
    p = entry.value.probit
    time, unit = (p.exposure_min, "min") if p.exposure_min else (p.exposure_s or 0.0, "s")
    level = units[p.unit] * median_lethal_level(p.a, p.b, p.n, time)
    if level not in entry.bounds:
        message = f"the probit gives {level:.3g} {entry.unit}. Check its constants and unit."
        raise OutOfRangeError(tuple(entry.key.split(".")), message)
    constants = f"probit a = {p.a:g}; b = {p.b:g}; n = {p.n:g}; {time:g} {unit}; {p.unit}"
    constants = constants.translate(str.maketrans({".": ",", "-": "−"}))
    return replace(entry, value=level, reason="; ".join(filter(None, [constants, entry.reason])))
