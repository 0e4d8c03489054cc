"""Puts own text into a section of a rendered chapter, so that no template needs a place for it."""

import re

from riskcore.read.spelling import closest
from riskcore.report.text.crossref import HEADING, labels_in, slug, stands_for
from riskcore.words import word

KEPT = ("sec-summary", "sec-provisions", "sec-notes", "sec-references")
"""Own text can add to these sections, but takes nothing away from them or from those in them."""

_SLOT = re.compile(r"<!-- own text \w+ -->")
_END = "::: page-break"
"""Ends the summary. What follows it in that chapter belongs to no section."""
_DEEPEST_LEVEL = 3

Headings = dict[int, re.Match[str]]
"""A chapter's headings, as `HEADING` matches them, by the index of their line."""


def slot(name: str) -> str:
    """Stands where an own text will, so that replacing a section cannot remove that text."""
    return f"<!-- own text {name} -->"


def put(chapter: str, wanted: str, text: str, replace: bool) -> str:
    """The chapter with `text` added to the section `wanted`, or in place of what it holds.

    Raises ValueError with the remedy.
    """
    lines = chapter.split("\n")
    headings = {i: found for i, line in enumerate(lines) if (found := HEADING.fullmatch(line))}
    start = _find(headings, wanted)

    def end(index: int, deepest: int) -> int:
        """The line after a section, which ends at a heading of the level `deepest` or above."""
        later = (i for i in headings if i > index and _level(headings[i]) <= deepest)
        stop = next(later, len(lines))
        return lines.index(_END, index) if _END in lines[index:stop] else stop

    if not replace:
        return _inserted(lines, end(start, _DEEPEST_LEVEL), text)
    kept = {
        line
        for index, heading in headings.items()
        if heading[3] in KEPT
        for line in range(index, end(index, _level(heading)))
    }
    if start in kept:
        raise ValueError(f"{wanted} always stands in the report. Add to it with add_to instead.")
    stop = end(start, _level(headings[start]))
    staying = []
    gone = []
    for index in range(start + 1, stop):
        if index in kept:
            staying.append(lines[index])
        elif slots := _SLOT.findall(lines[index]):
            staying += [f"\n{found}\n" for found in slots]
        else:
            gone += labels_in(lines[index])
    body = ["", stands_for(gone), "", text, "", *staying, ""]
    return "\n".join([*lines[: start + 1], *body, *lines[stop:]])


def at_end(chapter: str, text: str) -> str:
    """The chapter with `text` after its last section, but before what follows the summary."""
    lines = chapter.split("\n")
    return _inserted(lines, lines.index(_END) if _END in lines else len(lines), text)


def fill(chapter: str, place: str, text: str) -> str:
    """The chapter with `text` at the first `place`, and with no other such place.

    Its subsections end the section, so that the template's own text does not fall under them.
    """
    level = level_at(chapter, place)
    above, _, below = chapter.partition(place)
    own, lines = text.split("\n"), below.replace(place, "").split("\n")
    split = next((i for i, line in enumerate(own) if HEADING.fullmatch(line)), len(own))
    headings = ((i, HEADING.fullmatch(line)) for i, line in enumerate(lines))
    end = next((i for i, found in headings if found and _level(found) <= level), len(lines))
    return "\n".join([above, "", *own[:split], "", _inserted(lines, end, "\n".join(own[split:]))])


def level_at(chapter: str, text: str) -> int:
    """The level of the section that `text` stands in. The chapter's own is 1."""
    above = chapter.partition(text)[0].split("\n")
    headings = list(filter(None, map(HEADING.fullmatch, above)))
    return _level(headings[-1]) if headings else 1


def _level(heading: re.Match[str]) -> int:
    return len(heading[1])


def _inserted(lines: list[str], index: int, text: str) -> str:
    return "\n".join([*lines[:index], "", text, "", *lines[index:]])


def _find(headings: Headings, wanted: str) -> int:
    """The line of the one heading with this label or title. The title may have its number."""
    number = rf"^({word('numbered.appendix').title()} [A-Z]|[A-Z]?[\d.]+) "
    names = (slug(wanted), slug(re.sub(number, "", wanted)))
    found = [i for i, h in headings.items() if slug(h[2]) in names or h[3] == wanted.lstrip("#")]
    if len(found) > 1:
        # A chapter and one of its sections can share a name; the label tells them apart.
        labels = " or ".join(filter(None, (headings[index][3] for index in found)))
        remedy = f"Give a label: {labels}." if labels else "Name the section above them."
        raise ValueError(f"the chapter has {len(found)} sections named {wanted}. {remedy}")
    if found:
        return found[0]
    titles = [re.sub(r"\\(?=\W)", "", heading[2]) for heading in headings.values()]
    if not titles:
        raise ValueError("this report leaves the chapter out. Put the text under report.text.")
    near = closest(wanted, titles)
    remedy = f"Did you mean {near}?" if near else f"Use one of: {'; '.join(titles)}."
    raise ValueError(f"the chapter has no section {wanted}. {remedy}")
