"""The gas clouds beside field trials, SLAB and a Dutch table: a part of docs/validation.md.

SLAB was run once, as slabx 1.0.7: a horizontal two-phase jet 1 m above ground of roughness 0.03 m,
at 15 °C and 70 % humidity, in class D at 4.4 m/s and class E at 2.4 m/s. The tanks hold 20 t of
sulphur dioxide or 55 t of chlorine, and the flow and the lethal dose are riskcore's. SLAB's dose is
read at 1 m, as the worst over averaging times of one to four times the leak's duration, up to 30
minutes. Its angle is that of a sector with SLAB's reach and lethal area.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from riskcore.inputs.data import defaults
from riskcore.method.consequence.dispersion import Atmosphere, Plume, buoyancy_length_m
from riskcore.method.consequence.release import gas_density_kg_m3
from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.scenario import Scenario
from riskcore.models import dense_cloud_ppm
from tools import pages, published
from tools.examples import assess, changed, example_data
from tools.published import Trial

PLOT = "field-trials.svg"


def dense_ppm(trial: Trial) -> FloatArray:
    return dense_cloud_ppm(
        list(trial.ppm_by_distance_m),
        trial.rate_kg_s,
        trial.molar_mass_g_mol,
        trial.source_density_kg_m3,
        trial.wind_m_s,
        trial.air_temperature_k,
        trial.air_pressure_kpa,
    )


def built_up_ppm(trial: Trial) -> FloatArray:
    """At the default roughness, from a source of no size, which gives the model its highest."""
    value = {key: default.value for key, default in defaults().items()}
    at, roughness_m = f"weather.{trial.stability}", value["dispersion.roughness_m"]
    atmosphere = Atmosphere(
        *(value[f"{at}.{name}"] for name in Atmosphere._fields[:5]),
        value[f"{at}.beta"] * (roughness_m / value["dispersion.passive_roughness_m"]) ** 0.2,
        85 / (roughness_m / value["dispersion.heavy_roughness_m"]) ** 0.2,
    )
    gas, air = (
        gas_density_kg_m3(molar_mass, trial.air_temperature_k, trial.air_pressure_kpa)
        for molar_mass in (trial.molar_mass_g_mol, value["air.molar_mass_g_mol"])
    )
    length_m = buoyancy_length_m(trial.rate_kg_s, trial.wind_m_s, gas / air, air)
    plume = Plume(trial.rate_kg_s, trial.wind_m_s, length_m, 0.01, 0.01, atmosphere)
    return 1e6 * plume.concentration_kg_m3(np.array(list(trial.ppm_by_distance_m), float)) / gas


MODELS = {"open": dense_ppm, "built_up": built_up_ppm}


class Score(NamedTuple):
    geometric_mean: float
    geometric_variance: float
    within_two: int
    arcs: int


def ratios(model: Callable[[Trial], FloatArray], trial: Trial) -> FloatArray:
    return model(trial) / list(trial.ppm_by_distance_m.values())


def score(model: Callable[[Trial], FloatArray]) -> Score:
    logs = np.log(np.concatenate([ratios(model, t) for t in published.FIELD_TRIALS.values()]))
    within = int(np.sum(np.abs(logs) <= np.log(2)))
    return Score(np.exp(logs.mean()), np.exp(np.mean(logs**2)), within, len(logs))


def released(release: dict[str, Any], changes: dict[str, Any] | None = None) -> dict[str, Any]:
    """A study of one release."""
    own = {"id": "leak", "frequency_per_km_year": 1e-6, "indoor_lethality": 0.1, "release": release}
    source = {"name": "Tank", "kind": "custom", "building_free_m": 30, "scenarios": [own]}
    study = {"format": 1, "project": {"title": "Tank", "date": "2026-12-20"}, "sources": [source]}
    return changed(study, changes or {})


def as_for_slab(substance: str, stability: str, hole_mm: float, terrain: str) -> Scenario:
    weather: dict[str, Any] = {name: {"share": 0} for name in ("unstable", "neutral", "stable")}
    weather[stability] = {"share": 1, "wind_m_s": published.SLAB_WINDS_M_S[stability]}
    release = {"outcome": "toxic_cloud", "substance": substance, "hole_mm": hole_mm}
    release["amount_kg"] = published.SLAB_LOADS_KG[substance]
    overrides = {"release.discharge_coefficient": 0.725}
    changes = {"terrain": terrain, "weather": weather, "overrides": overrides}
    return assess(released(release, changes)).base.scenarios[0]


def _field_trials() -> str:
    scores = [
        (f"`{name}`", f"{mean:.2f}", f"{variance:.1f}", f"{within} of {arcs}, {within / arcs:.0%}")
        for name, model in MODELS.items()
        for mean, variance, within, arcs in [score(model)]
    ]
    arcs = [
        (name, at_m, ppm, *(f"{ppm * r:.0f} ({r:.2f})" for r in both))
        for name, trial in published.FIELD_TRIALS.items()
        for (at_m, ppm), *both in zip(
            trial.ppm_by_distance_m.items(),
            *(ratios(model, trial) for model in MODELS.values()),
            strict=True,
        )
    ]
    return "\n".join(
        [
            pages.table(
                ("Model", "Geometric mean", "Geometric variance", "Within a factor of two"), scores
            ),
            f"![The open model follows the measurements; the built-up one lies below.]({PLOT})\n",
            pages.table(
                ("Trial", "m", "Measured, ppm", "`open` (ratio)", "`built_up` (ratio)"), arcs
            ),
        ]
    )


def _slab() -> str:
    rows = []
    for (substance, stability), by_hole in published.SLAB.items():
        for hole_mm, (slab_m, angle) in by_hole.items():
            ours = (as_for_slab(substance, stability, hole_mm, t).reach.mean_m for t in MODELS)
            shown = (f"{reach_m:.0f} ({reach_m / slab_m:.2f})" for reach_m in ours)
            rows.append((f"`{substance}`", stability, hole_mm, slab_m, f"{angle}°", *shown))
    headings = ("Gas", "Air", "Hole, mm", "SLAB, m", "SLAB's angle")
    return pages.table((*headings, "`open`, m (ratio)", "`built_up`, m (ratio)"), rows)


def _basisnet() -> str:
    def beyond_m(tankers: int, terrain: str) -> int | None:
        changes = {"sources.0.goods": {"per_year": {"2.1": tankers}}, "sources.0.width_m": 0}
        study = example_data("nabbensberg", changes | {"terrain": terrain})
        return assess(study).base.individual.low_beyond_m

    rows = [
        (tankers, dutch_m, beyond_m(tankers, "built_up"), beyond_m(tankers, "open"))
        for tankers, dutch_m in published.BASISNET_M.items()
    ]
    return pages.table(("Tankers a year", "Basisnet, m", "`built_up`, m", "`open`, m"), rows)


def _lpg() -> str:
    rows = []
    for terrain in ("built_up", "open"):
        for name, changes in {
            "`lpg`, 76.53 g/mol": {},
            "`lpg` with 44.1 g/mol": {"substances": {"lpg": {"molar_mass_g_mol": 44.1}}},
            "`propane`": {"sources.0.substances.flammable_gas": "propane"},
        }.items():
            base = assess(example_data("nabbensberg", {**changes, "terrain": terrain})).base
            cloud = next(s.reach for s in base.scenarios if s.id == "vapour_cloud")
            reach = ", ".join(f"{reach_m:.0f}" for reach_m in cloud.quantile([0.5, 0.95]))
            risks = (f"{risk:.2e}" for risk in (base.risk_at_buildings, base.expected_per_year))
            rows.append((f"`{terrain}`", name, reach, *risks))
    return pages.table(
        ("Terrain", "Gas", "Cloud 50 %, 95 %, m", "Individual risk", "Deaths a year"), rows
    )


def generated() -> str:
    parts = {
        "Field trials": _field_trials,
        "SLAB": _slab,
        "Regeling basisnet": _basisnet,
        "LPG and propane": _lpg,
    }
    return "".join(f"\n## {title}\n\n{part()}" for title, part in parts.items())


def plot(path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.4), layout="constrained")
    ends = np.array([20, 1e6])
    for axes, (terrain, model) in zip(figure.subplots(1, 2), MODELS.items(), strict=True):
        axes.fill_between(ends, ends / 2, ends * 2, color="0.9", label="Within a factor of two")
        axes.loglog(ends, ends, color="0.5", linewidth=0.8)
        for marker, (name, trial) in zip("os^", published.FIELD_TRIALS.items(), strict=True):
            axes.loglog(list(trial.ppm_by_distance_m.values()), model(trial), marker, label=name)
        axes.set(xlim=ends, ylim=ends, title=f"terrain: {terrain}")
        axes.set(xlabel="Measured, ppm", ylabel="Predicted, ppm")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    with rc_context({"svg.hashsalt": "riskcore", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
