"""What each measure does on its own, and whether it is worth its cost."""

from collections.abc import Sequence
from dataclasses import dataclass

from riskcore.analysis.variant.guidance import Valuation
from riskcore.analysis.variant.variant import Variant, with_measures
from riskcore.measures.effects import Credit, credit, factors_of, reached_by, set_back
from riskcore.study.load import Study
from riskcore.study.schema.measures import AnyMeasure, BuildingFree, LowerSpeed
from riskcore.study.schema.sources import Rail, Road, Trains


@dataclass(frozen=True)
class Economy:
    """Present values."""

    cost_sek: float
    benefit_sek: float
    reasonable: bool


@dataclass(frozen=True)
class Effect:
    measure: AnyMeasure
    credit: Credit
    factors: dict[str, float]
    scenario_names: list[str]
    model: Variant
    """The study with this measure and no other."""
    economy: Economy | None


def annuity(years: float, rate: float) -> float:
    """Present value of one krona at the end of each year.

    >>> annuity(50, 0), round(annuity(2, 0.1), 4)
    (50, 1.7355)
    """
    return (1 - (1 + rate) ** -years) / rate if rate else years


def effects(
    study: Study, base: Variant, measures: Sequence[AnyMeasure], valuation: Valuation | None
) -> list[Effect]:
    result = []
    for measure in measures:
        earned = credit(measure, base.scenarios)
        if _already_kept(measure, base):
            earned = "inapplicable"
        alone, economy = base, None
        if earned == "calculated":
            alone = with_measures(study, base, [measure])
            economy = _economy(measure, base, alone, valuation if study.spec.cost_benefit else None)
        names = list(dict.fromkeys(s.name for s in reached_by(measure, base.scenarios)))
        result.append(Effect(measure, earned, factors_of(measure), names, alone, economy))
    return result


def _already_kept(measure: AnyMeasure, base: Variant) -> bool:
    """A distance or a speed limit that asks no more than the study has."""
    if isinstance(measure, BuildingFree):
        if base.on_map:
            return False
        routes = set_back(base.routes, measure.distance_m, measure.source, on_map=False)
        drawn = base.site and len(base.site.planned_buildings)
        if not drawn and any(route.setback_m for route in routes.values()):
            return False
        built = [base.exposure.of_use(use)[1] for use in base.uses if use.zone != "A"]
        return all(
            route.clear_m <= min([base.to_buildings_m(route), *(each[index] for each in built)])
            for index, route in enumerate(routes.values())
        )
    if not isinstance(measure, LowerSpeed):
        return False
    sources = [source.spec for source in base.sources if measure.source in (None, source.spec.name)]
    moving: list[Road | Trains] = [s for s in sources if isinstance(s, Road)]
    moving += [t for s in sources if isinstance(s, Rail) for t in (s.freight, s.passenger) if t]
    return all(each.speed_kmh <= measure.speed_kmh for each in moving)


def _economy(
    measure: AnyMeasure, base: Variant, alone: Variant, valuation: Valuation | None
) -> Economy | None:
    costs = measure.cost_sek, measure.annual_cost_sek
    if not (valuation and base.societal and alone.societal) or costs == (None, None):
        return None
    years, rate, factor, life_sek = valuation
    saved = max(base.societal.expected_per_year - alone.societal.expected_per_year, 0.0)
    cost = (measure.cost_sek or 0.0) + (measure.annual_cost_sek or 0.0) * annuity(years, rate)
    benefit = saved * life_sek * annuity(years, rate)
    return Economy(cost, benefit, cost <= factor * benefit)
