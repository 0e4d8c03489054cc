"""Puts in words the provisions and agreements that the measures draft."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from riskcore.analysis.appraisal import Effect, taken
from riskcore.inputs.data import catalogue
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.words import listing


@dataclass(frozen=True)
class Provision:
    """A condition for the plan map, in a form of Boverket's catalogue."""

    kind: str
    code: str
    letter: str
    number: int | None
    text: str
    source: str
    values: dict[str, Any]
    """The figures and classes in the text."""


@dataclass(frozen=True)
class Agreement:
    """A condition that a plan cannot regulate."""

    kind: str
    form: str
    text: str


def provisions(terms: Terms, effects: Sequence[Effect]) -> list[Provision]:
    """In the catalogue's order, each once, and numbered by letter."""
    forms = catalogue("provisions")["provision"]
    by_text = {}
    for draft in _drafts(terms, effects, forms):
        form = forms[draft.form]
        if not draft.own_wording:
            classes = {name: value for name, value in form.items() if name.endswith("_class")}
            draft = replace(draft, values=draft.values | classes)
        by_text[draft.own_wording or _worded(form["text"], draft, terms)] = draft
    numbers = Counter[str]()
    result = []
    for text, draft in sorted(by_text.items(), key=lambda pair: list(forms).index(pair[1].form)):
        code = forms[draft.form]["code"]
        letter = forms[draft.form]["letter"]
        numbers[letter] += 1
        number = numbers[letter] if len(letter) == 1 else None
        sources = ", ".join(draft.sources)
        result.append(Provision(draft.form, code, letter, number, text, sources, draft.values))
    return result


def _drafts(terms: Terms, effects: Sequence[Effect], forms: Container[str]) -> Iterator[Draft]:
    chosen = [effect.measure for effect in effects]
    for kind in MEASURE_KINDS.values():
        yield from kind.standing_provisions(terms, kind.among(chosen))
    for measure in taken(effects):
        if measure.provision:
            draft = measure.draft(measure.kind if measure.kind in forms else "own", terms)
            yield replace(draft, own_wording=measure.provision)
        else:
            yield from measure.provisions(terms)


def agreements(terms: Terms, effects: Sequence[Effect]) -> list[Agreement]:
    """Those of the measures that are taken, each once."""
    forms = catalogue("provisions")["agreement"]
    result = []
    for measure in taken(effects):
        for draft in measure.agreements(terms):
            text = " ".join(_worded(forms[draft.form], draft, terms).split())
            result.append(Agreement(measure.kind, draft.form, text))
    return list(dict.fromkeys(result))


def _worded(form: str, draft: Draft, terms: Terms) -> str:
    """The form with its blanks filled from the draft."""
    data = catalogue("provisions")
    kinds = {source.name: source.kind for source in terms.before.sources}
    edges = (data["edge"][kinds[name]].format(source=name) for name in draft.sources)
    blanks = {name: _written(value) for name, value in draft.values.items()} | draft.words
    blanks |= {"source": listing(draft.sources), "edge": listing(edges)}
    phrases = {"within": "within" if "distance_m" in draft.values else "", **draft.phrases}
    for blank, phrase in phrases.items():
        blanks[blank] = data["phrase"][phrase].format(**blanks) if phrase else ""
    return form.format(**blanks)


def _written(value: Any) -> str:
    return value if isinstance(value, str) else f"{round(value, 1):g}".replace(".", ",")
