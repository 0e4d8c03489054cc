"""A study's own images, copied into the report as plain pixels."""

import io
import re
import tempfile
import textwrap
from pathlib import Path
from typing import Any

from lxml import etree
from PIL import Image, ImageOps

from riskcore.errors import Fault, StudyError
from riskcore.read.attachments import Picture, open_image, read_svg
from riskcore.report.fonts import FAMILY, typst_fonts

_LONGEST_PIXELS = 3000
_PHOTOS = (".jpg", ".jpeg", ".heic", ".heif")
"""These are kept as JPEG, and all else as PNG."""
_JPEG_START = b"\xff\xd8"
_SVG = "{http://www.w3.org/2000/svg}"
_LETTER_WIDTH = 0.47
"""Of the report's typeface on average, as a share of its size."""


def load_image(path: Path | Picture) -> Image.Image:
    """A PNG, JPEG, HEIC, SVG or a PDF's first page: upright, on white, and fit for print."""
    if isinstance(path, Picture):
        image = ImageOps.exif_transpose(path.opened())
    elif path.suffix.lower() == ".svg":
        image = Image.open(io.BytesIO(_rasterised(path)))
    else:
        image = ImageOps.exif_transpose(open_image(path, _LONGEST_PIXELS))
    if image.mode.startswith("I"):
        image = image.point(lambda level: level / 256).convert("L")
    image = image.convert("RGBA")
    if isinstance(path, Picture):
        image = _as_in_word(image, path)
    image.thumbnail((_LONGEST_PIXELS, _LONGEST_PIXELS))
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def _as_in_word(image: Image.Image, picture: Picture) -> Image.Image:
    """Word keeps what is cropped away in the file, and it must not come back in the report."""
    sides = zip(picture.crop, image.size * 2, strict=True)
    left, top, right, bottom = (round(min(max(share, 0), 1) * size) for share, size in sides)
    image = image.crop((left, top, max(right, left + 1), max(bottom, top + 1)))
    for is_flipped, flip in zip(picture.flips, (ImageOps.mirror, ImageOps.flip), strict=True):
        image = flip(image) if is_flipped else image
    return image.rotate(-picture.degrees, Image.Resampling.BICUBIC, expand=True)


def _rasterised(path: Path) -> bytes:
    """An SVG can hold scripts and links. Drawn alone in an empty folder, it keeps neither."""
    import typst

    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "own.svg").write_bytes(_drawable(path))
        page = Path(folder) / "page.typ"
        source = "#set page(width: auto, height: auto, margin: 0pt)\n#layout(_ => {\n"
        source += '  let size = measure(image("own.svg"))\n'
        source += (
            '  image("own.svg", width: 16cm * (size.width / calc.max(size.width, size.height)))\n})'
        )
        page.write_text(source, encoding="utf-8")
        try:
            png = typst.compile(
                str(page), root=folder, format="png", ppi=300, **typst_fonts(Path(folder))
            )
        except typst.TypstError as error:
            message = f"is no SVG that can be drawn ({error.message}). Save it as PNG."
            raise StudyError(Fault(str(path), message)) from None
    assert isinstance(png, bytes)
    return png


def _drawable(path: Path) -> bytes:
    """Only a browser draws the HTML labels of draw.io and Mermaid, so they become SVG text."""
    root = read_svg(path)
    for foreign in list(root.iter(f"{_SVG}foreignObject")):
        parent = foreign.getparent()
        if parent.tag == f"{_SVG}switch":
            foreign, parent = parent, parent.getparent()
        parent.replace(foreign, _label(next(foreign.iter(f"{_SVG}foreignObject"))))
    for notice in root.xpath("//*[@*[contains(., 'svg-export-text-problems')]]"):
        notice.getparent().remove(notice)
    return bytes(etree.tostring(root))


def _label(foreign: Any) -> Any:
    css = ";".join(element.get("style", "") for element in foreign.iter("{*}*"))

    def styled(name: str, otherwise: str = "") -> str:
        return str([otherwise, *re.findall(rf"(?:^|;)\s*{name}:\s*([^;]+)", css)][-1])

    def pixels(written: str | None) -> float:
        found = re.fullmatch(r"(-?\d*\.?\d+)(px|pt)?", (written or "").strip())
        return float(found[1]) * (4 / 3 if found[2] == "pt" else 1) if found else 0.0

    for element in foreign.iter("{*}br", "{*}p", "{*}div", "{*}li"):
        element.tail = "\u2028" + (element.tail or "")
        element.text = "\u2028" + (element.text or "")
    size = pixels(styled("font-size")) or 16
    width = pixels(foreign.get("width")) or pixels(styled("width"))
    wraps = width > size and styled("white-space") != "nowrap"
    letters = int(width / size / _LETTER_WIDTH) if wraps else 1000
    lines = [
        line
        for part in "".join(foreign.itertext()).split("\u2028")
        for line in textwrap.wrap(" ".join(part.split()), letters, break_long_words=False)
    ]
    anchor, across = {"center": ("middle", 0.5), "right": ("end", 1)}.get(
        styled("text-align"), ("start", 0)
    )
    x = pixels(foreign.get("x")) + pixels(styled("margin-left")) + across * width
    top = pixels(foreign.get("y")) + pixels(styled("padding-top"))
    up = {"center": 0.5, "flex-end": 1}.get(styled("align-items").removeprefix("unsafe "), 0)
    top += up * (pixels(foreign.get("height")) - 1.2 * size * len(lines))
    colour = re.search(r"#\w+|rgb\([^)]*\)|^[a-z]+$", styled("color"))
    look = f"font-family:{FAMILY};font-size:{size}px;text-anchor:{anchor};stroke:none;"
    group = etree.Element(f"{_SVG}g", transform=foreign.get("transform", ""))
    for index, line in enumerate(lines):
        place = {"x": str(x), "y": str(top + size * (0.95 + 1.2 * index))}
        style = f"{look}fill:{colour[0] if colour else 'black'}"
        etree.SubElement(group, f"{_SVG}text", place, style=style).text = line
    return group


def copy_image(
    path: Path | Picture, target_stem: Path, box_cm: tuple[float, float]
) -> tuple[str, str]:
    """The new file's name, and the width that fits it in the box without blowing it up."""
    image = load_image(path)
    if isinstance(path, Picture):
        is_photo = path.data.startswith(_JPEG_START)
        box_cm = min(box_cm[0], path.width_cm or box_cm[0]), box_cm[1]
    else:
        is_photo = path.suffix.lower() in _PHOTOS
    target = target_stem.with_suffix(".jpg" if is_photo else ".png")
    image.save(target, quality=92)
    width_cm = min(box_cm[0], box_cm[1] * image.width / image.height, image.width / 96 * 2.54)
    return target.name, f"{max(width_cm, 0.1):.2f}cm"
