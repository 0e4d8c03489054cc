"""A railway: its keys, their checks, and its scenarios. After Sweco (2023) and COWI (2020)."""

from collections.abc import Container, Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Tag, model_validator

from riskcore.findings import Finding
from riskcore.inputs.data import names_under
from riskcore.inputs.fields import Flag, Name, Section, Share, Within, exactly_one, key
from riskcore.inputs.goods import TONNES_PERIODS, Dated, InTonnes, Shares
from riskcore.inputs.layout import Tracks
from riskcore.inputs.ledger import Entry, Ledger
from riskcore.inputs.physics import NameOrMix
from riskcore.inputs.sourced import has_reason
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.method.frequency.derailment import slide_m, uic_lateral_reach
from riskcore.method.frequency.goods import Frequencies, Occurrence, by_class
from riskcore.method.frequency.rail import OUTCOMES, rail_frequencies
from riskcore.method.types.distributions import Distribution, Uncertain, Value, mean_of
from riskcore.method.types.reach import reach_of
from riskcore.method.types.scenario import Factor, Route, Scenario
from riskcore.sources.base import Caps, GuideDistance, SourceVariant, Surface
from riskcore.sources.shared.goods import (
    KINDS,
    ScenarioKind,
    carried,
    class_entries,
    default_mix,
    growth,
    in_order,
    loads_per_year,
)
from riskcore.sources.shared.goods_route import LEAST_SPEED_KMH, WORD_OR_KEYS, GoodsRoute, keys_or
from riskcore.sources.shared.labels import labelled
from riskcore.sources.shared.reach import ROLES, PhysicalReach, is_gas
from riskcore.words import word

_TRAINS = {"freight": word("part.freight"), "passenger": word("part.passenger")}
_HALF_TRACK_M = 2.0
"""A train takes about this much room on each side of the track's centre."""


class RailGoods(InTonnes):
    """Dangerous goods on a railway. They grow with the freight trains."""

    share_of_wagons: Share | None = key("Of all freight wagons.", None)
    wagons_per_train: Annotated[float, Within(1, 200)] | None = key(
        "Turns tonnes into a share of the wagons.", None
    )
    shares: Shares | None = key(
        "By class, adding up to 1. Left out: a mix worked back from Sweco (2023).", None
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        exactly_one(self, "share_of_wagons", *TONNES_PERIODS)
        if (self.tonnes_key is None) != (self.wagons_per_train is None):
            tonnes = self.tonnes_key or "tonnes_per_year"
            raise ValueError(f"{tonnes} and wagons_per_train go together. Give both.")
        if self.tonnes_key and self.shares:
            raise ValueError("has its classes twice. Remove shares: the tonnes give them.")
        return self


class Trains(Dated):
    """One type of train, both directions together."""

    trains_per_day: Annotated[Uncertain, Within(high=5000)] = key(
        "In `year`, or the horizon year.", unit=word("unit.per_day")
    )
    speed_kmh: Annotated[float, Within(5, 400)] = key("Top speed.", unit="km/h")
    derailments_per_train_km: Annotated[Uncertain, Within(high=1e-3)] | None = key(
        "Left out: by `switches`.", None, unit=word("unit.per_train_km")
    )
    lateral_m: Annotated[Uncertain, Within(high=200)] | None = key(
        "How far from the track a derailed train ends up, whichever side. Left out: by UIC.",
        None,
        unit="m",
    )

    @model_validator(mode="after")
    def _lateral_ends(self) -> Self:
        if isinstance(self.lateral_m, Distribution) and not self.lateral_m.bounded:
            raise ValueError(
                "lateral_m needs a greatest distance. Use a table, pert or triangular."
            )
        return self


class RailSubstances(Section):
    """Which substance stands for each class of gas, when reach is computed."""

    flammable_gas: Name = key("Class 2.1.", "propane")
    toxic_gas: NameOrMix = key("Class 2.3: a name, or shares by name.", "chlorine")


class Rail(GoodsRoute):
    """A railway."""

    lanes_key: ClassVar[str] = "tracks"
    overhang_m: ClassVar[float] = _HALF_TRACK_M
    can_derail: ClassVar[bool] = True
    surface: ClassVar[Surface] = "rails"
    default_prefixes: ClassVar[tuple[str, ...]] = ("rail.",)
    calculated_classes: ClassVar[tuple[str, ...]] = tuple(OUTCOMES)
    customary_default: ClassVar[str] = "criteria.track_clearance_m"
    guide_distances: ClassVar[tuple[GuideDistance, ...]] = (
        GuideDistance("track", "criteria.track_clearance_m"),
    )

    kind: Literal["rail"] = key("A railway.")
    switches: Flag | None = key(
        "Switches make derailment ten times as likely. Format 3 needs it, unless the trains have "
        "their own rates. Left out in formats 1 and 2: none, with a caveat.",
        None,
    )
    days_per_year: Annotated[Uncertain, Within(high=366)] | None = key(
        "Left out: 365.", None, unit=word("unit.days")
    )
    tracks: Tracks = key("Left out: all traffic runs on the nearest.", list)
    freight: Trains | None = key("Freight trains.", None)
    passenger: Trains | None = key("Passenger trains.", None)
    goods: Annotated[
        Annotated[RailGoods, Tag("<keys>")] | Annotated[Literal["none", "unknown"], Tag("<word>")],
        WORD_OR_KEYS,
        keys_or(
            ("none", "unknown"), "Describe the dangerous goods, or write goods: none or unknown."
        ),
    ] = key("`none` for a study of derailment alone. `unknown` assumes a share and a mix.")
    reach: Literal["physical", "published"] = key(
        "Computed for gases, or all as printed by Sweco (2023).", "published"
    )
    substances: RailSubstances = key("By name.", RailSubstances)

    @model_validator(mode="after")
    def _has_trains(self) -> Self:
        if not self.freight and (self.goods != "none" or not self.passenger):
            raise ValueError("has no freight trains. Add freight, or passenger with goods: none.")
        return self

    @property
    def _trains(self) -> dict[str, Trains]:
        """The types of train that run, by key."""
        return {name: trains for name in _TRAINS if (trains := getattr(self, name))}

    @property
    def _lacks_switches(self) -> bool:
        """Whether a derailment rate hangs on `switches`, which the study leaves out."""
        rates = [trains.derailments_per_train_km for trains in self._trains.values()]
        return self.switches is None and None in rates

    def scenario_ids(self) -> list[str]:
        return [*names_under("rail.reach"), "derailment"]

    def customary_defaults(self, zone: str) -> tuple[str, ...]:
        return ("criteria.track_clearance_m",)

    def dated_sections(self) -> dict[str, Any]:
        return self._trains

    def to_sign(self, path: str, study: StudyKeys) -> Iterator[Finding]:
        yield from super().to_sign(path, study)
        for name, trains in self._trains.items():
            if not has_reason(at := f"{path}.{name}.trains_per_day", study.reasons):
                yield Finding("traffic_source", {"keys": [at]})
            yield from self.forecast_to_sign(f"{path}.{name}", trains, ["growth_per_year"], study)
            at = f"{path}.{name}.derailments_per_train_km"
            if trains.derailments_per_train_km is not None and not has_reason(at, study.reasons):
                yield Finding("accident_source", {"keys": [at]})

    def is_computed(self, scenario_id: str) -> bool:
        """Only the gases are, since nothing says how large a wagon's pools and charges are."""
        return super().is_computed(scenario_id) and is_gas(scenario_id)

    def problems(self, study: StudyKeys, method: dict[str, Any]) -> Iterator[Problem]:
        yield from super().problems(study, method)
        if study.format >= 3 and self._lacks_switches:
            message = (
                "is missing, and switches make derailment ten times as likely. Write switches: yes "
                "if the stretch has any, or else switches: no."
            )
            yield ("switches",), message
        goods = self.goods
        if isinstance(goods, str) or not goods.tonnes_key or not self.freight:
            return
        amounts = getattr(goods, goods.tonnes_key)
        tonnes = TONNES_PERIODS[goods.tonnes_key] * sum(map(mean_of, amounts.values()))
        wagons = 366 * mean_of(self.freight.trains_per_day) * (goods.wagons_per_train or 0)
        if tonnes / (goods.tonnes_per_load or 1) > wagons:
            message = "makes more wagons than the freight trains have. Check tonnes and load."
            yield ("goods",), message

    def overlap_with(self, distance_m: float) -> str | None:
        if self.at or distance_m + self.offset_m >= _HALF_TRACK_M:
            return None
        return (
            f"makes the block overlap the track of {self.name}. The distance runs from "
            f"the track's centre: give {_HALF_TRACK_M:g} m or more."
        )

    def idle_keys(self, used: Container[str]) -> list[str]:
        return ["switches"] if self.switches and "rail.derailments_switches" not in used else []

    def build(self, route: Route, path: str, ledger: Ledger, caps: Caps) -> SourceVariant:
        frequencies = _frequencies(self, path, ledger)
        physical = PhysicalReach(self.name, ledger)
        scenarios = [
            scenario
            for occurrence in in_order(frequencies)
            for scenario in _scenarios(self, occurrence, path, physical)
        ]
        self.warn_of_idle_choices(scenarios, path, ledger)
        for name in self._trains:
            scenarios.append(_derailment(self, name, path, ledger, caps.speed_kmh))
        built = SourceVariant(self, route, scenarios, frequencies)
        self.warn_of_missing_goods(built, ledger)
        return built

    @property
    def goods_are_assumed(self) -> bool:
        return self.goods == "unknown"

    @property
    def mix_is_assumed(self) -> bool:
        if isinstance(self.goods, str):
            return self.goods_are_assumed
        return not (self.goods.shares or self.goods.tonnes_key)

    @property
    def top_speed_kmh(self) -> float:
        return max(trains.speed_kmh for trains in self._trains.values())

    def with_speed_changed(self, step_kmh: float) -> Self:
        changed = {}
        for name, trains in self._trains.items():
            speed_kmh = max(trains.speed_kmh + step_kmh, LEAST_SPEED_KMH)
            changed[name] = trains.model_copy(update={"speed_kmh": speed_kmh})
        return self.model_copy(update=changed)

    @property
    def reach_to_vary(self) -> str | None:
        """The other way is tried only where the study has chosen to compute the reach."""
        return self.reach if self.reach == "physical" else None


def _frequencies(rail: Rail, path: str, ledger: Ledger) -> Frequencies:
    if rail.goods == "none":
        return Frequencies()
    share, amounts = _goods(rail, rail.goods, path, ledger)
    wagons = ledger.value("rail.wagons_derailed")
    freight = _derailment_factors(rail, "freight", path, ledger)
    goods = by_class(amounts, OUTCOMES, shares=True)
    classes = list(Frequencies(goods=goods).counted())
    shares = {"release": ledger.factor("rail.release")} if set(classes) - {"1"} else {}
    divisor = ledger.value("rail.gas_release_divisor") if {"2.1", "2.3"} & set(classes) else 1.0
    shares |= {n: ledger.factor(f"rail.share.{n}") for c in classes for n in OUTCOMES[c]}
    return labelled(rail_frequencies(freight, share, wagons, goods, shares, divisor))


def _goods(
    rail: Rail, goods: RailGoods | Literal["unknown"], path: str, ledger: Ledger
) -> tuple[Value, dict[str, Value]]:
    """The share of the wagons that carry dangerous goods, and the amount of each class."""
    at = f"{path}.goods"
    if goods == "unknown":
        ledger.warn("goods_unknown", source=rail.name)
        share = ledger.value("rail.unknown.share_of_wagons")
        return share, carried(default_mix("rail.class_share", ledger), ledger)
    if goods.tonnes_key:
        assert rail.freight
        loads = loads_per_year(goods, at, rail.name, ledger)
        days = ledger.given(rail, "days_per_year", path, rail.name, "rail.days_per_year").value
        trains = mean_of(rail.freight.trains_per_day) * mean_of(days)
        wagons = trains * ledger.value(ledger.given(goods, "wagons_per_train", at, rail.name))
        return np.minimum(sum(loads.values()) / np.maximum(wagons, 1e-9), 1), loads
    share = ledger.value(ledger.given(goods, "share_of_wagons", at, rail.name))
    if not goods.shares:
        return share, carried(default_mix("rail.class_share", ledger), ledger)
    return share, carried(
        class_entries(goods.shares, f"{at}.shares", rail.name, word("input.goods_share")), ledger
    )


def _direction(kind: ScenarioKind, ledger: Ledger, dense: bool = False) -> Value:
    if kind.footprint == "plume":
        key = "dispersion.dense.plume_deg" if dense else f"rail.{kind.harm}_plume_deg"
        return ledger.value(key) / 360
    return ledger.value("rail.jet_direction_factor") if kind.footprint == "directed" else 1.0


def _scenarios(
    rail: Rail, occurrence: Occurrence, path: str, physical: PhysicalReach
) -> Iterator[Scenario]:
    """One scenario, or one for each substance of a mix."""
    ledger = physical.ledger
    kind = KINDS[occurrence.id]
    indoors = f"rail.indoor_lethality.{occurrence.id}"
    if rail.is_computed(occurrence.id):
        wagon = {"release.tank_load_kg": ledger.default(f"rail.load.{ROLES[occurrence.id]}_kg")}
        for substance, part in rail.by_substance(occurrence, path, ledger):
            reach, dense = physical(occurrence.id, kind.name, substance, wagon)
            direction = _direction(kind, ledger, dense)
            yield rail.scenario_of(part, reach, ledger.value(indoors), direction)
        return
    own = rail.own_reach(occurrence.id, path, ledger)
    direction = _direction(kind, ledger)
    reach = own or reach_of(ledger.take(f"rail.reach.{occurrence.id}"))
    scenario = rail.scenario_of(occurrence, reach, ledger.value(indoors), direction)
    if occurrence.id == "explosion_1" and not own:
        inside = reach_of(ledger.take("rail.indoor_reach.explosion_1"))
        scenario = replace(scenario, indoor_reach=inside)
    yield scenario


def _of_trains(rail: Rail, trains: str, name: str, path: str, ledger: Ledger) -> Entry:
    """A key of the `freight` or `passenger` trains, labelled with which."""
    entry = ledger.given(getattr(rail, trains), name, f"{path}.{trains}", rail.name)
    return replace(entry, label=f"{entry.label}, {_TRAINS[trains]}")


def _derailment_factors(rail: Rail, trains: str, path: str, ledger: Ledger) -> tuple[Factor, ...]:
    """Factors of the derailments per km and year, for `freight` or `passenger` trains."""
    section = getattr(rail, trains)
    days = ledger.factor(ledger.given(rail, "days_per_year", path, rail.name, "rail.days_per_year"))
    count = ledger.factor(_of_trains(rail, trains, "trains_per_day", path, ledger))
    owner = f"{rail.name}, {_TRAINS[trains]}"
    grown = growth(section, "growth_per_year", f"{path}.{trains}", owner, ledger)
    count = replace(count, value=count.value * grown)
    if section.derailments_per_train_km is not None:
        own = _of_trains(rail, trains, "derailments_per_train_km", path, ledger)
        return count, days, ledger.factor(own)
    if rail.switches is None:
        ledger.warn("switches_assumed", source=rail.name)
        ledger.warn("no_switches", source=rail.name)
    rate = ledger.factor(f"rail.derailments_{'switches' if rail.switches else 'plain'}")
    if trains == "passenger":
        return count, days, rate, ledger.factor("rail.passenger_ratio")
    return count, days, rate


def _derailment(rail: Rail, trains: str, path: str, ledger: Ledger, top_kmh: float) -> Scenario:
    """The `freight` or `passenger` train itself, as it leaves the track."""
    speed_kmh = min(ledger.take(_of_trains(rail, trains, "speed_kmh", path, ledger)), top_kmh)
    if getattr(rail, trains).lateral_m is None:
        reach = uic_lateral_reach(speed_kmh, ledger.take("derailment.lateral_exponent"))
    else:
        reach = reach_of(ledger.take(_of_trains(rail, trains, "lateral_m", path, ledger)))
    return Scenario(
        source=rail.name,
        id="derailment",
        name=word("scenario.derailment"),
        factors=_derailment_factors(rail, trains, path, ledger),
        reach=reach,
        harm="impact",
        indoor_lethality=ledger.value("derailment.indoor_lethality"),
        footprint="derailment",
        part=_TRAINS[trains],
        slide_m=slide_m(speed_kmh, ledger.take("derailment.slide_divisor")),
    )
