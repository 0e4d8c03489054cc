"""A firm's Word template, or pandoc's blank one, made ready to hold the report."""

import copy
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Cm, Length

from riskcore.resources import TEMPLATES

_FIRST_PANDOC_LIST = 990
_HEADINGS = ("heading 1", "heading 2", "heading 3")


def text_size(document: Any) -> tuple[Length, Length]:
    """Between the margins. Word takes what a section leaves out to be about A4's."""
    page = document.sections[-1]
    sides = (page.left_margin, page.right_margin), (page.top_margin, page.bottom_margin)
    across, down = (sum(Cm(2.5) if m is None else abs(m) for m in pair) for pair in sides)
    width = (page.page_width or Cm(21)) - across - (page.gutter or 0)
    return Length(width), Length((page.page_height or Cm(29.7)) - down)


def set_page(section: Any) -> None:
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = Cm(2.5)
    section.top_margin = section.bottom_margin = Cm(2.5)
    section.header_distance = section.footer_distance = Cm(1.25)
    section.gutter = Cm(0)


def styles_by_name(document: Any) -> dict[str, Any]:
    """A built-in style has its English name in the file, but an id in Word's own language."""
    return {s.name_val.lower(): s for s in document.styles.element.style_lst if s.name_val}


def add_styles(template: Any, colour: str, replace: bool) -> None:
    """A firm's template keeps every style that it has, and is given those that it lacks."""
    source = (TEMPLATES / "word" / "styles.xml").read_text(encoding="utf-8")
    source = source.replace("ACCENT", colour[1:].upper())
    ours = parse_xml(source.replace("WIDTH", str(text_size(template)[0].twips)).encode()).style_lst
    styles, present = template.styles.element, styles_by_name(template)
    if replace:
        for style in ours:
            if (existing := present.pop(style.name_val.lower(), None)) is not None:
                styles.remove(existing)
    taken = {style.styleId for style in styles.style_lst}
    ids = {}
    for style in ours:
        free = style.styleId + "Report" * (style.styleId in taken)
        existing = present.get(style.name_val.lower())
        ids[style.styleId] = free if existing is None else existing.styleId
    for style in (style for style in ours if style.name_val.lower() not in present):
        style.styleId = ids[style.styleId]
        for other in style.xpath("w:basedOn | w:next"):
            other.set(qn("w:val"), ids[other.get(qn("w:val"))])
        styles.append(style)


def drop_earlier_lists(template: Any) -> None:
    """A template made from a report has pandoc's lists, whose ids pandoc would use again."""
    numbering = _numbering(template)
    used = set(template.styles.element.xpath("//w:numId/@w:val"))
    for name, others in (("num", None), ("abstractNum", "w:num/w:abstractNumId/@w:val")):
        used = set(numbering.xpath(others)) if others and numbering is not None else used
        for element in [] if numbering is None else numbering.findall(qn(f"w:{name}")):
            key = element.get(qn(f"w:{name}Id"))
            if key not in used and int(key) >= _FIRST_PANDOC_LIST:
                numbering.remove(element)


def _numbering(document: Any) -> Any:
    try:
        return document.part.numbering_part.element
    except NotImplementedError:  # python-docx cannot make the part; pandoc adds it
        return None


def heading_lists(report: Any) -> int:
    """Number the heading styles, unless the firm has. Gives the list that numbers appendices."""
    numbering, styles = _numbering(report), styles_by_name(report)
    chapters, appendices = parse_xml((TEMPLATES / "word" / "numbering.xml").read_bytes())
    firms = _list_of(styles[_HEADINGS[0]], numbering)
    list_id, levels = firms or (_add_list(numbering, chapters), chapters)
    for depth, (name, ours) in enumerate(zip(_HEADINGS, list(chapters)[1:], strict=True)):
        style = styles[name]
        level = next((x for x in levels if x.get(qn("w:ilvl")) == str(depth)), None)
        if level is None:
            levels.append(level := copy.deepcopy(ours))
            for kind in levels.findall(qn("w:multiLevelType")):
                kind.set(qn("w:val"), "multilevel")
        if level.find(qn("w:pStyle")) is not None and not (firms and _list_of(style, numbering)):
            level.find(qn("w:pStyle")).set(qn("w:val"), style.styleId)
        if not (firms and _list_of(style, numbering)):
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
    taken = set(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")))
    key = min(set(range(1, len(taken) + 2)) - taken)
    levels.set(qn("w:abstractNumId"), str(key))
    numbering.insert(len(numbering.findall(qn("w:numPicBullet"))), levels)
    return int(numbering.add_num(key).numId)


def set_list(element: Any, list_id: int, depth: int) -> None:
    """Of a paragraph or a style. List 0 takes the number away."""
    numbered = element.get_or_add_pPr().get_or_add_numPr()
    numbered.get_or_add_ilvl().val, numbered.get_or_add_numId().val = depth, list_id
