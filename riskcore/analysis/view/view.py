"""The view's top level."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from riskcore.analysis.advice import Advice
from riskcore.analysis.calculation import Calculation
from riskcore.analysis.screening import Screened
from riskcore.analysis.uncertainty import Bands
from riskcore.analysis.variant.guidance import Valuation
from riskcore.analysis.view.cases import Case, cases_of
from riskcore.analysis.view.decision import ShownDecision, shown_decision
from riskcore.analysis.view.hand_check import HandCheck, hand_check_of
from riskcore.analysis.view.inputs import Provenance, provenance_of
from riskcore.analysis.view.measures import MeasureEffect, measure_effect, shortened
from riskcore.analysis.view.models import Models, models_of
from riskcore.analysis.view.people import People
from riskcore.analysis.view.risks import Risks
from riskcore.analysis.view.scenarios import ScenarioRisk
from riskcore.analysis.view.sensitivity import Sensitivity
from riskcore.analysis.view.site import Backdrop, Drawing, backdrop_of
from riskcore.analysis.view.sources import (
    ClassOfGoods,
    Course,
    Source,
    classes_of,
    courses_of,
    trees_of,
)
from riskcore.analysis.view.summary import Summary
from riskcore.findings import Finding, select
from riskcore.inputs.ledger import Entry
from riskcore.inputs.uses import names_of, parts_of, zone_is_assumed
from riskcore.measures.base import Measure
from riskcore.method.frequency.event_tree import EventTree
from riskcore.method.risk.criteria import Criteria
from riskcore.method.risk.simulation import Simulated
from riskcore.study.prose import answered
from riskcore.study.schema.root import Spec
from riskcore.version import __version__
from riskcore.words import words

if TYPE_CHECKING:
    from riskcore.analysis.view.plan_map import PlanMap


class View:
    """All that can be shown of a study. Each section is worked out when it is first read."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation

    # The project

    @property
    def study(self) -> Spec:
        """The study's own keys."""
        return self._calculation.study.spec

    @property
    def full(self) -> bool:
        """Whether the document is a whole report, and not a PM."""
        return self.study.report.kind == "report"

    @property
    def version(self) -> str:
        """Of riskcore."""
        return __version__

    @property
    def defaults(self) -> dict[str, Any]:
        """The method's values by key, with the study's overrides."""
        return self._calculation.study.method

    @property
    def checksum(self) -> str:
        """SHA-256 of the resolved study."""
        return self._calculation.checksum

    @property
    def criteria(self) -> Criteria:
        """The lines that the risks are judged by."""
        return self.risks.criteria

    # The sources

    @property
    def sources(self) -> list[Source]:
        """In the study's order, without measures."""
        return self.risks.sources

    @property
    def several(self) -> bool:
        """Whether there is more than one."""
        return len(self.sources) > 1

    @property
    def routes(self) -> list[Source]:
        """Those that are routes."""
        return [source for source in self.sources if source.is_route]

    @property
    def places(self) -> list[Source]:
        """Those that are point sources."""
        return [source for source in self.sources if not source.is_route]

    @property
    def goods_routes(self) -> list[Source]:
        """Those that carry dangerous goods by class."""
        return [source for source in self.sources if source.steps]

    @cached_property
    def by_kind(self) -> dict[str, list[Source]]:
        """The sources of each kind that the study has, in the order that the report takes kinds."""
        order = list(words("source"))
        groups: dict[str, list[Source]] = {}
        for source in sorted(self.sources, key=lambda source: order.index(source.kind)):
            groups.setdefault(source.kind, []).append(source)
        return groups

    @property
    def only_derailment(self) -> bool:
        """Whether derailment is all that is calculated."""
        parts = [part for source in self.sources for part in source.parts]
        derails = all(part.footprint == "derailment" for part in parts)
        return derails and not self.goods_routes and not self.places

    @property
    def goods_classes(self) -> list[ClassOfGoods]:
        """Every class of dangerous goods, and where it is calculated."""
        return classes_of(self.sources)

    @property
    def uncounted_goods(self) -> list[str]:
        """The classes that some route carries, and that add nothing to its risk."""
        names = (name for source in self.sources for name in source.uncounted_goods)
        return list(dict.fromkeys(names))

    @property
    def event_trees(self) -> dict[str, list[EventTree]]:
        """From an accident to the scenarios, by kind of source."""
        return {kind: trees_of(sources) for kind, sources in self.by_kind.items()}

    @property
    def courses(self) -> list[Course]:
        """What happens in each scenario."""
        return courses_of(self.sources)

    @cached_property
    def models(self) -> Models:
        """The physical models that the reaches come from."""
        return models_of(self.study, self._calculation.base, self.sources)

    @property
    def inventory(self) -> list[Screened]:
        """The sources nearby, and how each is dealt with."""
        return self._calculation.inventory

    # The site and its people

    @property
    def map(self) -> Drawing | None:
        """The site without measures, if it is given as geodata."""
        return self.risks.drawing if self.risks.on_map else None

    @property
    def backdrop(self) -> Backdrop | None:
        """The image under the map, if there is one."""
        return backdrop_of(self._calculation.study)

    @property
    def has_mapped_buildings(self) -> bool:
        """Whether a map has any of the plan's buildings."""
        return bool(self.map and self.map.has_planned_buildings)

    @property
    def use_names(self) -> dict[str, list[str]]:
        """What the letters mean, for the `use` of each of the plan's blocks."""
        return {block.use: names_of(block.use) for block in self.study.plan}

    @property
    def uses_with_assumed_zone(self) -> list[str]:
        """The names of the plan's uses whose zone no publication gives."""
        assumed = [use.use for use in self.decision.uses if zone_is_assumed(use.use)]
        parts = [part for letters in assumed for part in parts_of(letters) if zone_is_assumed(part)]
        return [name for part in dict.fromkeys(parts) for name in names_of(part)]

    @cached_property
    def people(self) -> People | None:
        """Who is counted, and how. None if nobody is."""
        base = self._calculation.base
        return People(base, self.study) if base.people else None

    # The risks

    @cached_property
    def risks(self) -> Risks:
        """Without measures."""
        return Risks(self._calculation.base)

    @property
    def measured(self) -> bool:
        """Whether any measure changes a number."""
        return self._calculation.final is not self._calculation.base

    @cached_property
    def with_measures(self) -> Risks:
        """With all the measures; `risks` itself where none changes a number."""
        return Risks(self._calculation.final) if self.measured else self.risks

    @cached_property
    def before_plan(self) -> Risks | None:
        """With only the people who are there already, where the study tells them apart."""
        variant = self._calculation.before_plan
        return Risks(variant) if variant else None

    @cached_property
    def by_distance(self) -> dict[float, Risks]:
        """With the buildings starting at the study's distance and at others, in m, rising."""
        return {m: Risks(variant) for m, variant in self._calculation.by_distance.items()}

    @cached_property
    def cases(self) -> list[Case]:
        """The study with some inputs changed."""
        return cases_of(self._calculation)

    @cached_property
    def hand_check(self) -> HandCheck:
        """The inputs of one scenario's individual risk, for a reader to work it out."""
        return hand_check_of(self._calculation.base)

    @property
    def simulated(self) -> Simulated:
        """The F/N curve by simulated accidents. Raises StudyError for a study that has none."""
        return self._calculation.simulated

    # The measures and the decision

    @cached_property
    def effects(self) -> list[MeasureEffect]:
        """What each of the chosen or proposed measures does alone."""
        return [measure_effect(effect) for effect in self._calculation.effects]

    @cached_property
    def forgone(self) -> list[tuple[Measure, Risks]]:
        """Each rejected measure that would change a number, with the risks if it too were taken."""
        rejected = (row.measure for row in self.decision.measures if row.status == "rejected")
        tried = ((measure, self._calculation.with_one_more(measure)) for measure in rejected)
        return [(measure, Risks(variant)) for measure, variant in tried if variant]

    @property
    def forgone_remedies(self) -> list[Measure]:
        """Those of them that would make a risk that is not low, low."""
        if self.with_measures.verdict.overall == "low":
            return []
        return [measure for measure, risks in self.forgone if risks.verdict.overall == "low"]

    @cached_property
    def shortened(self) -> list[tuple[ScenarioRisk, ScenarioRisk]]:
        """Each scenario whose spill a measure holds, without and with it."""
        calculated = [effect.risks for effect in self.effects if effect.credit == "calculated"]
        return shortened(self.risks, calculated)

    @property
    def valuation(self) -> Valuation | None:
        """What a saved life is worth, where any measure is weighed against it."""
        return self._calculation.guidance.valuation

    @property
    def advice(self) -> Advice:
        """The distances that each source asks for, without measures."""
        return self._calculation.advice[0]

    @property
    def outcome(self) -> str:
        """The decision's, without waiting for its limits and provisions."""
        return self._calculation.outcome

    @cached_property
    def decision(self) -> ShownDecision:
        """The outcome, zones, measures and provisions."""
        return shown_decision(self._calculation)

    @cached_property
    def summary(self) -> Summary:
        """What the summary selects."""
        return Summary(self._calculation, self.sensitivity, self.cases)

    @cached_property
    def plan_map(self) -> "PlanMap":
        """Where the decision's provisions and agreements apply."""
        from riskcore.analysis.view.plan_map import plan_map_of

        barrier_m = self.defaults["barrier.from_edge_m"]
        return plan_map_of(self._calculation.final, self._calculation.decision, barrier_m)

    # Sensitivity and uncertainty

    @cached_property
    def sensitivity(self) -> Sensitivity:
        """What other choices and other values would give."""
        return Sensitivity(self._calculation)

    @property
    def untried(self) -> list[str]:
        """Simplifications that can be too kind to the study, and that no trial covers."""
        computed = self.models.computed
        has_vapour = "toxic_vapour_3" in computed or "toxic_liquid" in computed
        has_plumes = any(each.footprint == "plume" for each in self.risks.scenarios)
        applies = {
            "cloud_blast": "vapour_cloud" in computed,
            "pool_vapour": has_vapour and self.study.terrain == "open",
            "even_wind": has_plumes and not (self.map and self.map.wind_rose),
        }
        return [code for code, is_so in applies.items() if is_so]

    @property
    def bands(self) -> Bands:
        """What the uncertain inputs do to the risks, without measures."""
        return self._calculation.bands[0]

    @property
    def bands_with_measures(self) -> Bands:
        """The same, with the measures."""
        return self._calculation.bands[1]

    # Inputs and findings

    @property
    def inputs(self) -> list[Entry]:
        """Every value that the calculation read, and where it comes from."""
        return self._calculation.inputs_used

    @cached_property
    def provenance(self) -> Provenance:
        """The inputs, grouped as the report lists them."""
        return provenance_of(self.study, self.inputs, self._calculation.base.inputs.used)

    @property
    def warnings(self) -> list[Finding]:
        """The study's own, and then those that only a case has."""
        return self._calculation.notes

    @property
    def reservations(self) -> list[Finding]:
        """The warnings that no chapter has words of its own for."""
        return select("reservations", self.warnings)

    @property
    def to_sign(self) -> list[Finding]:
        """What the consultant has yet to supply: one for each code, with the `key` to fill in."""
        return self._calculation.to_sign

    @property
    def answered(self) -> set[str]:
        """The codes of `to_sign` that the study has own text for."""
        return answered(self.study.report, self._calculation.study.texts)

    @property
    def caveats(self) -> list[Finding]:
        """The warnings that stand beside the verdict."""
        return self._calculation.caveats
