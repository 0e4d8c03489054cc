"""What only the consultant knows, and has yet to supply before signing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskcore.analysis.variant.variant import Variant
from riskcore.findings import Finding, questions
from riskcore.inputs.sourced import reason_for
from riskcore.measures.base import Measure
from riskcore.sources.shared.reach import GAS_CLOUDS
from riskcore.study.load import Study
from riskcore.study.prose import answered


def open_items(study: Study, base: Variant, measures: Sequence[Measure]) -> list[Finding]:
    """One finding for each open code, in the order of the report.

    Its `keys` are the study's keys that close it together, and `names` the sources it is about.
    """
    found = [*_of_study(study, base), *_of_measures(study, measures)]
    for index, source in enumerate(study.spec.sources):
        for finding in source.to_sign(f"sources[{index}]", study.spec):
            found.append(replace(finding, about={**finding.about, "names": [source.name]}))
    closed = answered(study.spec.report, study.texts)
    by_code = {code: [f for f in found if f.code == code] for code in questions()}
    return [_as_one(same) for code, same in by_code.items() if same and code not in closed]


def _of_study(study: Study, base: Variant) -> Iterator[Finding]:
    spec = study.spec
    yield Finding("site")
    models = [
        model for source in base.sources for model in source.spec.computed_models(source.scenarios)
    ]
    if set(models) & set(GAS_CLOUDS) and not reason_for("terrain", spec.reasons):
        yield Finding("dispersion_model", {"keys": ["terrain"]})
    if not spec.inventory:
        yield Finding("inventory", {"keys": ["inventory"]})
    if not spec.guideline:
        yield Finding("county_guideline", {"keys": ["guideline"]})
    yield Finding("rescue_service")
    if not spec.report.checked:
        yield Finding("original_sources", {"keys": ["report.checked"]})


def _of_measures(study: Study, measures: Sequence[Measure]) -> Iterator[Finding]:
    for index, measure in enumerate(measures):
        for finding in measure.to_sign(f"measures[{index}]"):
            if "keys" in finding.about and not study.spec.own_measures:
                # A proposed measure has no keys until the study chooses it.
                finding = replace(finding, about={"keys": ["measures"], "variant": "proposed"})
            yield finding


def _as_one(same: list[Finding]) -> Finding:
    """Findings of one code, with their lists joined. One with no key of its own takes text."""
    code = same[0].code
    about = dict(same[0].about)
    for name in ("keys", "names", "classes"):
        about[name] = list(dict.fromkeys(item for f in same for item in f.about.get(name, ())))
    about["keys"] = about["keys"] or [f"report.answers.{code}"]
    return Finding(code, {**about, "heading": questions()[code]["heading"]})
