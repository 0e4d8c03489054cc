"""Quantitative risk assessments for planning beside routes that carry dangerous goods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskcore.errors import RunError, StudyError
from riskcore.version import __version__

if TYPE_CHECKING:
    from riskcore import lab, models
    from riskcore.display import Assessment
    from riskcore.study.load import load_study

__all__ = ["Assessment", "RunError", "StudyError", "__version__", "lab", "load_study", "models"]

# Imported on first use, so that `riskcore --help` does not pay for numpy and pydantic.
_HOMES = {"Assessment": "riskcore.display", "load_study": "riskcore.study.load"}


def __getattr__(name: str) -> Any:
    if name in ("lab", "models"):
        return import_module(f"riskcore.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'riskcore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
