"""People beside a straight route, and how their deaths are counted and judged."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from riskcore import limits
from riskcore.inputs.fields import (
    Distance,
    Flag,
    Name,
    Section,
    Share,
    Within,
    folder_of,
    from_table,
    in_swedish,
    key,
    row_as,
)
from riskcore.method.risk.counting import Counting
from riskcore.method.types.distributions import Uncertain
from riskcore.read.tables.headings import Column
from riskcore.read.tables.sections import OUTDOOR_COLUMNS, sections_table
from riskcore.words import word

Density = Annotated[Uncertain, Within(high=500_000)]
Level = Annotated[float, Within(high=1, positive=True)]

NEW_MEANS = "The plan brings these people; if false, they are there already. Left out: by format."

_PER_KM2 = word("unit.people_per_km2")
Side = Annotated[
    Literal["plan", "opposite", "both"],
    in_swedish(båda="both", planområdet="plan", plansidan="plan", motsatt="opposite"),
]


# What a band and the even density have in common.
class Occupants(Section):
    night_density_per_km2: Density | None = key("Left out: as by day.", None, unit=_PER_KM2)
    outdoors_day: Share | None = key("Left out: 7 %.", None)
    outdoors_night: Share | None = key("Left out: 1 %.", None)


class Band(Occupants):
    """People in a strip along the route. Bands add to each other and to the even density."""

    name: Name | None = key("Shown in the report.", None)
    side: Side = key("Also planområdet, motsatt, båda.", "both")
    from_m: Distance = key("From the nearest source on that side.", unit="m")
    to_m: Distance = key("From the nearest source on that side.", unit="m")
    density_per_km2: Density = key("By day.", unit=_PER_KM2)
    new: Flag | None = key(NEW_MEANS, None)

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError("to_m is not beyond from_m. Give the nearer edge as from_m.")
        return self


_BAND_COLUMNS = {
    **OUTDOOR_COLUMNS,
    "night_density_per_km2": Column(
        "Täthet natt", r"^(?=.*(natt|night)).*(täthet|density|km[2²])", required=False
    ),
    "density_per_km2": Column("Täthet", r"täthet|density|km[2²]"),
    "from_m": Column("Från", r"^(från|from)( \(?m\)?)?$"),
    "to_m": Column("Till", r"^(till|to)( \(?m\)?)?$"),
    "side": Column("Sida", r"^(sida|side)$", required=False),
    "new": Column("Ny", r"^(ny|nya|new|tillkommande)$", required=False),
    "name": Column("Namn", r"^(namn|name|område)$", required=False),
}
"""A heading goes to the first column that it fits, so the night's density is before the day's."""


def _bands(written: Any, info: ValidationInfo) -> Any:
    """The bands of a table file, or a written list as it is."""
    if not isinstance(written, str):
        return written
    folder = folder_of(info)
    build = row_as(Band, info)
    bands = from_table(sections_table, written, folder, _BAND_COLUMNS, build, limits.BANDS)
    people = sum(
        band.density_per_km2 * (band.to_m - band.from_m) * (2 if band.side == "both" else 1)
        for band in bands
    )
    folder.understood[written] += f"; {people / 1000:.0f} people by day along a kilometre"
    return bands


class Population(Occupants):
    """People beside the route. Blocks and a map's polygons add to them."""

    density_per_km2: Density | None = key(
        "On both sides, from `building_free_m` to `depth_m`.", None, unit=_PER_KM2
    )
    verge_density_per_km2: Density | None = key(
        "All outdoors. Left out: nobody.", None, unit=_PER_KM2
    )
    bands: Annotated[
        list[Band], BeforeValidator(_bands, json_schema_input_type=list[Band] | str)
    ] = key("A list, or a table file.", list, max_length=limits.BANDS)

    @model_validator(mode="after")
    def _has_people(self) -> Self:
        if self.density_per_km2 is None and not self.bands:
            raise ValueError("holds nobody. Give density_per_km2 or bands, or remove population.")
        if self.density_per_km2 is None and self.night_density_per_km2 is not None:
            raise ValueError("has a night density only. Give density_per_km2 for the day too.")
        return self


class SocietalRisk(Section):
    """How societal risk is counted."""

    depth_m: Annotated[float, Within(high=limits.REACH_M, positive=True)] = key(
        "The surroundings are counted this far from each source.", 500.0, unit="m"
    )
    counting: Counting = key(
        "Deaths rounded up, kept as a mean, or Poisson distributed. Format 1: `round_up`.",
        "poisson",
    )
    compare_building_free_m: list[Distance] = key(
        "Building-free distances to draw F/N for. Left out: three longer ones.",
        list,
        unit="m",
        max_length=5,
    )


class Criteria(Section):
    """The study's own lines. What is left out follows DNV's proposal."""

    individual_upper_per_year: Level | None = key(
        "Left out: 1e-5.", None, unit=word("unit.per_year")
    )
    individual_lower_per_year: Level | None = key(
        "Left out: 1e-7.", None, unit=word("unit.per_year")
    )
    societal_upper_per_year: Level | None = key("Left out: 1e-4.", None, unit=word("unit.per_year"))
    societal_lower_per_year: Level | None = key("Left out: 1e-6.", None, unit=word("unit.per_year"))
    societal_slope: Annotated[float, Within(-3, 0)] | None = key("Left out: −1.", None)
