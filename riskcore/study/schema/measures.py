"""The list of measures, what they can be worth, and the land uses to be judged."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from riskcore import limits
from riskcore.inputs.fields import (
    Distance,
    Flag,
    Fraction,
    Name,
    Reason,
    Section,
    Within,
    exactly_one,
    key,
)
from riskcore.measures.kinds import AnyMeasure
from riskcore.words import word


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
    outdoor: Flag | None = key("Ground with no building. Left out: so in zone A.", None)
    distance_m: Distance | None = key("From the first source.", None, unit="m")
    point: Name | None = key("A point of the map, in place of a distance.", None)
    departure: Reason = key("Why it may stand nearer than it should.", None)

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        exactly_one(self, "distance_m", "point")
        return self
