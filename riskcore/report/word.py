"""The report as a Word file, in the styles of a Word template."""

import io
from pathlib import Path
from typing import Any

import docx
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm

from riskcore.core.resources import TEMPLATES
from riskcore.report.packing import steady_zip
from riskcore.report.render import moment, pandoc
from riskcore.study.load import Study

_SHORT_TABLE_ROWS = 11
_FIELD_STYLES = {
    "title": "Report Title",
    "marks": "Report Marks",
    "stamp": "Report Stamp",
    "firm": "Report Firm",
}
"""Text in these character styles, in a header or footer, is replaced with the report's own."""


def to_docx(folder: Path, document: str, page: dict[str, Any], study: Study) -> bytes:
    own = study.spec.report.word_template
    blank = (
        study.folder.attachments[own] if own else io.BytesIO(pandoc(folder, "", page, "--to=docx"))
    )
    template = docx.Document(str(blank) if own else blank)  # type: ignore[arg-type]
    _add_styles(template, page, replace=not own)
    if not own:
        _set_page(template.sections[0])
    template.save(str(folder / "template.docx"))
    made = pandoc(folder, document, page, "--to=docx", "--reference-doc=template.docx")
    report = docx.Document(io.BytesIO(made))
    _fill_margins(report, page)
    _make_contents_live(report)
    _keep_rows_whole(report)
    properties = report.core_properties
    properties.title, properties.author, properties.language = page["title"], page["firm"], "sv-SE"
    buffer = io.BytesIO()
    report.save(buffer)
    return steady_zip(buffer.getvalue(), moment(page))


def _add_styles(template: Any, page: dict[str, Any], replace: bool) -> None:
    """A firm's template keeps every style that it has, and is given those that it lacks."""
    source = (TEMPLATES / "word" / "styles.xml").read_text(encoding="utf-8")
    styles = template.styles.element
    present = {style.name_val.lower(): style for style in styles.style_lst if style.name_val}
    for style in parse_xml(source.replace("ACCENT", page["colour"][1:].upper()).encode()).style_lst:
        existing = present.get(style.name_val.lower())
        if existing is not None and replace:
            styles.remove(existing)
        if existing is None or replace:
            styles.append(style)


def _set_page(section: Any) -> None:
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(
        2.5
    )
    section.header_distance = section.footer_distance = Cm(1.25)


def _fill_margins(report: Any, page: dict[str, Any]) -> None:
    section = report.sections[0]
    if section.header.is_linked_to_previous:
        section.different_first_page_header_footer = not page["memo"]
        _margin_line(section.header, "Header", ["title", "\t", "marks"])
    if section.footer.is_linked_to_previous:
        _field(_margin_line(section.footer, "Footer", ["stamp", "   ", "firm", "\t"]), "PAGE")
    values = {style: page[key] for key, style in _FIELD_STYLES.items()}
    for paragraph in (*section.header.paragraphs, *section.footer.paragraphs):
        before = None
        for run in paragraph.runs:
            # Word may have split one piece of text into several runs.
            if (style := run.style.name) in values:
                run.text = values[style] if style != before else ""
            before = style


def _margin_line(margin: Any, style: str, parts: list[str]) -> Any:
    margin.is_linked_to_previous = False
    paragraph = margin.paragraphs[0]
    paragraph.style = style
    for part in parts:
        paragraph.add_run(part, _FIELD_STYLES.get(part))
    return paragraph


def _field_mark(paragraph: Any, kind: str) -> Any:
    run = paragraph.add_run()._r
    run.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))
    return run


def _open_field(paragraph: Any, instruction: str) -> list[Any]:
    begin, code = _field_mark(paragraph, "begin"), paragraph.add_run()._r
    code.append(
        parse_xml(f'<w:instrText {nsdecls("w")} xml:space="preserve"> {instruction} </w:instrText>')
    )
    return [begin, code, _field_mark(paragraph, "separate")]


def _field(paragraph: Any, instruction: str) -> None:
    _open_field(paragraph, instruction)
    paragraph.add_run("1")
    _field_mark(paragraph, "end")


def _make_contents_live(report: Any) -> None:
    """Word adds the page numbers when it opens the file; only it knows where its pages break."""
    ids = {style.style_id for style in report.styles if style.name.lower() in ("toc 1", "toc 2")}
    entries = [p for p in report.paragraphs if p._p.style in ids and p.hyperlinks]
    if not entries:
        return
    for run in reversed(_open_field(entries[0], 'TOC \\o "1-2" \\h \\z')):
        entries[0]._p.insert(1, run)
    _field_mark(entries[-1], "end")
    settings = report.settings.element
    later = ("hdrShapeDefaults", "footnotePr", "endnotePr", "compat", "docVars", "rsids")
    successor = next((child for child in settings if child.tag.endswith((*later, "mathPr"))), None)
    if settings.find(qn("w:updateFields")) is None:
        update = OxmlElement("w:updateFields", {qn("w:val"): "true"})
        settings.append(update) if successor is None else successor.addprevious(update)


def _keep_rows_whole(report: Any) -> None:
    for table in report.tables:
        rows = list(table.rows)
        for row in rows:
            row._tr.get_or_add_trPr().insert(0, OxmlElement("w:cantSplit"))
        for row in rows[:-1] if len(rows) <= _SHORT_TABLE_ROWS else []:
            for cell in row.cells:
                cell.paragraphs[0].paragraph_format.keep_with_next = True
