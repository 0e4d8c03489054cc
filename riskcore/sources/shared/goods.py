"""What a road and a railway share: their goods by class, and the kinds of scenario."""

from typing import NamedTuple

from riskcore.inputs.data import names_under
from riskcore.inputs.goods import Dated, InTonnes
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.frequency.goods import Frequencies, Occurrence
from riskcore.method.types.distributions import Uncertain, Value, mean_of
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import Footprint, Harm, Scenario
from riskcore.read.spelling import Bounds
from riskcore.study.schema.sources import GoodsRoute, Traffic
from riskcore.words import word


class Kind(NamedTuple):
    name: str
    harm: Harm
    footprint: Footprint = "circle"


KINDS = {
    "explosion_1": Kind(word("scenario.explosion_1"), "blast"),
    "fragments_1_2": Kind(word("scenario.fragments_1_2"), "blast"),
    "fire_1_3": Kind(word("scenario.fire_1_3"), "fire"),
    "bleve": Kind(word("scenario.bleve"), "fire"),
    "jet_fire": Kind(word("scenario.jet_fire"), "fire", "directed"),
    "vapour_cloud": Kind(word("scenario.vapour_cloud"), "fire", "plume"),
    "toxic_gas": Kind(word("scenario.toxic_gas"), "toxic", "plume"),
    "pool_fire": Kind(word("scenario.pool_fire"), "pool_fire"),
    "pool_fire_delayed": Kind(word("scenario.pool_fire_delayed"), "pool_fire"),
    "flash_fire_3": Kind(word("scenario.flash_fire_3"), "fire", "plume"),
    "toxic_vapour_3": Kind(word("scenario.toxic_vapour_3"), "toxic", "plume"),
    "explosion_5": Kind(word("scenario.explosion_5"), "blast"),
    "fire_5": Kind(word("scenario.fire_5"), "fire"),
    "toxic_liquid": Kind(word("scenario.toxic_liquid"), "toxic", "plume"),
    "corrosive": Kind(word("scenario.corrosive"), "corrosive", "directed"),
}


def class_entries(
    amounts: dict[str, Uncertain], path: str, owner: str, label: str, unit: str = ""
) -> dict[str, Entry]:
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


def growth(section: Traffic | Dated, name: str, path: str, owner: str, ledger: Ledger) -> Value:
    """The factor that a yearly growth makes from the section's year to the horizon year."""
    if getattr(section, name) is None:
        return 1.0
    years = (ledger.spec.project.horizon_year or 0) - (section.year or 0)
    return (1 + ledger.value(ledger.given(section, name, path, owner))) ** years


def loads_per_year(goods: InTonnes, path: str, owner: str, ledger: Ledger) -> dict[str, Value]:
    entries = class_entries(
        goods.tonnes_per_year or {},
        f"{path}.tonnes_per_year",
        owner,
        word("input.tonnes"),
        word("unit.tonnes_per_year"),
    )
    load = ledger.value(ledger.given(goods, "tonnes_per_load", path, owner))
    return {name: tonnes / load for name, tonnes in carried(entries, ledger).items()}


def default_mix(prefix: str, ledger: Ledger) -> dict[str, Entry]:
    return {
        name.replace("_", "."): ledger.default(f"{prefix}.{name}") for name in names_under(prefix)
    }


def in_order(frequencies: Frequencies) -> list[Occurrence]:
    return sorted(frequencies.occurrences, key=lambda each: list(KINDS).index(each.id))


def scenario_of(
    source: GoodsRoute, of: Occurrence, reach: Reach, indoors: Value, k: Value
) -> Scenario:
    kind = KINDS[of.id]
    return Scenario(
        source.name,
        of.id,
        kind.name,
        of.factors,
        reach,
        kind.harm,
        indoors,
        kind.footprint,
        k,
        of.part,
    )


def own_reach(source: GoodsRoute, path: str, ledger: Ledger, scenario: str) -> Reach | None:
    if scenario not in source.scenario_reach_m:
        return None
    key = f"{path}.scenario_reach_m.{scenario}"
    label = word("input.reach", scenario=KINDS[scenario].name)
    entry = Entry(key, label, source.scenario_reach_m[scenario], "given", "m", owner=source.name)
    return reach_of(ledger.take(entry))
