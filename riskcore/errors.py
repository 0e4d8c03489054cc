"""The two ways a command can fail, and the place in a file that a fault points to."""

from dataclasses import dataclass

Location = tuple[str | int, ...]
"""The keys and list indices that lead to a value."""


def dotted(location: Location) -> str:
    """A location as a study's author writes it.

    >>> dotted(("sources", 0, "traffic", "aadt"))
    'sources[0].traffic.aadt'
    """
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. The message ends with the remedy."""

    file: str
    message: str
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class StudyError(Exception):
    """Bad input; exit status 2."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class RunError(Exception):
    """Good input that could not be carried through; exit status 1."""


class OutOfRangeError(Exception):
    """Input that only the calculation can tell is unusable. `Assessment` adds file and line."""

    def __init__(self, location: Location, message: str) -> None:
        super().__init__(message)
        self.location = location
