"""Zip files whose bytes do not depend on the clock."""

import datetime
import io
import stat
import zipfile
from collections.abc import Iterable
from typing import IO

_FIRST_YEAR, _LAST_YEAR = 1980, 2107
"""Of the dates that a zip file can hold."""
_UNIX = 3
_READABLE_FILE = (stat.S_IFREG | 0o644) << 16
"""Each entry says that it is this, from Unix, whichever system writes it."""


def write_zip(target: IO[bytes], files: Iterable[tuple[str, bytes]], when: datetime.date) -> None:
    """Write each name and its bytes, in order, dated at noon on the day `when`."""
    year = min(max(when.year, _FIRST_YEAR), _LAST_YEAR)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in files:
            entry = zipfile.ZipInfo(name, (year, when.month, when.day, 12, 0, 0))
            entry.create_system = _UNIX
            entry.external_attr = _READABLE_FILE
            packed = name.endswith(".whl")
            archive.writestr(entry, data, zipfile.ZIP_STORED if packed else zipfile.ZIP_DEFLATED)


def steady_zip(data: bytes, when: datetime.date) -> bytes:
    """The same archive with every file dated `when`."""
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        write_zip(target, ((name, archive.read(name)) for name in archive.namelist()), when)
    return target.getvalue()
