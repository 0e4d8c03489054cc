"""The study with every default written out, so that later defaults cannot change its results."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from riskcore.inputs.data import defaults
from riskcore.inputs.fields import as_written
from riskcore.study.load import Study

_HEADER = "# Written by riskcore: the study with every default filled in. It runs as it stands.\n"


def resolved_data(study: Study) -> dict[str, Any]:
    """The study as plain data, with every default and the checksum of each attachment."""
    built_in = {key: as_written(default.value) for key, default in defaults().items()}
    return {
        **study.spec.written(),
        "defaults": {**built_in, **study.spec.defaults},
        "files": {name: study.folder.checksum(name) for name in sorted(study.folder.attachments)},
    }


def resolved_bytes(study: Study) -> bytes:
    """The resolved study as YAML: the same bytes, however the study was spelt or saved."""
    return (_HEADER + "\n".join(_lines(resolved_data(study))) + "\n").encode()


def input_checksum(study: Study) -> str:
    """The SHA-256 of the resolved study, in hexadecimal."""
    return hashlib.sha256(resolved_bytes(study)).hexdigest()


def _lines(mapping: dict[str, Any]) -> Iterator[str]:
    """A mapping as lines of YAML.

    A YAML library's line breaking and quoting change between its releases, and the checksum would
    change with them. JSON values under YAML keys do not.
    """
    for name, value in mapping.items():
        key = name if name.replace(".", "_").isidentifier() and name.isascii() else _flow(name)
        if isinstance(value, dict) and value and not _is_distribution(value):
            yield f"{key}:"
            yield from (f"  {line}" for line in _lines(value))
        elif isinstance(value, list) and value and all(isinstance(v, dict) and v for v in value):
            yield f"{key}:"
            for item in value:
                first, *rest = _lines(item)
                yield f"  - {first}"
                yield from (f"    {line}" for line in rest)
        else:
            yield f"{key}: {_flow(value)}"


def _is_distribution(mapping: dict[str, Any]) -> bool:
    return len(mapping) == 1 and isinstance(next(iter(mapping.values())), list)


def _flow(value: Any) -> str:
    """A value as JSON on one line, with YAML's escape for what cannot be printed."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else _escaped(c) for c in text)


def _escaped(character: str) -> str:
    return f"\\U{ord(character):08x}"
