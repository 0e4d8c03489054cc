"""The example studies, changed as a case would change them."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from riskcore import Assessment, load_study
from riskcore.analysis.uncertainty import latin_hypercube
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.method.frequency.explosives import RATES, crash_tree, fire_tree
from riskcore.method.types.distributions import Distribution, FloatArray, Value
from riskcore.study import edits
from tools.pages import ROOT

REPORTS = ROOT / "reports"


def example_data(name: str, changes: dict[str, Any] | None = None) -> dict[str, Any]:
    """An example's inputs alone, without its own text, measures and cases."""
    data = load_study(REPORTS / name).spec.written()
    data |= {"measures": [], "cases": [], "land_use": [], "inventory": [], "report": {}}
    return changed(data, changes or {})


def changed(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    data = json.loads(json.dumps(data))
    for path, value in changes.items():
        edits.put(data, edits.locate(data, path) if "." in path else (path,), value)
    return data


def assess(data: dict[str, Any]) -> Assessment:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.yaml"
        path.write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")
        return Assessment(load_study(path))


def class_1_draws(draws: int = 20_000) -> tuple[dict[str, FloatArray], dict[str, Any]]:
    """The inputs of Rådne's trees, and the probability of each way to an explosion."""
    study, samples = load_study(REPORTS / "nabbensberg"), {}

    def vary(entry: Entry) -> Value:
        if not isinstance(entry.value, Distribution):
            return np.full(draws, entry.value)
        samples[entry.key.split(".")[1]] = entry.value.quantile(
            latin_hypercube(entry.key, 1, draws)
        )
        return samples[entry.key.split(".")[1]]

    ledger, ways = Ledger(study.spec, study.method, vary), {}
    rates = {name: ledger.factor(f"explosives.{name}") for name in RATES}
    for cause, tree in (
        ("fire after a crash", crash_tree(rates)),
        ("other fire", fire_tree(rates)),
    ):
        for path in tree.paths():
            if path.outcome:
                how = "impact" if "impact" in path.keys else cause
                vehicle = "EX/II" if "ex2" in path.keys else "EX/III"
                ways[f"{how}, {vehicle}"] = path.probability
    ways["crash"] = sum(p for name, p in ways.items() if not name.startswith("other"))
    ways["other fire"] = ways["other fire, EX/II"] + ways["other fire, EX/III"]
    return samples, ways
