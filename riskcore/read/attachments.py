"""The consultant's images and Word template, opened as data."""

import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from riskcore import limits

_TEMPLATE_TYPE = b"wordprocessingml.template.main+xml"
_DOCUMENT_TYPE = b"wordprocessingml.document.main+xml"


def check_image(path: Path, svg: bool = True) -> None:
    """Raise ValueError unless the file is a whole PNG or JPEG within the limit, or an SVG."""
    from PIL import Image

    if svg and path.suffix.lower() == ".svg":
        read_svg(path)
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


def read_svg(path: Path) -> Any:
    """The SVG's root element, or ValueError. Nothing outside the file is read."""
    from lxml import etree

    parser = etree.XMLParser(resolve_entities="internal", no_network=True, huge_tree=True)
    try:
        root = etree.fromstring(path.read_bytes(), parser)
        if etree.QName(root).localname == "svg":
            return root
    except etree.XMLSyntaxError:
        pass
    raise ValueError(f"{path.name} is no SVG that can be drawn. Save it as PNG.")


def open_word_template(path: Path) -> Any:
    """A .docx or a .dotx as a python-docx document. Raises ValueError with the remedy."""
    import docx

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) <= limits.ATTACHMENT_BYTES:
                return docx.Document(_as_document(archive))
    except Exception:  # python-docx lets zip, XML and key errors through as they are
        raise ValueError(f"{path.name} is no Word document. Save it as .docx or .dotx.") from None
    raise ValueError(f"{path.name} unpacks past the size limit. Remove its contents.")


def _as_document(archive: zipfile.ZipFile) -> io.BytesIO:
    """A copy as .docx, from which a .dotx differs in one word of its list of contents."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            data = archive.read(name)
            if name == "[Content_Types].xml":
                data = data.replace(_TEMPLATE_TYPE, _DOCUMENT_TYPE)
            target.writestr(name, data)
    return copy
