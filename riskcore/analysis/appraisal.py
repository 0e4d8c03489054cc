"""What each measure does on its own, and whether it is worth its cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.variant.guidance import Valuation
from riskcore.analysis.variant.variant import Variant, with_measures
from riskcore.measures.base import Credit, Measure
from riskcore.study.load import Study


@dataclass(frozen=True)
class Economy:
    """Present values."""

    cost_sek: float
    benefit_sek: float
    reasonable: bool


@dataclass(frozen=True)
class Effect:
    """One chosen measure, with what it earns."""

    measure: Measure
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


def fitted(measures: Sequence[Measure], before: SituationOf) -> list[Measure]:
    """Each measure, kept to the sources that it can act on."""
    result: list[Measure] = []
    for measure in measures:
        result.append(measure.fitted(before, result))
    return result


def effects(
    study: Study, before: SituationOf, measures: Sequence[Measure], valuation: Valuation | None
) -> list[Effect]:
    """What each measure does to the study without measures, on its own."""
    base = before.variant
    result = []
    for measure in measures:
        credit = measure.credit(before.scenarios, before.sources)
        if measure.asks_nothing_new(before):
            credit = "inapplicable"
        alone = base
        economy = None
        if credit == "calculated":
            alone = with_measures(study, base, [measure])
            economy = _economy(measure, base, alone, valuation if study.spec.cost_benefit else None)
        acted_on = compress(before.scenarios, measure.acts_on(before.scenarios, before.sources))
        names = list(dict.fromkeys(scenario.name for scenario in acted_on))
        result.append(Effect(measure, credit, measure.factors, names, alone, economy))
    return result


def cost_sek(measure: Measure, valuation: Valuation) -> float:
    """The present value of what the study says that the measure costs."""
    yearly_sek = measure.annual_cost_sek or 0.0
    return (measure.cost_sek or 0.0) + yearly_sek * annuity(
        valuation.years, valuation.discount_rate
    )


def _economy(
    measure: Measure, base: Variant, alone: Variant, valuation: Valuation | None
) -> Economy | None:
    if not (valuation and base.societal and alone.societal and measure.has_cost):
        return None
    years, rate, factor, life_sek = valuation
    saved = max(base.societal.expected_per_year - alone.societal.expected_per_year, 0.0)
    cost = cost_sek(measure, valuation)
    benefit = saved * life_sek * annuity(years, rate)
    return Economy(cost, benefit, cost <= factor * benefit)
