"""The names and filters that every chapter template has. A copied template relies on them all."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from jinja2 import Environment, TemplateNotFound, pass_context, pass_environment
from markupsafe import Markup

from riskcore.analysis.view import View
from riskcore.inputs.uses import definite, in_sentence
from riskcore.method.consequence.evaporation import pool_diameter_m
from riskcore.method.risk.criteria import Criteria
from riskcore.method.types.distributions import mean_of
from riskcore.report import figures
from riskcore.report.text import markdown, swedish
from riskcore.words import listing, word, words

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
    "definite": definite,
    "in_sentence": in_sentence,
    "lower_first": swedish.lower_first,
    "sentence": swedish.sentence,
    "input_value": swedish.input_value,
    "with_unit": swedish.with_unit,
    "status": words("status").get,
    "unbroken": swedish.unbroken,
    "ceil": math.ceil,
    "pool_diameter": pool_diameter_m,
    "mean": mean_of,
    "upper_first": lambda text: text[:1].upper() + text[1:],
    "two_digits": lambda value: swedish.number(float(f"{value:.2g}"), 2),
    "roughly": swedish.roughly,
    "count": lambda value: swedish.number(float(f"{round(value) or value:.2g}"), 2),
    "kronor": lambda value: swedish.decimal(float(f"{value:.2g}")),
    "pair": zip,
    "lookup": lambda key, words: words[key],
}


def filters(view: View) -> dict[str, Callable[..., Any]]:
    """The filters, of which `risk` never rounds across the study's criteria."""
    # With `pass_context`, Jinja never works a study's own filter into a compiled template.
    return {**_FILTERS, "risk": pass_context(partial(_risk, view.criteria))}


def _risk(criteria: Criteria, _: object, value: float, digits: int = 2) -> str:
    lines = criteria.individual_lower_per_year, criteria.individual_upper_per_year
    text = swedish.scientific(value, digits)
    if swedish.digits_to_tell(value, *lines) <= digits:
        return text
    # More digits would claim a precision that the method lacks.
    if value > float(f"{value:.{digits - 1}e}"):
        return word("text.just_over", value=text)
    return word("text.just_under", value=text)


def names(view: View) -> dict[str, Any]:
    """The view, and the means to show it. `Report` adds `figure`."""
    return {
        "view": view,
        "draw": figures,
        "table": markdown.table,
        "equation": markdown.equation,
        "words": words,
        "passage": passage,
        "passages": passages,
    }


@pass_environment
def passage(jinja: Environment, subject: str, kind: str, name: str, *arguments: Any) -> Markup:
    """What one kind of `source` or `measure` has to say at the place `name`, if anything.

    That is the macro `name` in `sources/<kind>.md.j2` or `measures/<kind>.md.j2`.
    """
    macro = getattr(_wording(jinja, subject, kind), name, None)
    return Markup(macro(*arguments).strip() if macro else "")


@pass_environment
def passages(
    jinja: Environment, subject: str, name: str, records: Iterable[Any], *arguments: Any
) -> list[Markup]:
    """The passage `name` of each kind among the records, which is given those of its kind.

    Kinds come in the order of `words.toml`, after any whose file lists the passage in `FIRST`.
    """
    by_kind: dict[str, list[Any]] = {}
    for record in records:
        by_kind.setdefault(record.kind, []).append(record)
    kinds = [kind for kind in words(subject) if kind in by_kind]
    kinds.sort(key=lambda kind: name not in getattr(_wording(jinja, subject, kind), "FIRST", ()))
    texts = [passage(jinja, subject, kind, name, by_kind[kind], *arguments) for kind in kinds]
    return [text for text in texts if text]


def _wording(jinja: Environment, subject: str, kind: str) -> object:
    try:
        template = jinja.get_template(f"{subject}s/{kind}.md.j2")
    except TemplateNotFound:
        return None
    return template.module
