"""From the executed notebook to one Markdown document, and from that to each format."""

import base64
import datetime
import html
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from nbconvert import TemplateExporter

from riskcore.errors import Fault, RunError
from riskcore.report.fonts import FAMILY, font_file, typst_fonts
from riskcore.report.notebook.master import CHAPTER_TYPE, outputs_of
from riskcore.report.text.characters import typst_failure
from riskcore.report.text.crossref import Numbering, for_notebook
from riskcore.report.text.own_text import check_references, numbering_of
from riskcore.resources import TEMPLATES
from riskcore.study.load import Study
from riskcore.version import __version__
from riskcore.words import word

if TYPE_CHECKING:
    from nbformat import NotebookNode

# Only what the templates use: no raw blocks, no metadata, no citations, no curly quotes.
_EXTENSIONS = """all_symbols_escapable bracketed_spans escaped_line_breaks fenced_divs
    header_attributes implicit_figures intraword_underscores link_attributes
    lists_without_preceding_blankline pipe_tables startnum subscript superscript
    table_attributes table_captions tex_math_dollars"""
_READER = "+".join(["markdown_strict", *_EXTENSIONS.split()]) + "-raw_html"
_IMAGE_TYPES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg"}
_HTML_FACES = (("Regular", 400, "normal"), ("Semibold", 600, "normal"), ("It", 400, "italic"))
"""Each font that the page embeds, with its weight and style in CSS."""
_CHECKSUM_CHARACTERS = 12
"""Enough to tell two studies apart, in a footer."""
_EARLIEST = datetime.datetime(1980, 1, 2, tzinfo=datetime.UTC)
"""A Word file is a zip file, whose dates start in 1980."""

_UNNOTICED_SCALE = 0.9
_LEAST_SCALE = 0.75
"""Of a figure. Its smallest text is then 6 points."""

Moves = dict[int, tuple[str, float]]
"""By a figure's number in the PDF: `stay`, `float` or `rise`, and the scale that it is drawn at."""
Fetch = Callable[[], None]
"""Puts the figures in a writer's folder. They may still be being drawn, so it is called late."""


def already_there() -> None:
    """The `Fetch` for a folder that has its figures."""


def assemble(notebook: "NotebookNode", study: Study, warn: Callable[[Fault], None]) -> str:
    """The whole report as pandoc Markdown. The notebook's chapters are given the same numbers."""
    template = (TEMPLATES / "nbconvert" / "report.md.j2").read_text(encoding="utf-8")
    exporter = TemplateExporter(raw_template=template, default_preprocessors=[])
    whole, _ = exporter.from_notebook_node(notebook, {"chapter_type": CHAPTER_TYPE})
    numbering = numbering_of(study)
    numbered = numbering.number(whole)
    for warning in check_references(study, numbering):
        warn(warning)
    document = numbering.link(numbered)
    by_chapter = Numbering()
    for data in outputs_of(notebook, CHAPTER_TYPE):
        chapter = by_chapter.number(data[CHAPTER_TYPE])
        data["text/markdown"] = for_notebook(numbering.link(chapter))
    return document


def page_values(study: Study, checksum: str) -> dict[str, Any]:
    """What the header, the footer and the file's properties show. Always passed as data."""
    project = study.spec.project
    report = study.spec.report
    date = report.date(project).isoformat()
    marks = [date]
    if report.draft:
        marks.append(word("page.draft"))
    if project.example:
        marks.append(word("page.example"))
    return {
        "title": project.title,
        "marks": " · ".join(marks),
        "stamp": word("page.stamp", version=__version__, checksum=checksum[:_CHECKSUM_CHARACTERS]),
        "firm": report.firm or "",
        "colour": report.colour,
        "memo": report.kind == "memo",
        "date": date,
    }


def moment(page: dict[str, Any]) -> datetime.datetime:
    """The report's date stands in for the clock, so that a rerun gives the same bytes."""
    return max(datetime.datetime.fromisoformat(page["date"] + "T12:00+00:00"), _EARLIEST)


def pandoc(folder: Path, document: str, page: dict[str, Any], *arguments: str) -> bytes:
    """The document as the bundled pandoc converts it with `arguments`, working in `folder`."""
    import pypandoc

    program = "pandoc.exe" if os.name == "nt" else "pandoc"
    bundled = Path(pypandoc.__file__).parent / "files" / program
    (folder / "page.json").write_text(json.dumps(page), encoding="utf-8")
    (folder / "layout.lua").write_bytes((TEMPLATES / "layout.lua").read_bytes())
    command = [str(bundled), "--from", _READER, "--lua-filter=layout.lua", "--data-dir=."]
    done = subprocess.run(
        [*command, "--columns=8", "--wrap=none", "--fail-if-warnings", "--output=-", *arguments],
        input=document.encode(),
        capture_output=True,
        cwd=folder,
        env={**os.environ, "SOURCE_DATE_EPOCH": str(int(moment(page).timestamp()))},
        check=False,
    )
    if done.returncode:
        raise RunError(f"pandoc could not set the report: {done.stderr.decode(errors='replace')}")
    return done.stdout


def to_pdf(
    folder: Path,
    document: str,
    page: dict[str, Any],
    study: Study,
    fetch_figures: Fetch = already_there,
) -> bytes:
    """The report as PDF/A-2a and PDF/UA-1, set by Typst in the scratch `folder`."""
    import typst

    layout = (TEMPLATES / "typst" / "report.typ").read_bytes()
    (folder / "report.typ").write_bytes(layout + pandoc(folder, document, page, "--to=typst"))
    fetch_figures()
    try:
        compiler = typst.Compiler(
            str(folder / "report.typ"), root=str(folder), **typst_fonts(folder)
        )
        _close_gaps(compiler, folder / "moves.json")
        pdf = compiler.compile(
            pdf_standards=["a-2a", "ua-1"], timestamp=int(moment(page).timestamp())
        )
    except typst.TypstError as error:
        raise typst_failure(error.message, study) from None
    assert isinstance(pdf, bytes)
    return pdf


def _close_gaps(compiler: Any, moves_file: Path) -> None:
    """Mend each gap before a figure, from the first page on, since each moves those after it."""

    def laid_out(moves: Moves) -> dict[str, Any]:
        moves_file.write_text(json.dumps(moves), encoding="utf-8")
        return dict(json.loads(compiler.query("<layout>", field="value", one=True)))

    moves: Moves = {}
    gaps = laid_out(moves)["gaps"]
    while gaps:
        gap = gaps.pop(0)
        for move in _ways_to_close(gap, moves):
            trial = laid_out(moves | move)
            left = any(g["page"] == gap["page"] or g["number"] in move for g in trial["gaps"])
            if trial["in-order"] and not left:
                moves |= move
                gaps = [each for each in trial["gaps"] if each["number"] > gap["number"]]
                break
    moves_file.write_text(json.dumps(moves), encoding="utf-8")


def _ways_to_close(gap: dict[str, Any], moves: Moves) -> Iterator[Moves]:
    """The least noticeable first. A figure can also shrink together with those above it."""

    def fitted(room: float, height: float) -> float:
        return min(round(room / height, 3), 1)

    number = gap["number"]
    above = dict(gap["above"])
    filled = sum(height * (moves[n][1] if n in moves else 1) for n, height in above.items())
    alone = fitted(gap["room"], gap["height"])
    higher = fitted(gap["room-higher"], gap["height"])
    together = fitted(gap["room"] + filled, gap["height"] + sum(above.values()))
    if alone >= _UNNOTICED_SCALE:
        yield {number: ("stay", alone)}
    if gap["may-float"]:
        yield {number: ("float", 1)}
    if higher >= _LEAST_SCALE and higher > alone:
        yield {number: ("rise", higher)}
    if _LEAST_SCALE <= alone < _UNNOTICED_SCALE:
        yield {number: ("stay", alone)}
    if above and together >= _LEAST_SCALE:
        yield dict.fromkeys([*above, number], ("stay", together))
    if gap["may-float"]:  # The next figure may have to float too, so as not to get ahead.
        yield {number: ("float", 1), number + 1: ("float", 1)}


def to_html(
    folder: Path,
    document: str,
    page: dict[str, Any],
    study: Study,
    fetch_figures: Fetch = already_there,
) -> bytes:
    """The report as one HTML file, with its figures and fonts inside it."""
    from jinja2 import Environment
    from markupsafe import Markup

    body = pandoc(folder, document, page, "--to=html5", "--mathml").decode()
    fetch_figures()

    def embedded(source: re.Match[str]) -> str:
        """As pandoc's --embed-resources does, which takes as long as all the rest."""
        path = folder / unquote(html.unescape(source[0]))
        return f"data:{_IMAGE_TYPES[path.suffix]};base64,{_base64(path)}"

    body = re.sub(r'(?<=<img src=")[^"]+', embedded, body)
    faces = [
        {"weight": weight, "style": style, "data": _base64(font_file(name, ".otf"))}
        for name, weight, style in _HTML_FACES
    ]
    source = (TEMPLATES / "html" / "report.html.j2").read_text(encoding="utf-8")
    template = Environment(autoescape=True).from_string(source)
    return template.render(page, body=Markup(body), family=FAMILY, faces=faces).encode()


def _base64(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()
