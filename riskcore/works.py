"""The works that riskcore itself cites, and how each is known, from `templates/references.toml`."""

import tomllib
from collections.abc import Container, Sequence
from functools import cache

from riskcore.resources import TEMPLATES
from riskcore.words import listing, word

Works = dict[str, dict[str, str]]
"""By key: the `author`, `year` and `text` of each work.

One that was not read in the original has `via`, the key of the work that it was read in, or else
`known`, which says how it is known.
"""

_SECOND_HAND = ("via", "known")


@cache
def bibliography() -> Works:
    """The built-in works."""
    return tomllib.loads((TEMPLATES / "references.toml").read_text(encoding="utf-8"))


def as_checked(works: Works, checked: Container[str]) -> Works:
    """The works, with those that the consultant has read no longer marked as second-hand."""
    return {
        name: {key: text for key, text in work.items() if key not in _SECOND_HAND}
        if name in checked
        else work
        for name, work in works.items()
    }


def source_of(cite: str, at: str, originals: Sequence[str] = ()) -> str:
    """Where a default comes from, as plain text.

    >>> source_of("briab2024", "tabell 7", ["vti1994"])
    'VTI (1994), enligt Briab (2024), tabell 7'
    """
    if not cite:
        return at
    cited = _author_and_year(cite)
    if originals:
        named = listing(map(_author_and_year, originals))
        cited = word("reference.source_via", originals=named, work=cited)
    return ", ".join(filter(None, [cited, at]))


def _author_and_year(name: str) -> str:
    work = bibliography()[name]
    return f"{work['author']} ({work['year']})"
