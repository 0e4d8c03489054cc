"""The names and filters that every chapter template has. A copied template relies on them all."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from jinja2 import pass_context

from riskcore.analysis.variant.scenario_rows import summarise
from riskcore.assessment import Assessment
from riskcore.method.consequence.evaporation import pool_diameter_m
from riskcore.method.risk.criteria import Criteria
from riskcore.method.types.distributions import mean_of
from riskcore.report import figures
from riskcore.report.chapters import facts, reasons
from riskcore.report.text import markdown, swedish
from riskcore.sources.shared.physics import substance_name
from riskcore.version import __version__
from riskcore.words import listing, words

_FILTERS: dict[str, Callable[..., Any]] = {
    "decimal": swedish.decimal,
    "times": lambda ratio: swedish.number(ratio, swedish.digits_to_tell(ratio, 1)),
    "number": swedish.number,
    "frequency": lambda value: swedish.scientific(value, 2),
    "m": swedish.metres,
    "percent": swedish.percent,
    "rough_percent": swedish.rough_percent,
    "change": swedish.change,
    "listing": listing,
    "lower_first": swedish.lower_first,
    "input_value": swedish.input_value,
    "with_unit": swedish.with_unit,
    "status": words("status").get,
    "unbroken": swedish.unbroken,
    "ceil": math.ceil,
    "pool_diameter": pool_diameter_m,
    "mean": mean_of,
    "upper_first": lambda text: text[:1].upper() + text[1:],
    "two_digits": lambda value: swedish.number(float(f"{value:.2g}"), 2),
    "kronor": lambda value: swedish.decimal(float(f"{value:.2g}")),
    "pair": zip,
    "lookup": lambda key, words: words[key],
}


def filters(assessment: Assessment) -> dict[str, Callable[..., Any]]:
    # With `pass_context`, Jinja never works a study's own filter into a compiled template.
    return {**_FILTERS, "risk": pass_context(partial(_risk, assessment.base.criteria))}


def _risk(criteria: Criteria, _: object, value: float, digits: int = 2) -> str:
    lines = criteria.individual_lower_per_year, criteria.individual_upper_per_year
    return swedish.scientific(value, max(digits, swedish.digits_to_tell(value, *lines)))


def names(assessment: Assessment) -> dict[str, Any]:
    spec, base = assessment.study.spec, assessment.base
    of_kind = {
        k: [s for s in base.sources if s.spec.kind == k]
        for k in ("road", "rail", "custom", "point", "fuel_station")
    }
    return {
        "view": assessment.view,
        "spec": spec,
        "base": base,
        "final": assessment.final,
        "measured": assessment.final is not base,
        "criteria": base.criteria,
        "method": assessment.study.method,
        "site": base.site if base.on_map else None,
        "blocks": base.site if spec.plan else None,
        "people": bool(base.people),
        "map_people": bool(base.on_map and base.site and len(base.site.areas.shapes)),
        "drawn": bool(base.on_map and base.site and len(base.site.planned_buildings)),
        "several": len(base.sources) > 1,
        "one_axis": base.one_axis,
        "roads": of_kind["road"],
        "rails": of_kind["rail"],
        "customs": of_kind["custom"],
        "plants": of_kind["point"],
        "stations": of_kind["fuel_station"],
        "places": [source for source in base.sources if not source.spec.is_route],
        "lines": [source for source in base.sources if source.spec.is_route],
        "decision": assessment.decision,
        "caveats": assessment.caveats,
        "valuation": assessment.guidance.valuation,
        "inputs_used": assessment.inputs_used,
        "goods_routes": [source for source in base.sources if source.frequencies.steps],
        "full": spec.report.kind == "report",
        "draft": spec.report.draft,
        "version": __version__,
        "checksum": assessment.checksum,
        "facts": facts,
        "reasons": reasons,
        "summarise": summarise,
        "draw": figures,
        "table": markdown.table,
        "equation": markdown.equation,
        "substance_name": lambda key: substance_name(spec, key),
    }
