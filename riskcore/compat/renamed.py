"""Attributes that a copied template may use, and that have had another name since."""

from typing import Any

from jinja2.sandbox import SandboxedEnvironment

RENAMED = {
    ("Variant", "census"): "counting_rules",
}
"""From a class's present name and an attribute's released name, to the attribute's present one."""


class RenamingSandbox(SandboxedEnvironment):
    """Reads a released attribute under its present name."""

    def getattr(self, obj: Any, attribute: str) -> Any:
        return super().getattr(obj, _present_name(obj, attribute))

    def getitem(self, obj: Any, argument: Any) -> Any:
        """Filters such as `map` and `selectattr` read attributes this way."""
        if isinstance(argument, str):
            argument = _present_name(obj, argument)
        return super().getitem(obj, argument)


def _present_name(obj: Any, name: str) -> str:
    for cls in type(obj).__mro__:
        if (cls.__name__, name) in RENAMED:
            return RENAMED[cls.__name__, name]
    return name
