"""Scenarios that the study itself describes, for a route or a point source."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Self, cast

from pydantic import model_validator

from riskcore.inputs.fields import Name, ReachValue, Section, Share, Text, Within, exactly_one, key
from riskcore.inputs.ledger import Ledger
from riskcore.inputs.physics import Release
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem, repeats
from riskcore.method.types.distributions import Uncertain, Value
from riskcore.method.types.reach import Reach, reach_of
from riskcore.method.types.scenario import Footprint, Harm, Route, Scenario
from riskcore.sources.base import Caps, Line, NamedSubstance, Place, Source, SourceVariant
from riskcore.sources.shared.goods import KINDS, direction_factor
from riskcore.sources.shared.reach import OUTCOMES, PhysicalReach


class OwnScenario(Section):
    """What an accident does. A subclass adds how often it happens."""

    frequency_key: ClassVar[str]

    id: Name = key("Names the scenario in results and measures.")
    name: Name | None = key("Shown in the report. Left out: the id.", None)
    reach_m: ReachValue | None = key(
        "Lethal reach outdoors. Give this or `release`.", None, unit="m"
    )
    release: Release | None = key("Computes the reach.", None)
    indoor_lethality: Share = key("Within the reach.")
    plume_deg: Annotated[Uncertain, Within(high=360, positive=True)] | None = key(
        "Makes it a plume.", None, unit="°"
    )
    direction_factor: Share | None = key("Makes it a directed release.", None)
    harm: Harm = key("Decides which measures apply to it.", "other")
    reason: Text | None = key("Where the values come from.", None)

    @model_validator(mode="after")
    def _one_reach(self) -> Self:
        exactly_one(self, "reach_m", "release")
        return self

    @model_validator(mode="after")
    def _direction_once(self) -> Self:
        if self.plume_deg is not None and self.direction_factor is not None:
            raise ValueError(
                "has both plume_deg and direction_factor. Direction enters once: keep one."
            )
        return self


class WithOwnScenarios(Source):
    """The behaviour of a source whose `scenarios` key lists them."""

    if TYPE_CHECKING:
        scenarios: Sequence[OwnScenario]

    @property
    def own_scenarios(self) -> Sequence[OwnScenario]:
        return self.scenarios

    def scenario_ids(self) -> list[str]:
        return [scenario.id for scenario in self.scenarios]

    def problems(self, study: StudyKeys, method: dict[str, Any]) -> Iterator[Problem]:
        yield from super().problems(study, method)
        yield from repeats(("scenarios",), "id", self.scenarios)

    def named_substances(self) -> Iterator[NamedSubstance]:
        for index, own in enumerate(self.scenarios):
            if own.release:
                location = "scenarios", index, "release", "substance"
                yield NamedSubstance(location, own.release.role, own.release.substance)

    def computed_models(self, scenarios: Sequence[Scenario]) -> list[str]:
        return [OUTCOMES[own.release.outcome] for own in self.scenarios if own.release]

    def build(self, route: Route, path: str, ledger: Ledger, caps: Caps) -> SourceVariant:
        scenarios = [
            _scenario(own, self.name, f"{path}.scenarios[{index}]", ledger)
            for index, own in enumerate(self.scenarios)
        ]
        return SourceVariant(cast("Line | Place", self), route, scenarios)


class _Consequence(NamedTuple):
    reach: Reach
    harm: Harm
    footprint: Footprint = "circle"
    direction_factor: Value = 1.0


def _scenario(own: OwnScenario, source: str, path: str, ledger: Ledger) -> Scenario:
    name = own.name or own.id
    owner = f"{source}, {name}" if len(ledger.spec.sources) > 1 else name
    given = partial(ledger.given, own, path=path, owner=owner)
    frequency = ledger.factor(given(own.frequency_key))
    if own.release:
        consequence = _of_release(own, source, f"{path}.release", owner, ledger)
    else:
        consequence = _Consequence(reach_of(ledger.take(given("reach_m"))), own.harm)
    scenario = Scenario(
        source=source,
        id=own.id,
        name=name,
        factors=(frequency,),
        reach=consequence.reach,
        harm=consequence.harm if own.harm == "other" else own.harm,
        indoor_lethality=ledger.value(given("indoor_lethality")),
        footprint=consequence.footprint,
        direction_factor=consequence.direction_factor,
    )
    if own.plume_deg is not None:
        share = ledger.value(given("plume_deg")) / 360
        return replace(scenario, footprint="plume", direction_factor=share)
    if own.direction_factor is not None:
        share = ledger.value(given("direction_factor"))
        return replace(scenario, footprint="directed", direction_factor=share)
    return scenario


def _of_release(
    own: OwnScenario, source: str, path: str, owner: str, ledger: Ledger
) -> _Consequence:
    """What the scenario's `release` does, by a physical model."""
    release = own.release
    assert release
    inputs = {"release.tank_load_kg": ledger.given(release, "amount_kg", path, owner)}
    if release.hole_mm is not None:
        inputs["hole.own.diameter_mm"] = ledger.given(release, "hole_mm", path, owner)
    model = OUTCOMES[release.outcome]
    physical = PhysicalReach(source, ledger)
    reach, dense = physical(model, own.name or own.id, release.substance, inputs)
    kind = KINDS[model]
    has_own_direction = own.plume_deg is not None or own.direction_factor is not None
    direction = 1.0 if has_own_direction else direction_factor(kind, ledger, dense)
    return _Consequence(reach, kind.harm, kind.footprint, direction)
