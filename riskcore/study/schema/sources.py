"""Roads, railways and sources with the user's own scenarios."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from riskcore.core import limits
from riskcore.core.distributions import Distribution, Uncertain
from riskcore.core.scenario import Harm
from riskcore.study.schema.fields import (
    Distance,
    Flag,
    Name,
    ReachValue,
    Section,
    Share,
    Text,
    Within,
    Year,
    exactly_one,
    key,
)
from riskcore.study.schema.goods import Explosives, RailGoods, RoadGoods
from riskcore.study.schema.physics import NameOrMix, Release
from riskcore.study.schema.site import LayerOrFile

Growth = Annotated[Uncertain, Within(0.2, 10)]


def _none_word(written: Any) -> Any:
    if isinstance(written, str) and written.strip().lower() in ("none", "inget"):
        return "none"
    if not isinstance(written, dict):
        raise ValueError("must be given. Describe the dangerous goods, or write goods: none.")
    return written


class Source(Section):
    name: Name = key("Namn", "Shown in the report; different for each source.")
    building_free_m: Distance = key(
        "Bebyggelsefritt avstånd", "From the road's edge or the nearest track's centre.", unit="m"
    )
    people_free_m: Distance = key(
        "Personfritt avstånd", "The verge runs from here to `building_free_m`.", 0.0, unit="m"
    )
    offset_m: Distance = key(
        "Läge bakom första riskkällan", "How far behind the first source this lies.", 0.0, unit="m"
    )
    line: LayerOrFile | None = key("Sträckning", "Geodata file with the centre line.", None)

    @model_validator(mode="after")
    def _verge_has_width(self) -> Self:
        if self.people_free_m > self.building_free_m:
            raise ValueError("people_free_m lies beyond building_free_m. Make it the smaller.")
        return self


class GoodsRoute(Source):
    scenario_reach_m: dict[str, ReachValue] = key(
        "Egna konsekvensavstånd", "Replaces the reach of a scenario, by its id.", dict, unit="m"
    )


class Traffic(Section):
    """Road traffic, both directions together."""

    year: Year | None = key("Mätår", "Year of the count.", None)
    aadt: Annotated[Uncertain, Within(high=500_000, positive=True)] = key(
        "Årsdygnstrafik", "Vehicles per day.", unit="fordon per dygn"
    )
    heavy_share: Annotated[Uncertain, Within(high=1, positive=True)] = key(
        "Andel tung trafik", "Share of trucks."
    )
    axle_pairs_per_vehicle: Annotated[Uncertain, Within(1, 6)] | None = key(
        "Axelpar per fordon", "Mean over all vehicles. Left out: 1.43 per truck.", None
    )
    growth_heavy: Growth | None = key(
        "Uppräkningstal, lastbilar", "Total factor to the horizon year. Left out: 1.", None
    )
    growth_light: Growth | None = key(
        "Uppräkningstal, personbilar", "Total factor to the horizon year. Left out: 1.", None
    )


class SubstanceChoice(Section):
    """Which substance stands for each kind of goods, when reach is computed."""

    flammable_gas: Name = key("Brandfarlig gas", "Class 2.1.", "lpg")
    toxic_gas: NameOrMix = key(
        "Giftig gas", "Class 2.3: a name, or shares by name.", "sulphur_dioxide"
    )
    flammable_liquid: Name = key("Brandfarlig vätska", "Class 3.", "petrol")
    volatile_toxic_liquid: Name = key("Lättflyktig giftig vätska", "Class 3.", "propylene_oxide")
    toxic_liquid: Name = key("Giftig vätska", "Class 6.", "dimethyl_sulphate")


class Road(GoodsRoute):
    """A road with dangerous goods."""

    kind: Literal["road"] = key("Typ", "A road.")
    speed_kmh: Annotated[float, Within(5, 120)] = key("Hastighet", "Speed limit.", unit="km/h")
    width_m: Annotated[float, Within(high=200)] = key(
        "Vägbredd", "Edge to edge. Left out: every accident lies at the near edge.", 0.0, unit="m"
    )
    accidents_per_million_vehicle_km: Annotated[Uncertain, Within(high=100)] = key(
        "Olyckskvot", "Accident rate.", unit="per miljon fordonskm"
    )
    traffic: Traffic = key("Trafik", "Count and forecast.")
    goods: RoadGoods = key("Farligt gods", "Counts, or a share of heavy traffic.")
    reach: Literal["physical", "published"] = key(
        "Konsekvensavstånd", "Computed from physics, or as printed by Briab (2024).", "physical"
    )
    explosives: Explosives = key("Explosiva ämnen", "Class 1.", Explosives)
    substances: SubstanceChoice = key("Dimensionerande ämnen", "By name.", SubstanceChoice)


class Trains(Section):
    """One type of train, both directions together."""

    trains_per_day: Annotated[Uncertain, Within(high=5000)] = key(
        "Antal tåg", "In the horizon year.", unit="per dygn"
    )
    speed_kmh: Annotated[float, Within(5, 400)] = key("Hastighet", "Top speed.", unit="km/h")
    derailments_per_train_km: Annotated[Uncertain, Within(high=1e-3)] | None = key(
        "Urspårningsfrekvens", "Left out: by `switches`.", None, unit="per tågkm"
    )
    lateral_m: Annotated[Uncertain, Within(high=200)] | None = key(
        "Sidoavstånd vid urspårning",
        "How far from the track a derailed train ends up, whichever side. Left out: by UIC.",
        None,
        unit="m",
    )

    @model_validator(mode="after")
    def _lateral_ends(self) -> Self:
        if isinstance(self.lateral_m, Distribution) and not self.lateral_m.bounded:
            raise ValueError(
                "lateral_m needs a greatest distance. Use a table, pert or triangular."
            )
        return self


class RailSubstances(Section):
    """Which substance stands for each class of gas, when reach is computed."""

    flammable_gas: Name = key("Brandfarlig gas", "Class 2.1.", "propane")
    toxic_gas: NameOrMix = key("Giftig gas", "Class 2.3: a name, or shares by name.", "chlorine")


class Rail(GoodsRoute):
    """A railway."""

    kind: Literal["rail"] = key("Typ", "A railway.")
    switches: Flag | None = key(
        "Växlar",
        "Switches make derailment ten times as likely. Left out: none, with a warning.",
        None,
    )
    days_per_year: Annotated[Uncertain, Within(high=366)] | None = key(
        "Trafikdygn per år", "Left out: 365.", None, unit="dygn"
    )
    freight: Trains | None = key("Godståg", "Freight trains.", None)
    passenger: Trains | None = key("Persontåg", "Passenger trains.", None)
    goods: Annotated[
        Annotated[RailGoods, Tag("<keys>")] | Annotated[Literal["none"], Tag("<word>")],
        Discriminator(lambda value: "<word>" if isinstance(value, str) else "<keys>"),
        BeforeValidator(_none_word),
    ] = key("Farligt gods", "`none` for a study of derailment alone.")
    reach: Literal["physical", "published"] = key(
        "Konsekvensavstånd", "Computed for gases, or all as printed by Sweco (2023).", "published"
    )
    substances: RailSubstances = key("Dimensionerande ämnen", "By name.", RailSubstances)

    @model_validator(mode="after")
    def _has_trains(self) -> Self:
        if not self.freight and (self.goods != "none" or not self.passenger):
            raise ValueError("has no freight trains. Add freight, or passenger with goods: none.")
        return self


class CustomScenario(Section):
    """A scenario of the user's own."""

    id: Name = key("Id", "Names the scenario in results and measures.")
    name: Name | None = key("Namn", "Shown in the report. Left out: the id.", None)
    frequency_per_km_year: Annotated[Uncertain, Within(high=1)] = key(
        "Frekvens", "Before any direction factor.", unit="per km och år"
    )
    reach_m: ReachValue | None = key(
        "Konsekvensavstånd", "Lethal reach outdoors. Give this or `release`.", None, unit="m"
    )
    release: Release | None = key("Utsläpp", "Computes the reach.", None)
    indoor_lethality: Share = key("Andel omkomna inomhus", "Within the reach.")
    plume_deg: Annotated[Uncertain, Within(high=360, positive=True)] | None = key(
        "Spridningsvinkel", "Makes it a plume.", None, unit="°"
    )
    direction_factor: Share | None = key("Riktningsfaktor", "Makes it a directed release.", None)
    harm: Harm = key("Skadeverkan", "Decides which measures apply to it.", "other")
    reason: Text | None = key("Underlag", "Where the values come from.", None)

    @model_validator(mode="after")
    def _one_reach(self) -> Self:
        exactly_one(self, "reach_m", "release")
        return self

    @model_validator(mode="after")
    def _direction_once(self) -> Self:
        if self.plume_deg is not None and self.direction_factor is not None:
            raise ValueError(
                "has both plume_deg and direction_factor. Direction enters once: keep one."
            )
        return self


class Custom(Source):
    """A route with the user's own scenarios."""

    kind: Literal["custom"] = key("Typ", "The user's own scenarios.")
    scenarios: list[CustomScenario] = key(
        "Scenarier", "One or more.", min_length=1, max_length=limits.SCENARIOS
    )


AnySource = Annotated[Road | Rail | Custom, Field(discriminator="kind")]
