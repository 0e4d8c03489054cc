"""Puts own text into a section of a rendered chapter, so that no template needs a place for it."""

import re

from riskcore.read.spelling import closest
from riskcore.report.text.crossref import DEFINITION, HEADING, slug, stands_for
from riskcore.words import word

KEPT = ("sec-summary", "sec-provisions", "sec-notes", "sec-references")
"""Own text can add to these sections, but takes nothing away from them or from those in them."""

_SLOT = re.compile(r"<!-- own text \w+ -->")
_END = "::: page-break"


def slot(name: str) -> str:
    """Stands where an own text will, so that replacing a section cannot remove that text."""
    return f"<!-- own text {name} -->"


def put(chapter: str, wanted: str, text: str, replace: bool) -> str:
    """The chapter with `text` in the section. Raises ValueError with the remedy."""
    lines = chapter.split("\n")
    headings = {i: found for i, line in enumerate(lines) if (found := HEADING.fullmatch(line))}
    start = _find(headings, wanted)
    level = len(headings[start][1])

    def end(index: int, deepest: int) -> int:
        later = (i for i in headings if i > index and len(headings[i][1]) <= deepest)
        stop = next(later, len(lines))
        return lines.index(_END, index) if _END in lines[index:stop] else stop

    if not replace:
        stop = end(start, 3)
        return "\n".join([*lines[:stop], "", text, "", *lines[stop:]])
    kept = {
        line
        for index, found in headings.items()
        if found[3] in KEPT
        for line in range(index, end(index, len(found[1])))
    }
    if start in kept:
        raise ValueError(f"{wanted} always stands in the report. Add to it with add_to instead.")
    stop = end(start, level)
    staying, gone = [], []
    for index in range(start + 1, stop):
        if index in kept:
            staying.append(lines[index])
        elif slots := _SLOT.findall(lines[index]):
            staying += [f"\n{found}\n" for found in slots]
        else:
            gone += [label for label, _ in DEFINITION.findall(lines[index])]
            gone += lines[index].split()[4:-1] if lines[index].startswith("<!--") else []
    body = ["", stands_for(gone), "", text, "", *staying, ""]
    return "\n".join([*lines[: start + 1], *body, *lines[stop:]])


def at_end(chapter: str, text: str) -> str:
    """After the last section, but before what follows the summary."""
    lines = chapter.split("\n")
    stop = lines.index(_END) if _END in lines else len(lines)
    return "\n".join([*lines[:stop], "", text, "", *lines[stop:]])


def level_at(chapter: str, text: str) -> int:
    """Of the section that `text` stands in."""
    above = filter(None, map(HEADING.fullmatch, chapter.partition(text)[0].split("\n")))
    return [1, *(len(heading[1]) for heading in above)][-1]


def _find(headings: dict[int, re.Match[str]], wanted: str) -> int:
    names = (
        slug(wanted),
        slug(re.sub(rf"^({word('numbered.appendix').title()} [A-Z]|[A-Z]?[\d.]+) ", "", wanted)),
    )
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
