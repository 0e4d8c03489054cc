"""Where a source lies: a route's tracks and height, and a point source's place."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from riskcore import limits
from riskcore.inputs.fields import Along, Section, Text, Within, in_swedish, key
from riskcore.inputs.goods import require_sum_of_one
from riskcore.inputs.map import Coordinate


class Track(Section):
    """One track of a railway, or one carriageway of a road."""

    offset_m: Annotated[float, Within(high=200)] = key(
        "How far behind the nearest one this lies: 0 for that one.", unit="m"
    )
    share: Annotated[float, Within(high=1)] = key("Of all kinds of traffic.")


def _make_one_route(tracks: list[Track]) -> list[Track]:
    """The tracks, if they carry all the traffic and one of them is the nearest."""
    if tracks:
        require_sum_of_one([track.share for track in tracks])
        if min(track.offset_m for track in tracks):
            raise ValueError(
                "lacks the nearest one, which distances run from. Give it offset_m: 0."
            )
    return tracks


Tracks = Annotated[list[Track], Field(max_length=8), AfterValidator(_make_one_route)]


def _open_to_the_sky(written: Any) -> Any:
    """The form as it is written, unless it is one that the method does not cover."""
    if str(written).strip().lower() in ("tunnel", "deck", "överdäckning"):
        raise ValueError(
            "the method does not apply in a tunnel or under a deck, where blast, fire and gas "
            "behave otherwise. Have it assessed by other means, and list it under inventory with "
            "that judgement."
        )
    return written


class Height(Section):
    """The route above or below the plan. Left out: level ground."""

    form: Annotated[
        Literal["cutting", "bank", "bridge", "slope"],
        in_swedish(skärning="cutting", bro="bridge", slänt="slope"),
        BeforeValidator(_open_to_the_sky),
    ] = key("Also skärning, bro, slänt. A tunnel or a deck is refused.")
    above_plan_m: Annotated[float, Within(-100, 100)] = key(
        "Negative where the route lies below it.", unit="m"
    )
    reach_factor: Annotated[float, Within(0.1, 10)] | None = key(
        "For spills and derailment. Needs `reason`.", None
    )
    reason: Text | None = key("Printed in the report.", None)

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        too_high = self.form == "cutting" and self.above_plan_m > 0
        too_low = self.form in ("bank", "bridge") and self.above_plan_m < 0
        if too_high or too_low:
            raise ValueError(
                f"a {self.form} does not lie {self.above_plan_m:g} m above the plan. Mend the "
                "sign, or write form: slope."
            )
        if self.reach_factor is not None and not self.reason:
            raise ValueError("has a factor but no reason. Give the reason.")
        if self.above_plan_m >= 0 and (self.reach_factor or 1) < 1:
            raise ValueError(
                "a route that is not below the plan never has less risk than on flat ground. "
                "Give a reach_factor of 1 or more."
            )
        return self


class At(Section):
    """A point source's place: as for a block, or with `x` and `y` on a map."""

    distance_m: Along | None = key(
        "From the first source, towards the plan; negative beyond it.", None, unit="m"
    )
    along_m: Along | None = key("Left out: 0.", None, unit="m")
    x: Coordinate | None = key("Easting, in the map's `crs`.", None)
    y: Coordinate | None = key("Northing, in the map's `crs`.", None)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"x", "y"}, {"distance_m"}, {"distance_m", "along_m"}):
            raise ValueError("is no place. Give distance_m and along_m, or x and y on a map.")
        return self


class _BehindTheFirst(Within):
    """A route's `offset_m`, with a message of its own for a negative one."""

    def check(self, number: float) -> float:
        if number < 0:
            raise ValueError(
                f"{number:g} would put the route on the plan's side of the first source. For a "
                f"route behind the plan, write at: {{distance_m: {-number:g}}} in its place."
            )
        return super().check(number)


Offset = Annotated[float, _BehindTheFirst(high=limits.REACH_M)]


class _OnThePlansSide(Within):
    """The distance to a route behind the plan, with a message of its own for the wrong side."""

    def check(self, number: float) -> float:
        if number <= 0:
            raise ValueError(
                f"{number:g} is not on the plan's side of the first source. For a route on the "
                f"other side, write offset_m: {abs(number):g} in place of at."
            )
        return super().check(number)


class Behind(Section):
    """The place of a route behind the plan. It is parallel to the first source."""

    distance_m: Annotated[float, _OnThePlansSide(high=5000, positive=True)] = key(
        "From the first source to its near edge, or the centre of its nearest track.", unit="m"
    )
