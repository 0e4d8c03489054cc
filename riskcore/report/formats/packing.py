"""Zip files whose bytes do not depend on the clock."""

import datetime
import io
import zipfile
from collections.abc import Iterable
from typing import IO


def write_zip(target: IO[bytes], files: Iterable[tuple[str, bytes]], when: datetime.date) -> None:
    stamp = (min(max(when.year, 1980), 2107), when.month, when.day, 12, 0, 0)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in files:
            entry = zipfile.ZipInfo(name, stamp)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            packed = name.endswith(".whl")
            archive.writestr(entry, data, zipfile.ZIP_STORED if packed else zipfile.ZIP_DEFLATED)


def steady_zip(data: bytes, when: datetime.date) -> bytes:
    """The same archive with every file dated `when`."""
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        write_zip(target, ((name, archive.read(name)) for name in archive.namelist()), when)
    return target.getvalue()
