"""Numbers, classes and directions as Swedes write them. Every ValueError ends with the remedy."""

import datetime
import difflib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_SPACES = " \xa0\u202f\u2009"
"""What may part thousands: an ordinary, a no-break, a narrow no-break or a thin space."""
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?P<whole>[0-9]{{1,3}}(?:[{_SPACES}][0-9]{{3}})+|[0-9]*)"
    rf"(?:[.,](?P<fraction>[0-9]*))?(?P<exponent>[eE][-+]?[0-9]{{1,3}})?[{_SPACES}]*(?P<percent>%?)"
)
# 21,000 and 21.000 are 21 to some writers and 21 000 to others. No program writes a trailing zero.
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3}|\.[0-9]{2}0)")
_MONTH = "jan|feb|mar|apr|ma[jy]|jun|jul|aug|sep|o[ck]t|nov|dec"
_DATE = re.compile(
    rf"\d\d?[-. ]+({_MONTH})\.?|({_MONTH})[-. ]+\d\d?|\d{{4}}-\d\d-\d\d.*", re.IGNORECASE
)

GOODS_CLASSES = (
    *("1", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "2.1", "2.2", "2.3", "3"),
    *("4", "4.1", "4.2", "4.3", "5", "5.1", "5.2", "6", "6.1", "6.2", "7", "8", "9", "other"),
)
COMPASS = (
    *("N", "NNO", "NO", "ONO", "O", "OSO", "SO", "SSO"),
    *("S", "SSV", "SV", "VSV", "V", "VNV", "NV", "NNV"),
)
"""Clockwise from north, in Swedish letters: O is east and V is west."""

# A remedy is one line, so it cannot list any number of names.
_MOST_FILE_NAMES = 40
_NEAREST_FILE_NAMES = 15
_MOST_KEY_NAMES = 25


@dataclass(frozen=True)
class Bounds:
    """The numbers that a key takes: from `low` to `high`, and not 0 if `positive`."""

    low: float = 0.0
    high: float = 1e9
    positive: bool = False

    def __contains__(self, number: float) -> bool:
        return self.low <= number <= self.high and (number > 0 or not self.positive)

    def check(self, number: float) -> float:
        """The number itself, if it is within the bounds. Raises ValueError otherwise."""
        if number in self:
            return number
        if number > self.high:
            remedy = "Check the value and its unit."
            if self.high == 1 and number <= 100:
                percent = f"{number:g}".replace(".", ",")
                remedy = f'Write {number / 100:g} or "{percent} %".'
            raise ValueError(f"{number:g} is more than {self.high:g}. {remedy}")
        least = "more than 0" if self.positive and self.low <= 0 else f"{self.low:g} or more"
        raise ValueError(
            f"{number:g} is {'negative' if number < 0 else 'too small'}. Write {least}."
        )

    def read(self, written: Any, percent: bool = False) -> float:
        """A number within the bounds. `percent` says that a bare number is a percentage.

        >>> [Bounds(high=1).read(text) for text in ("0,7", "6,5 %", "1,2E-07")]
        [0.7, 0.065, 1.2e-07]
        """
        return self.check(self.parse(written, percent))

    def parse(self, written: Any, percent: bool = False) -> float:
        """The number that is written, whether or not it is within the bounds.

        The bounds only decide if a percentage is allowed, and if 21,000 could mean thousands.
        """
        if written is None or written == "":
            raise ValueError("has no value. Write a number, or remove the line.")
        if isinstance(written, list | dict):
            raise ValueError("takes one number, not a list or a distribution. Write the number.")
        _refuse_date(written)
        typed = isinstance(written, str)
        text = str(written).strip().replace("−", "-").replace("–", "-")
        match = _NUMBER.fullmatch(text)
        if not match or not (match["whole"] or match["fraction"]):
            raise ValueError(f"{text!r} is not a number. Write digits only, like 0.7 or 21000.")
        if match["percent"] and self.high > 1:
            raise ValueError(f"{text} is a percentage, but this is no share. Write a plain number.")
        whole = re.sub(r"\D", "", match["whole"])
        exponent = int((match["exponent"] or "e0")[1:])
        if match["percent"] or percent:
            exponent -= 2  # Dividing by 100 would leave a rounding error.
        # Adding 0.0 turns -0.0 into 0.0.
        number = float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{exponent}") + 0.0
        if not math.isfinite(number):
            raise ValueError(f"{text} is too large. Check the exponent.")
        if typed and _THOUSANDS_OR_DECIMALS.fullmatch(text) and number * 1000 in self:
            raise ValueError(
                f"{text} is ambiguous: the mark may separate thousands or decimals. "
                f"Write {number * 1000:.0f} or {number:g}."
            )
        return number


def interval(written: Any) -> list[str] | None:
    """The ends of an interval, as MSB's maps of flows give them.

    >>> interval("100–16 500"), interval("1e-7"), interval("-5")
    (['100', '16 500'], None, None)
    """
    found = re.fullmatch(r"(\d[\d\s.,]*?%?)\s*[-–—]\s*(\d[\d\s.,]*%?)", str(written).strip())
    if not found or not isinstance(written, str):
        return None
    low, high = found.groups()
    if high.endswith("%") and not low.endswith("%"):
        low += "%"
    return [low, high]


def _refuse_date(written: Any) -> None:
    if isinstance(written, datetime.date | datetime.time) or _DATE.fullmatch(str(written)):
        raise ValueError(
            f"{str(written).removesuffix(' 00:00:00')} is a date or a time, which Excel makes of "
            "a number such as 2.1. Format the cell as text, and type the number again."
        )


def yes_or_no(written: Any) -> bool:
    """True or False, from a word in Swedish or English or from 1 or 0."""
    word = str(written).strip().lower()
    if word in ("ja", "yes", "true", "sant", "1", "1.0"):
        return True
    if word in ("nej", "no", "false", "falskt", "0", "0.0"):
        return False
    raise ValueError(f"{word!r} is neither yes nor no. Write ja or nej, or true or false.")


def goods_class(written: Any, whole_class_2: bool = False) -> str:
    """A class of dangerous goods, as it is spelt in `GOODS_CLASSES`.

    `whole_class_2` lets "2" through, which a table may have as the subtotal of its gases.

    >>> [goods_class(text) for text in ("2,1", "Klass 3", "Övriga", "8 Frätande ämnen")]
    ['2.1', '3', 'other', '8']
    """
    _refuse_date(written)
    text = str(written).strip(_SPACES + "”“").lower().replace(",", ".")
    text = re.sub(r"^(adr|rid)?[-\s]*(klass|class)?\s*", "", text)
    # A name beside the number holds no digit, so that "3 och 8" is not taken for class 3.
    name_after = re.fullmatch(r"(\d(?:\.\d+)?)[-–.:\s]+\(?[^\W\d]{3}\D*", text)
    name_before = re.fullmatch(r"\D+\((?:klass |class )?(\d(?:\.\d)?)\)", text)
    if named := name_after or name_before:
        text = named[1]
    text = re.sub(r"(?<=\.\d)0+$", "", text).removesuffix(".0")
    if text in ("övrigt", "övriga", "övriga klasser", "annat", "others"):
        return "other"
    if text == "2":
        if whole_class_2:
            return text
        raise ValueError("class 2 holds gases of very different danger. Split it: 2.1, 2.2, 2.3.")
    if text not in GOODS_CLASSES:
        raise ValueError(f"{written!r} is no class of goods. Use {', '.join(GOODS_CLASSES)}.")
    return text


def compass_point(written: Any) -> str:
    """A direction in Swedish or English letters, as it is spelt in `COMPASS`.

    >>> compass_point("sw"), compass_point("NO")
    ('SV', 'NO')
    """
    text = str(written).strip().upper().translate(str.maketrans("EÖW", "OOV"))
    if text not in COMPASS:
        raise ValueError(f"{written!r} is no wind direction. Use {', '.join(COMPASS)}.")
    return text


def closest(written: str, known: Iterable[str]) -> str | None:
    """The known name that is most like the written one, or None if none is near."""
    return next(iter(difflib.get_close_matches(written.lower(), list(known), n=1)), None)


def listed(written: str, known: list[str]) -> str:
    """Names from a user's file, joined for a message. Of many, those most like the written."""
    if len(known) <= _MOST_FILE_NAMES:
        return ", ".join(known)
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(written.lower(), by_lower, n=_NEAREST_FILE_NAMES, cutoff=0)
    return ", ".join(by_lower[name] for name in near) + f" and {len(known) - len(near)} more"


def suggestion(written: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not among the known ones."""
    names = list(known)
    if near := closest(written, names):
        return f"Did you mean {near}?"
    if len(names) > _MOST_KEY_NAMES:
        return "See docs/study-reference.md for the names."
    return f"Use one of: {', '.join(names)}." if names else "Remove it."
