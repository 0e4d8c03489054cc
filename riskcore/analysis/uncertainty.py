"""Bands, probabilities and rank correlations, from seeded draws of the uncertain inputs."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskcore import limits
from riskcore.analysis.variant.variant import Variant, build_variant
from riskcore.inputs.ledger import Entry, Vary
from riskcore.measures.base import Measure
from riskcore.method.risk.counting import at_least_by_row, largest_count
from riskcore.method.risk.criteria import ON_THE_LINE
from riskcore.method.risk.individual import weights
from riskcore.method.risk.strips import Strips
from riskcore.method.types.distributions import Distribution, FloatArray, Value, mean_of
from riskcore.study.load import Study

_BAND = (0.05, 0.95)
_DECIDING = 0.95
"""An input with this rank correlation explains nine tenths of the spread."""
_WIDE = 2.0
"""A band is drawn if its top is this many times its bottom."""
_SPREAD = 1.05
"""Under this ratio of top to bottom, the draws are taken to agree."""
_LEAST_OF_MEAN = 1e-3
"""The floor of a draw that must be positive, as a share of its mean."""
_DISTANCES_AT_ONCE = 256
"""Of the individual risk curve, to keep the draws' table small."""
_COUNTS = np.unique(np.geomspace(1, 10 * limits.FATALITIES, 370).round())
"""Every N to 25, and then 4 % apart."""


@dataclass(frozen=True)
class Draws:
    """Risks with a row for each set of inputs."""

    weights: FloatArray
    at_buildings: FloatArray
    fatalities: FloatArray
    frequency: FloatArray
    expected: FloatArray
    level: FloatArray


@dataclass(frozen=True)
class Correlation:
    """Spearman's coefficient between one uncertain input and each risk."""

    entry: Entry
    individual: float
    societal: float


@dataclass(frozen=True)
class Bands:
    """Each band has a row for the 5th percentile and one for the 95th."""

    individual: FloatArray
    at_buildings: FloatArray
    fatalities: FloatArray
    societal: FloatArray
    expected: FloatArray
    probabilities: dict[str, float]
    """Of staying under each criterion."""
    correlations: list[Correlation]
    """With the risk at the buildings and the expected deaths; the strongest first."""

    @property
    def shown(self) -> bool:
        """A narrow band would only make the curve look certain, so figures leave it out."""
        return any(high > _WIDE * low for low, high in (self.at_buildings, self.expected))

    @property
    def sole_cause(self) -> Entry | None:
        """The input that all but decides the spread of both risks, if one does."""
        for correlation in self.correlations[:1]:
            of_risks = filter(None, (correlation.individual, correlation.societal))
            if min(map(abs, of_risks), default=0) >= _DECIDING:
                return correlation.entry
        return None

    def spreads(self, measure: str) -> bool:
        """Where the draws all agree, a probability of 100 % would claim too much."""
        low, high = self.at_buildings if measure.startswith("individual") else self.expected
        return high > _SPREAD * low


def evaluate(
    study: Study, variant: Variant, measures: Sequence[Measure], vary: Vary, rows: int
) -> Draws:
    """`variant` is the same study and measures at the mean of every input."""
    drawn = build_variant(study, measures, vary)
    per_draw = np.broadcast_to(weights(drawn.scenarios), (rows, len(drawn.scenarios)))
    at_buildings = per_draw @ variant.unit_risk_at_buildings
    expected = np.zeros(rows)
    mean = variant.societal
    if not mean:
        return Draws(per_draw, at_buildings, np.ones(1), np.zeros((rows, 1)), expected, expected)
    peaks = variant.criteria.weighted(mean.fatalities, mean.by_scenario).argmax(axis=1) + 1
    counts = np.union1d(_COUNTS, [*peaks, mean.critical_n, len(mean.fatalities)])
    frequency = np.zeros((rows, len(counts)))
    for index, scenario in enumerate(drawn.scenarios):
        rate = np.broadcast_to(scenario.societal_frequency, rows)
        if isinstance(drawn.people, Strips):
            for deaths in drawn.people.deaths(scenario, drawn.routes, drawn.counting_rules):
                reached = counts[
                    counts <= largest_count(deaths.most, drawn.counting_rules.counting)
                ]
                chance = at_least_by_row(deaths, drawn.counting_rules.counting, reached)
                frequency[:, : len(reached)] += (deaths.weight * rate)[:, None] * chance
                expected += deaths.weight * rate * deaths.mean
        elif usual := variant.scenarios[index].societal_frequency:
            # Among drawn people the draws act on frequency alone.
            reached = counts[counts <= len(mean.fatalities)].astype(np.intp)
            frequency[:, : len(reached)] += np.outer(
                rate / usual, mean.by_scenario[index, reached - 1]
            )
            expected += rate * mean.mean_fatalities[index]
    size = max(len(np.trim_zeros(frequency.max(axis=0), "b")), 1)
    counts, frequency = counts[:size], frequency[:, :size]
    level = variant.criteria.weighted(counts, frequency).max(axis=1)
    return Draws(per_draw, at_buildings, counts, frequency, expected, level)


def drawable(variant: Variant) -> list[Entry]:
    """The inputs that draws can move in this study."""
    # Deaths among drawn people are not worked out again for each draw, so their inputs stay put.
    fixed = ["indoor_lethality", "population.", "people."]
    if variant.people:
        fixed.append("plume_deg")
    entries = variant.inputs.variable.values()
    if isinstance(variant.people, Strips):
        return list(entries)
    return [entry for entry in entries if not any(word in entry.key for word in fixed)]


def latin_hypercube(key: str, seed: int, draws: int) -> FloatArray:
    """One level in each of equal strata. Each input has its own stream, whatever others exist."""
    stream = int.from_bytes(hashlib.sha256(key.encode()).digest()[:8])
    # The bit generator's raw output is the part of numpy.random that never changes.
    order = np.argsort(np.random.PCG64([seed, stream]).random_raw(draws), kind="stable")
    return (order + 0.5) / draws


def rank_correlation(one: FloatArray, other: FloatArray) -> float:
    """Spearman's coefficient, or zero where either does not vary.

    >>> round(rank_correlation(np.arange(5.0), -np.exp(np.arange(5.0))), 9)
    -1.0
    """
    ranks = []
    for values in (one, other):
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            return 0.0
        _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(ties) - ties / 2)[place])
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1])


def bands(study: Study, variant: Variant, measures: Sequence[Measure] = ()) -> Bands:
    """Draws every uncertain input by Latin hypercube, and sums up the risks that they give."""
    settings = study.spec.uncertainty
    uncertain = [entry for entry in drawable(variant) if isinstance(entry.value, Distribution)]
    rows = settings.draws if uncertain else 1
    samples = {
        entry.key: np.clip(
            entry.value.quantile(latin_hypercube(entry.key, settings.seed, rows)),
            entry.bounds.low or (_LEAST_OF_MEAN * entry.value.mean if entry.bounds.positive else 0),
            entry.bounds.high,
        )
        for entry in uncertain
    }

    def vary(entry: Entry) -> Value:
        return samples.get(entry.key, mean_of(entry.value))

    draws = evaluate(study, variant, measures, vary, rows)
    criteria = variant.criteria
    unit = variant.individual.unit
    individual = [
        np.quantile(part.T @ draws.weights.T, _BAND, axis=1)
        for part in np.array_split(unit, 1 + unit.shape[1] // _DISTANCES_AT_ONCE, axis=1)
    ]
    judged = {"individual": draws.at_buildings}
    if variant.people:
        judged["societal"] = draws.level
    correlations = [
        Correlation(
            entry,
            rank_correlation(samples[entry.key], draws.at_buildings),
            rank_correlation(samples[entry.key], draws.expected),
        )
        for entry in uncertain
    ]
    return Bands(
        individual=np.hstack(individual),
        at_buildings=np.quantile(draws.at_buildings, _BAND),
        fatalities=draws.fatalities,
        societal=np.quantile(draws.frequency, _BAND, axis=0),
        expected=np.quantile(draws.expected, _BAND),
        probabilities={
            f"{risk}_{line}": float(
                np.mean(levels <= ON_THE_LINE * getattr(criteria, f"{risk}_{line}_per_year"))
            )
            for risk, levels in judged.items()
            for line in ("lower", "upper")
        },
        correlations=sorted(
            correlations, key=lambda c: -round(max(abs(c.individual), abs(c.societal)), 6)
        ),
    )
