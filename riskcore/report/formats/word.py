"""The report as a Word file, in the styles of a Word template."""

import copy
import io
from pathlib import Path
from typing import Any

import docx
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm
from docx.text.run import Run

from riskcore.read.attachments import open_word_template
from riskcore.report.formats import word_template
from riskcore.report.formats.packing import steady_zip
from riskcore.report.formats.render import Fetch, already_there, moment, pandoc
from riskcore.report.formats.word_schema import mend
from riskcore.study.load import Study

_SHORT_TABLE_ROWS = 7
"""A table with no more rows than these is kept on one page."""
_FEWEST_ROWS = 3
"""Of a longer table, on either side of a page break."""
_CAPTION_HEIGHT = Cm(2)
"""Left free under a figure, so that its caption is on the same page."""
_FIELD_STYLES = {
    "title": "Report Title",
    "marks": "Report Marks",
    "stamp": "Report Stamp",
    "firm": "Report Firm",
}
"""Text in these character styles, in a header or footer, is replaced with the report's own."""


def to_docx(
    folder: Path,
    document: str,
    page: dict[str, Any],
    study: Study,
    fetch_figures: Fetch = already_there,
) -> bytes:
    """The report as a Word file, in the study's own template if it has one."""
    own = study.spec.report.word_template
    if own:
        template = open_word_template(study.folder.attachments[own])
    else:
        template = docx.Document(io.BytesIO(pandoc(folder, "", page, "--to=docx")))
        word_template.set_page(template.sections[0])
    word_template.add_styles(template, page["colour"], replace=not own)
    word_template.drop_earlier_lists(template)
    template.save(str(folder / "template.docx"))
    fetch_figures()
    made = pandoc(folder, document, page, "--to=docx", "--reference-doc=template.docx")
    report = docx.Document(io.BytesIO(made))
    _fill_margins(report, page)
    _number_headings(report)
    _make_contents_live(report)
    _break_before_paragraphs(report)
    _keep_rows_whole(report)
    _fit_to_page(report)
    _frame_equation_numbers(report)
    mend(report)
    properties = report.core_properties
    properties.title = page["title"]
    properties.author = page["firm"]
    properties.language = "sv-SE"
    buffer = io.BytesIO()
    report.save(buffer)
    return steady_zip(buffer.getvalue(), moment(page))


def _number_headings(report: Any) -> None:
    """Word's own numbering takes the place of each typed number."""
    appendices = word_template.heading_lists(report)
    styles = word_template.styles_by_name(report)
    typed = f"w:r[w:rPr/w:rStyle/@w:val='{styles['section number'].styleId}']"
    depths = {styles[name].styleId: depth for depth, name in enumerate(word_template.HEADINGS)}
    for heading in (p for p in report.element.body.p_lst if p.style in depths):
        runs = heading.xpath(typed)
        if not runs:
            word_template.set_list(heading, word_template.NO_LIST, depths[heading.style])
        elif not runs[0].text[0].isdigit():
            word_template.set_list(heading, appendices, depths[heading.style])
        for run in runs:
            heading.remove(run)


def _frame_equation_numbers(report: Any) -> None:
    """LibreOffice sets a number beside its equation only if the paragraph has the frame."""
    style = word_template.styles_by_name(report)["equation number"]
    for frame in style.xpath("w:pPr/w:framePr"):
        for name in report.element.xpath(f"//w:pStyle[@w:val='{style.styleId}']"):
            name.addnext(copy.deepcopy(frame))


def _fit_to_page(report: Any) -> None:
    width, height = word_template.text_size(report)
    for shape in report.inline_shapes:
        scale = min(width / shape.width, (height - _CAPTION_HEIGHT) / shape.height)
        if scale < 1:
            shape.width = int(shape.width * scale)
            shape.height = int(shape.height * scale)
    for table in report.tables:
        columns = table._tbl.tblGrid.gridCol_lst
        total = sum(column.w or 0 for column in columns)
        if not total:
            continue
        for column in columns:
            column.w = int(column.w * width / total)


def _fill_margins(report: Any, page: dict[str, Any]) -> None:
    """Put the report's values in the header and the footer, which are added if missing."""
    section = report.sections[0]
    if section.header.is_linked_to_previous:
        section.different_first_page_header_footer |= not page["memo"]
        _margin_line(section.header, "Header", ["title", "\t", "marks"])
    if section.footer.is_linked_to_previous:
        footer = _margin_line(section.footer, "Footer", ["stamp", "   ", "firm", "\t"])
        _add_page_number(footer)
    styles = word_template.styles_by_name(report)
    values = {styles[name.lower()].styleId: page[key] for key, name in _FIELD_STYLES.items()}
    for relation in report.part.rels.values():
        if relation.reltype.endswith(("/header", "/footer")):
            _fill_margin(relation.target_part, values, page)


def _fill_margin(margin: Any, values: dict[str, str], page: dict[str, Any]) -> None:
    """Everywhere in it: in tables, text boxes and content controls too."""
    for paragraph in margin.element.iter(qn("w:p")):
        before = None
        for run in paragraph.xpath(".//w:r[w:t or w:tab or w:rPr/w:rStyle]"):
            # Word may have split one piece of text into several runs.
            if run.style in values and not run.xpath("w:fldChar | w:instrText | w:drawing"):
                Run(run, margin).text = values[run.style] if run.style != before else ""
            before = run.style
    for key, bound in (("title", ":title["), ("firm", ":creator[")):
        for control in margin.element.xpath(f"//w:sdt[w:sdtPr/*/@w:xpath[contains(., '{bound}')]]"):
            for index, text in enumerate(control.iter(qn("w:t"))):
                text.text = "" if index else page[key]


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
    """The three runs that start a field, added at the end of the paragraph."""
    begin = _field_mark(paragraph, "begin")
    code = paragraph.add_run()._r
    code.append(
        parse_xml(f'<w:instrText {nsdecls("w")} xml:space="preserve"> {instruction} </w:instrText>')
    )
    return [begin, code, _field_mark(paragraph, "separate")]


def _add_page_number(paragraph: Any) -> None:
    _open_field(paragraph, "PAGE")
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
    if report.settings.element.find(qn("w:updateFields")) is None:
        report.settings.element.append(OxmlElement("w:updateFields", {qn("w:val"): "true"}))


def _break_before_paragraphs(report: Any) -> None:
    """A break in a paragraph of its own would leave a blank page after a full one."""
    for alone in report.element.body.xpath("w:p[count(*) = 1][w:r/w:br/@w:type = 'page']"):
        for after in alone.xpath("following-sibling::*[self::w:p or self::w:tbl][1][self::w:p]"):
            after.get_or_add_pPr().pageBreakBefore_val = True
            report.element.body.remove(alone)


def _keep_rows_whole(report: Any) -> None:
    for table in report.element.body.tbl_lst:
        rows = table.tr_lst
        for row in rows:
            row.get_or_add_trPr().insert(0, OxmlElement("w:cantSplit"))
        if len(rows) <= _SHORT_TABLE_ROWS:
            kept_with_next = rows[:-1]
        else:
            kept_with_next = rows[:_FEWEST_ROWS] + rows[-_FEWEST_ROWS:-1]
        for row in kept_with_next:
            for cell in row.tc_lst:
                cell.p_lst[0].get_or_add_pPr().keepNext_val = True
