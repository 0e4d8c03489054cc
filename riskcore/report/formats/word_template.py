"""A firm's Word template, or pandoc's blank one, made ready to hold the report."""

import copy
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Cm, Length

from riskcore.resources import TEMPLATES

HEADINGS = ("heading 1", "heading 2", "heading 3")
NO_LIST = 0
"""The list id that takes a paragraph's number away."""

_FIRST_PANDOC_LIST = 990
"""pandoc numbers its lists from here up, and Word its own from 0."""
_A4_WIDTH = Cm(21)
_A4_HEIGHT = Cm(29.7)
_MARGIN = Cm(2.5)


def text_size(document: Any) -> tuple[Length, Length]:
    """The width and height between the margins. What a section leaves out is taken as ours."""

    def together(*margins: Length | None) -> int:
        return sum(_MARGIN if margin is None else abs(margin) for margin in margins)

    page = document.sections[-1]
    across = together(page.left_margin, page.right_margin) + (page.gutter or 0)
    down = together(page.top_margin, page.bottom_margin)
    width = (page.page_width or _A4_WIDTH) - across
    height = (page.page_height or _A4_HEIGHT) - down
    return Length(width), Length(height)


def set_page(section: Any) -> None:
    """Make the section A4, with the report's margins."""
    section.page_width = _A4_WIDTH
    section.page_height = _A4_HEIGHT
    section.left_margin = section.right_margin = _MARGIN
    section.top_margin = section.bottom_margin = _MARGIN
    section.header_distance = section.footer_distance = Length(_MARGIN // 2)
    section.gutter = Cm(0)


def styles_by_name(document: Any) -> dict[str, Any]:
    """Each style by its name in lower case.

    A built-in style has its English name in the file, but an id in Word's own language.
    """
    return {s.name_val.lower(): s for s in document.styles.element.style_lst if s.name_val}


def add_styles(template: Any, colour: str, replace: bool) -> None:
    """Give the template the report's styles that it lacks, or all of them if `replace`."""
    source = (TEMPLATES / "word" / "styles.xml").read_text(encoding="utf-8")
    source = source.replace("ACCENT", colour[1:].upper())
    width, _ = text_size(template)
    ours = parse_xml(source.replace("WIDTH", str(width.twips)).encode()).style_lst
    styles = template.styles.element
    present = styles_by_name(template)
    if replace:
        for style in ours:
            if (existing := present.pop(style.name_val.lower(), None)) is not None:
                styles.remove(existing)
    taken = {style.styleId for style in styles.style_lst}
    ids = {}
    for style in ours:
        free = f"{style.styleId}Report" if style.styleId in taken else style.styleId
        existing = present.get(style.name_val.lower())
        ids[style.styleId] = free if existing is None else existing.styleId
    missing = [style for style in ours if style.name_val.lower() not in present]
    for style in missing:
        style.styleId = ids[style.styleId]
        for other in style.xpath("w:basedOn | w:next"):
            other.set(qn("w:val"), ids[other.get(qn("w:val"))])
        styles.append(style)


def drop_earlier_lists(template: Any) -> None:
    """Remove the lists that pandoc left in a template made from a report. It reuses their ids."""
    numbering = _numbering(template)
    if numbering is None:
        return

    def drop_unused(tag: str, used: list[str]) -> None:
        for element in numbering.findall(qn(f"w:{tag}")):
            key = element.get(qn(f"w:{tag}Id"))
            if key not in used and int(key) >= _FIRST_PANDOC_LIST:
                numbering.remove(element)

    drop_unused("num", template.styles.element.xpath("//w:numId/@w:val"))
    drop_unused("abstractNum", numbering.xpath("w:num/w:abstractNumId/@w:val"))


def _numbering(document: Any) -> Any:
    try:
        return document.part.numbering_part.element
    except NotImplementedError:  # python-docx cannot make the part; pandoc adds it
        return None


def heading_lists(report: Any) -> int:
    """Number the heading styles, unless the firm has. Gives the list that numbers appendices."""
    numbering = _numbering(report)
    styles = styles_by_name(report)
    chapters, appendices = parse_xml((TEMPLATES / "word" / "numbering.xml").read_bytes())
    firms = _list_of(styles[HEADINGS[0]], numbering)
    list_id, levels = firms or (_add_list(numbering, chapters), chapters)
    for depth, (name, ours) in enumerate(zip(HEADINGS, list(chapters)[1:], strict=True)):
        style = styles[name]
        level = next((x for x in levels if x.get(qn("w:ilvl")) == str(depth)), None)
        if level is None:
            level = copy.deepcopy(ours)
            levels.append(level)
            for kind in levels.findall(qn("w:multiLevelType")):
                kind.set(qn("w:val"), "multilevel")
        if firms and _list_of(style, numbering):
            continue
        linked_style = level.find(qn("w:pStyle"))
        if linked_style is not None:
            linked_style.set(qn("w:val"), style.styleId)
        set_list(style, list_id, depth)
    return _add_list(numbering, appendices)


def _list_of(style: Any, numbering: Any) -> tuple[int, Any] | None:
    """The id and the definition of the list that numbers a style."""
    for key in map(int, style.xpath("w:pPr/w:numPr/w:numId/@w:val")):
        abstract = f"../w:num[@w:numId={key}]/w:abstractNumId/@w:val"
        for levels in numbering.xpath(f"w:abstractNum[@w:abstractNumId={abstract}]"):
            return key, levels
    return None


def _add_list(numbering: Any, levels: Any) -> int:
    """Add a list's definition under the first free id, and return the id of the list."""
    taken = set(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")))
    key = min(set(range(1, len(taken) + 2)) - taken)
    levels.set(qn("w:abstractNumId"), str(key))
    numbering.insert(len(numbering.findall(qn("w:numPicBullet"))), levels)
    return int(numbering.add_num(key).numId)


def set_list(element: Any, list_id: int, depth: int) -> None:
    """Let a list number a paragraph or a style, at a depth counted from 0."""
    numbered = element.get_or_add_pPr().get_or_add_numPr()
    numbered.get_or_add_ilvl().val = depth
    numbered.get_or_add_numId().val = list_id
