"""The consultant's own Markdown, images and Word template, read as data."""

import posixpath
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote

from riskcore.core import limits
from riskcore.errors import Fault, Location, StudyError
from riskcore.study.files import Folder, read_text
from riskcore.study.schema.document import names_a_file
from riskcore.study.yaml_reader import Document

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode


def read_own_text(
    text: str, folder: Folder, document: Document, location: Location
) -> "SyntaxTreeNode":
    """CommonMark with tables. Raw HTML is text, and each image's `src` names an attachment."""
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode

    path, beside = None, PurePosixPath()
    if names_a_file(text):
        path, beside = folder.attachments[text], PurePosixPath(text).parent
        text = read_text(path, limits.STUDY_BYTES)
    tokens = MarkdownIt("commonmark", {"html": False}).enable("table").parse(text)
    faults = []
    for block in tokens:
        for image in (token for token in block.children or [] if token.type == "image"):
            try:
                if not image.content.strip():
                    raise ValueError("an image has no caption. Write ![Caption](file.png).")
                image.attrs["src"] = _find_image(unquote(str(image.attrs["src"])), beside, folder)
            except ValueError as error:
                line = block.map[0] + 1 if block.map else 1
                here = Fault(str(path), str(error), line)
                faults.append(here if path else document.fault(location, str(error)))
    if faults:
        raise StudyError(*faults)
    return SyntaxTreeNode(tokens)


def _find_image(written: str, beside: PurePosixPath, folder: Folder) -> str:
    """Look beside the Markdown file, as its editor's preview does, then beside the study."""
    try:
        name, path = folder.find(posixpath.normpath(beside / written.replace("\\", "/")))
    except ValueError:
        name, path = folder.find(written)
    check_image(path)
    return name


def check_image(path: Path, svg: bool = True) -> None:
    from PIL import Image

    if svg and path.suffix.lower() == ".svg":
        return
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path, formats=["PNG", "JPEG"]) as image:
                if image.width * image.height <= limits.IMAGE_PIXELS:
                    image.load()
                    return
    except (OSError, SyntaxError):
        raise ValueError(f"{path.name} is no whole image. Save it as PNG or JPEG.") from None
    except Image.DecompressionBombError:
        pass
    raise ValueError(
        f"{path.name} is over the limit of {limits.IMAGE_PIXELS} pixels. Scale it down."
    )


def check_word_template(path: Path) -> None:
    import docx

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) <= limits.ATTACHMENT_BYTES:
                docx.Document(str(path))
                return
    except Exception:  # python-docx lets zip, XML and key errors through as they are
        raise ValueError(f"{path.name} is no Word document. Save it as .docx.") from None
    raise ValueError(f"{path.name} unpacks past the size limit. Remove its contents.")
