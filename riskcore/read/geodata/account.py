"""What became of each feature of a layer: read, joined to another, or passed over and why.

Every step of the reading that drops features does so with a reason from here, through
`Features.without`. A reader that drops some before it numbers them lists those in its
`set_aside`. The report's words for each reason are in `templates/chapters/shared/geodata.md.j2`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

JOINED = {
    "repeated": "as a copy of another",
    "part": "as part of a building",
    "segment": "to other lines in an outline",
}
"""Why a feature counts through another one, in the words that follow "joined"."""

PASSED_OVER = {
    "not_picked": "as not picked by where",
    "far": "as too far from the plan to matter",
    "no_geometry": "for lack of geometry",
    "point": "as a point",
    "line_within": "as a line on or within a polygon",
    "off_route": "as a ramp, siding or loose piece",
    "surface": "as a surface among lines",
    "hidden": "as hidden in the drawing",
    "annotation": "as text, dimension or symbol",
}
"""Why a feature does not count, in the words that follow "passed over"."""


@dataclass(frozen=True)
class SetAside:
    """The features of a layer that are not read as they stand, for one reason."""

    reason: str
    """A key of `JOINED` or `PASSED_OVER`."""
    count: int
    first: str
    """What a message calls one of them, such as "feature 3" or "TEXT 2F"."""

    @property
    def is_joined(self) -> bool:
        """Whether they count through another feature."""
        return self.reason in JOINED

    def __str__(self) -> str:
        if self.is_joined:
            fate = f"joined {JOINED[self.reason]}"
        else:
            fate = f"passed over {PASSED_OVER[self.reason]}"
        others = " and others" if self.count > 1 else ""
        return f"{self.count} {fate} ({self.first}{others})"


def summed(entries: Iterable[SetAside]) -> tuple[SetAside, ...]:
    """One entry for each reason, in the order that the reasons came."""
    by_reason: dict[str, SetAside] = {}
    for entry in entries:
        if earlier := by_reason.get(entry.reason):
            by_reason[entry.reason] = replace(earlier, count=earlier.count + entry.count)
        elif entry.count:
            by_reason[entry.reason] = entry
    return tuple(by_reason.values())


@dataclass(frozen=True)
class Account:
    """All the features of one layer of a study.

    >>> print(Account("hus.kml", None, 4, (SetAside("point", 1, "feature 2"),)))
    5 in all; 4 read; 1 passed over as a point (feature 2)
    """

    file: str
    layer: str | None
    read: int
    set_aside: tuple[SetAside, ...]

    @property
    def total(self) -> int:
        """The number of features on the layer."""
        return self.read + sum(entry.count for entry in self.set_aside)

    def __str__(self) -> str:
        return "; ".join([f"{self.total} in all", f"{self.read} read", *map(str, self.set_aside)])
