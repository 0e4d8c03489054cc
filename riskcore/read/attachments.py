"""The consultant's images and Word template, opened as data."""

import io
import threading
import warnings
import zipfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskcore import limits

if TYPE_CHECKING:
    from PIL import Image

_TRIAL_PIXELS = 64
"""Enough to see that a page can be drawn."""
_pdfium_in_use = threading.Lock()
"""PDFium serves one thread at a time."""
_MEASURED_PIXELS = 2000
"""A PDF's page is drawn this large to be measured."""
_TEMPLATE_TYPE = b"wordprocessingml.template.main+xml"
_DOCUMENT_TYPE = b"wordprocessingml.document.main+xml"


def check_image(path: Path, svg: bool = True) -> None:
    """Raise ValueError unless `open_image` can read the file, or it is an SVG."""
    if svg and path.suffix.lower() == ".svg":
        read_svg(path)
    else:
        open_image(path, _TRIAL_PIXELS)


def open_image(path: Path, page_pixels: int) -> "Image.Image":
    """A whole PNG, JPEG or HEIC within the limit, or a PDF's first page. Raises ValueError.

    The page is drawn with `page_pixels` along its longer side. The file's contents tell its kind,
    since a phone's photo is often renamed.
    """
    from PIL import Image

    data = path.read_bytes()
    if data.startswith(b"%PDF-") or path.suffix.lower() == ".pdf":
        return _first_page(data, path.name, page_pixels)
    formats = ["PNG", "JPEG"]
    if data[4:8] == b"ftyp":
        from pi_heif import register_heif_opener

        register_heif_opener()
        formats = ["HEIF"]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=formats)
            if image.width * image.height <= limits.IMAGE_PIXELS:
                image.load()
                return image
    except (OSError, SyntaxError, ValueError, EOFError, RuntimeError):
        raise ValueError(f"{path.name} is no whole image. Save it as PNG or JPEG.") from None
    except Image.DecompressionBombError:
        pass
    raise ValueError(
        f"{path.name} is over the limit of {limits.IMAGE_PIXELS} pixels. Scale it down."
    )


def _first_page(data: bytes, name: str, longest_pixels: int) -> "Image.Image":
    """As a reader shows it: cropped and turned, with its annotations. No script in it runs."""
    import pypdfium2 as pdfium

    with _pdfium_in_use:
        try:
            with closing(pdfium.PdfDocument(data)) as document:
                page = document[0]
                # The renderer rounds up, so it is asked for half a pixel less.
                bitmap = page.render(scale=(longest_pixels - 0.5) / max(page.get_size()))
                with closing(bitmap):
                    return bitmap.to_pil().copy()
        except pdfium.PdfiumError as error:
            if error.err_code == pdfium.raw.FPDF_ERR_PASSWORD:
                raise ValueError(f"{name} has a password. Save a copy without one.") from None
            raise ValueError(f"{name} is no whole PDF. Export it again, or as PNG.") from None


def height_over_width(path: Path) -> float:
    """The proportions of a picture that `open_image` takes, as it stands when it is upright."""
    from PIL import ExifTags

    image = open_image(path, _MEASURED_PIXELS)
    on_its_side = image.getexif().get(ExifTags.Base.Orientation) in (5, 6, 7, 8)
    return image.width / image.height if on_its_side else image.height / image.width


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
