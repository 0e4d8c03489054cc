"""The software in a package: this release as a wheel, the pins, and the libraries if asked for."""

import base64
import datetime
import hashlib
import platform
import subprocess
import sys
import sysconfig
import zipfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

from packaging.utils import parse_wheel_filename

from riskcore.archive.manifest import files_in, libraries, library_hashes, record_hash
from riskcore.errors import RunError
from riskcore.report.formats.packing import write_zip
from riskcore.resources import NOTEBOOKS, PACKAGE, TEMPLATES
from riskcore.study.load import sha256_of
from riskcore.version import __version__

_WHEEL = f"riskcore-{__version__}-py3-none-any.whl"
_LIBRARIES = "libraries"


def add_software(
    run: Path, date: datetime.date, with_libraries: bool, tell: Callable[[str], None]
) -> None:
    """Write riskcore's wheel and `requirements.txt` in the run, and the libraries if asked to."""
    with (run / _WHEEL).open("wb") as wheel:
        write_zip(wheel, _own_wheel(), date)
    pins = [f"{name}=={version}" for name, version in libraries().items()]
    lines = [*pins, f"./{_WHEEL}"]
    if with_libraries:
        tell(f"fetching {len(pins)} libraries")
        wheels = [*_fetched(pins, run / _LIBRARIES, tell), run / _WHEEL]
        hashed = [
            f"{line} --hash=sha256:{sha256_of(path)}"
            for line, path in zip(lines, wheels, strict=True)
        ]
        lines = ["--no-index", f"--find-links {_LIBRARIES}", *hashed]
    made = f"# Python {platform.python_version()} on {sysconfig.get_platform()}"
    (run / "requirements.txt").write_bytes("\n".join([made, *lines, ""]).encode())


def _fetched(pins: list[str], folder: Path, tell: Callable[[str], None]) -> list[Path]:
    """A wheel for each library, from wherever the user's pip is set to look."""
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-input", "--no-deps"]
    done = subprocess.run(
        [*pip, "--wheel-dir", str(folder), *pins], capture_output=True, check=False
    )
    if done.returncode:
        cause = "".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])
        raise RunError(
            f"pip could not fetch the libraries ({cause}). Check that pip is installed and "
            "reaches its index, or leave out --with-libraries."
        )
    wheels = {str(parse_wheel_filename(path.name)[0]): path for path in folder.glob("*.whl")}
    for name, installed in library_hashes().items():
        with zipfile.ZipFile(wheels[name]) as wheel:
            record = min((n for n in wheel.namelist() if n.endswith(".dist-info/RECORD")), key=len)
            if record_hash(wheel.read(record).decode()) != installed:
                tell(f"warning: {wheels[name].name} is another build than the one that ran.")
    return [wheels[name] for name in libraries()]


def _own_wheel() -> list[tuple[str, bytes]]:
    """This very release, so that the package can be recomputed without finding it elsewhere."""
    roots = {
        "riskcore": PACKAGE,
        "riskcore/bundled/notebooks": NOTEBOOKS,
        "riskcore/bundled/templates": TEMPLATES,
    }
    files = {
        f"{inside}/{name}": (root / name).read_bytes()
        for inside, root in roots.items()
        for name in files_in(root)
        if not any(part.startswith((".", "__pycache__")) for part in name.split("/"))
    }
    info = f"riskcore-{__version__}.dist-info"
    needs = "".join(
        f"Requires-Dist: {need}\n"
        for need in metadata.requires("riskcore") or []
        if "extra ==" not in need
    )
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: riskcore\nVersion: {__version__}\n{needs}".encode()
    )
    files[f"{info}/WHEEL"] = (
        b"Wheel-Version: 1.0\nGenerator: riskcore\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nriskcore = riskcore.cli:main\n"
    record = "".join(f"{name},{_digest(data)},{len(data)}\n" for name, data in files.items())
    return [*files.items(), (f"{info}/RECORD", f"{record}{info}/RECORD,,\n".encode())]


def _digest(data: bytes) -> str:
    """A checksum as a wheel's RECORD writes it."""
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
