"""The plan's buildings and yards, as rectangles beside the first source."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from riskcore import limits
from riskcore.inputs.fields import (
    Along,
    Flag,
    Fraction,
    Name,
    Reason,
    Section,
    Within,
    folder_of,
    from_table,
    key,
    row_as,
)
from riskcore.inputs.uses import parts_of, use_letters, zone_of
from riskcore.read.tables.headings import Column
from riskcore.read.tables.sections import OUTDOOR_COLUMNS, sections_table

Heads = Annotated[float, Within(high=100_000)]
Side = Annotated[float, Within(0.5, 5000)]


class _ClearOfRoute(Within):
    """A block's distance, with a message of its own for a negative one."""

    def check(self, number: float) -> float:
        if number < 0:
            raise ValueError(
                f"{number:g} makes the block overlap the route. Give the distance from the "
                "route to the block's near edge, 0 or more."
            )
        return super().check(number)


class Block(Section):
    """A building or a yard of the plan. Its people add to those of `population`."""

    name: Name = key("Shown in the report; different for each block.")
    use: Annotated[str, BeforeValidator(use_letters)] = key(
        "Boverket's letter or its Swedish name; several for mixed use."
    )
    zone: Literal["A", "B", "C"] | None = key(
        "Where the use spans two zones. Left out: the more sensitive.", None
    )
    outdoor: Flag = key("Ground with no building: everybody is outdoors.", False)
    distance_m: Annotated[float, _ClearOfRoute(high=5000)] = key(
        "From the first source to the near edge.", unit="m"
    )
    along_m: Along = key("Of the block's middle.", 0.0, unit="m")
    length_m: Side = key("Along the route.", unit="m")
    depth_m: Side = key("Away from the route.", unit="m")
    people: Heads | None = key("The same by day and by night.", None)
    people_day: Heads | None = key("Goes with `people_night`.", None)
    people_night: Heads | None = key("Goes with `people_day`.", None)
    dwellings: Heads | None = key("Their residents add to the head counts.", None)
    small_houses: Flag = key("The dwellings are houses, not flats.", False)
    outdoors_day: Fraction | None = key("Left out: 7 %.", None)
    outdoors_night: Fraction | None = key("Left out: 1 %.", None)
    floor_area_m2: Annotated[float, Within(high=1e7, positive=True)] | None = key(
        "Gross, of all storeys. A provision where the extent matters, or with `limit_floor_area`.",
        None,
        unit="m²",
    )
    specified: Name | None = key("The one kind of its use to allow, such as förskola.", None)
    departure: Reason = key("Why it may stand nearer than it should.", None)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        by_period = self.people_day is not None, self.people_night is not None
        if self.people is None and self.dwellings is None and not any(by_period):
            raise ValueError(
                "says nothing of its people. Give dwellings, people, or people_day and "
                "people_night; 0 for nobody."
            )
        if any(by_period) and (self.people is not None or not all(by_period)):
            raise ValueError(
                "counts people in part or twice. Give people_day and people_night, or people."
            )
        if self.outdoor and (self.dwellings or {self.outdoors_day, self.outdoors_night} != {None}):
            raise ValueError(
                "is outdoor, so it has no dwellings and nobody indoors. Give a head count alone."
            )
        if self.outdoor and self.floor_area_m2:
            raise ValueError("is outdoor, so it has no floor area. Remove floor_area_m2.")
        if self.specified and len(parts_of(self.use)) > 1:
            raise ValueError("has several uses, and only one can be specified. Remove specified.")
        zone_of(self.use, self.outdoor, self.zone)  # Refuses a zone that the use cannot have.
        return self


def _column(example: str, words: str, required: bool = False, adds_up: bool = False) -> Column:
    """A column headed by one of these words, with or without its unit."""
    return Column(example, rf"^({words})( \(?(m|st)\)?)?$", required, adds_up)


_COLUMNS = {
    "name": _column("Namn", "namn|name|kvarter|byggnad", required=True),
    "use": _column("Användning", "användning|use", required=True),
    "zone": _column("Zon", "zone?"),
    "outdoor": _column("Utomhus", "utomhus|outdoor"),
    "distance_m": _column("Avstånd", "avstånd|distance", required=True),
    "along_m": _column("Läge", "läge|läge längs leden|along"),
    "length_m": _column("Längd", "längd|length", required=True),
    "depth_m": _column("Djup", "djup|depth", required=True),
    "people": _column("Personer", "(antal )?personer|people", adds_up=True),
    "people_day": _column("Personer dag", "(antal )?personer,? dag|people day", adds_up=True),
    "people_night": _column("Personer natt", "(antal )?personer,? natt|people night", adds_up=True),
    "dwellings": _column("Bostäder", "(antal )?(bostäder|lägenheter)|dwellings", adds_up=True),
    "small_houses": _column("Småhus", "småhus|small houses"),
    "floor_area_m2": Column("Bruttoarea", r"^(bruttoarea|bta|floor area)\b", False, True),
    "departure": _column("Avsteg", "avsteg|departure"),
    "outdoors_day": OUTDOOR_COLUMNS["outdoors_day"],
    "outdoors_night": OUTDOOR_COLUMNS["outdoors_night"],
}


def _blocks(written: Any, info: ValidationInfo) -> Any:
    """The blocks of a table file, or a written list as it is."""
    if not isinstance(written, str):
        return written
    build = row_as(Block, info)
    return from_table(sections_table, written, folder_of(info), _COLUMNS, build, limits.BLOCKS)


Blocks = Annotated[list[Block], BeforeValidator(_blocks, json_schema_input_type=list[Block] | str)]
