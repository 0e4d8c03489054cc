"""Finds the characters of a study that the PDF's fonts lack."""

import re
import tempfile
from pathlib import Path

from riskcore.errors import Fault, RunError, StudyError
from riskcore.read.files import decode
from riskcore.report.fonts import FAMILY, typst_fonts
from riskcore.study.load import Study

_UNUSUAL_CHARACTER = re.compile(r"[^\0-\u017f–—‘’“”•…]")
"""Past the Latin letters and common punctuation. Only these are worth a trial in Typst."""
_TEXT_FILES = (".md", ".txt", ".csv", ".geojson", ".j2")


def check_characters(study: Study) -> None:
    """Refuse at once a character of own text that the PDF could not show."""
    texts = (
        node.content for text in study.texts.values() for node in text.nodes("inline", "fence")
    )
    if unusual := sorted(set(_UNUSUAL_CHARACTER.findall("".join(texts)))):
        import typst

        source = f'#set text(font: "{FAMILY}")\n#"{" ".join(unusual)}"'
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                fonts = typst_fonts(Path(scratch))
                typst.compile(source.encode(), pdf_standards=["a-2a"], timestamp=0, **fonts)
        except typst.TypstError as error:
            raise typst_failure(error.message, study) from None


def typst_failure(message: str, study: Study) -> Exception:
    """A StudyError at the character that no font has, if that was the cause; else a RunError."""
    found = re.search(r'the text `?"?(.+?)"?`? (could not be displayed|contains)', message)
    found = found or re.search(r'the codepoint `"(.+?)"`', message)
    if not found:
        return RunError(f"Typst could not set the report: {message}")
    character = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), found[1])[0]
    problem = f"no font of the report has {character!r} (U+{ord(character):04X}). Replace it."
    saved = {study.folder.root / name: data for name, data in study.folder.contents.items()}
    for path, data in {study.path: study.folder.study, **saved}.items():
        if path is study.path or path.suffix.lower() in _TEXT_FILES:
            before, hit, _ = decode(data, str(path)).partition(character)
            if hit:
                return StudyError(Fault(str(path), problem, before.count("\n") + 1))
    for text in study.texts.values():  # A Word file has no lines.
        for node in text.nodes("inline"):
            if character in node.content:
                return StudyError(text.fault(node, problem))
    return StudyError(Fault(str(study.path), problem))
