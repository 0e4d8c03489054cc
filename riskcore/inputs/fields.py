"""The kinds of value that a key can take, and the base of every section."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import core_schema

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.method.types.distributions import PARAMETERS, TABLES, Distribution, Uncertain
from riskcore.read.files import Folder, control_character
from riskcore.read.spelling import Bounds, interval, suggestion, yes_or_no
from riskcore.read.tables.distributions import distribution_table
from riskcore.read.text.yaml_reader import CutScalar
from riskcore.words import words


class TableError(ValueError):
    """Carries faults in another file through pydantic, so that the study's own are listed too."""

    def __init__(self, faults: tuple[Fault, ...]) -> None:
        super().__init__("\n".join(map(str, faults)))
        self.faults = faults


def from_table(read: Callable[..., Any], *arguments: Any) -> Any:
    """What `read` returns, with a StudyError turned into a TableError for pydantic to carry."""
    try:
        return read(*arguments)
    except StudyError as error:
        raise TableError(error.faults) from None


def read_uncertain(written: Any, bounds: Bounds, folder: Folder) -> Uncertain:
    """A number, or a distribution that stays within the bounds."""
    if isinstance(written, list):
        raise ValueError("a list needs a distribution's name. Write {uniform: [min, max]}, say.")
    if ends := interval(written):
        written = {"uniform": ends}
    if not isinstance(written, dict):
        return bounds.read(written)
    if len(written) != 1:
        raise ValueError("takes one distribution. Write {pert: [min, most likely, max]}, say.")
    ((kind, numbers),) = written.items()
    if kind in TABLES:
        if isinstance(numbers, str):
            numbers = from_table(distribution_table, numbers, folder, kind, bounds)
        rows = read_rows(numbers, bounds, Bounds(high=1))
        return Distribution(kind, *zip(*rows, strict=True))
    if kind not in PARAMETERS:
        raise ValueError(f"{kind} is no distribution. {suggestion(kind, [*PARAMETERS, *TABLES])}")
    return _by_parameters(kind, numbers, bounds)


def _by_parameters(kind: str, numbers: Any, bounds: Bounds) -> Distribution:
    """A distribution such as `{pert: [1, 2, 4]}`, whose likely range is within the bounds."""
    if not isinstance(numbers, list) or len(numbers) != len(PARAMETERS[kind]):
        raise ValueError(
            f"{kind} takes {len(PARAMETERS[kind])} numbers. Write [{', '.join(PARAMETERS[kind])}], "
            "with decimal points: in a list, a decimal comma splits the number."
        )
    spread = Bounds(high=bounds.high)
    values = tuple(
        (spread if name == "standard deviation" else bounds).read(number)
        for name, number in zip(PARAMETERS[kind], numbers, strict=True)
    )
    distribution = Distribution(kind, values)
    if not all(end in bounds for end in distribution.likely_range):
        raise ValueError(
            f"more than 1 % of this {kind} lies outside {bounds.low:g} to {bounds.high:g}. "
            "Narrow it, or use pert or triangular."
        )
    return distribution


def read_rows(written: Any, first: Bounds, second: Bounds) -> tuple[tuple[float, float], ...]:
    """Rows of two numbers, each within its column's bounds. Raises ValueError."""
    rows = written if isinstance(written, list) else []
    if not rows or any(not isinstance(row, list) or len(row) != 2 for row in rows):
        raise ValueError("takes rows of two numbers. Write [[10, 0.5], [20, 0.5]], with points.")
    if len(rows) > limits.TABLE_ROWS:
        raise ValueError(f"is over the limit of {limits.TABLE_ROWS} rows. Use fewer.")
    return tuple((first.read(a), second.read(b)) for a, b in rows)


def as_written(value: Any) -> Any:
    """A value in the form that a study file holds."""
    if isinstance(value, Distribution):
        return value.written()
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, dict):
        return {name: as_written(item) for name, item in value.items()}
    return [as_written(item) for item in value] if isinstance(value, tuple | list) else value


def plain_schema(read: Callable[[Any, ValidationInfo], Any]) -> Any:
    """A pydantic schema that reads a value with `read` alone, and dumps it `as_written`."""
    return core_schema.with_info_plain_validator_function(
        read, serialization=core_schema.plain_serializer_function_ser_schema(as_written)
    )


_NUMBER_AS_TEXT = {"type": "string", "pattern": "^[-+−]?[0-9.,]"}
DISTRIBUTION_SCHEMA = {
    "type": "object",
    "title": "distribution",
    "minProperties": 1,
    "maxProperties": 1,
    "propertyNames": {"enum": [*PARAMETERS, *TABLES]},
}


@dataclass(frozen=True)
class Within(Bounds):
    """Annotates `float`, `int` or `Uncertain` with its bounds and the Swedish spellings."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        uncertain = source not in (int, float)

        def read(written: Any, info: ValidationInfo) -> Any:
            if uncertain:
                return read_uncertain(written, self, folder_of(info))
            number = self.read(written)
            if source is int and not number.is_integer():
                raise ValueError(f"{number:g} is not a whole number. Round it.")
            return source(number)

        return {**plain_schema(read), "metadata": {"uncertain": uncertain}}

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        least = "exclusiveMinimum" if self.positive else "minimum"
        forms: list[Any] = [
            {"type": "number", least: self.low, "maximum": self.high},
            _NUMBER_AS_TEXT,
        ]
        if schema["metadata"]["uncertain"]:
            forms.append(DISTRIBUTION_SCHEMA)
        return {"anyOf": forms}


def bounds_of(section: "Section", name: str) -> Bounds:
    """The bounds that a key was annotated with."""
    field = type(section).model_fields[name]
    pending = [*field.metadata, field.annotation]
    while not isinstance(found := pending.pop(0), Bounds):
        pending.extend(get_args(found))
    return found


def folder_of(info: ValidationInfo) -> Folder:
    """The study's folder, which `validate` hands to every validator."""
    assert isinstance(info.context, Folder)
    return info.context


def _prose(written: Any) -> str:
    """Text of any number of lines, neither blank nor cut short by YAML."""
    if isinstance(written, CutScalar):
        raise ValueError(f"YAML cut the text at # and kept {written!r}. Put it all in quotes.")
    if written is None or isinstance(written, list | dict):
        raise ValueError("takes text. Put the text in quotes.")
    text = str(written).strip()
    if not text:
        raise ValueError("has no value. Write one, in quotes if it starts with #.")
    if control := control_character(text):
        raise ValueError(f"holds the control character {control!r}. Delete it.")
    return text


def _line(written: Any) -> str:
    """Text on one line, with single spaces."""
    return re.sub(r"[ \t\n]+", " ", _prose(written))


def _date(written: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(written).strip().replace("/", "-"))
    except ValueError:
        raise ValueError(f"{written!r} is not a date. Write it like 2026-12-20.") from None


def _attachment(written: Any, info: ValidationInfo) -> str:
    """The portable name of a file, which is taken into the snapshot."""
    return folder_of(info).find(_line(written))[0]


def _reason(written: Any) -> str:
    if isinstance(written, bool) or not is_reason(written or ""):
        raise ValueError("needs its reason. Write it as a sentence, which the summary prints.")
    return _line(written)


def is_reason(written: Any) -> bool:
    """Whether the text says more than yes or no.

    >>> [is_reason(text) for text in ("Befintlig byggnad.", "ja", "-", "")]
    [True, False, False, False]
    """
    plain = re.sub(r"[\W\d_]", "", str(written)).lower()
    return plain not in ("", "ja", "nej", "yes", "no", "true", "false", "sant", "falskt", "x")


Prose = Annotated[str, BeforeValidator(_prose)]
Text = Annotated[str, Field(max_length=1000), BeforeValidator(_line)]
Reason = Annotated[Annotated[str, Field(max_length=1000)] | None, BeforeValidator(_reason)]
"""None where it is left out. A key that is written and left blank is a fault."""
Name = Annotated[str, Field(max_length=200), BeforeValidator(_line)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
Attachment = Annotated[str, BeforeValidator(_attachment)]
Flag = Annotated[
    bool,
    BeforeValidator(yes_or_no),
    WithJsonSchema({"anyOf": [{"type": "boolean"}, {"enum": ["ja", "nej", "yes", "no"]}]}),
]
Year = Annotated[int, Within(1900, 2200)]
Distance = Annotated[float, Within(high=limits.REACH_M)]
Along = Annotated[float, Within(-5000, 5000)]
Fraction = Annotated[float, Within(high=1)]
"""A plain number from 0 to 1. A `Share` may also be a distribution."""
Share = Annotated[Uncertain, Within(high=1)]
Positive = Annotated[Uncertain, Within(positive=True)]
ReachValue = Annotated[Uncertain, Within(high=limits.REACH_M)]


def in_swedish(**words: str) -> BeforeValidator:
    """A validator that lets a choice be written with these words too, in any case."""

    class Choice(BeforeValidator):
        def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
            return {"anyOf": [handler(schema), {"enum": list(words)}]}

    def in_english(written: Any) -> str:
        word = str(written).strip().lower()
        return words.get(word, word)

    return Choice(in_english)


def key(description: str, default: Any = ..., unit: str = "", **more: Any) -> Any:
    """A pydantic field for one key of a section. With no default, the key is required.

    A callable default makes an empty list or section. The key's Swedish term is in words.toml.
    """
    more["default_factory" if callable(default) else "default"] = default
    extra: dict[str, Any] | None = {"unit": unit} if unit else None
    return Field(description=description, json_schema_extra=extra, **more)


# The base of every section: frozen, and with no unknown keys. The docstring of a section goes
# into the JSON schema and the reference, and the order of its keys into the checksum.
class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **more: Any) -> None:
        """Title each key with its term, from the table of the class that declares it."""
        for name, field in cls.model_fields.items():
            for declaring in cls.__mro__:
                if term := words("term").get(declaring.__name__, {}).get(name):
                    field.title = term
                    break

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: Any) -> Any:
        """A blank list, section or name is as good as left out. A blank number is a fault."""
        if not isinstance(data, dict):
            return data
        return {
            name: value
            for name, value in data.items()
            if value not in ("", None) or not cls._may_be_blank(name)
        }

    @classmethod
    def _may_be_blank(cls, name: str) -> bool:
        field = cls.model_fields.get(name)
        if field is None:
            return False
        return field.default_factory is not None or field.annotation in (Name | None, Text | None)


def exactly_one(section: Section, *names: str) -> None:
    """Raise ValueError unless the section has just one of these keys."""
    given = [name for name in names if getattr(section, name) is not None]
    if len(given) != 1:
        problem = f"has both {' and '.join(given)}" if given else "lacks a key"
        raise ValueError(f"{problem}. Give exactly one of: {', '.join(names)}.")


def row_as(section: type[Section], info: ValidationInfo) -> Callable[[dict[str, Any]], Any]:
    """A function that makes a section of a table's row, or raises ValueError(message, column)."""

    def build(row: dict[str, Any]) -> Section:
        try:
            return section.model_validate(row, context=info.context)
        except ValidationError as error:
            first = error.errors()[0]
            message = str(first.get("ctx", {}).get("error", f"{first['msg']}. Mend the cell."))
            if first["type"] == "missing":
                message = "is empty. Fill in the cell, or delete the row."
            column = str(first["loc"][0]) if first["loc"] else ""
            raise ValueError(message, column) from None

    return build


def name_of_kind(section: type[Section]) -> str:
    """The word that a study writes as `kind` to get this section."""
    return str(get_args(section.model_fields["kind"].annotation)[0])
