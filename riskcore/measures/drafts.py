"""What a measure asks of the plan map or of another party, before it is put in words.

The wordings are in `inputs/data/catalogue/provisions.toml`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from riskcore.measures.situation import BySource, Situation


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


@dataclass(frozen=True)
class ZoneStart:
    """Where the uses of a zone may begin, in metres from a source."""

    zone: str
    source: str
    from_m: float
    from_m_with_measures: float


@dataclass(frozen=True)
class Terms:
    """What the provisions are drafted from."""

    before: Situation
    after: Situation
    """With the measures."""
    method: dict[str, Any]
    free_m: BySource
    """The strip without buildings."""
    zones: Sequence[ZoneStart]
    outdoor_m: BySource
    """The strip without lasting stay outdoors."""
    facade_m: BySource
    """Facades that need protection, whether or not a measure gives it."""
    behind_barrier: Sequence[str]
    """Sources whose barrier must keep its distance, since it stands in for that protection."""
