"""What a measure asks of the plan map or of another party, before it is put in words.

The wordings are in `inputs/data/catalogue/provisions.toml`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskcore.measures.situation import BySource, PlannedUse, Situation


@dataclass(frozen=True)
class Draft:
    """A provision or an agreement."""

    form: str
    """Its name in the catalogue."""
    sources: Sequence[str]
    values: dict[str, Any] = field(default_factory=dict)
    """The figures that it secures."""
    phrases: dict[str, str] = field(default_factory=dict)
    """For each blank in the form, the catalogue's phrase to put there. Empty leaves it out."""
    words: dict[str, str] = field(default_factory=dict)
    """For each blank in the form, the study's own text to put there."""
    own_wording: str | None = None
    """The study's text in place of the form's."""
    uses: Sequence[PlannedUse] = ()
    """Those that it is for. Empty: the land, or every building."""
    excepted: Sequence[PlannedUse] = ()
    """Those that it does not hold for, each on its own footprint."""
    on_public_land: bool = False
    """The catalogue's codes that riskcore knows are for development land, so it gets none."""


@dataclass(frozen=True)
class Terms:
    """What the provisions are drafted from."""

    before: Situation
    after: Situation
    """With the measures."""
    taken: Sequence[Any]
    """The measures that have something to act on."""
    outdoor_m: BySource
    """The strip without lasting stay outdoors."""
    facade_m: BySource = field(default_factory=dict)
    """Facades that need protection, whether or not a measure gives it."""
    behind_barrier: Sequence[str] = ()
    """Sources whose barrier must keep its distance, since it stands in for that protection."""
    nearest_m: Mapping[PlannedUse, BySource] = field(default_factory=dict)
    """How near each use may stand, once the limits are known."""

    @property
    def method(self) -> dict[str, Any]:
        """The value of each default."""
        return self.before.method
