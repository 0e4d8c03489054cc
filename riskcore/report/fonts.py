"""The report's typeface comes from a wheel, so that it looks the same on every machine."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

FAMILY = "Source Sans Pro"


def font_file(style: str, suffix: str = ".ttf") -> Path:
    package = find_spec("font_source_sans_pro")
    assert package and package.origin
    return Path(package.origin).parent / "files" / f"SourceSansPro-{style}{suffix}"


def typst_fonts() -> dict[str, Any]:
    # The folder holds each style twice, and the order in which they are found varies.
    return {"font_paths": [str(font_file("Regular").parent)], "ignore_system_fonts": True}
