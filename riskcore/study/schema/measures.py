"""Measures, their costs, and the land uses to be judged."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from riskcore import limits
from riskcore.inputs.fields import (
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
from riskcore.inputs.people import Side
from riskcore.words import word

Money = Annotated[float, Within(high=1e12)]


class Measure(Section):
    name: Name | None = key("Shown in the report. Left out: by kind.", None)
    source: Name | None = key("Left out: every source that it suits.", None)
    reason: Text | None = key("A factor earns no credit without one.", None)
    provision: Text | None = key("Replaces the drafted provision.", None)
    cost_sek: Money | None = key("Paid once.", None, unit=word("unit.kronor"))
    annual_cost_sek: Money | None = key("Paid every year.", None, unit=word("unit.kronor"))


class BuildingFree(Measure):
    """Moves the plan's buildings straight back to the distance."""

    kind: Literal["building_free"] = key("A building-free distance.")
    distance_m: Distance = key("From `source`, or from the first source.", unit="m")


class LiquidBarrier(Measure):
    """A ditch or wall that limits a spill."""

    kind: Literal["liquid_barrier"] = key("A liquid barrier.")
    side: Side | None = key("Left out: the plan's, or both in format 1.", None)
    length_m: Annotated[float, Within(high=20_000, positive=True)] | None = key(
        "Left out: along the plan, or the whole route in format 1.", None, unit="m"
    )
    along_m: Along | None = key("Of its middle, as for a block. Left out: 0.", None, unit="m")

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.along_m is not None and self.length_m is None:
            raise ValueError("has a place but no length. Give length_m too.")
        return self


class LowerSpeed(Measure):
    """A lower speed limit. On a railway it changes derailment only."""

    kind: Literal["lower_speed"] = key("A lower speed.")
    speed_kmh: Annotated[float, Within(5, 400)] = key("The new limit.", unit="km/h")


class BuildingMeasure(Measure):
    """A fire-rated facade (against fire) or air intakes facing away (against toxic gas)."""

    kind: Literal["fire_rated_facade", "air_intakes_away"] = key("Which of the two.")
    indoor_lethality_factor: Fraction | None = key("Needs `reason`.", None)
    within_m: Distance | None = key(
        "From each source. Left out: all the plan's buildings.", None, unit="m"
    )


class GuardRail(Measure):
    """A guard rail: on a railway against derailment, on a road against every scenario."""

    kind: Literal["guard_rail"] = key("A guard rail.")
    frequency_factor: Fraction | None = key("Needs `reason`.", None)
    scenarios: list[Name] = key("Ids, in place of the usual ones.", list)


class EscapeRoutes(Measure):
    """Escape routes facing away. Qualitative: it changes no number."""

    kind: Literal["escape_routes"] = key("Escape routes.")


class NoOutdoorStay(Measure):
    """No playgrounds, terraces or the like near the source. Qualitative: it changes no number."""

    kind: Literal["no_outdoor_stay"] = key("No lasting stay outdoors.")


class SpillZone(Measure):
    """An area at a fuel station's unloading place that drains a spill away."""

    kind: Literal["spill_zone"] = key("A spill zone.")
    area_m2: Annotated[float, Within(1, 1000)] | None = key(
        "The largest pool that it leaves. Left out: 60.", None, unit="m²"
    )


class MovedUnloading(Measure):
    """Moves a point source straight away from the plan, which must be drawn."""

    kind: Literal["moved_unloading"] = key("A moved unloading place.")
    distance_m: Distance = key("To the nearest place where people stay.", unit="m")


class CustomMeasure(Measure):
    """The user's own factors. Each needs `reason`."""

    kind: Literal["custom"] = key("The user's own measure.")
    scenarios: list[Name] = key("Ids. Left out: all.", list)
    frequency_factor: Fraction | None = key("0 to 1.", None)
    reach_factor: Fraction | None = key("0 to 1.", None)
    indoor_lethality_factor: Fraction | None = key("0 to 1.", None)
    within_m: Distance | None = key("For the indoor factor.", None, unit="m")


AnyMeasure = Annotated[
    BuildingFree
    | LiquidBarrier
    | LowerSpeed
    | BuildingMeasure
    | GuardRail
    | EscapeRoutes
    | NoOutdoorStay
    | SpillZone
    | MovedUnloading
    | CustomMeasure,
    Field(discriminator="kind"),
]


def _proposed(written: Any) -> Any:
    if not isinstance(written, str):
        return written
    if written.strip().lower() not in ("proposed", "föreslagna"):
        raise ValueError(f"{written!r} is not known. Write proposed, or list the measures.")
    return "proposed"


Measures = Annotated[
    Annotated[list[AnyMeasure], Field(max_length=limits.MEASURES), Tag("<list>")]
    | Annotated[Literal["proposed"], Tag("<word>")],
    Discriminator(lambda value: "<word>" if isinstance(value, str) else "<list>"),
    BeforeValidator(_proposed),
]


class CostBenefit(Section):
    """What a measure can be worth. With this and its cost, the report weighs the two."""

    value_of_statistical_life_sek: Annotated[float, Within(high=1e12, positive=True)] | None = key(
        "Left out: 40.5 million, of 2018.", None, unit=word("unit.kronor")
    )
    years: Annotated[int, Within(1, 200)] | None = key(
        "Left out: 50.", None, unit=word("unit.years")
    )
    discount_rate: Fraction | None = key("Left out: 0.", None)
    disproportion_factor: Annotated[float, Within(1, 100)] | None = key("Left out: 1.", None)


class LandUse(Section):
    """A planned use of land, to be given a verdict."""

    name: Name = key("Shown in the report.")
    zone: Literal["A", "B", "C"] = key("A is the least sensitive; homes are C.")
    distance_m: Distance | None = key("From the first source.", None, unit="m")
    point: Name | None = key("A point of the map, in place of a distance.", None)

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        exactly_one(self, "distance_m", "point")
        return self
