"""`draw` as a copied template calls it: with variants and their rows, which become the view's."""

from collections.abc import Callable
from functools import wraps
from types import SimpleNamespace
from typing import Any

from matplotlib.figure import Figure

from riskcore.analysis.variant.scenario_rows import ScenarioRow
from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.scenarios import scenario_risk
from riskcore.analysis.view.site import backdrop_of
from riskcore.compat.zones_figure import zones
from riskcore.report import figures
from riskcore.study.load import Study

_RENAMED = {
    "model": "risks",
    "variant": "risks",
    "base": "risks",
    "models": "variants",
    "before": "before_plan",
    "study": "backdrop",
}
"""The parameters' names in the releases, and now."""


def _in_view(value: Any) -> Any:
    """The view's record for a released argument. Anything else passes as it is."""
    if isinstance(value, Variant):
        return Risks(value)
    if isinstance(value, ScenarioRow):
        return scenario_risk(value)
    if isinstance(value, Study):
        return backdrop_of(value)
    if isinstance(value, list | tuple):
        return [_in_view(item) for item in value]
    return value


def _released(figure: Callable[..., Figure]) -> Callable[..., Figure]:
    @wraps(figure)
    def call(*in_order: Any, **by_name: Any) -> Figure:
        named = {_RENAMED.get(name, name): _in_view(value) for name, value in by_name.items()}
        return figure(*map(_in_view, in_order), **named)

    return call


_FIGURES = {name: getattr(figures, name) for name in figures.__all__} | {"zones": zones}
draw = SimpleNamespace(**{name: _released(figure) for name, figure in _FIGURES.items()})
