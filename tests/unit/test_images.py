"""A PDF's first page and a phone's photo as pictures."""

import base64

import pypdf
import pytest
import typst

from riskcore.read.attachments import check_image
from riskcore.report.images import copy_image, load_image

HEIC = base64.b64decode(
    "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAchtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAA"
    "AAAAAAAAADRpbG9jAAAAAERAAAIAAQAAAAAB7AABAAAAAAAAAGoAAgAAAAACVgABAAAAAAAAACQAAAA4aWluZgAAAAAA"
    "AgAAABVpbmZlAgAAAAABAABodmMxAAAAABVpbmZlAgAAAQACAABFeGlmAAAAAA5waXRtAAAAAAABAAABB2lwcnAAAADm"
    "aXBjbwAAAHZodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQGEAAQAq"
    "QgEBA3AAAAMAkAAAAwAAAwAeoCCBBZbq5Ka5uAhoMCAAAAMDIAAAAwAhYgABAAZEAcFzwIkAAAATY29scm5jbHgAAQAN"
    "AAaAAAAAFGlzcGUAAAAAAAAAQAAAAEAAAAAoY2xhcAAAAEAAAAABAAAAIAAAAAEAAAAAAAAAAv///+AAAAACAAAAEHBp"
    "eGkAAAAAAwgICAAAAAlpcm90AwAAABlpcG1hAAAAAAAAAAEAAQaBAgMFhIYAAAAaaXJlZgAAAAAAAAAOY2RzYwACAAEA"
    "AQAAAJZtZGF0AAAAZigBrxOA+BDhp//8TSj/+nXPD9PMiYn/+tNSR/hUO//WicPySkWzrHl9nv8H4h1KpEq3xpK+HfM2"
    "sf+d4tvFAhneIy6JZXLEP+zlxMa+qdw77mN6fapRbf83mqG4xuGn3Gx6O58SuAAAAAZFeGlmAABNTQAqAAAACAABARIA"
    "AwAAAAEABgAAAAAAAA=="
)
"""64 by 32 pixels, red to the left and blue to the right. Its file says to turn it clockwise."""


def pdf(path, turn=0, password=None):
    """Two pages of 200 by 100 points. The first has a black left half, and the second is red."""
    source = (
        "#set page(width: 200pt, height: 100pt, margin: 0pt)\n"
        "#rect(width: 50%, height: 100%, fill: black)\n#page(fill: red)[]"
    )
    path.write_bytes(typst.compile(source.encode(), ignore_system_fonts=True))
    writer = pypdf.PdfWriter(clone_from=path)
    writer.pages[0].rotate(turn)
    if password:
        writer.encrypt(password, algorithm="RC4-128")
    writer.write(path)
    return path


@pytest.mark.parametrize(("turn", "size"), [(0, (3000, 1500)), (90, (1500, 3000))])
def test_a_pdf_gives_its_first_page_as_a_reader_shows_it(tmp_path, turn, size):
    path = pdf(tmp_path / "plankarta å.pdf", turn)
    check_image(path, svg=False)
    image = load_image(path)
    assert image.size == size
    assert image.getpixel((1400, 1400)) == (0, 0, 0)
    assert image.getpixel((size[0] - 100, size[1] - 100)) == (255, 255, 255)


@pytest.mark.parametrize("name", ["IMG_1.HEIC", "renamed.jpg"])
def test_a_phones_photo_is_upright_and_becomes_a_jpeg(tmp_path, name):
    (tmp_path / name).write_bytes(HEIC)
    image = load_image(tmp_path / name)
    assert image.size == (32, 64)
    assert image.getpixel((16, 8)) == pytest.approx((255, 0, 0), abs=20)
    assert image.getpixel((16, 56)) == pytest.approx((0, 0, 255), abs=20)
    assert copy_image(tmp_path / name, tmp_path / "own", (16, 19))[0] == "own.jpg"


def test_what_cannot_be_shown_is_refused_with_a_remedy(tmp_path):
    (tmp_path / "cut.pdf").write_bytes(pdf(tmp_path / "whole.pdf").read_bytes()[:200])
    (tmp_path / "cut.heic").write_bytes(HEIC[:-40])
    pdf(tmp_path / "locked.pdf", password="hemligt")
    remedies = {"cut.pdf": "Export it", "cut.heic": "Save it as", "locked.pdf": "without one"}
    for name, remedy in remedies.items():
        with pytest.raises(ValueError, match=f"{name} .*{remedy}"):
            check_image(tmp_path / name)
