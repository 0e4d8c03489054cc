"""What each measure does on its own, and whether it is worth its cost."""

from dataclasses import dataclass

from riskcore.inputs import Inputs
from riskcore.model import Model, with_measures
from riskcore.risk.measures import Credit, credit, factors_of, reached_by, set_back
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
    model: Model
    """The study with this measure and no other."""
    economy: Economy | None


def annuity(years: float, rate: float) -> float:
    """Present value of one krona at the end of each year.

    >>> annuity(50, 0), round(annuity(2, 0.1), 4)
    (50, 1.7355)
    """
    return (1 - (1 + rate) ** -years) / rate if rate else years


def effects(study: Study, base: Model, inputs: Inputs) -> list[Effect]:
    result = []
    for index, measure in enumerate(study.spec.measures):
        earned = credit(measure, base.scenarios)
        if _already_kept(measure, base):
            earned = "inapplicable"
        alone, economy = base, None
        if earned == "calculated":
            alone = with_measures(study, base, [measure])
            economy = _economy(study, measure, base, alone, inputs)
        elif earned != "qualitative":
            why = (
                "needs a factor and a reason" if earned == "unsupported" else "changes nothing here"
            )
            inputs.warn(earned, f"measures[{index}] ({measure.kind}) {why}, so it earns no credit.")
        names = list(dict.fromkeys(s.name for s in reached_by(measure, base.scenarios)))
        result.append(Effect(measure, earned, factors_of(measure), names, alone, economy))
    if study.spec.cost_benefit and not any(effect.economy for effect in result):
        message = "cost_benefit has no effect without people and a credited measure with a cost."
        inputs.warn("unused", message, key="cost_benefit")
    return result


def _already_kept(measure: AnyMeasure, base: Model) -> bool:
    """A distance or a speed limit that asks no more than the study has."""
    if isinstance(measure, BuildingFree):
        return not base.site and base.routes == set_back(
            base.routes, measure.distance_m, measure.source, on_map=False
        )
    if not isinstance(measure, LowerSpeed):
        return False
    sources = [source.spec for source in base.sources if measure.source in (None, source.spec.name)]
    moving: list[Road | Trains] = [s for s in sources if isinstance(s, Road)]
    moving += [t for s in sources if isinstance(s, Rail) for t in (s.freight, s.passenger) if t]
    return all(each.speed_kmh <= measure.speed_kmh for each in moving)


def _economy(
    study: Study, measure: AnyMeasure, base: Model, alone: Model, inputs: Inputs
) -> Economy | None:
    settings, costs = study.spec.cost_benefit, (measure.cost_sek, measure.annual_cost_sek)
    if not (settings and base.societal and alone.societal) or costs == (None, None):
        return None
    years, rate, factor = (
        inputs.take(inputs.given(settings, name, "cost_benefit", otherwise=f"cost_benefit.{name}"))
        for name in ("years", "discount_rate", "disproportion_factor")
    )
    life_sek = inputs.take(inputs.given(settings, "value_of_statistical_life_sek", "cost_benefit"))
    saved = max(base.societal.expected_per_year - alone.societal.expected_per_year, 0.0)
    cost = (measure.cost_sek or 0.0) + (measure.annual_cost_sek or 0.0) * annuity(years, rate)
    benefit = saved * life_sek * annuity(years, rate)
    return Economy(cost, benefit, cost <= factor * benefit)
