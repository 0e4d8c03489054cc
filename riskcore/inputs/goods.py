"""Dangerous goods by class."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import ValidationInfo, model_validator

from riskcore.inputs.fields import (
    Section,
    Within,
    Year,
    folder_of,
    from_table,
    key,
    plain_schema,
    read_uncertain,
)
from riskcore.method.types.distributions import SHARE_TOLERANCE, Uncertain, mean_of
from riskcore.read.spelling import Bounds, goods_class
from riskcore.read.tables.goods import goods_table
from riskcore.words import word


class ItemError(ValueError):
    """A fault in one item of a mapping whose keys are the user's own."""

    def __init__(self, item: str, cause: ValueError) -> None:
        super().__init__(str(cause))
        self.item = item


def read_items(
    written: Any, name_of: Callable[[str], str], value_of: Callable[[Any], Any], example: str
) -> dict[str, Any]:
    """A mapping, sorted, with each key through `name_of` and each value through `value_of`.

    Raises ItemError for a fault in one item. `example` is shown if this is no mapping at all.
    """
    if not isinstance(written, dict) or not written:
        raise ValueError(f"takes one or more names with values. Write {example}, say.")
    items = {}
    for item, value in written.items():
        try:
            if (name := name_of(item)) in items:
                raise ValueError(f"duplicate of {name}. Keep only one.")
            items[name] = value_of(value)
        except ValueError as error:
            raise ItemError(item, error) from None
    return dict(sorted(items.items()))


def require_sum_of_one(shares: list[Uncertain], remedy: str = "Make them add up to 1.") -> None:
    """Raise ValueError unless the shares' means add up to 1, within the tolerance."""
    total = sum(map(mean_of, shares))
    if abs(total - 1) > SHARE_TOLERANCE:
        raise ValueError(f"the shares add up to {total:.4g}, not 1. {remedy}")


@dataclass(frozen=True)
class ByClass(Bounds):
    """Annotates a mapping from class to amount, written out or in a table file."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        def read(written: Any, info: ValidationInfo) -> dict[str, Uncertain]:
            folder = folder_of(info)
            if isinstance(written, str) and written:
                written = from_table(goods_table, written, folder, info.field_name, self)
            amounts = read_items(
                written,
                goods_class,
                lambda value: read_uncertain(value, self, folder),
                '{"2.1": 0.2, "3": 0.8}' if self.high == 1 else '{"2.1": 8, "3": 24}',
            )
            if self.high == 1:
                require_sum_of_one(list(amounts.values()), "Mend them, or put the rest in other.")
            return amounts

        return plain_schema(read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "object", "title": "by class"}, {"type": "string"}]}


Counts = Annotated[dict[str, Uncertain], ByClass(high=1e7)]
Tonnes = Annotated[dict[str, Uncertain], ByClass(high=1e8)]
Shares = Annotated[dict[str, Uncertain], ByClass(high=1)]


Load = Annotated[float, Within(high=200, positive=True)]
Yearly = Annotated[Uncertain, Within(-0.2, 0.2)]


class Dated(Section):
    """Figures that can be of an earlier year than the horizon year."""

    year: Year | None = key("Of the figures. Left out: the horizon year.", None)
    growth_per_year: Yearly | None = key("From `year` on, such as `1,5 %`.", None)


TONNES_PERIODS = {"tonnes_per_year": 1.0, "tonnes_per_month": 12.0}
"""The keys for goods by weight, and how many of each one's period a year has."""


# Goods by weight, which a road and a railway can both be given.
class InTonnes(Section):
    tonnes_per_year: Tonnes | None = key(
        "By class, or a table file.", None, unit=word("unit.tonnes_per_year")
    )
    tonnes_per_month: Tonnes | None = key(
        "As on MSB's flow maps. Counted twelve times a year.",
        None,
        unit=word("unit.tonnes_per_month"),
    )
    tonnes_per_load: Load | None = key("Of a vehicle or a wagon.", None, unit="ton")

    @property
    def tonnes_key(self) -> str | None:
        """The one of `TONNES_PERIODS` that is given, if any."""
        return next((name for name in TONNES_PERIODS if getattr(self, name)), None)

    @model_validator(mode="after")
    def _has_load(self) -> Self:
        if self.tonnes_key and self.tonnes_per_load is None:
            raise ValueError(
                "has tonnes but no load. Add tonnes_per_load, for one vehicle or wagon."
            )
        if not self.tonnes_key and self.tonnes_per_load is not None:
            raise ValueError("has a load but no tonnes. Add tonnes_per_year, or remove the load.")
        return self
