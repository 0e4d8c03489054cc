"""The values that a variant is advised on and appraised by, beyond its criteria."""

from dataclasses import dataclass
from typing import NamedTuple

from riskcore.study.load import Study
from riskcore.variant.ledger import Inputs, Ledger
from riskcore.variant.measures import credit
from riskcore.variant.variant import Variant


class DesignFire(NamedTuple):
    critical_flux_kw_m2: float
    flame_emission_kw_m2: float
    flame_width_m: float
    flame_height_m: float
    pool_area_m2: float


class Valuation(NamedTuple):
    years: float
    discount_rate: float
    disproportion_factor: float
    value_of_statistical_life_sek: float


@dataclass(frozen=True)
class Guidance:
    """What does not apply to the study is None, and is not in `inputs`."""

    inputs: Inputs
    screening_m: float
    track_m: float | None
    fire: DesignFire | None
    valuation: Valuation | None


def gather_guidance(study: Study, base: Variant) -> Guidance:
    spec, ledger = study.spec, Ledger(study.spec, study.method)
    screening_m = ledger.take("criteria.screening_distance_m")
    track_m = fire = valuation = None
    if any(scenario.harm == "pool_fire" for scenario in base.scenarios):
        fire = DesignFire(*(ledger.take(f"facade.{name}") for name in DesignFire._fields))
    if any(source.kind == "rail" for source in spec.sources):
        track_m = ledger.take("criteria.track_clearance_m")
    costed = [m for m in spec.measures if (m.cost_sek, m.annual_cost_sek) != (None, None)]
    if (
        spec.cost_benefit
        and base.people
        and any(credit(m, base.scenarios) == "calculated" for m in costed)
    ):
        usual = {name: f"cost_benefit.{name}" for name in Valuation._fields[:3]}
        entries = (
            ledger.given(spec.cost_benefit, name, "cost_benefit", otherwise=usual.get(name, ""))
            for name in Valuation._fields
        )
        valuation = Valuation(*map(ledger.take, entries))
    if any(measure.kind == "liquid_barrier" for measure in spec.measures):
        ledger.take("facade.behind_barrier_m")
    return Guidance(ledger.record, screening_m, track_m, fire, valuation)
