"""A study's own values for the method's defaults."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from riskcore.errors import Location
from riskcore.inputs.data import Default, bounds_of_default, defaults
from riskcore.inputs.fields import as_written, read_rows, read_uncertain
from riskcore.inputs.validation import Problem
from riskcore.method.types.distributions import SHARE_TOLERANCE, mean_of
from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds, suggestion
from riskcore.study.schema.root import Spec

_SPEEDS_KMH = Bounds(high=400)
"""The first column of a default that is a table by speed."""
_ROUNDING = 1e-9
"""Branches that add up to exactly 1 on paper may do so to a little more in floating point."""


def method_values(spec: Spec, folder: Folder) -> tuple[dict[str, Any], list[Problem]]:
    """Every default's value for this study, and the problems with the study's own.

    The built-in value gives way to one under `defaults`, and that to one under `overrides`. Both
    sections of `spec` are rewritten in standard spelling, for the resolved study.
    """
    values = {key: default.value for key, default in defaults().items()}
    problems: list[Problem] = []
    changed: dict[str, Location] = {}
    overrides = {key: override.value for key, override in spec.overrides.items()}
    for section, given in (("defaults", spec.defaults), ("overrides", overrides)):
        for key, written in given.items():
            try:
                if key not in defaults():
                    raise ValueError(f"is no default. {suggestion(key, defaults())}")
                values[key] = _read(written, defaults()[key], folder)
            except ValueError as error:
                problems.append(((section, key), str(error)))
                continue
            changed[key] = (section, key) if values[key] != defaults()[key].value else ()
            if section == "defaults":
                spec.defaults[key] = as_written(values[key])
            else:
                spec.overrides[key] = spec.overrides[key].model_copy(
                    update={"value": as_written(values[key])}
                )
    return values, problems or [*_sums(spec, values, changed), *_speed_tables(values)]


def _read(written: Any, default: Default, folder: Folder) -> Any:
    bounds = bounds_of_default(default)
    if default.kind == "number":
        return bounds.read(written)
    if default.kind == "uncertain":
        return read_uncertain(written, bounds, folder)
    rows = read_rows(written, _SPEEDS_KMH, bounds)
    if any(later[0] <= earlier[0] for earlier, later in pairwise(rows)):
        raise ValueError("the speeds must rise. Sort the rows.")
    return rows


def _sums(spec: Spec, values: dict[str, Any], changed: dict[str, Location]) -> Iterator[Problem]:
    """A problem for each group of shares or branches that no longer adds up."""
    values = dict(values)
    changed = dict(changed)
    for name in ("unstable", "neutral", "stable"):
        if (share := getattr(spec.weather, name).share) is not None:
            values[f"weather.{name}.share"] = share
            changed[f"weather.{name}.share"] = ("weather", name, "share")
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key, default in defaults().items():
        if default.share_of or default.branch_of:
            groups[default.share_of, default.branch_of].append(key)
    for (whole, branches), keys in groups.items():
        total = sum(mean_of(values[key]) for key in keys)
        is_wrong = total > 1 + _ROUNDING if branches else abs(total - 1) > SHARE_TOLERANCE
        if is_wrong:
            yield (
                next(changed[key] for key in keys if changed.get(key)),
                f"the shares of {whole or branches} add up to {total:.4g}. Make "
                f"{', '.join(keys)} add up to {'at most ' if branches else ''}1.",
            )


def _speed_tables(values: dict[str, Any]) -> Iterator[Problem]:
    """A problem if the road's two tables by speed do not list the same speeds."""
    keys = ("road.single_accident_share", "road.release_index")
    if len({tuple(speed for speed, _ in values[key]) for key in keys}) > 1:
        yield ("overrides",), f"{' and '.join(keys)} list different speeds. Give both the same."
