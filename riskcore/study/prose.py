"""The consultant's own texts, from the keys of `report` and the files that they name."""

import posixpath
from collections.abc import Callable

from riskcore import limits
from riskcore.errors import Fault, Location, StudyError
from riskcore.read.files import Folder
from riskcore.read.text.markdown import OwnText, read_markdown, repeated_labels
from riskcore.study.schema.document import Report, names_a_file


def read_texts(
    report: Report, folder: Folder, fault: Callable[[Location, str], Fault], faults: list[Fault]
) -> dict[str, OwnText]:
    """Each own text, by its chapter, as `conclusion`, or by its index in `report.sections`.

    What is wrong with them is added to `faults`.
    """
    written: dict[str, tuple[Location, str | None]] = {
        **{name: (("report", "text", name), text) for name, text in report.text.items()},
        "conclusion": (("report", "conclusion"), report.conclusion),
    }
    for index, section in enumerate(report.sections):
        written[str(index)] = ("report", "sections", index, "text"), section.text
    texts = {}
    for name, (location, source) in written.items():
        try:
            if source:
                texts[name] = _read(source, folder, location, fault, faults)
        except StudyError as error:
            faults += error.faults
    faults += repeated_labels(texts.values())
    return texts


def _read(
    source: str,
    folder: Folder,
    location: Location,
    study_fault: Callable[[Location, str], Fault],
    faults: list[Fault],
) -> OwnText:
    """One text, written in the study or in a file. A fault in a file points into that file."""
    path = None
    beside = ""
    if names_a_file(source):
        path = folder.attachments[source]
        beside = posixpath.dirname(source)
        source = folder.text(source, limits.STUDY_BYTES)

    def fault(line: int, message: str) -> Fault:
        if path:
            return Fault(str(path), message, line or 1)
        return study_fault(location, f"line {line} of the text: {message}" if line else message)

    text = read_markdown(source, folder, fault, faults, beside)
    if not text.tree.children:
        empty = study_fault(location, "holds no text. Write some, or remove the key.")
        if "sections" in location:
            faults.append(empty)
        else:
            text.warnings.append(empty)
    return text
