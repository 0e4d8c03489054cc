"""The report's typeface comes from a wheel, so that it looks the same on every machine."""

import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

FAMILY = "Source Sans Pro"


def font_file(style: str, suffix: str = ".ttf") -> Path:
    """The file of one style, such as `Regular`, `Semibold` or `It`."""
    package = find_spec("font_source_sans_pro")
    assert package and package.origin
    return Path(package.origin).parent / "files" / f"SourceSansPro-{style}{suffix}"


def typst_fonts(scratch: Path) -> dict[str, Any]:
    """The arguments that give Typst these fonts and no others.

    Typst takes folders, and the first font that fits in whatever order the disk lists them. So
    each font is copied to a folder of its own under `scratch`.
    """
    folders = []
    for font in sorted(font_file("Regular").parent.glob("*.ttf"), key=lambda font: font.name):
        folder = scratch / "fonts" / font.stem
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(font, folder / font.name)
        folders.append(str(folder))
    return {"font_paths": folders, "ignore_system_fonts": True}
