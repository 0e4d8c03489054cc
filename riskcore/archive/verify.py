"""Is a stored run what it claims to be? Its files are read as data; none of them is run."""

import json
from pathlib import Path
from typing import Any

from riskcore.archive.compare import (
    RELATIVE_TOLERANCE,
    Difference,
    as_released,
    differences,
)
from riskcore.archive.corrections import TABLES_CORRECTED, corrections_behind, zone_changes
from riskcore.archive.manifest import MANIFEST, libraries, read_manifest
from riskcore.archive.package import bag_problems, opened
from riskcore.assessment import Assessment
from riskcore.errors import Fault, RunError, StudyError
from riskcore.read.files import INPUTS_FOLDER
from riskcore.study.load import RESOLVED_NAME, Study, load_study, sha256_of
from riskcore.study.resolve import resolved_data
from riskcore.version import FORMAT, __version__

RESULTS = "results.json"
_SHOWN = 12
_NUMERICAL = ("numpy", "scipy", "shapely", "pyproj")


class _Mismatch(Exception):
    def __init__(self, cause: str, explanation: str, details: list[Any]) -> None:
        more = [f"and {len(details) - _SHOWN} more"] if len(details) > _SHOWN else []
        lines = "".join(f"\n  {detail}" for detail in details[:_SHOWN] + more)
        super().__init__(f"Cause: {cause}. {explanation}{lines}")


def stored_results(run: Path) -> dict[str, Any]:
    try:
        results = json.loads((run / RESULTS).read_bytes())
    except (OSError, ValueError, RecursionError):
        results = None
    if not isinstance(results, dict):
        raise RunError(f"{RESULTS} is missing or damaged")
    return results


def verify_run(path: Path) -> str:
    """Raises RunError, naming the cause, unless the files are whole and the results reproduce."""
    with opened(path) as (run, bag):
        if not bag and not any((run / name).exists() for name in (MANIFEST, RESULTS)):
            raise StudyError(
                Fault(str(path), "holds no run. Give a run's out folder, or a package.")
            )
        try:
            manifest = _check_files(run, bag)
            stored = stored_results(run)
            _check_results(manifest, stored, _check_input(run, manifest, stored))
        except _Mismatch as mismatch:
            raise RunError(f"{path}: not reproduced. {mismatch}") from None
        except RunError as error:
            raise RunError(f"{path}: not reproduced. Cause: file. {error}.") from None
    made = f"; it was made with {manifest['riskcore']}" * (manifest["riskcore"] != __version__)
    return (
        f"{path}: verified. {len(manifest['files'])} files are unchanged, and riskcore "
        f"{__version__} gives the same results within a relative {RELATIVE_TOLERANCE:g}{made}."
    )


def _check_files(run: Path, bag: Path | None) -> dict[str, Any]:
    problems = [problem.removeprefix("data/") for problem in bag_problems(bag)] if bag else []
    manifest = {} if problems else read_manifest(run)
    if not problems:
        if manifest["format"] > FORMAT:
            explanation = f"It needs riskcore {manifest['riskcore']} or later. Upgrade."
            raise _Mismatch("version", explanation, [])
        for name in sorted({*manifest["files"], RESULTS, RESOLVED_NAME}):
            if not (run / name).is_file():
                problems.append(f"{name} is missing")
            elif sha256_of(run / name) != manifest["files"].get(name):
                problems.append(f"{name} has changed")
    if problems:
        causes = {RESOLVED_NAME: "input", INPUTS_FOLDER + "/": "input", RESULTS: "result"}
        hit = (
            cause for start, cause in causes.items() if any(p.startswith(start) for p in problems)
        )
        raise _Mismatch(next(hit, "file"), "Files differ from their recorded checksums:", problems)
    return manifest


def _check_input(run: Path, manifest: dict[str, Any], stored: dict[str, Any]) -> Study:
    try:
        study = load_study(run / RESOLVED_NAME)
        original = load_study(run / manifest["study_file"])
    except StudyError as error:
        cause = "input" if manifest["riskcore"] == __version__ else "version or input"
        in_table = any(Path(f.file).suffix.lower() not in (".yaml", ".yml") for f in error.faults)
        in_table |= any(".goods." in fault.key for fault in error.faults)
        known = f"{TABLES_CORRECTED}\n" * (in_table and manifest["riskcore"] == "0.1.0")
        raise _Mismatch(cause, f"{known}The stored study is refused:", list(error.faults)) from None
    # Defaults are pinned in the resolved study alone, and the schema's own may since have changed.
    ignored = {"defaults": None} if manifest["riskcore"] != __version__ else {}
    changed = list(
        differences(resolved_data(original) | ignored, resolved_data(study) | ignored, 0)
    )
    if {manifest["input_sha256"], str(stored.get("input_sha256"))} != {
        sha256_of(run / RESOLVED_NAME)
    }:
        raise _Mismatch(
            "input", f"{RESOLVED_NAME} is not the input that the results were made from.", changed
        )
    if changed and not ignored:
        raise _Mismatch(
            "input",
            f"{manifest['study_file']} and {RESOLVED_NAME} are not the same study:",
            changed,
        )
    reread = [d for d in changed if {"goods", "bands"} & set(d.location)]
    if reread and original.folder.tables and manifest["riskcore"] == "0.1.0":
        raise _Mismatch("version", f"{TABLES_CORRECTED}\nRead now -> stored:", reread)
    return study


def _check_results(manifest: dict[str, Any], stored: dict[str, Any], study: Study) -> None:
    same_release = manifest["riskcore"] == __version__

    now = Assessment(study).results()
    found = list(
        differences(stored, now if same_release else as_released(stored, now), RELATIVE_TOLERANCE)
    )
    if not found:
        return
    shown = f"Stored -> recomputed, beyond a relative {RELATIVE_TOLERANCE:g}:"
    if not same_release:
        raise _Mismatch(
            "version",
            f"{_corrected(manifest['riskcore'], study, stored, now, found)}{shown}",
            found,
        )
    others = [
        f"{name} {manifest['libraries'].get(name)} (now {libraries().get(name)})"
        for name in _NUMERICAL
        if manifest["libraries"].get(name) != libraries().get(name)
    ]
    note = (
        f" It was made with {', '.join(others)}, which may explain a small difference."
        if others
        else ""
    )
    raise _Mismatch(
        "result", f"{RESULTS} is not what this input and release give.{note} {shown}", found
    )


def _corrected(
    made_with: str,
    study: Study,
    stored: dict[str, Any],
    now: dict[str, Any],
    found: list[Difference],
) -> str:
    lines = [f"The same input gave other results in riskcore {made_with}."]
    corrections = corrections_behind(made_with, study, found)
    lines += [f"Corrected since: {words}" for words in corrections] or [
        "No known correction explains it."
    ]
    try:
        changes = zone_changes(stored, now)
    except (LookupError, TypeError, AttributeError):
        raise RunError(f"{RESULTS} is damaged") from None
    lines.append(
        f"The zone has changed: {'; '.join(changes)}." if changes else "No zone has changed."
    )
    return "".join(f"{line}\n" for line in lines)
