"""What a road and a railway share: their goods by class, and the kinds of scenario."""

from typing import NamedTuple

from riskcore.core.distributions import Uncertain, Value, mean_of
from riskcore.core.reach import Reach, reach_of
from riskcore.core.scenario import Footprint, Harm, Scenario
from riskcore.frequency.goods import Frequencies, Occurrence
from riskcore.study.data import names_under
from riskcore.study.schema.goods import Dated, InTonnes
from riskcore.study.schema.sources import GoodsRoute, Traffic
from riskcore.study.spelling import Bounds
from riskcore.variant.ledger import Entry, Ledger


class Kind(NamedTuple):
    name: str
    harm: Harm
    footprint: Footprint = "circle"


KINDS = {
    "explosion_1": Kind("Explosion, klass 1", "blast"),
    "fragments_1_2": Kind("Splitter, riskgrupp 1.2", "blast"),
    "fire_1_3": Kind("Brand, riskgrupp 1.3", "fire"),
    "bleve": Kind("BLEVE", "fire"),
    "jet_fire": Kind("Jetflamma", "fire", "directed"),
    "vapour_cloud": Kind("Gasmolnsexplosion", "fire", "plume"),
    "toxic_gas": Kind("Giftigt gasmoln", "toxic", "plume"),
    "pool_fire": Kind("Pölbrand", "pool_fire"),
    "pool_fire_delayed": Kind("Fördröjd pölbrand", "pool_fire"),
    "flash_fire_3": Kind("Gasmolnsbrand, klass 3", "fire", "plume"),
    "toxic_vapour_3": Kind("Giftig ånga, klass 3", "toxic", "plume"),
    "explosion_5": Kind("Explosion, klass 5", "blast"),
    "fire_5": Kind("Brand, klass 5", "fire"),
    "toxic_liquid": Kind("Giftig vätska, klass 6", "toxic", "plume"),
    "corrosive": Kind("Frätande stänk", "corrosive", "directed"),
}


def class_entries(
    amounts: dict[str, Uncertain], path: str, owner: str, label: str, unit: str = ""
) -> dict[str, Entry]:
    return {
        name: Entry(
            f"{path}.{name}",
            f"{label}, {'övriga klasser' if name == 'other' else 'klass ' + name}",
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
        goods.tonnes_per_year or {}, f"{path}.tonnes_per_year", owner, "Godsmängd", "ton per år"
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
    key, label = f"{path}.scenario_reach_m.{scenario}", f"Konsekvensavstånd: {KINDS[scenario].name}"
    entry = Entry(key, label, source.scenario_reach_m[scenario], "given", "m", owner=source.name)
    return reach_of(ledger.take(entry))
