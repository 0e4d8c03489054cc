"""Dangerous goods by class, and the kinds of scenario that they give."""

from typing import NamedTuple

from riskcore.inputs.data import names_under
from riskcore.inputs.fields import Section
from riskcore.inputs.goods import TONNES_PERIODS, InTonnes
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.inputs.sourced import reason_for
from riskcore.method.frequency.goods import Frequencies, Occurrence
from riskcore.method.types.distributions import Uncertain, Value, mean_of
from riskcore.method.types.scenario import Footprint, Harm
from riskcore.read.spelling import Bounds
from riskcore.words import word


class ScenarioKind(NamedTuple):
    """What a scenario is called, how it kills, and the shape of the area that it covers."""

    name: str
    harm: Harm
    footprint: Footprint = "circle"


KINDS = {
    "explosion_1": ScenarioKind(word("scenario.explosion_1"), "blast"),
    "fragments_1_2": ScenarioKind(word("scenario.fragments_1_2"), "blast"),
    "fire_1_3": ScenarioKind(word("scenario.fire_1_3"), "fire"),
    "bleve": ScenarioKind(word("scenario.bleve"), "fire"),
    "jet_fire": ScenarioKind(word("scenario.jet_fire"), "fire", "directed"),
    "vapour_cloud": ScenarioKind(word("scenario.vapour_cloud"), "fire", "plume"),
    "toxic_gas": ScenarioKind(word("scenario.toxic_gas"), "toxic", "plume"),
    "pool_fire": ScenarioKind(word("scenario.pool_fire"), "pool_fire"),
    "pool_fire_delayed": ScenarioKind(word("scenario.pool_fire_delayed"), "pool_fire"),
    "flash_fire_3": ScenarioKind(word("scenario.flash_fire_3"), "fire", "plume"),
    "toxic_vapour_3": ScenarioKind(word("scenario.toxic_vapour_3"), "toxic", "plume"),
    "explosion_5": ScenarioKind(word("scenario.explosion_5"), "blast"),
    "fire_5": ScenarioKind(word("scenario.fire_5"), "fire"),
    "toxic_liquid": ScenarioKind(word("scenario.toxic_liquid"), "toxic", "plume"),
    "corrosive": ScenarioKind(word("scenario.corrosive"), "corrosive", "directed"),
}


def class_entries(
    amounts: dict[str, Uncertain], path: str, owner: str, label: str, unit: str = ""
) -> dict[str, Entry]:
    """An input for each class of goods. With no unit, the amounts are shares."""
    return {
        name: Entry(
            f"{path}.{name}",
            word("input.of_other_classes", label=label)
            if name == "other"
            else word("input.of_class", label=label, name=name),
            amount,
            "given",
            unit,
            owner=owner,
            bounds=Bounds() if unit else Bounds(high=1),
        )
        for name, amount in amounts.items()
    }


def carried(entries: dict[str, Entry], ledger: Ledger) -> dict[str, Value]:
    """The amount of each class that is carried at all."""
    return {name: ledger.value(e) for name, e in entries.items() if mean_of(ledger.take(e)) > 0}


def growth(section: Section, name: str, path: str, owner: str, ledger: Ledger) -> Value:
    """The factor that a yearly growth makes from the section's year to the horizon year."""
    if getattr(section, name) is None:
        return 1.0
    years = (ledger.spec.project.horizon_year or 0) - (getattr(section, "year", None) or 0)
    return (1 + ledger.value(ledger.given(section, name, path, owner))) ** years


def loads_per_year(goods: InTonnes, path: str, owner: str, ledger: Ledger) -> dict[str, Value]:
    """Trucks or wagons per year of each class, from its tonnes."""
    period = goods.tonnes_key
    assert period
    entries = class_entries(
        getattr(goods, period),
        f"{path}.{period}",
        owner,
        word("input.tonnes"),
        word(f"unit.{period}"),
    )
    amounts = getattr(goods, period).values()
    has_intervals = any(getattr(tonnes, "kind", "") == "uniform" for tonnes in amounts)
    has_reason = any(reason_for(entry.key, ledger.spec.reasons) for entry in entries.values())
    if period == "tonnes_per_year" and has_intervals and not has_reason:
        ledger.warn("yearly_intervals", source=owner)
    load = ledger.value(ledger.given(goods, "tonnes_per_load", path, owner))
    return {
        name: TONNES_PERIODS[period] * tonnes / load
        for name, tonnes in carried(entries, ledger).items()
    }


def default_mix(prefix: str, ledger: Ledger) -> dict[str, Entry]:
    """The defaults under `prefix` as shares by class."""
    return {
        name.replace("_", "."): ledger.default(f"{prefix}.{name}") for name in names_under(prefix)
    }


def in_order(frequencies: Frequencies) -> list[Occurrence]:
    """The occurrences in the order of `KINDS`, which is the report's."""
    return sorted(frequencies.occurrences, key=lambda each: list(KINDS).index(each.id))


def direction_factor(kind: ScenarioKind, ledger: Ledger, dense: bool = False) -> Value:
    """A plume's angle over 360, or the share of directed releases that point at people.

    These are a road's, which a tank or a plant borrows. A dense cloud has an angle of its own.
    """
    if kind.footprint == "plume":
        return ledger.value("dispersion.dense.plume_deg" if dense else "road.plume_deg") / 360
    if kind.footprint == "directed":
        release = "jet" if kind.harm == "fire" else "splash"
        return ledger.value(f"road.{release}_direction_factor")
    return 1.0
