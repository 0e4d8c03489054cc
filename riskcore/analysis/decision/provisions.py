"""Puts in words the provisions and agreements that the plan and its measures draft."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from riskcore.analysis.decision.plan import Plan
from riskcore.inputs.data import catalogue
from riskcore.inputs.uses import in_sentence, names_of, parts_of
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.measures.situation import PlannedUse
from riskcore.words import listing

_MOST_NAMED = 12
"""More of the plan's parts than this are given by their number."""
_FACTORS = ("frequency_factor", "reach_factor", "indoor_lethality_factor")


@dataclass(frozen=True)
class Provision:
    """A condition for the plan map, in a form of Boverket's catalogue. It states one thing."""

    kind: str
    code: str
    """Empty on public land, and for a use provision."""
    letter: str
    number: int | None
    text: str
    """The whole sentence, with where it applies."""
    source: str
    values: dict[str, Any]
    """The figures and classes in the text."""
    wording: str
    """The bare form, for the plan map."""
    applies_to: str
    """The uses, or the land."""
    where: str
    uses: list[str]
    """The names of the plan's parts that it is for. Empty where it is for all."""
    excepted: list[str]
    """The names of those that it does not hold for, each on its own footprint."""
    draft: Draft = field(compare=False, repr=False)
    """What it was worded from, and is drawn from."""


@dataclass(frozen=True)
class Agreement:
    """A condition of the verdict that the plan does not regulate."""

    kind: str
    form: str
    text: str
    demand: str
    """What must be so: the text, less how it is secured and by whom."""
    counterpart: str
    """Whom it is settled with."""
    party: str | None
    source: str
    """The sources that it is for, or the neighbour."""
    values: dict[str, Any] = field(compare=False)
    """The figures in the text."""
    draft: Draft = field(compare=False, repr=False)


def of_measures(plan: Plan, terms: Terms, of_the_plan: Iterable[Draft]) -> list[Draft]:
    """All the drafts: the plan's own, and those of its measures.

    A measure's own wording replaces its own provision beside its own sources, and no other.
    """
    drafts = list(of_the_plan)
    for kind in MEASURE_KINDS.values():
        drafts += kind.standing_provisions(terms, kind.among(plan.measures))
    forms = catalogue("provisions")["provision"]
    of_each: list[Draft] = []
    for measure in plan.taken:
        own = list(measure.provisions(terms))
        if measure.provision:
            worded = measure.draft(measure.kind if measure.kind in forms else "own", terms)
            drafts = [draft for draft in drafts if not _replaces(worded, draft)]
            own = [draft for draft in own if draft.form != worded.form]
            own.append(replace(worded, own_wording=measure.provision))
        of_each += [replace(draft, on_public_land=measure.land == "public") for draft in own]
    return drafts + of_each


def _replaces(worded: Draft, draft: Draft) -> bool:
    """A strip that must be wider than the study's own says more, and stays."""
    is_same = worded.form == draft.form and set(draft.sources) <= set(worded.sources)
    is_covered = draft.values.get("distance_m", 0) <= worded.values.get("distance_m", math.inf)
    return is_same and is_covered


def provisions(plan: Plan, drafts: Iterable[Draft]) -> list[Provision]:
    """In the catalogue's order, each once, and numbered by letter."""
    order = list(catalogue("provisions")["provision"])
    in_order = sorted(drafts, key=lambda draft: order.index(draft.form))
    by_text = {each.text: each for each in (_provision(plan, draft) for draft in in_order)}
    numbers = Counter[str]()
    result = []
    for provision in by_text.values():
        numbers[provision.letter] += 1
        is_numbered = len(provision.letter) == 1 or provision.kind == "specified_use"
        result.append(replace(provision, number=numbers[provision.letter] if is_numbered else None))
    return result


def _provision(plan: Plan, draft: Draft) -> Provision:
    data = catalogue("provisions")
    form = data["provision"][draft.form]
    own_where = form.get("own_where", "{within}")
    if draft.own_wording:
        # A set wording takes no added sentence, so the study's own takes a free-text code.
        free = data["free_text"]
        form = free.get(form["letter"], free["other"]) | {"on": form.get("on", "buildings")}
    if draft.on_public_land:
        form = form | {"code": "", "on": "public_land"}
    classes = {name: value for name, value in form.items() if name.endswith("_class")}
    draft = replace(draft, values=draft.values | classes)
    blanks = _blanks(plan, draft)
    if draft.own_wording:
        text = wording = draft.own_wording
        where = own_where.format(**blanks)
    else:
        text = form["text"].format(**blanks)
        wording = form.get("wording", form["text"]).format(**blanks | {"within": "", "unless": ""})
        where = form.get("where", "{within}{unless}").format(**blanks)
    return Provision(
        kind=draft.form,
        code=form["code"],
        letter=form["letter"].format(**blanks),
        number=None,
        text=text,
        source=", ".join(draft.sources) or draft.words["name"],
        values=draft.values,
        wording=wording,
        applies_to=blanks["uses"] or data["phrase"][form.get("on", "buildings")],
        where=where.strip() or data["phrase"]["everywhere"],
        uses=[use.name for use in draft.uses],
        excepted=[use.name for use in draft.excepted],
        draft=draft,
    )


def agreements(plan: Plan, terms: Terms, conditions: Iterable[Draft]) -> list[Agreement]:
    """Those of the measures that are taken, and then the neighbours' conditions. Each once."""
    result = [
        _agreement(measure.kind, draft, _blanks(plan, draft), measure.party)
        for measure in plan.taken
        for draft in measure.agreements(terms)
    ]
    result += [_agreement(draft.form, draft, draft.words, None) for draft in conditions]
    return list(dict.fromkeys(result))


def _agreement(kind: str, draft: Draft, blanks: dict[str, str], party: str | None) -> Agreement:
    data = catalogue("provisions")
    form = data["agreement"][draft.form]
    demand, effect = " ".join(form["demand"].format(**blanks).split()), _effect(draft)
    text = f"{demand} {form.get('takes', '')}".strip() + effect
    return Agreement(
        kind=kind,
        form=draft.form,
        text=text + (data["phrase"]["party"].format(party=party) if party else ""),
        demand=demand + effect,
        counterpart=form["counterpart"],
        party=party,
        source=", ".join(draft.sources) or draft.words["name"],
        values=draft.values,
        draft=draft,
    )


def _effect(draft: Draft) -> str:
    """A sentence on how much the measure must do, where its own factors earn credit."""
    phrases = catalogue("provisions")["phrase"]
    effects = [
        phrases[name].format(percent=_written(100 * draft.values[name]))
        for name in _FACTORS
        if name in draft.values
    ]
    if not effects:
        return ""
    return str(phrases["effect"].format(effects=listing(effects)))


def _blanks(plan: Plan, draft: Draft) -> dict[str, str]:
    """The words for every blank that a form can have."""
    data = catalogue("provisions")
    phrases = data["phrase"]
    kinds = {source.name: source.kind for source in plan.before.sources}
    blanks = {name: _written(value) for name, value in draft.values.items()} | draft.words
    grounds = listing(list(dict.fromkeys(map(_ground_in_words, draft.uses)))[:_MOST_NAMED])
    blanks |= {
        "source": listing(draft.sources),
        "edge": listing(data["edge"][kinds[name]].format(source=name) for name in draft.sources),
        "uses": listing(list(dict.fromkeys(map(_use_in_words, draft.uses)))[:_MOST_NAMED]),
        "grounds": grounds[:1].upper() + grounds[1:],
        "footprints": _footprints(plan, draft.uses),
        "excepted": _footprints(plan, draft.excepted),
    }
    named = {
        "within": "within" if "distance_m" in draft.values else "",
        "unless": "unless" if draft.excepted else "",
        **draft.phrases,
    }
    for blank, phrase in named.items():
        blanks[blank] = phrases[phrase].format(**blanks) if phrase else ""
    return blanks


def _use_in_words(use: PlannedUse) -> str:
    phrases = catalogue("provisions")["phrase"]
    if not use.letters:
        is_named = use.name and not use.rows
        return str(in_sentence(use.name) if is_named else phrases["unnamed"].format(zone=use.zone))
    words = f"{listing(names_of(use.letters))} ({''.join(parts_of(use.letters))})"
    is_yard = use.outdoor and use.zone != "A"
    return str(phrases["yard"].format(uses=words)) if is_yard else words


def _ground_in_words(use: PlannedUse) -> str:
    """What is laid out for a use outdoors. It has no letter: no use of land is being regulated."""
    is_yard = use.zone != "A" and (use.letters or use.rows)
    phrase = catalogue("provisions")["phrase"]["yard" if is_yard else "ground"]
    return str(phrase.format(uses=listing(names_of(use.letters)) or _use_in_words(use)))


def _footprints(plan: Plan, uses: Sequence[PlannedUse]) -> str:
    """The parts by name. A block also has its distances and length, since no map shows it."""
    phrases = catalogue("provisions")["phrase"]
    count = sum(max(len(use.rows), 1) for use in uses)
    if count > min(len(uses), _MOST_NAMED):
        return str(phrases["drawn_buildings"])
    final = plan.after.variant
    named = []
    for use in uses:
        if final.on_map or not use.rows:
            named.append(use.name)
            continue
        start_m, near_m, end_m, far_m = final.exposure.shapes[use.rows[0]].bounds
        sizes_m = {"length_m": end_m - start_m, "near_m": near_m, "far_m": far_m}
        place = {name: _written(size_m) for name, size_m in sizes_m.items()}
        named.append(
            phrases["block"].format(name=use.name, source=next(iter(final.routes)), **place)
        )
    return listing(named)


def _written(value: Any) -> str:
    """
    >>> _written(-12.54), _written(4800.0), _written(1250000), _written("EI 30")
    ('−12,5', '4800', '1250000', 'EI 30')
    """
    if isinstance(value, str):
        return value
    return f"{round(value, 1) + 0.0:.1f}".removesuffix(".0").replace(".", ",").replace("-", "−")
