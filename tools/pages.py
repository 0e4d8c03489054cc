"""The generated part of a page under docs/."""

from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MARK = "<!-- Generated from here on. -->\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def generated_part(page: str) -> str:
    return (ROOT / "docs" / page).read_text(encoding="utf-8").partition(MARK)[2]


def write(page: str, generated: str) -> None:
    path = ROOT / "docs" / page
    written = path.read_text(encoding="utf-8").partition(MARK)[0]
    path.write_bytes((written + MARK + generated).encode())
    print(f"Wrote {path.relative_to(ROOT)}")
