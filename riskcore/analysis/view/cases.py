"""The study's cases: the same study with some inputs changed."""

from dataclasses import dataclass
from typing import Any

from riskcore.analysis.blocks import BlockRisk, plan_of
from riskcore.analysis.calculation import Calculation
from riskcore.analysis.decision.margin import NOTABLE_FACTOR
from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.inputs import Term, term_of, years_of
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.sensitivity import is_worse
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.sources.shared.physics import substance_name
from riskcore.study import edits
from riskcore.study.schema.root import Spec


@dataclass(frozen=True)
class Setting:
    """One of the keys that a case sets."""

    path: str
    """As the case writes it."""
    term: Term | None
    """None if the study itself lacks the key."""
    substance: str | None
    """The name of the substance that it chooses, if it chooses one."""
    change: tuple[float, float] | None
    """What a length in metres was and what it is, if it is one."""


@dataclass(frozen=True, eq=False)
class Case:
    """One case, and its risks."""

    name: str
    """As the study gives it."""
    risks: Risks
    """Without measures."""
    with_measures: Risks
    """With the case's measures."""
    measured: bool
    """Whether any of them changes a number."""
    measures: list[Measure]
    """Those that do. Under `measures: proposed` they need not be the study's."""
    changes: list[tuple[Entry, Any]]
    """The values that differ from the study's, each with what it was, or None."""
    settings: list[Setting]
    """The keys that it sets."""
    parts_changed: list[BlockRisk]
    """The plan's parts whose individual risk, with measures, has changed level."""
    is_worse: bool
    """Whether either risk, or any of those parts, gets a worse level with measures."""
    moves_societal: bool
    """Whether its F/N ratio, with measures, differs from the study's by a fifth or more."""
    years: dict[str, int]
    """By key, the year of each of its counts that is grown to the horizon year."""


def cases_of(calculation: Calculation) -> list[Case]:
    """In the study's order."""
    spec = calculation.study.spec
    cases = []
    for given in spec.cases:
        case = calculation.cases[given.name]
        pairs = _pairs_changed(calculation.final, case.final)
        cases.append(
            Case(
                name=given.name,
                risks=Risks(case.base),
                with_measures=Risks(case.final),
                measured=case.final is not case.base,
                measures=[each.measure for each in case.effects if each.credit == "calculated"],
                changes=changed_inputs(calculation.base, case.base),
                settings=_settings(spec, given.set),
                parts_changed=[own for _, own in pairs],
                is_worse=is_worse(case.final.verdict, calculation.final.verdict)
                or any(own.individual_risk > part.individual_risk for part, own in pairs),
                moves_societal=_moves_societal(calculation.final, case.final),
                years=years_of(case.study.spec, case.base.inputs.used),
            )
        )
    return cases


def changed_inputs(base: Variant, case: Variant) -> list[tuple[Entry, Any]]:
    """The study's own values that a case sets otherwise, each with what it was."""
    before = {key: entry.value for key, entry in base.inputs.used.items()}
    return [
        (entry, before.get(key))
        for key, entry in case.inputs.used.items()
        if entry.status in ("given", "overridden") and entry.value != before.get(key)
    ]


def _moves_societal(final: Variant, case: Variant) -> bool:
    least, most = sorted((final.ratio or 0.0, case.ratio or 0.0))
    return 0 < NOTABLE_FACTOR * least <= most


def _pairs_changed(final: Variant, case: Variant) -> list[tuple[BlockRisk, BlockRisk]]:
    """Each part with people that changes level, as in the study and as in the case."""
    usual = plan_of(final)
    changed = plan_of(case)
    if [part.name for part in usual] != [part.name for part in changed]:
        return []
    return [
        (part, own)
        for part, own in zip(usual, changed, strict=True)
        if own.zone != part.zone and own.people_day + own.people_night
    ]


def _settings(spec: Spec, values: dict[str, Any]) -> list[Setting]:
    written = spec.written()
    settings = []
    for path, value in values.items():
        is_substance = isinstance(value, str) and ".substances." in path
        substance = substance_name(spec, value) if is_substance else None
        term = term_of(spec, path, written)
        old: Any = edits.value_at(written, path) if term and path.endswith("_m") else None
        are_numbers = all(isinstance(each, int | float) for each in (old, value))
        settings.append(Setting(path, term, substance, (old, value) if are_numbers else None))
    return settings
