"""The names that the releases 0.1.0 and 0.2.0 gave their chapter templates."""

from functools import partial
from typing import Any

from riskcore.analysis.variant.scenario_rows import summarise
from riskcore.assessment import Assessment
from riskcore.compat import facts, reasons
from riskcore.compat.draw import draw
from riskcore.sources.shared.physics import substance_name

_PASSED = {
    "summary": ("advice", "robustness", "inventory", "notes", "effects", "one_at_a_time"),
    "conditions": ("inputs", "notes"),
    "inventory": ("inventory", "scenarios"),
    "individual_risk": ("scenarios", "study"),
    "societal_risk": ("scenarios", "by_distance", "before_plan", "expected_by_area"),
    "measures": ("effects", "advice", "cases"),
    "conclusions": ("advice", "robustness", "inventory", "effects", "one_at_a_time", "cases"),
    "frequencies": ("scenarios", "inputs"),
    "consequences": ("scenarios", "physical_scenarios", "inputs"),
    "risk_levels": ("scenarios", "inputs"),
    "uncertainty": ("robustness", "bands", "one_at_a_time", "inputs"),
    "measure_details": ("effects", "advice", "inputs"),
}
"""What the released notebook passed to each chapter: the assessment's attributes of those names."""


def of_chapter(chapter: str, assessment: Assessment) -> dict[str, Any]:
    """The names that only this chapter had."""
    names = {
        name: getattr(assessment, "inputs_used" if name == "inputs" else name)
        for name in _PASSED.get(chapter, ())
    }
    if chapter == "individual_risk":
        names.update(risk=assessment.base.individual, bands=assessment.bands[0])
    if chapter == "societal_risk":
        names.update(risk=assessment.base.societal, bands=assessment.bands[0])
    return names


def of_every_chapter(assessment: Assessment) -> dict[str, Any]:
    """The names that all chapters had, and their macros too."""
    view = assessment.view
    base = assessment.base

    def built(sources: list[Any]) -> list[Any]:
        return [base.sources[source.number - 1] for source in sources]

    return {
        "spec": view.study,
        "base": base,
        "final": assessment.final,
        "measured": view.measured,
        "criteria": view.criteria,
        "method": view.defaults,
        "site": base.site if view.map else None,
        "blocks": base.site if view.study.plan else None,
        "people": bool(view.people),
        "map_people": bool(view.people and view.people.polygons),
        "drawn": view.has_mapped_buildings,
        "several": view.several,
        "one_axis": base.one_axis,
        "roads": built(view.by_kind.get("road", [])),
        "rails": built(view.by_kind.get("rail", [])),
        "customs": built(view.by_kind.get("custom", [])),
        "plants": built(view.by_kind.get("point", [])),
        "stations": built(view.by_kind.get("fuel_station", [])),
        "places": built(view.places),
        "lines": built(view.routes),
        "goods_routes": built(view.goods_routes),
        "decision": assessment.decision,
        "caveats": view.caveats,
        "valuation": view.valuation,
        "inputs_used": view.inputs,
        "full": view.full,
        "draft": view.study.report.draft,
        "version": view.version,
        "checksum": view.checksum,
        "facts": facts,
        "reasons": reasons,
        "summarise": summarise,
        "draw": draw,
        "substance_name": partial(substance_name, view.study),
    }
