"""The steps from a study to its decision. Each is worked out once, when it is first asked for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, wraps
from typing import TypeVar

from riskcore.analysis import advice, appraisal, screening, sensitivity, uncertainty
from riskcore.analysis.decision.candidates import proposal
from riskcore.analysis.decision.judging import Outcome
from riskcore.analysis.decision.outcome import Decision, as_drawn, decide
from riskcore.analysis.decision.plan import Plan
from riskcore.analysis.decision.situation import SituationOf
from riskcore.analysis.findings import doubts, gaps, to_sign
from riskcore.analysis.size import require_calculable, trials_allowed
from riskcore.analysis.underestimates import Underestimates, underestimates
from riskcore.analysis.variant.guidance import Guidance, behind_the_decision, gather_guidance
from riskcore.analysis.variant.scenario_rows import ScenarioRow, summarise
from riskcore.analysis.variant.variant import Variant, build_variant, with_measures
from riskcore.errors import OutOfRangeError, StudyError
from riskcore.findings import Finding, select, weightiest_first
from riskcore.inputs.ledger import Entry
from riskcore.measures.base import Measure
from riskcore.method.risk.simulation import Simulated, simulate
from riskcore.method.risk.societal import require_within_limit
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import FloatArray
from riskcore.study.load import Study
from riskcore.study.resolve import input_checksum
from riskcore.study.schema.root import Spec

T = TypeVar("T")

_USUAL_DISTANCES_M = (20, 30, 50, 75, 100, 150)
"""Building-free distances to compare the study's own with."""
_MOST_COMPARED = 3
_LEAST_APART_M = 5
"""A distance nearer than this to the study's own would give the same curve."""


@contextmanager
def faults_in(study: Study) -> Iterator[None]:
    """Turns input that the method cannot use into a fault with file and line."""
    try:
        yield
    except OutOfRangeError as error:
        raise StudyError(study.fault(error.location, str(error))) from None


def _result(compute: Callable[["Calculation"], T]) -> "cached_property[T]":
    """Worked out once, on first use."""

    @wraps(compute)
    def guarded(self: "Calculation") -> T:
        with faults_in(self.study):
            return compute(self)

    return cached_property(guarded)


class Calculation:
    """All the variants of one study, and what follows from them."""

    def __init__(self, study: Study) -> None:
        self.study = study

    @_result
    def checksum(self) -> str:
        """SHA-256 of the resolved study."""
        return input_checksum(self.study)

    @_result
    def _built(self) -> Variant:
        return build_variant(self.study)

    @_result
    def most_deaths(self) -> float:
        """The most that one accident can kill. Past the limit, the study is refused."""
        built = self._built
        people = built.people
        most = (
            people.most_killed(built.scenarios, built.routes, built.counting_rules)
            if people
            else 0.0
        )
        require_within_limit(most)
        return most

    @property
    def _studies(self) -> list[tuple[Spec, Variant]]:
        """The study and then its cases, each without measures."""
        return [(each.study.spec, each._built) for each in (self, *self._cases.values())]

    def _require_calculable(self, deaths: float) -> None:
        require_calculable(self._studies, deaths)

    @_result
    def base(self) -> Variant:
        """The study without measures. One that is too much work is refused, as early as can be."""
        self._require_calculable(0.0)
        self._require_calculable(self.most_deaths)
        return self._built

    @_result
    def scenarios(self) -> list[ScenarioRow]:
        """Without measures, one row for each source and id."""
        return summarise(self.base)

    @_result
    def guidance(self) -> Guidance:
        """The values that advice and appraisal rest on."""
        return gather_guidance(self.study, self.base)

    @_result
    def inventory(self) -> list[screening.Screened]:
        """The neighbours, and what the study does about each."""
        return screening.screen(self.study.spec, self.guidance)

    @_result
    def by_distance(self) -> dict[float, Variant]:
        """The study at its own building-free distance and at others."""
        base = self.base
        least_m = base.front_m + _LEAST_APART_M
        longer = [d for d in _USUAL_DISTANCES_M if least_m <= d < base.counting_rules.depth_m]
        others = self.study.spec.societal_risk.compare_building_free_m or longer[:_MOST_COMPARED]
        distances = sorted({base.front_m, *map(float, others)}) if base.people else []
        return {d: base if d == base.front_m else base.built_from(d) for d in distances}

    @_result
    def before_plan(self) -> Variant | None:
        """Only the people who are there already, where the study tells them apart."""
        has_new = self.base.people and self.base.people.has_new
        return self.base.counted(with_new=False) if has_new else None

    @_result
    def expected_by_area(self) -> FloatArray | None:
        """Expected deaths per year in each polygon, without measures."""
        return self.base.expected_by_area[0].sum(axis=0) if self.base.expected_by_area else None

    @_result
    def _before(self) -> SituationOf:
        return SituationOf(self.base, self.guidance)

    @_result
    def _proposal(self) -> list[tuple[Measure, str]] | None:
        spec = self.study.spec
        if spec.measures != "proposed":
            return None
        return proposal(self._before, spec.rejected_measures)

    @_result
    def measures(self) -> list[Measure]:
        """The study's own, or the proposed ones."""
        proposed = [measure for measure, _ in self._proposal or []]
        return appraisal.fitted(proposed or self.study.spec.own_measures, self._before)

    @_result
    def _plan(self) -> Plan:
        rules = None if self._proposal is None else [rule for _, rule in self._proposal]
        after = SituationOf(self.final, self.guidance)
        return Plan(self.study, self._before, after, self.effects, rules)

    @_result
    def outcome(self) -> Outcome:
        """The decision's outcome alone, which takes a fraction of the time."""
        return as_drawn(self._plan, self.inventory, self._findings_before_decision).outcome

    @_result
    def decision(self) -> Decision:
        """The outcome, each use's limits, and the provisions."""
        plan = self._plan
        tolerable_m = self.advice[1].societal_tolerable_from_m
        most = trials_allowed(self._studies, self.most_deaths)
        return decide(plan, self.inventory, self._findings_before_decision, tolerable_m, most)

    @_result
    def effects(self) -> list[appraisal.Effect]:
        """What each measure does on its own."""
        return appraisal.effects(self.study, self._before, self.measures, self.guidance.valuation)

    @_result
    def final(self) -> Variant:
        """The study with all its measures; `base` itself where none changes a number."""
        if all(effect.credit != "calculated" for effect in self.effects):
            return self.base
        return with_measures(self.study, self.base, self.measures)

    def with_one_more(self, measure: Measure) -> Variant | None:
        """`final` with a measure that is not taken. None where that would change no number."""
        measures = appraisal.fitted([*self.measures, measure], self._before)
        credit = measures[-1].credit(self._before.scenarios, self._before.sources)
        if credit != "calculated" or measures[-1].asks_nothing_new(self._before):
            return None
        return with_measures(self.study, self.base, measures)

    def _before_and_after(self, compute: Callable[..., T]) -> tuple[T, T]:
        before = compute(self.study, self.base)
        unchanged = self.final is self.base
        return before, before if unchanged else compute(self.study, self.final, self.measures)

    @_result
    def advice(self) -> tuple[advice.Advice, advice.Advice]:
        """Without measures, and with."""
        return self._before_and_after(
            lambda _, variant, *__: advice.advise(variant, self.guidance, self.study.spec.land_use)
        )

    @_result
    def bands(self) -> tuple[uncertainty.Bands, uncertainty.Bands]:
        """From the uncertain inputs: without measures, and with."""
        return self._before_and_after(uncertainty.bands)

    @_result
    def robustness(self) -> tuple[list[sensitivity.Trial], list[sensitivity.Trial]]:
        """Trials of other choices: without measures, and with."""
        before, after = self._before_and_after(sensitivity.robustness)
        return before, after if after is before else sensitivity.with_care_of(after, before)

    @_result
    def underestimates(self) -> Underestimates:
        """Where the method is known to be too kind to this study, and by how much."""
        return underestimates(self.study, self.base, self.final, self.measures)

    @_result
    def one_at_a_time(self) -> list[sensitivity.Swing]:
        """What each fixed input does on its own, without measures."""
        return sensitivity.one_at_a_time(self.study, self.base)

    @_result
    def physical_scenarios(self) -> list[ScenarioRow]:
        """The scenarios with computed reach on every road, whichever reach the study uses."""
        return summarise(build_variant(sensitivity.with_reach_from(self.study, "physical")))

    @_result
    def _cases(self) -> dict[str, "Calculation"]:
        return {name: type(self)(study) for name, study in self.study.cases.items()}

    @_result
    def cases(self) -> dict[str, "Calculation"]:
        """Each case as a calculation of its own, by name."""
        _ = self.base  # The study's own size is checked first.
        most = self.most_deaths
        for case in self._cases.values():
            if case.most_deaths > most:
                most = case.most_deaths
                self._require_calculable(most)
            # Each case is finished before the next, while its parts are still in the caches.
            _ = case._warnings, case.base.expected_in_plan, case.final.expected_in_plan
        return self._cases

    @_result
    def inputs_used(self) -> list[Entry]:
        """Every value that the risks and the decision read."""
        return self._inputs({each.kind for each in self.decision.provisions if self.measures})

    def _inputs(self, provisions: set[str]) -> list[Entry]:
        used = {**self.base.inputs.used, **self.final.inputs.used, **self.guidance.inputs.used}
        kinds = {measure.kind for measure in self.measures} | {
            each.code for each in self._findings_before_decision
        }
        used |= behind_the_decision(self.study, kinds | provisions).used
        return [e for key, e in used.items() if self.base.people or "indoor_lethality" not in key]

    @_result
    def _findings_of_input(self) -> list[Finding]:
        return [
            *self.base.inputs.notes,
            *doubts.of_measures(self.study.spec, self.effects, bool(self.base.people)),
            *doubts.of_inventory(self.study.spec, self.inventory),
        ]

    @_result
    def _findings_of_results(self) -> list[Finding]:
        return [
            *doubts.of_people(self.study.spec, self.base),
            *doubts.of_map(self.base),
            *doubts.of_counting(self.base, self.final),
            *gaps.of_study(self.base),
        ]

    @property
    def _findings_before_decision(self) -> list[Finding]:
        return self._findings_of_input + self._findings_of_results

    @property
    def findings(self) -> list[Finding]:
        """All that is found, before the decision and by it."""
        return self._findings_before_decision + self.decision.findings

    @_result
    def caveats(self) -> list[Finding]:
        """The findings that stand beside the verdict, since the study is too thin for it."""
        return weightiest_first(select("caveats", self.findings, self.study.spec.format))

    @_result
    def to_sign(self) -> list[Finding]:
        """What the consultant has yet to supply before signing."""
        return to_sign.open_items(self.study, self.base, self.measures)

    @_result
    def _warnings(self) -> list[Finding]:
        """Those that need no decision, which a case does not get. Each once."""
        found = [*self._findings_of_input, *self._unused(), *self._findings_of_results]
        return list(dict.fromkeys(select("warnings", found, self.study.spec.format)))

    @_result
    def notes(self) -> list[Finding]:
        """The warnings: the study's own, and then those that only a case has."""
        own = self._warnings + select("warnings", self.decision.findings, self.study.spec.format)
        return own + [
            finding.of_case(name)
            for name, case in self.cases.items()
            for finding in case._warnings
            if finding not in own
            and finding.code != "inapplicable"
            and not self._for_another_case(finding, case)
        ]

    def _unused(self) -> Iterator[Finding]:
        """The settings that nothing has read, neither the decision nor any case."""
        variants = [variant for case in self.cases.values() for variant in (case.base, case.final)]
        used = {key for variant in variants for key in variant.inputs.used}
        used |= {entry.key for entry in self._inputs(set())}
        if self.study.spec.overrides.keys() - used:  # Only then is a case's decision worked out.
            used |= {entry.key for entry in self.inputs_used}
        return doubts.of_unused(self.study.spec, used)

    def _for_another_case(self, finding: Finding, case: "Calculation") -> bool:
        """A setting of the study's own need not be used by every case."""
        section = finding.about.get("key", "").split(".")[0].split("[")[0]
        return finding.code == "unused" and getattr(self.study.spec, section, 0) == getattr(
            case.study.spec, section, 1
        )

    @_result
    def simulated(self) -> Simulated:
        """The F/N curve by simulated accidents, as a check on the integration."""
        base = self.base
        if not isinstance(base.people, Strips) or any(s.barriers for s in base.scenarios):
            message = (
                "--simulate checks the F/N of population alone, on level ground and with no blocks "
                "or polygons. Leave it out."
            )
            raise OutOfRangeError(("population",), message)
        seed = self.study.spec.uncertainty.seed
        return simulate(base.scenarios, base.routes, base.people, base.counting_rules, seed)
