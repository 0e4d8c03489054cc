"""Measures, their costs, and the land uses to be judged."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskcore.study.schema.fields import (
    Along,
    Distance,
    Fraction,
    Name,
    Section,
    Text,
    Within,
    exactly_one,
    key,
)

Money = Annotated[float, Within(high=1e12)]


class Measure(Section):
    name: Name | None = key("Namn", "Shown in the report. Left out: by kind.", None)
    source: Name | None = key("Riskkälla", "Left out: every source that it suits.", None)
    reason: Text | None = key("Motivering", "A factor earns no credit without one.", None)
    provision: Text | None = key("Planbestämmelse", "Replaces the drafted provision.", None)
    cost_sek: Money | None = key("Investering", "Paid once.", None, unit="kr")
    annual_cost_sek: Money | None = key("Årlig kostnad", "Paid every year.", None, unit="kr")


class BuildingFree(Measure):
    """Moves the plan's buildings straight back to the distance."""

    kind: Literal["building_free"] = key("Typ", "A building-free distance.")
    distance_m: Distance = key("Avstånd", "From `source`, or from the first source.", unit="m")


class LiquidBarrier(Measure):
    """A ditch or wall that limits a spill."""

    kind: Literal["liquid_barrier"] = key("Typ", "A liquid barrier.")
    side: Literal["plan", "opposite", "both"] | None = key(
        "Sida", "Left out: the plan's, or both in format 1.", None
    )
    length_m: Annotated[float, Within(high=20_000, positive=True)] | None = key(
        "Längd", "Left out: along the plan, or the whole route in format 1.", None, unit="m"
    )
    along_m: Along | None = key(
        "Läge längs leden", "Of its middle, as for a block. Left out: 0.", None, unit="m"
    )

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.along_m is not None and self.length_m is None:
            raise ValueError("has a place but no length. Give length_m too.")
        return self


class LowerSpeed(Measure):
    """A lower speed limit. On a railway it changes derailment only."""

    kind: Literal["lower_speed"] = key("Typ", "A lower speed.")
    speed_kmh: Annotated[float, Within(5, 400)] = key("Hastighet", "The new limit.", unit="km/h")


class BuildingMeasure(Measure):
    """A fire-rated facade (against fire) or air intakes facing away (against toxic gas)."""

    kind: Literal["fire_rated_facade", "air_intakes_away"] = key("Typ", "Which of the two.")
    indoor_lethality_factor: Fraction | None = key("Faktor inomhus", "Needs `reason`.", None)
    within_m: Distance | None = key(
        "Gäller inom", "From each source. Left out: all the plan's buildings.", None, unit="m"
    )


class GuardRail(Measure):
    """A guard rail: on a railway against derailment, on a road against every scenario."""

    kind: Literal["guard_rail"] = key("Typ", "A guard rail.")
    frequency_factor: Fraction | None = key("Faktor på frekvens", "Needs `reason`.", None)
    scenarios: list[Name] = key("Scenarier", "Ids, in place of the usual ones.", list)


class EscapeRoutes(Measure):
    """Escape routes facing away. Qualitative: it changes no number."""

    kind: Literal["escape_routes"] = key("Typ", "Escape routes.")


class CustomMeasure(Measure):
    """The user's own factors. Each needs `reason`."""

    kind: Literal["custom"] = key("Typ", "The user's own measure.")
    scenarios: list[Name] = key("Scenarier", "Ids. Left out: all.", list)
    frequency_factor: Fraction | None = key("Faktor på frekvens", "0 to 1.", None)
    reach_factor: Fraction | None = key("Faktor på konsekvensavstånd", "0 to 1.", None)
    indoor_lethality_factor: Fraction | None = key("Faktor inomhus", "0 to 1.", None)
    within_m: Distance | None = key("Gäller inom", "For the indoor factor.", None, unit="m")


AnyMeasure = Annotated[
    BuildingFree
    | LiquidBarrier
    | LowerSpeed
    | BuildingMeasure
    | GuardRail
    | EscapeRoutes
    | CustomMeasure,
    Field(discriminator="kind"),
]


class CostBenefit(Section):
    """With this and a cost on a measure, the report weighs one against the other."""

    value_of_statistical_life_sek: Annotated[float, Within(high=1e12, positive=True)] = key(
        "Värde av ett statistiskt liv", "No default.", unit="kr"
    )
    years: Annotated[int, Within(1, 200)] | None = key(
        "Kalkylperiod", "Left out: 50.", None, unit="år"
    )
    discount_rate: Fraction | None = key("Kalkylränta", "Left out: 0.", None)
    disproportion_factor: Annotated[float, Within(1, 100)] | None = key(
        "Godtagbar kvot mellan kostnad och nytta", "Left out: 1.", None
    )


class LandUse(Section):
    """A planned use of land, to be given a verdict."""

    name: Name = key("Markanvändning", "Shown in the report.")
    zone: Literal["A", "B", "C"] = key("Zon", "A is the least sensitive; homes are C.")
    distance_m: Distance | None = key("Avstånd", "From the first source.", None, unit="m")
    point: Name | None = key("Punkt", "A point of the map, in place of a distance.", None)

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        exactly_one(self, "distance_m", "point")
        return self
