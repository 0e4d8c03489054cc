"""What changed between two studies, runs or packages."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskcore.archive.compare import RELATIVE_TOLERANCE, differences
from riskcore.archive.manifest import MANIFEST
from riskcore.archive.package import opened
from riskcore.archive.verify import stored_results
from riskcore.assessment import Assessment
from riskcore.errors import Fault, RunError, StudyError
from riskcore.study.load import RESOLVED_NAME, load_study
from riskcore.study.resolve import resolved_data

Data = dict[str, Any]


def describe_changes(before: Path, after: Path) -> str:
    sides = _read(before), _read(after)
    lines = []
    for index, heading in enumerate(("Inputs", "Results", "Verdicts")):
        tolerance = RELATIVE_TOLERANCE if index else 0
        found = [f"  {d}" for d in differences(sides[0][index], sides[1][index], tolerance)]
        lines += [f"{heading}:", *found] if found else [f"{heading}: no change."]
    return "\n".join(lines)


def _read(path: Path) -> tuple[Data, Data, Data]:
    """A study is calculated now; a run or a package speaks through its stored results."""
    markers = (MANIFEST, "bagit.txt", "bag/bagit.txt")
    is_run = any((path / name).is_file() for name in markers) and not (path / "study.yaml").exists()
    if path.suffix.lower() != ".zip" and not is_run:
        study = load_study(path)
        return resolved_data(study), *_split(Assessment(study).results())
    with opened(path) as (run, _):
        inputs = resolved_data(load_study(run / RESOLVED_NAME))
        try:
            return inputs, *_split(stored_results(run))
        except (RunError, LookupError, TypeError):
            raise StudyError(
                Fault(str(path), "has no whole results.json. Run the study again.")
            ) from None


def _split(results: Data) -> tuple[Data, Data]:
    """Figures and verdicts by name, so that an added scenario or case does not shift the rest."""
    named = dict(_entries(results))
    verdicts = {
        name: value
        for name, value in named.items()
        if name.endswith(("zone", "verdict")) or name.startswith("decision.")
    }
    return {name: value for name, value in named.items() if name not in verdicts}, verdicts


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
        yield f"{prefix}zone", risks["zone"]
        for section in ("individual_risk", "societal_risk"):
            for key, value in (risks[section] or {}).items():
                if key not in (
                    "distance_m",
                    "fatalities",
                    "by_source",
                    "by_scenario",
                    "kilometres",
                ):
                    yield f"{prefix}{section}.{key}", value
        for block in risks.get("plan", []):
            for key in ("individual_risk", "expected_fatalities_per_year", "zone"):
                yield f"{prefix}plan.{block['name']}.{key}", block[key]
        for point in risks.get("map", {}).get("points", []):
            for key in ("individual_risk", "zone"):
                yield f"{prefix}map.{point['name']}.{key}", point[key]


def _decision(decision: Data) -> Iterator[tuple[str, Any]]:
    yield "decision.outcome", decision["outcome"]
    for use in decision["uses"]:
        yield f"decision.uses.{use['name']}.outcome", use["outcome"]
    for start in decision["zones"]:
        for key in ("from_m", "from_m_with_measures"):
            yield f"decision.zones.{start['zone']}.{start['source']}.{key}", start[key]
    texts: dict[str, list[str]] = {}
    for section in ("provisions", "agreements", "to_do"):
        for item in decision[section]:
            texts.setdefault(f"decision.{section}.{item.get('kind', item.get('code'))}", []).append(
                item["text"]
            )
    yield from ((name, " ".join(own)) for name, own in texts.items())
