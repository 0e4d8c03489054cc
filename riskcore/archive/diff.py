"""What changed between two studies, runs or packages."""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from riskcore.archive.compare import RELATIVE_TOLERANCE, decision_sentences, differences
from riskcore.archive.manifest import MANIFEST
from riskcore.archive.package import opened
from riskcore.archive.verify import stored_results
from riskcore.assessment import Assessment
from riskcore.errors import Fault, RunError, StudyError
from riskcore.study.load import RESOLVED_NAME, Study, load_study
from riskcore.study.resolve import resolved_data

Data = dict[str, Any]

_MARKS_OF_A_RUN = (MANIFEST, "bagit.txt", "bag/bagit.txt")
_NOT_LISTED = ("distance_m", "fatalities", "by_source", "by_scenario", "kilometres")
"""The axes and the parts of a risk. Its total already shows that it has changed."""


class _Side(NamedTuple):
    """One of the two things compared, with each value by its name."""

    inputs: Data
    results: Data
    verdicts: Data
    texts: dict[str, list[str]]
    """The paragraphs of each file of own text, by its name."""


def describe_changes(before: Path, after: Path) -> str:
    """The inputs, results and verdicts that differ, one to a line under those three headings.

    Then what differs in the files of own text, if anything does.
    """
    old = _read(before)
    new = _read(after)
    sections = {
        "Inputs": differences(old.inputs, new.inputs, 0),
        "Results": differences(old.results, new.results, RELATIVE_TOLERANCE),
        "Verdicts": differences(old.verdicts, new.verdicts, RELATIVE_TOLERANCE),
    }
    lines = []
    for heading, changes in sections.items():
        found = [f"  {change}" for change in changes]
        lines += [f"{heading}:", *found] if found else [f"{heading}: no change."]
    if changed := list(_changes_of_text(old.texts, new.texts)):
        lines += ["Own text:", *changed]
    return "\n".join(lines)


def _changes_of_text(old: dict[str, list[str]], new: dict[str, list[str]]) -> Iterator[str]:
    """For each file, its paragraphs that are gone (-) and those that are new (+)."""
    gone, added = [name for name in old if name not in new], [n for n in new if n not in old]
    if len(gone) == len(added) == 1:  # The file has a new name.
        old = {added[0] if name in gone else name: lines for name, lines in old.items()}
    for name in old | new:
        before, after = old.get(name, []), new.get(name, [])
        if before != after:
            yield f"  {name}:"
        steps = difflib.SequenceMatcher(None, before, after).get_opcodes()
        for step, start, stop, new_start, new_stop in steps:
            if step != "equal":
                yield from (f"    - {line}" for line in before[start:stop])
                yield from (f"    + {line}" for line in after[new_start:new_stop])


def _read(path: Path) -> _Side:
    """A study is calculated now; a run or a package speaks through its stored results."""
    is_marked = any((path / name).is_file() for name in _MARKS_OF_A_RUN)
    is_run = is_marked and not (path / "study.yaml").exists()
    if path.suffix.lower() != ".zip" and not is_run:
        study = load_study(path)
        return _side(study, Assessment(study).results())
    with opened(path) as (run, _):
        study = load_study(run / RESOLVED_NAME)
        try:
            return _side(study, stored_results(run))
        except (RunError, LookupError, TypeError):
            raise StudyError(
                Fault(str(path), "has no whole results.json. Run the study again.")
            ) from None


def _side(study: Study, results: Data) -> _Side:
    """Figures and verdicts by name, so that an added scenario or case does not shift the rest."""
    named = dict(_entries(results))
    verdicts = {
        name: value
        for name, value in named.items()
        if name.endswith(("zone", "verdict")) or name.startswith("decision.")
    }
    figures = {name: value for name, value in named.items() if name not in verdicts}
    texts = {text.file: text.lines() for text in study.texts.values() if text.file}
    return _Side(resolved_data(study), figures, verdicts, texts)


def _entries(results: Data) -> Iterator[tuple[str, Any]]:
    yield "riskcore", results["riskcore"]
    for scenario in results["scenarios"]:
        for key in ("frequency_per_km_year", "frequency_per_year", "reach_m", "mean_fatalities"):
            yield f"{scenario['source']}.{scenario['id']}.{key}", scenario.get(key)
    for use in results["with_measures"]["recommendation"]["land_use"]:
        yield f"land_use.{use['name']}.verdict", use["verdict"]
    if decision := results.get("decision"):
        yield from _decision(decision)
    variants = {"": results, **{f"cases.{case['name']}.": case for case in results["cases"]}}
    if results["measures"]:
        variants["with_measures."] = results["with_measures"]
    for prefix, risks in variants.items():
        for name, value in _risks(risks):
            yield prefix + name, value


def _risks(risks: Data) -> Iterator[tuple[str, Any]]:
    yield "zone", risks["zone"]
    for section in ("individual_risk", "societal_risk"):
        for key, value in (risks[section] or {}).items():
            if key not in _NOT_LISTED:
                yield f"{section}.{key}", value
    for block in risks.get("plan", []):
        for key in ("individual_risk", "expected_fatalities_per_year", "zone"):
            yield f"plan.{block['name']}.{key}", block[key]
    for point in risks.get("map", {}).get("points", []):
        for key in ("individual_risk", "zone"):
            yield f"map.{point['name']}.{key}", point[key]


def _decision(decision: Data) -> Iterator[tuple[str, Any]]:
    yield "decision.outcome", decision["outcome"]
    for use in decision["uses"]:
        yield f"decision.uses.{use['name']}.outcome", use["outcome"]
    for start in decision["zones"]:
        for key in ("from_m", "from_m_with_measures"):
            yield f"decision.zones.{start['zone']}.{start['source']}.{key}", start[key]
    for use in decision["uses"]:
        for limit in use.get("limits", []):
            yield f"decision.uses.{use['name']}.limits.{limit['source']}", limit["distance_m"]
    yield from decision_sentences(decision)
