"""The view holds plain records, and agrees with the results."""

from dataclasses import fields, is_dataclass
from functools import cached_property

import pytest

from riskcore import Assessment, load_study
from tools.pages import ROOT

INTERNAL = {"Calculation", "Variant", "Scenario", "Route", "Site", "Exposure", "Ledger", "Study"}


def members(record):
    """All that a template can reach from a record in one step."""
    if isinstance(record, dict):
        return list(record.values())
    if isinstance(record, list | tuple):
        return list(record)
    names = [field.name for field in fields(record)] if is_dataclass(record) else []
    if type(record).__module__.startswith("riskcore.analysis.view"):
        for name, member in vars(type(record)).items():
            if isinstance(member, property | cached_property) and not name.startswith("_"):
                assert member.__doc__, f"{type(record).__name__}.{name} has no docstring"
                names.append(name)
    # A source alone is alone again, without end, and few studies can be simulated.
    return [getattr(record, name) for name in names if name not in ("alone", "simulated")]


@pytest.mark.parametrize("name", ["kniven", "made-up-station"])
def test_nothing_internal_is_reached_through_the_view(name):
    view = Assessment(load_study(ROOT / "reports" / name)).view
    seen, waiting = {}, [view, view.risks.alone]
    while waiting:
        record = waiting.pop()
        if id(record) not in seen:
            seen[id(record)] = record
            waiting += members(record)
    classes = {cls.__name__ for record in seen.values() for cls in type(record).__mro__}
    assert {"Risks", "ScenarioRisk", "Decision"} <= classes
    assert not classes & INTERNAL


def test_the_scenarios_add_up_to_the_risks():
    risks = Assessment(load_study(ROOT / "reports" / "kniven")).view.risks
    assert sum(row.at_buildings for row in risks.scenarios) == pytest.approx(
        risks.at_buildings, rel=1e-9, abs=0
    )
    assert sum(row.expected for row in risks.scenarios) == pytest.approx(
        risks.expected_per_year, rel=1e-9, abs=0
    )
    assert risks.from_derailment + risks.from_goods == pytest.approx(
        risks.individual.total, rel=1e-9, abs=0
    )
