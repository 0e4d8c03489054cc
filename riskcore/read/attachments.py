"""The consultant's images and Word template, opened as data."""

import io
import threading
import warnings
import zipfile
import zlib
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskcore import limits
from riskcore.read.text.word_file import WordFile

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


@dataclass(frozen=True)
class Picture:
    """An image in a Word file, and how Word shows it."""

    data: bytes = field(repr=False)
    crop: tuple[float, float, float, float]
    """The left, top, right and bottom of what shows, as shares of the width and the height."""
    flips: tuple[bool, ...]
    """Left for right, and top for bottom."""
    degrees: float
    """Clockwise."""
    width_cm: float
    description: str

    @property
    def fingerprint(self) -> str:
        """Differs between pictures that look different."""
        shown = repr((self.crop, self.flips, self.degrees)).encode()
        return f"{zlib.crc32(self.data + shown):08x}"

    def opened(self) -> "Image.Image":
        """All of its pixels. Raises ValueError with the remedy."""
        unusable = "is damaged, or a drawing such as EMF. Insert it as PNG or JPEG."
        return _pixels(self.data, ["PNG", "JPEG", "GIF", "BMP", "TIFF"], "a picture", unusable)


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
    data = path.read_bytes()
    if data.startswith(b"%PDF-") or path.suffix.lower() == ".pdf":
        return _first_page(data, path.name, page_pixels)
    formats = ["PNG", "JPEG"]
    if data[4:8] == b"ftyp":
        from pi_heif import register_heif_opener

        register_heif_opener()
        formats = ["HEIF"]
    return _pixels(data, formats, path.name, "is no whole image. Save it as PNG or JPEG.")


def _pixels(data: bytes, formats: list[str], name: str, unusable: str) -> "Image.Image":
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=formats)
            if image.width * image.height <= limits.IMAGE_PIXELS:
                image.load()
                return image
    except (OSError, SyntaxError, ValueError, EOFError, RuntimeError):
        raise ValueError(f"{name} {unusable}") from None
    except Image.DecompressionBombError:
        pass
    raise ValueError(f"{name} is over the limit of {limits.IMAGE_PIXELS} pixels. Scale it down.")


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
        WordFile(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path.name} {error}") from None
    try:
        with zipfile.ZipFile(path) as archive:
            return docx.Document(_as_document(archive))
    except Exception:  # python-docx lets zip, XML and key errors through as they are
        raise ValueError(f"{path.name} is no Word document. Save it as .docx or .dotx.") from None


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
