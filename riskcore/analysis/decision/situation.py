"""A variant as the measures see it: `measures.situation.Situation`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from riskcore.analysis.advice import facade_m
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.guidance import Guidance
from riskcore.analysis.variant.variant import Variant
from riskcore.measures.situation import PlannedUse
from riskcore.method.risk.individual import sum_by_source, weights
from riskcore.method.types.scenario import Scenario
from riskcore.sources.base import Line, Place


class SituationOf:
    """The plan and its risks in one variant. The protocol says what each answer is."""

    def __init__(self, variant: Variant, guidance: Guidance | None = None) -> None:
        site = variant.site
        self.variant = variant
        self._guidance = guidance
        self.sources: Sequence[Line | Place] = [source.spec for source in variant.sources]
        self.scenarios: Sequence[Scenario] = variant.scenarios
        self.routes = variant.routes
        self.criteria = variant.criteria
        self.depth_m = variant.counting_rules.depth_m
        self.on_map = variant.on_map
        self.parallel = variant.exposure.parallel
        self.plan_is_drawn = bool(site and site.has_plan)
        self.buildings_are_drawn = bool(site and len(site.planned_buildings))

    @cached_property
    def uses(self) -> Sequence[PlannedUse]:
        return planned_uses(self.variant)

    @cached_property
    def at_buildings(self) -> NDArray[np.bool_]:
        reaches = np.any([use.parts > 0 for use in self.uses if use.peopled], axis=0)
        return np.asarray(reaches & any(use.built for use in self.uses))

    @property
    def leading_source(self) -> str:
        parts = sum_by_source(self.scenarios, weights(self.scenarios) * self.variant.exposed.unit)
        # Rounded, so that a tie falls the same way on every processor.
        return max(parts, key=lambda name: float(f"{parts[name]:.6e}"))

    def low_beyond_m(self, source: str | None = None) -> int:
        return (self.variant.alone(source) if source else self.variant).individual.low_beyond_m

    def nearest_building_m(self, source: str) -> float:
        variant = self.variant
        index = list(self.routes).index(source)
        uses_m = [variant.exposure.of_use(use)[1][index] for use in variant.uses if use.zone != "A"]
        return min([variant.to_buildings_m(self.routes[source]), *uses_m])

    def design_fire_m(self, source: str) -> int | None:
        return facade_m(self.variant, source, self._guidance) if self._guidance else None
