"""The interface of a measure. A kind is a subclass of `Measure`, listed in `kinds.py`.

The class's fields are the kind's keys. Its methods come in three groups: its effect, when it is a
candidate, and what secures it. Each has a default that does nothing.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import PrivateAttr

from riskcore.findings import Finding
from riskcore.inputs.fields import Name, Section, Text, Within, in_swedish, key, name_of_kind
from riskcore.inputs.ledger import Ledger
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.situation import BySource, PlannedUse, Setting, Situation
from riskcore.method.types.scenario import Factor, Route, Scenario, Shelter
from riskcore.read.spelling import suggestion
from riskcore.sources.base import Caps, Line, Place
from riskcore.sources.shared.spills import with_reach_scaled
from riskcore.words import word

if TYPE_CHECKING:
    from riskcore.method.types.site import Site

Credit = Literal["calculated", "qualitative", "unsupported", "inapplicable"]
"""It changes a number; never does; lacks a factor or a reason; or has nothing to act on."""
Effort = Literal["customary", "needed", "costly"]
"""Proposed whenever the risk is not low; proposed by a rule of its own; or weighed by its cost."""

Money = Annotated[float, Within(high=1e12)]
Land = Annotated[
    Literal["plot", "public", "road", "other"],
    in_swedish(tomt="plot", vägområde="road", annan="other", **{"allmän plats": "public"}),
]
_FACTORS = ("frequency_factor", "reach_factor", "indoor_lethality_factor")


class Measure(Section):
    """What every measure has, and what the rest of riskcore may ask of it."""

    effort: ClassVar[Effort] = "costly"
    in_the_plan: ClassVar[bool] = False
    """It acts on the plan's own people only, and not at the source."""
    changes_numbers: ClassVar[bool] = True
    has_model: ClassVar[bool] = False
    """riskcore works out its effect. Otherwise that takes the user's own factor, with a reason."""
    credit_is_uncertain: ClassVar[bool] = False
    """That effect is taken from another site, so the time for a review does not count on it."""
    in_guidelines: ClassVar[bool] = True
    """A guideline's rule can ask for it."""
    defaults_used: ClassVar[tuple[str, ...]] = ()
    """The keys of the defaults that its provisions rest on."""

    name: Name | None = key("Shown in the report. Left out: by kind.", None)
    source: Name | None = key("Left out: every source that it suits.", None)
    reason: Text | None = key("A factor earns no credit without one.", None)
    provision: Text | None = key("Replaces the drafted provision.", None)
    cost_sek: Money | None = key("Paid once.", None, unit=word("unit.kronor"))
    annual_cost_sek: Money | None = key("Paid every year.", None, unit=word("unit.kronor"))
    kind: str
    land: Land | None = key("Where it stands. Also tomt, allmän plats, vägområde, annan.", None)
    party: Name | None = key("Who builds and keeps it.", None)

    _sources: tuple[str, ...] | None = PrivateAttr(None)
    """Those that it can act on, where `fitted` has found that it cannot act on all."""

    def problems(self, sources: Sequence[Line | Place], study: StudyKeys) -> Iterator[Problem]:
        """Faults between its keys and the study's. `sources` are those that it is given for."""
        if self.in_the_plan and self.land not in (None, "plot"):
            yield ("land",), "does not apply to a measure for the plan's own uses. Remove it."
        ids = list(dict.fromkeys(name for source in sources for name in source.scenario_ids()))
        for name in self.scenario_ids:
            if name not in ids:
                yield ("scenarios",), f"{name!r} is no scenario. {suggestion(name, ids)}"

    def to_sign(self, path: str) -> Iterator[Finding]:
        """What only the consultant can say of it, with the `keys` that would say it, if any."""
        yield from ()

    def as_entry(self) -> dict[str, Any]:
        """As a study writes it."""
        entry = {name: value for name, value in self if value is not None and value != []}
        return {"kind": self.kind, **entry}

    @property
    def has_cost(self) -> bool:
        """Whether the study says what it costs."""
        return self.cost_sek is not None or self.annual_cost_sek is not None

    @property
    def is_relied_on(self) -> bool:
        """False if the study waives its credit. It then eases no limit and meets no need."""
        return True

    def is_for(self, source: str) -> bool:
        """Whether it names that source or none, and can act on it."""
        can_act = self._sources is None or source in self._sources
        return can_act and self.source in (None, source)

    def only_for(self, sources: Iterable[str]) -> Self:
        """The same measure, kept to these sources."""
        measure = self.model_copy()
        measure._sources = tuple(sources)
        return measure

    def settles(self, candidate: "Measure") -> bool:
        """Whether choosing or rejecting this answers for the candidate."""
        same_source = candidate.source is None or self.is_for(candidate.source)
        return self.kind == candidate.kind and same_source

    @classmethod
    def made(cls, **keys: Any) -> Self:
        """One of this kind, as riskcore suggests it."""
        return cls.model_construct(kind=name_of_kind(cls), **keys)

    @classmethod
    def made_for(cls, source: str, situation: Situation, **keys: Any) -> Self:
        """One for that source, which it names only where there are several."""
        return cls.made(source=source if len(situation.sources) > 1 else None, **keys)

    @classmethod
    def among(cls, measures: Iterable["Measure"]) -> list[Self]:
        """Those that are of this kind."""
        return [measure for measure in measures if isinstance(measure, cls)]

    @classmethod
    def unless_among(cls, measures: Iterable["Measure"], distances_m: BySource) -> BySource:
        """The distances from the sources that none of the measures of this kind is for."""
        own = cls.among(measures)
        return {name: m for name, m in distances_m.items() if not any(o.is_for(name) for o in own)}

    # Its effect

    @property
    def factors(self) -> dict[str, float]:
        """The user's own factors, whether or not they earn credit."""
        return {name: value for name, value in self if name in _FACTORS and value is not None}

    @property
    def scenario_ids(self) -> list[str]:
        """The scenarios that the study says it acts on, if it says."""
        return getattr(self, "scenarios", [])

    @property
    def applies_within_m(self) -> float:
        """How far from the source it reaches."""
        within_m = getattr(self, "within_m", None)
        return math.inf if within_m is None else within_m

    def suits(self, scenario: Scenario, source: Line | Place) -> bool:
        """Whether a measure of this kind can do anything about that scenario."""
        return True

    def acts_on(self, scenarios: Sequence[Scenario], sources: Sequence[Line | Place]) -> list[bool]:
        """For each scenario, whether this measure acts on it."""
        by_name = {source.name: source for source in sources}

        def acts(scenario: Scenario) -> bool:
            if self.scenario_ids:
                return scenario.id in self.scenario_ids
            return self.suits(scenario, by_name[scenario.source])

        return [self.is_for(scenario.source) and acts(scenario) for scenario in scenarios]

    def credit(self, scenarios: Sequence[Scenario], sources: Sequence[Line | Place]) -> Credit:
        """What it earns against these scenarios."""
        if not self.changes_numbers:
            return "qualitative"
        if not any(self.acts_on(scenarios, sources)):
            return "inapplicable"
        is_supported = self.has_model or (self.reason and self.factors)
        return "calculated" if is_supported else "unsupported"

    def fitted(self, situation: Situation, earlier: Sequence["Measure"]) -> Self:
        """The measure, kept to the sources that it can act on here, after the `earlier` ones."""
        return self

    def shortfalls(self, before: Situation, after: Situation) -> Iterator[Finding]:
        """Where it cannot do what the study asks of it."""
        yield from ()

    def asks_nothing_new(self, situation: Situation) -> bool:
        """Whether the study keeps to it already."""
        return False

    def on_source(self, caps: Caps, source: Line | Place, ledger: Ledger) -> Caps:
        """What it changes in how a source's accidents are worked out."""
        return caps

    def on_site(self, site: "Site", sources: Sequence[Line | Place]) -> "Site":
        """The site with whatever it moves."""
        return site

    def on_routes(self, setting: Setting) -> Mapping[str, Route]:
        """The routes with any distance that it sets."""
        return setting.routes

    def on_scenario(self, scenario: Scenario, setting: Setting) -> Scenario:
        """A scenario that it acts on, as it leaves it. By default, with the user's own factors."""
        factors = self.factors
        if "frequency_factor" in factors:
            label = self.name or word("factor.measure")
            factor = Factor(self.kind, label, factors["frequency_factor"])
            scenario = replace(scenario, factors=(*scenario.factors, factor))
        if "reach_factor" in factors:
            scenario = with_reach_scaled(scenario, factors["reach_factor"])
        if "indoor_lethality_factor" in factors:
            shelter = Shelter(factors["indoor_lethality_factor"], self.applies_within_m)
            scenario = replace(scenario, shelters=(*scenario.shelters, shelter))
        return scenario

    def on_scenarios(self, scenarios: Sequence[Scenario], setting: Setting) -> list[Scenario]:
        """All the scenarios, as it leaves them."""
        sources = setting.ledger.spec.sources
        if self.credit(scenarios, sources) != "calculated":
            return list(scenarios)
        return [
            self.on_scenario(scenario, setting) if acts else scenario
            for scenario, acts in zip(scenarios, self.acts_on(scenarios, sources), strict=True)
        ]

    # When it is a candidate

    @classmethod
    def candidate_in_plan(cls, situation: Situation) -> Self | None:
        """One that the plan could take, if there is any."""
        return None

    @classmethod
    def candidate_at(cls, source: Line | Place, situation: Situation) -> Self | None:
        """One that could be taken at that source, if there is any."""
        return None

    @classmethod
    def needed(cls, situation: Situation) -> Iterator[tuple[Self, str]]:
        """Those that a rule of this kind calls for, each with the rule's name."""
        yield from ()

    def bears_on(self, situation: Situation) -> NDArray[np.bool_]:
        """For each scenario, whether its deaths count in what the measure can be worth."""
        return np.array(self.acts_on(situation.scenarios, situation.sources), bool)

    def reaches_buildings(self, situation: Situation) -> bool:
        """Whether a scenario that it acts on reaches the plan."""
        return bool((self.bears_on(situation) & situation.at_buildings).any())

    # What secures it

    def sources_in(self, situation: Situation) -> list[str]:
        """The sources that it acts on, or else the one that it is given for."""
        acts = self.acts_on(situation.scenarios, situation.sources)
        names = [s.source for s, is_so in zip(situation.scenarios, acts, strict=True) if is_so]
        return list(dict.fromkeys(names)) or [self.source or situation.sources[0].name]

    def figures(self, terms: Terms) -> dict[str, Any]:
        """The values that its provisions and agreements state."""
        within_m = self.applies_within_m
        return {"distance_m": within_m} if 0 < within_m < math.inf else {}

    def limit_m(self, use: PlannedUse, source: str, terms: Terms) -> float:
        """How near the source it lets that use stand."""
        return 0.0

    def bars_outdoor_stay(self, source: str) -> bool:
        """Whether it is what keeps lasting stay outdoors away from that source."""
        return False

    def without_agreements(self, terms: Terms) -> list["Measure"]:
        """What is left of it if no agreement is reached."""
        return [] if any(self.agreements(terms)) else [self]

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        """What the plan map must say, for it to be taken."""
        yield from ()

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        """What it takes that a plan cannot regulate."""
        yield from ()

    @classmethod
    def standing_terms(cls, terms: Terms, rejected: Sequence["Measure"]) -> Terms:
        """The terms, with what a rule of this kind asks of the plan."""
        return terms

    @classmethod
    def standing_limit_m(cls, use: PlannedUse, source: str, terms: Terms) -> float:
        """How near the source that use can stand, before a measure of this kind is needed."""
        return 0.0

    @classmethod
    def standing_provisions(cls, terms: Terms, chosen: Sequence[Self]) -> Iterator[Draft]:
        """Provisions of this kind that the plan needs, whichever of the kind are `chosen`."""
        yield from ()

    def draft(self, form: str, terms: Terms) -> Draft:
        """A provision or an agreement in that form, with the measure's sources and figures."""
        return Draft(form, self.sources_in(terms.before), self.figures(terms))

    def with_factors(self, draft: Draft) -> Draft:
        """The draft, saying how much the measure must do where its factors earn credit."""
        return replace(draft, values=draft.values | self.factors) if self.reason else draft
