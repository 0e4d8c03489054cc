"""Runs a study's own notebooks, and makes own text of what they hand to the report.

Each runs in a kernel of its own, on a copy of the study's files. Only Markdown and pictures come
back, so the master notebook runs none of their code and shares no value with them.
"""

import base64
import json
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from riskcore import limits
from riskcore.errors import Fault, RunError, StudyError
from riskcore.read.files import Folder, control_character
from riskcore.read.text.cells import code_cells
from riskcore.read.text.markdown import read_markdown, repeated_labels
from riskcore.report.notebook import master as notebook
from riskcore.study.load import Study
from riskcore.study.schema.document import OwnCells

OWN_TYPE = "text/x-riskcore-own"
"""The type of an output that a cell hands to the report, as Markdown."""
IMAGE = "figure.png"
"""What the Markdown of a figure calls the picture that comes with it."""

_FOLDER = "cells"
_SHOWN = "shown.json"
"""In a run's `_FOLDER`: the Markdown that the cells handed over. Their pictures lie beside it."""
_FIRST_CELL = "import sys; sys.path.append(''); del sys"
"""As in Jupyter, a module beside the notebook can be imported."""
_PICTURE_TYPES = {"image/png", "image/svg+xml"}
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_MOST_CHARACTERS = 500
"""Of an error's text, which may hold a whole table."""
_REMEDIES = {
    "FileNotFoundError": "List the files that the cells read under files, in report.cells.",
    "ModuleNotFoundError": "Install it beside riskcore, or list its file under files.",
    "StdinNotImplementedError": "Write the value in the cell.",
    "SystemExit": "Let the notebook run to its end.",
}


def literal(text: str) -> str:
    """One line of CommonMark that reads as the text.

    >>> print(literal("a|b *c*"))
    a\\|b \\*c\\*
    """
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", re.sub(r"[\t\r\n]+", " ", text))


def run(study: Study, build: Path, allowed: bool, tell: Callable[[str], None]) -> Study:
    """Leaves what the cells showed in `build`, and returns the study with it among its texts."""
    if not (listed := study.spec.report.cells):
        return study
    if not allowed:
        names = ", ".join(own.notebook for own in listed)
        message = f"a notebook is code. Read {names}, then run with --allow-cells."
        raise StudyError(study.fault(("report", "cells"), message))
    (build / _FOLDER).mkdir(parents=True)
    kept: list[dict[str, Any]] = []
    for index, own in enumerate(listed):
        tell(f"own cells: {own.notebook}")
        for number, data in _handed_over(study, own, tell):
            markdown = data[OWN_TYPE]
            if "image/png" in data:
                name = f"{len(kept) + 1}.png"
                (build / _FOLDER / name).write_bytes(base64.b64decode(data["image/png"]))
                markdown = markdown.replace(f"]({IMAGE} ", f"]({name} ")
            kept.append({"notebook": index, "cell": number, "markdown": markdown})
    (build / _FOLDER / _SHOWN).write_bytes(json.dumps(kept, indent=1).encode())
    whole = with_output(study, build)
    added = [text for name, text in whole.texts.items() if name not in study.texts]
    for text in added:
        for warning in text.warnings:
            tell(f"warning: {warning}")
    return whole


def _handed_over(
    study: Study, own: OwnCells, tell: Callable[[str], None]
) -> list[tuple[int, dict[str, Any]]]:
    """The data of each output that is for the report, with its cell's number."""
    path = study.folder.attachments[own.notebook]
    found = []
    for number, outputs in _outputs(study, own):
        shown = [output.get("data", {}) for output in outputs]
        found += [(number, data) for data in shown if OWN_TYPE in data]
        if any(OWN_TYPE not in data and _PICTURE_TYPES & set(data) for data in shown):
            tell(
                f"warning: {path}: cell {number}: a figure is shown, but is not in the report. "
                "To have it there, give it to lab.report_figure."
            )
    if not found:
        remedy = "Call lab.report_table, lab.report_figure or lab.report_text."
        raise StudyError(Fault(str(path), f"hands nothing to the report. {remedy}"))
    return found


def _outputs(study: Study, own: OwnCells) -> Iterator[tuple[int, list[Any]]]:
    """Run the notebook. Gives each code cell's number and outputs, and raises at a failed one."""
    folder = study.folder
    files = {"study.yaml": folder.study, study.path.name: folder.study, **folder.contents}
    with tempfile.TemporaryDirectory(prefix="riskcore-", ignore_cleanup_errors=True) as temporary:
        copy = Path(temporary)
        for name, data in files.items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(data)
        sources = code_cells(copy / own.notebook)
        cells, stopped = notebook.execute_apart(
            [_FIRST_CELL, *sources.values()], (copy / own.notebook).parent, limits.CELL_SECONDS
        )
    if stopped == 0:
        raise RunError(f"the kernel for {own.notebook} did not start. Run again.")
    for index, (number, outputs) in enumerate(zip(sources, cells[1:], strict=True), 1):
        errors = [output for output in outputs if output["output_type"] == "error"]
        problem = _described(errors[0]) if errors else None
        if index == stopped and not problem:
            problem = (
                f": its kernel stopped, or it ran for over {limits.CELL_SECONDS} s. "
                "Run the notebook in Jupyter, and mend the cell."
            )
        if problem:
            problem = problem.replace(temporary, str(folder.root))
            raise StudyError(
                Fault(str(folder.attachments[own.notebook]), f"cell {number}{problem}")
            )
        yield number, outputs


def _described(error: dict[str, Any]) -> str:
    """What follows a cell's number in a message: the line, the error and the remedy."""
    traceback = _COLOUR_CODE.sub("", "\n".join(error["traceback"]))
    line = re.search(r"Cell\sIn\[\d+\], (line \d+)", traceback)
    place = f", {line[1]}" if line else ""
    said = " ".join(error["evalue"].split())
    said = re.sub(r" \(\d+\.py, line \d+\)$", "", said)  # The kernel's own name for the cell.
    remedy = _REMEDIES.get(error["ename"], "Mend the cell.")
    return f"{place}: {error['ename']}: {said[:_MOST_CHARACTERS].rstrip('.')}. {remedy}"


def with_output(study: Study, build: Path) -> Study:
    """The study with the texts that its cells left in a run's folder, if any. Runs nothing."""
    if not study.spec.report.cells or not (build / _FOLDER / _SHOWN).is_file():
        return study
    texts = dict(study.texts)
    faults: list[Fault] = []
    pictures = Folder(build / _FOLDER)
    kept = json.loads((build / _FOLDER / _SHOWN).read_bytes())
    for index, own in enumerate(study.spec.report.cells):
        path = str(study.folder.attachments[own.notebook])
        parts = [("title", f"# {literal(own.title)}")]
        parts += [(f"cell {k['cell']}", k["markdown"]) for k in kept if k["notebook"] == index]
        for count, (place, markdown) in enumerate(parts):

            def fault(_: int, message: str, path: str = path, place: str = place) -> Fault:
                return Fault(path, message, key=place)

            if control := control_character(markdown):
                faults.append(fault(0, f"shows the control character {control!r}. Remove it."))
            text = read_markdown(markdown, pictures, fault, faults)
            texts[f"cells {index} {count}"] = text
            for image in text.nodes("image"):
                image.attrs["src"] = str(pictures.root / str(image.attrs["src"]))
    faults += repeated_labels(texts.values())
    if faults:
        raise StudyError(*faults)
    return replace(study, texts=texts)


def texts_after(study: Study, chapter: str) -> Iterator[tuple[str, int]]:
    """The name of each text that follows the chapter, and the level that it stands under."""
    for index, own in enumerate(study.spec.report.cells):
        if own.after != chapter:
            continue
        names = [name for name in study.texts if name.startswith(f"cells {index} ")]
        for name in names:
            is_title = name == names[0]
            yield name, 1 if is_title else 2
