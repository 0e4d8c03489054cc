"""Provisions for the plan map, and the conditions that need an agreement instead."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from riskcore.analysis.appraisal import Effect
from riskcore.analysis.decision.distances import BySource, ZoneStart, rounded_up
from riskcore.analysis.decision.uses import planned_uses
from riskcore.analysis.variant.variant import Variant
from riskcore.inputs.data import catalogue
from riskcore.measures.effects import is_spill, reached_by
from riskcore.study.schema.measures import AnyMeasure, BuildingMeasure, LiquidBarrier
from riskcore.words import listing


@dataclass(frozen=True)
class Provision:
    kind: str
    code: str
    letter: str
    number: int | None
    text: str
    source: str
    values: dict[str, Any]
    """The figures and classes in the text."""


@dataclass(frozen=True)
class Agreement:
    kind: str
    form: str
    text: str


@dataclass(frozen=True)
class Terms:
    """What the provisions are written from."""

    base: Variant
    final: Variant
    method: dict[str, Any]
    effects: Sequence[Effect]
    free_m: BySource
    zones: Sequence[ZoneStart]
    outdoor_m: BySource
    facade_m: BySource
    """Facades that need protection, whether or not a measure gives it."""
    behind_barrier: Sequence[str]
    """Sources whose barrier must keep its distance, since it stands in for that protection."""

    def sources_of(self, measure: AnyMeasure) -> list[str]:
        reached = [scenario.source for scenario in reached_by(measure, self.base.scenarios)]
        return list(dict.fromkeys(reached)) or [measure.source or next(iter(self.base.routes))]

    def worded(
        self, form: str, sources: Sequence[str], values: dict[str, Any], **words: str
    ) -> str:
        data, kinds = catalogue("provisions"), {s.spec.name: s.spec.kind for s in self.base.sources}
        names = {name: _written(value) for name, value in values.items()} | words
        names["source"] = listing(sources)
        names["edge"] = listing(data["edge"][kinds[name]].format(source=name) for name in sources)
        names["within"] = data["phrase"]["within"].format(**names) if "distance_m" in values else ""
        return form.format(**names)


def _written(value: Any) -> str:
    return value if isinstance(value, str) else f"{round(value, 1):g}".replace(".", ",")


Draft = tuple[str, Sequence[str], dict[str, Any], str]
"""A provision's kind, its sources, its values and its text."""


def provisions(terms: Terms) -> list[Provision]:
    forms, numbers, result = catalogue("provisions")["provision"], Counter[str](), []
    drafts = {draft[3]: draft for draft in (*_distances(terms), *_of_measures(terms))}
    for kind, sources, values, text in sorted(
        drafts.values(), key=lambda d: list(forms).index(d[0])
    ):
        code, letter = forms[kind]["code"], forms[kind]["letter"]
        numbers[letter] += 1
        number = numbers[letter] if len(letter) == 1 else None
        result.append(Provision(kind, code, letter, number, text, ", ".join(sources), values))
    return result


def _draft(
    terms: Terms, kind: str, sources: Sequence[str], values: dict[str, Any], **words: str
) -> Draft:
    form = catalogue("provisions")["provision"][kind]
    values = values | {name: value for name, value in form.items() if name.endswith("_class")}
    return kind, sources, values, terms.worded(form["text"], sources, values, **words)


def _distances(terms: Terms) -> Iterator[Draft]:
    reworded = {effect.measure.kind for effect in terms.effects if effect.measure.provision}
    forms, built = (
        catalogue("provisions")["provision"],
        [u for u in planned_uses(terms.final) if u.built],
    )
    for name, free_m in terms.free_m.items():
        if free_m and "building_free" not in reworded:
            yield _draft(terms, "building_free", [name], {"distance_m": free_m})
        nearer_m = free_m
        for start in (start for start in terms.zones if start.source == name and start.zone != "A"):
            # A zone is advice: the provision does not forbid what the plan is calculated with.
            drawn_m = [use.distances_m[name] for use in built if use.zone >= start.zone]
            if (from_m := min([start.from_m_with_measures, *drawn_m])) > nearer_m + 1:
                nearer_m, uses = from_m, forms["placement"]["uses"][start.zone]
                yield _draft(
                    terms,
                    "placement",
                    [name],
                    {"distance_m": from_m, "zone": start.zone},
                    uses=uses,
                )
    for name, outdoor_m in terms.outdoor_m.items() if "no_outdoor_stay" not in reworded else ():
        yield _draft(terms, "no_outdoor_stay", [name], {"distance_m": outdoor_m})
        if any(use.zone == "C" and use.distances_m[name] < outdoor_m for use in built):
            yield _draft(terms, "balconies", [name], {"distance_m": outdoor_m})
    for name, limit_m in terms.facade_m.items():
        if not any(_covers(effect.measure, name, limit_m) for effect in terms.effects):
            yield _draft(terms, "fire_rated_facade", [name], {"distance_m": rounded_up(limit_m)})
    for name in dict.fromkeys(s.source for s in terms.base.scenarios if s.contained):
        yield _draft(
            terms, "ground_level", [name], {"height_m": terms.method["barrier.least_rise_m"]}
        )


def _covers(measure: AnyMeasure, source: str, limit_m: float) -> bool:
    if not isinstance(measure, BuildingMeasure) or measure.kind != "fire_rated_facade":
        return False
    return measure.source in (None, source) and (
        measure.within_m is None or measure.within_m >= limit_m
    )


def _taken(terms: Terms) -> Iterable[tuple[AnyMeasure, list[str], dict[str, Any]]]:
    """Each measure that does something, with its sources and its figures."""
    for measure in (effect.measure for effect in terms.effects if effect.credit != "inapplicable"):
        values = {n: v for n, v in measure if n in ("distance_m", "speed_kmh", "length_m") and v}
        if within_m := getattr(measure, "within_m", None):
            values["distance_m"] = within_m
        if measure.kind == "spill_zone":
            values["area_m2"] = measure.area_m2 or terms.method["station.spill_zone_m2"]
        yield measure, terms.sources_of(measure), values


def _of_measures(terms: Terms) -> Iterator[Draft]:
    data = catalogue("provisions")
    forms, phrases = data["provision"], data["phrase"]
    for measure, sources, values in _taken(terms):
        if measure.provision:
            yield (
                measure.kind if measure.kind in forms else "own",
                sources,
                values,
                measure.provision,
            )
            continue
        if isinstance(measure, LiquidBarrier) and measure.side != "opposite":
            values |= {key: terms.method[f"barrier.{key}"] for key in ("from_edge_m", "height_m")}
            if set(sources) & set(terms.behind_barrier):
                values["from_facade_m"] = terms.method["facade.behind_barrier_m"]
            extent = phrases["along_stretch" if measure.length_m else "along_plan"]
            apart = phrases["from_facade"] * ("from_facade_m" in values)
            words = {
                "extent": terms.worded(extent, sources, values),
                "from_facade": terms.worded(apart, sources, values),
            }
            yield from (_draft(terms, measure.kind, [each], values, **words) for each in sources)
        elif measure.kind == "fire_rated_facade":
            yield from (_draft(terms, measure.kind, [source], values) for source in sources)
        elif measure.kind in ("air_intakes_away", "escape_routes"):
            yield _draft(terms, measure.kind, sources, values)
        if what := forms["before_start"]["what"].get(measure.kind):
            named = {name: value for name, value in values.items() if f"{{{name}}}" in what}
            yield _draft(
                terms, "before_start", sources, named, what=terms.worded(what, sources, named)
            )


def agreements(terms: Terms) -> list[Agreement]:
    forms, result = catalogue("provisions")["agreement"], []
    for measure, sources, values in _taken(terms):
        key, words = str(measure.kind), {"name": measure.name or ""}
        if isinstance(measure, LiquidBarrier):
            spills = [s for s in terms.final.scenarios if s.source in sources and is_spill(s)]
            barriers = [barrier for scenario in spills for barrier in scenario.barriers]
            run_out_m = max((barrier.run_out_m for barrier in barriers), default=0.0)
            key = (
                "barrier_own"
                if measure.length_m
                else "barrier_run_out"
                if run_out_m
                else "barrier_everywhere"
            )
            values["run_out_m"] = run_out_m
            words["sides"] = forms["sides"][measure.side or ("plan" if barriers else "both")]
        if key in forms and not (measure.provision and key == "custom"):
            text = " ".join(terms.worded(forms[key], sources, values, **words).split())
            result.append(Agreement(measure.kind, key, text))
    return list(dict.fromkeys(result))
