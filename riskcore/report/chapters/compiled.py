"""Keeps riskcore's own templates compiled beside its bytecode, which saves a second in each run."""

from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from riskcore.resources import PACKAGE, TEMPLATES

_FOLDER = Path(__file__).parent / "__pycache__"
_UNWRITTEN: dict[tuple[str, str], bytes] = {}
"""By folder and template. A read-only installation keeps them here, for the next save."""


class CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """A template is compiled anew when it changes, or anything that Jinja may work into it."""

    def __init__(self, folder: Path = _FOLDER) -> None:
        super().__init__(str(folder), "template-%s.cache")

    def get_source_checksum(self, source: str) -> str:
        return super().get_source_checksum(_state_of_the_code() + source)

    def load_bytecode(self, bucket: Bucket) -> None:
        if unwritten := _UNWRITTEN.get((self.directory, bucket.key)):
            bucket.bytecode_from_string(unwritten)
        else:
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        try:
            super().dump_bytecode(bucket)
        except OSError:
            _UNWRITTEN[self.directory, bucket.key] = bucket.bytecode_to_string()


@cache
def _state_of_the_code() -> str:
    """Jinja runs a filter while it compiles, if the filter is given a constant."""
    files = sorted((*PACKAGE.rglob("*.py"), *TEMPLATES.glob("*.toml")))
    return repr([jinja2.__version__, *(file.stat().st_mtime_ns for file in files)])
