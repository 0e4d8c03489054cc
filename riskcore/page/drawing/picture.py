"""The architect's picture: taking it in, and placing it on the ground.

The drawing is always in the study's own metres, and only the picture is scaled and turned. So a
shape is saved as it is drawn, with no conversion. Points are complex numbers, x + iy, since a
product then turns and scales them.
"""

import cmath
import hashlib
import io
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

from riskcore.page.form.keys import as_text
from riskcore.page.saving.draft import Draft, Edit
from riskcore.page.saving.editor import write_atomically
from riskcore.read.spelling import Bounds

_UNSCALED_WIDTH_M = 200.0
"""How wide a picture is shown until it has a scale."""
_ANY_NUMBER = Bounds(low=-1e9)


def store(upload: bytes, folder: Path) -> str:
    """Save an upload's pixels beside the study, and return the file's name. Raises ValueError.

    The name comes from the contents, so no other file is replaced.
    """
    from riskcore.report.images import load_image

    with tempfile.TemporaryDirectory(dir=folder, prefix=".riskcore-") as scratch:
        (Path(scratch) / "picture").write_bytes(upload)
        image = load_image(Path(scratch) / "picture")
    suffix, kind = ("png", "PNG") if upload.startswith((b"\x89PNG", b"%PDF")) else ("jpg", "JPEG")
    pixels = io.BytesIO()
    image.save(pixels, kind, quality=92)
    name = f"underlag-{hashlib.sha256(pixels.getvalue()).hexdigest()[:12]}.{suffix}"
    write_atomically(folder / name, pixels.getvalue())
    return name


def number(written: object, otherwise: float) -> float:
    """A number of the study, or `otherwise` if it is left out or is none."""
    try:
        return _ANY_NUMBER.parse(written)
    except ValueError:
        return otherwise


@dataclass(frozen=True)
class Placement:
    """Where the picture lies now."""

    middle: complex
    width_m: float
    turn_deg: float
    has_scale: bool
    is_placed: bool

    @classmethod
    def of(cls, draft: Draft) -> "Placement":
        x, y, width_m, turn_deg = (
            draft.value(("picture", name)) for name in ("x_m", "y_m", "width_m", "turn_deg")
        )
        return cls(
            middle=complex(number(x, 0), number(y, 0)),
            width_m=number(width_m, _UNSCALED_WIDTH_M),
            turn_deg=number(turn_deg, 0),
            has_scale=width_m is not None,
            is_placed=width_m is not None and x is not None,
        )


@dataclass(frozen=True)
class Move:
    """A turn about a point, which is then carried to another. It never mirrors or scales."""

    start: complex
    end: complex
    turn_deg: float

    def __call__(self, point: complex) -> complex:
        return self.end + (point - self.start) * cmath.rect(1, math.radians(self.turn_deg))


def beside_route(first: complex, second: complex, in_plan: complex) -> Move:
    """Puts a route's edge, through two points, on the x axis with the plan above it.

    >>> move = beside_route(0j, 10j, in_plan=5 + 0j)
    >>> round(move(5 + 0j).imag, 9), round(move(10j).real, 9)
    (5.0, -10.0)
    """
    along = second - first
    if ((in_plan - first) / along).imag < 0:
        along = -along
    return Move(first, 0j, -math.degrees(cmath.phase(along)))


def beside_place(place: complex, towards: complex) -> Move:
    """Puts a point source at the origin, with the other point straight above it."""
    return Move(place, 0j, 90 - math.degrees(cmath.phase(towards - place)))


def moved(draft: Draft, move: Move) -> list[Edit]:
    """The edits that move the picture."""
    if draft.value(("picture",)) is None:
        return []
    now = Placement.of(draft)
    middle = move(now.middle)
    turn_deg = math.remainder(now.turn_deg + move.turn_deg, 360)
    return _set(x_m=middle.real, y_m=middle.imag, turn_deg=turn_deg)


def scaled(draft: Draft, first: complex, second: complex, metres: float) -> list[Edit]:
    """The edits that make two points of the picture lie that far apart."""
    now = Placement.of(draft)
    factor = metres / abs(second - first)
    edits = _set(width_m=now.width_m * factor)
    if now.is_placed and draft.value(("map",)) is None:
        # About the origin, so that the route stays on the x axis.
        edits += _set(x_m=now.middle.real * factor, y_m=now.middle.imag * factor)
    return edits


def _set(**values: float) -> list[Edit]:
    """To the millimetre, and the thousandth of a degree: 2 cm at a kilometre."""
    return [Edit(("picture", name), as_text(round(value, 3))) for name, value in values.items()]
