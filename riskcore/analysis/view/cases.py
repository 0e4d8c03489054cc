"""The study's cases: the same study with some inputs changed."""

from dataclasses import dataclass
from typing import Any

from riskcore.analysis.calculation import Calculation
from riskcore.analysis.variant.variant import Variant
from riskcore.analysis.view.inputs import Term, term_of
from riskcore.analysis.view.risks import Risks
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.sources.shared.physics import substance_name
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


def cases_of(calculation: Calculation) -> list[Case]:
    """In the study's order."""
    spec = calculation.study.spec
    cases = []
    for given in spec.cases:
        case = calculation.cases[given.name]
        cases.append(
            Case(
                name=given.name,
                risks=Risks(case.base),
                with_measures=Risks(case.final),
                measured=case.final is not case.base,
                measures=[each.measure for each in case.effects if each.credit == "calculated"],
                changes=changed_inputs(calculation.base, case.base),
                settings=_settings(spec, given.set),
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


def _settings(spec: Spec, values: dict[str, Any]) -> list[Setting]:
    written = spec.written()
    settings = []
    for path, value in values.items():
        is_substance = isinstance(value, str) and ".substances." in path
        substance = substance_name(spec, value) if is_substance else None
        settings.append(Setting(path, term_of(spec, path, written), substance))
    return settings
