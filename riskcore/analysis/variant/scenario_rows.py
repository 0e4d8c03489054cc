"""Scenarios as the results and the report list them: one row for each source and id."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskcore.analysis.variant.variant import Variant
from riskcore.method.risk.individual import weights
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reach import Reach, mixture
from riskcore.method.types.scenario import Scenario


@dataclass(frozen=True)
class ScenarioRow:
    """All the ways to one outcome at one source."""

    variant: Variant
    rows: list[int]

    @property
    def parts(self) -> list[Scenario]:
        """The scenarios that it sums."""
        return [self.variant.scenarios[row] for row in self.rows]

    @property
    def first(self) -> Scenario:
        """One of them, for what they have in common."""
        return self.parts[0]

    @property
    def name(self) -> str:
        """With its source, where there are several."""
        several = len(self.variant.routes) > 1
        return f"{self.first.name} ({self.first.source})" if several else self.first.name

    @property
    def _frequencies(self) -> list[float]:
        return [float(part.frequency) for part in self.parts]

    @property
    def frequency(self) -> float:
        """Per km and year, or per year at a point source, before any direction factor."""
        return sum(self._frequencies)

    @cached_property
    def reach(self) -> Reach:
        """Past a barrier, if there is one."""
        return mixture([part.reaches(held=True)[0] for part in self.parts], self._frequencies)

    @property
    def individual(self) -> FloatArray:
        """Its individual risk per year, at each metre from its source."""
        return self.variant.individual.by_scenario[self.rows].sum(axis=0)

    @property
    def at_buildings(self) -> float:
        """Its individual risk per year at the plan's most exposed place."""
        return float(weights(self.parts) @ self.variant.unit_risk_at_buildings[self.rows])

    @property
    def mean_fatalities(self) -> float | None:
        """In one accident. None without people."""
        if not self.variant.societal:
            return None
        shares = self._frequencies if self.frequency else None
        return float(np.average(self.variant.societal.mean_fatalities[self.rows], weights=shares))

    @property
    def societal(self) -> FloatArray:
        """Its part of F, per year, for N = 1, 2, 3 and so on."""
        assert self.variant.societal
        return self.variant.societal.by_scenario[self.rows].sum(axis=0)

    @property
    def expected(self) -> float:
        """Its deaths per year."""
        societal = self.variant.societal
        return float(societal.expected_by_scenario[self.rows].sum()) if societal else 0.0

    @property
    def at_critical_n(self) -> float:
        """Its part of F where the F/N curve stands highest against the lines."""
        societal = self.variant.societal
        return float(self.societal[societal.critical_n - 1]) if societal else 0.0


def summarise(variant: Variant) -> list[ScenarioRow]:
    """The rows, in the order of the scenarios."""
    rows: dict[tuple[str, str], list[int]] = {}
    for row, scenario in enumerate(variant.scenarios):
        rows.setdefault((scenario.source, scenario.id), []).append(row)
    return [ScenarioRow(variant, own) for own in rows.values()]
