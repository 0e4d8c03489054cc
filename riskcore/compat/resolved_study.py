"""Reading what an earlier release wrote, where it said more than its author did."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from riskcore import limits
from riskcore.errors import StudyError
from riskcore.read.files import leaves_folder, read_bytes

Data = dict[str, Any]


def restore_marks(data: Data, file: Path, original: Callable[[Path], Data]) -> None:
    """Release 0.1.0 resolved bands and layers with no `new` as `new: false`.

    That now says that they are there already. The study's own file, which the run keeps, tells the
    two apart. Without it they stay marked, which gives measures no unearned credit.
    """
    if not data.get("defaults") or not any("new" in group for group in _groups(data)):
        return
    try:
        manifest = json.loads(read_bytes(file.with_name("manifest.json"), limits.TABLE_BYTES))
        own = file.parent / manifest["study_file"]
        if manifest["riskcore"] != "0.1.0" or leaves_folder(manifest["study_file"]):
            return
        written = list(_groups(original(own))) if own.parent != file.parent else []
    except (StudyError, ValueError, LookupError, TypeError):
        return
    for group, as_written in zip(_groups(data), written, strict=False):
        if "new" not in as_written and group.get("new") == "false":
            del group["new"]


def _groups(data: Data) -> Iterator[Data]:
    for section, name in (("population", "bands"), ("map", "buildings"), ("map", "population")):
        listed = data[section].get(name) if isinstance(data.get(section), dict) else None
        yield from (g for g in (listed if isinstance(listed, list) else []) if isinstance(g, dict))
