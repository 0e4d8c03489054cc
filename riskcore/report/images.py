"""A study's own images, copied into the report as plain pixels."""

import io
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from riskcore.errors import Fault, StudyError
from riskcore.report.fonts import typst_fonts

_LONGEST_PIXELS = 3000


def load_image(path: Path) -> Image.Image:
    """Upright, on white, and no larger than print needs."""
    source = io.BytesIO(_rasterised(path)) if path.suffix.lower() == ".svg" else path
    with Image.open(source, formats=["PNG", "JPEG"]) as opened:
        image = ImageOps.exif_transpose(opened)
        if image.mode.startswith("I"):
            image = image.point(lambda level: level / 256).convert("L")
        image = image.convert("RGBA")
    image.thumbnail((_LONGEST_PIXELS, _LONGEST_PIXELS))
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def _rasterised(path: Path) -> bytes:
    """An SVG can hold scripts and links. Drawn alone in an empty folder, it keeps neither."""
    import typst

    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "own.svg").write_bytes(path.read_bytes())
        page = Path(folder) / "page.typ"
        source = "#set page(width: auto, height: auto, margin: 0pt)\n#layout(_ => {\n"
        source += '  let size = measure(image("own.svg"))\n'
        source += (
            '  image("own.svg", width: 16cm * (size.width / calc.max(size.width, size.height)))\n})'
        )
        page.write_text(source, encoding="utf-8")
        try:
            png = typst.compile(str(page), root=folder, format="png", ppi=300, **typst_fonts())
        except typst.TypstError as error:
            message = f"is no SVG that can be drawn ({error.message}). Save it as PNG."
            raise StudyError(Fault(str(path), message)) from None
    assert isinstance(png, bytes)
    return png


def copy_image(path: Path, target_stem: Path, box_cm: tuple[float, float]) -> tuple[str, str]:
    """The new file's name, and the width that fits it in the box without blowing it up."""
    image = load_image(path)
    target = target_stem.with_suffix(".jpg" if path.suffix.lower() in (".jpg", ".jpeg") else ".png")
    image.save(target, quality=92)
    width_cm = min(box_cm[0], box_cm[1] * image.width / image.height, image.width / 96 * 2.54)
    return target.name, f"{max(width_cm, 0.1):.2f}cm"
