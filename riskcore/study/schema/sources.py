"""Roads, railways, fuel stations and sources with the user's own scenarios."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from riskcore import limits
from riskcore.inputs.fields import (
    Distance,
    Flag,
    Fraction,
    Name,
    ReachValue,
    Section,
    Share,
    Text,
    Within,
    Year,
    exactly_one,
    in_swedish,
    key,
)
from riskcore.inputs.goods import Dated, Explosives, RailGoods, RoadGoods, Yearly
from riskcore.inputs.layout import At, Height, Track, Tracks
from riskcore.inputs.map import LayerOrFile
from riskcore.inputs.physics import NameOrMix, Release
from riskcore.method.types.distributions import Distribution, Uncertain
from riskcore.method.types.scenario import Harm
from riskcore.words import word

RoadClass = Annotated[
    Literal["primary", "secondary", "not_recommended"] | None,
    in_swedish(primär="primary", sekundär="secondary", **{"ej rekommenderad": "not_recommended"}),
]
Growth = Annotated[Uncertain, Within(0.2, 10)]


def _keys_or(word: str, swedish: str) -> BeforeValidator:
    def read(written: Any) -> Any:
        if isinstance(written, str) and written.strip().lower() in (word, swedish):
            return word
        if not isinstance(written, dict):
            raise ValueError(
                f"must be given. Describe the dangerous goods, or write goods: {word}."
            )
        return written

    return BeforeValidator(read)


_WORD_OR_KEYS = Discriminator(lambda value: "<word>" if isinstance(value, str) else "<keys>")


class Source(Section):
    name: Name = key("Shown in the report; different for each source.")
    building_free_m: Distance = key("From the road's edge or the nearest track's centre.", unit="m")
    people_free_m: Distance = key("The verge runs from here to `building_free_m`.", 0.0, unit="m")
    day_share: Fraction | None = key(
        "Of the traffic or the accidents. Left out: even over the hours.", None
    )

    @model_validator(mode="after")
    def _verge_has_width(self) -> Self:
        if self.people_free_m > self.building_free_m:
            raise ValueError("people_free_m lies beyond building_free_m. Make it the smaller.")
        return self


class Line(Source):
    offset_m: Distance = key("How far behind the first source this lies.", 0.0, unit="m")
    line: LayerOrFile | None = key("Geodata file with the centre line.", None)
    height: Height | None = key("Above or below the plan.", None)

    @property
    def lanes(self) -> list[Track]:
        """Its tracks or carriageways, where it lists them."""
        return getattr(self, "tracks", None) or getattr(self, "carriageways", [])


class GoodsRoute(Line):
    scenario_reach_m: dict[str, ReachValue] = key(
        "Replaces the reach of a scenario, by its id.", dict, unit="m"
    )


class Traffic(Section):
    """Road traffic, both directions together."""

    year: Year | None = key("Year of the count.", None)
    aadt: Annotated[Uncertain, Within(high=500_000, positive=True)] = key(
        "Vehicles per day.", unit=word("unit.vehicles_per_day")
    )
    heavy_share: Annotated[Uncertain, Within(high=1, positive=True)] = key("Share of trucks.")
    axle_pairs_per_vehicle: Annotated[Uncertain, Within(1, 6)] | None = key(
        "Mean over all vehicles. Left out: 1.43 per truck.", None
    )
    growth_heavy: Growth | None = key("Total factor to the horizon year. Left out: 1.", None)
    growth_light: Growth | None = key("Total factor to the horizon year. Left out: 1.", None)
    growth_heavy_per_year: Yearly | None = key("In place of the total, such as `1,5 %`.", None)
    growth_light_per_year: Yearly | None = key("In place of the total.", None)

    @model_validator(mode="after")
    def _grows_once(self) -> Self:
        for name in ("growth_heavy", "growth_light"):
            if None not in (getattr(self, name), getattr(self, f"{name}_per_year")):
                raise ValueError(f"has both {name} and {name}_per_year. Keep one.")
        return self


class Accidents(Section):
    """Accidents counted on a stretch, in the traffic of `traffic.aadt`."""

    count: Annotated[int, Within(high=100_000)] = key("0 will do.")
    years: Annotated[float, Within(0.5, 100)] = key("Of the count.", unit=word("unit.years"))
    length_km: Annotated[float, Within(0.05, 500)] = key("Of the count.", unit="km")


class SubstanceChoice(Section):
    """Which substance stands for each kind of goods, when reach is computed."""

    flammable_gas: Name = key("Class 2.1.", "lpg")
    toxic_gas: NameOrMix = key("Class 2.3: a name, or shares by name.", "sulphur_dioxide")
    flammable_liquid: Name = key("Class 3.", "petrol")
    volatile_toxic_liquid: Name = key("Class 3.", "propylene_oxide")
    toxic_liquid: Name = key("Class 6.", "dimethyl_sulphate")


class Road(GoodsRoute):
    """A road with dangerous goods."""

    kind: Literal["road"] = key("A road.")
    speed_kmh: Annotated[float, Within(5, 120)] = key("Speed limit.", unit="km/h")
    width_m: Annotated[float, Within(high=200)] = key(
        "Edge to edge. Left out: every accident lies at the near edge.", 0.0, unit="m"
    )
    accidents_per_million_vehicle_km: Annotated[Uncertain, Within(high=100)] | None = key(
        "Accident rate. Give this or `accidents`.", None, unit=word("unit.per_million_vehicle_km")
    )
    accidents: Accidents | None = key("Gives the rate.", None)
    road_class: RoadClass = key("As a route for dangerous goods. Also primär, sekundär.", None)
    carriageways: Tracks = key("`width_m` is then that of each.", list)
    traffic: Traffic = key("Count and forecast.")
    goods: Annotated[
        Annotated[RoadGoods, Tag("<keys>")] | Annotated[Literal["unknown"], Tag("<word>")],
        _WORD_OR_KEYS,
        _keys_or("unknown", "okänt"),
    ] = key("`unknown` assumes a share and a mix, for an early study.")
    reach: Literal["physical", "published"] = key(
        "Computed from physics, or as printed by Briab (2024).", "physical"
    )
    explosives: Explosives = key("Class 1.", Explosives)
    substances: SubstanceChoice = key("By name.", SubstanceChoice)

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        exactly_one(self, "accidents_per_million_vehicle_km", "accidents")
        return self


class Trains(Dated):
    """One type of train, both directions together."""

    trains_per_day: Annotated[Uncertain, Within(high=5000)] = key(
        "In `year`, or the horizon year.", unit=word("unit.per_day")
    )
    speed_kmh: Annotated[float, Within(5, 400)] = key("Top speed.", unit="km/h")
    derailments_per_train_km: Annotated[Uncertain, Within(high=1e-3)] | None = key(
        "Left out: by `switches`.", None, unit=word("unit.per_train_km")
    )
    lateral_m: Annotated[Uncertain, Within(high=200)] | None = key(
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

    flammable_gas: Name = key("Class 2.1.", "propane")
    toxic_gas: NameOrMix = key("Class 2.3: a name, or shares by name.", "chlorine")


class Rail(GoodsRoute):
    """A railway."""

    kind: Literal["rail"] = key("A railway.")
    switches: Flag | None = key(
        "Switches make derailment ten times as likely. Left out: none, with a warning.", None
    )
    days_per_year: Annotated[Uncertain, Within(high=366)] | None = key(
        "Left out: 365.", None, unit=word("unit.days")
    )
    tracks: Tracks = key("Left out: all traffic runs on the nearest.", list)
    freight: Trains | None = key("Freight trains.", None)
    passenger: Trains | None = key("Passenger trains.", None)
    goods: Annotated[
        Annotated[RailGoods, Tag("<keys>")] | Annotated[Literal["none"], Tag("<word>")],
        _WORD_OR_KEYS,
        _keys_or("none", "inget"),
    ] = key("`none` for a study of derailment alone.")
    reach: Literal["physical", "published"] = key(
        "Computed for gases, or all as printed by Sweco (2023).", "published"
    )
    substances: RailSubstances = key("By name.", RailSubstances)

    @model_validator(mode="after")
    def _has_trains(self) -> Self:
        if not self.freight and (self.goods != "none" or not self.passenger):
            raise ValueError("has no freight trains. Add freight, or passenger with goods: none.")
        return self


class OwnScenario(Section):
    id: Name = key("Names the scenario in results and measures.")
    name: Name | None = key("Shown in the report. Left out: the id.", None)
    reach_m: ReachValue | None = key(
        "Lethal reach outdoors. Give this or `release`.", None, unit="m"
    )
    release: Release | None = key("Computes the reach.", None)
    indoor_lethality: Share = key("Within the reach.")
    plume_deg: Annotated[Uncertain, Within(high=360, positive=True)] | None = key(
        "Makes it a plume.", None, unit="°"
    )
    direction_factor: Share | None = key("Makes it a directed release.", None)
    harm: Harm = key("Decides which measures apply to it.", "other")
    reason: Text | None = key("Where the values come from.", None)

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


class CustomScenario(OwnScenario):
    """A route's scenario of the user's own."""

    frequency_per_km_year: Annotated[Uncertain, Within(high=1)] = key(
        "Before any direction factor.", unit=word("unit.per_km_year")
    )


class PointScenario(OwnScenario):
    """A point source's scenario."""

    frequency_per_year: Annotated[Uncertain, Within(high=1)] = key(
        "Before any direction factor.", unit=word("unit.per_year")
    )


class Custom(Line):
    """A route with the user's own scenarios."""

    kind: Literal["custom"] = key("The user's own scenarios.")
    scenarios: list[CustomScenario] = key("One or more.", min_length=1, max_length=limits.SCENARIOS)


class Place(Source):
    offset_m: ClassVar[float] = 0.0
    line: ClassVar[None] = None

    building_free_m: Distance = key("Where the surroundings begin, all round.", 0.0, unit="m")
    at: At | None = key("The first source needs none without a map.", None)


class PointSource(Place):
    """A plant or a tank, with the user's own scenarios."""

    kind: Literal["point"] = key("A point source.")
    scenarios: list[PointScenario] = key("One or more.", min_length=1, max_length=limits.SCENARIOS)


class FuelStation(Place):
    """The unloading place of a fuel station."""

    kind: Literal["fuel_station"] = key("A fuel station.")
    building_free_m: Distance = key(
        "Where the surroundings begin. The default is assumed.", 25.0, unit="m"
    )
    deliveries_per_week: Annotated[Uncertain, Within(high=200)] | None = key(
        "Left out: 4.", None, unit=word("unit.per_week")
    )
    unloading_minutes: Annotated[Uncertain, Within(high=1440)] | None = key(
        "Left out: 30.", None, unit="min"
    )


AnySource = Annotated[Road | Rail | Custom | PointSource | FuelStation, Field(discriminator="kind")]
