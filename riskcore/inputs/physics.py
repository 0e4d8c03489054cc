"""A study's own substances, harm thresholds and weather."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, ValidationInfo, model_validator

from riskcore.inputs.fields import (
    Fraction,
    Name,
    Positive,
    Section,
    Text,
    Within,
    exactly_one,
    folder_of,
    from_table,
    key,
)
from riskcore.inputs.goods import read_items, require_sum_of_one
from riskcore.method.types.distributions import SHARE_TOLERANCE, Uncertain
from riskcore.read.spelling import COMPASS, Bounds, compass_point
from riskcore.read.tables.wind import wind_rose_table

_MOST_IN_MIX = 6
"""Each substance of a mix has its reach computed, so their number is limited."""
_MOST_CALM = 0.25
"""Of all hours. A rose that lacks more is taken to be mistyped."""
_ROUNDING = 0.005
"""The most that a share gains by being given in whole per cent."""
Duration = Annotated[float, Within(high=1e5, positive=True)]


class ProbitConstants(Section):
    """Pr = a + b·ln(levelⁿ·t). Give level and time in the units that the constants assume."""

    a: Annotated[float, Within(-200, 200)] = key("Intercept.")
    b: Annotated[float, Within(0.05, 50)] = key("Slope.")
    n: Annotated[float, Within(0.1, 10)] = key("Exponent of the level.")
    unit: Literal["mg/m3", "ppm", "W/m2", "kW/m2"] = key("Of the level.")
    exposure_min: Duration | None = key("Where t is in minutes.", None, unit="min")
    exposure_s: Duration | None = key("Where t is in seconds.", None, unit="s")

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        exactly_one(self, "exposure_min", "exposure_s")
        return self


class Probit(Section):
    """A threshold as the level at which a probit function gives 50 % deaths."""

    probit: ProbitConstants = key("Constants and exposure time.")


def _form(value: Any) -> str:
    """Which member of the union a threshold is. Messages leave out a tag that is in < >."""
    is_probit = isinstance(value, Probit) or (isinstance(value, dict) and "probit" in value)
    return "<probit>" if is_probit else "<level>"


_ByProbit = Annotated[Probit, Tag("<probit>")]
Concentration = Annotated[_ByProbit | Annotated[Positive, Tag("<level>")], Discriminator(_form)]
HeatFlux = Annotated[
    _ByProbit | Annotated[Uncertain, Within(1, 500), Tag("<level>")], Discriminator(_form)
]


class Substance(Section):
    """A new substance, or changes to a built-in one. Give what its scenarios need."""

    name: Name | None = key("Shown in the report.", None)
    reason: Text | None = key("Where the values come from.", None)
    molar_mass_g_mol: Annotated[float, Within(1, 900)] | None = key(
        "For clouds.", None, unit="g/mol"
    )
    liquid_density_kg_m3: Annotated[Uncertain, Within(50, 20_000)] | None = key(
        "For gases.", None, unit="kg/m³"
    )
    tank_pressure_kpa: Annotated[Uncertain, Within(50, 50_000)] | None = key(
        "For gases.", None, unit="kPa"
    )
    vapour_pressure_kpa: Annotated[Uncertain, Within(high=120, positive=True)] | None = key(
        "For toxic liquids.", None, unit="kPa"
    )
    heat_of_combustion_kj_kg: Annotated[Uncertain, Within(1000, 150_000)] | None = key(
        "For fires.", None, unit="kJ/kg"
    )
    radiated_share: Annotated[Uncertain, Within(high=1, positive=True)] | None = key(
        "For fires.", None
    )
    burning_rate_kg_m2_s: Annotated[Uncertain, Within(high=2, positive=True)] | None = key(
        "For pool fires.", None, unit="kg/(m²·s)"
    )
    ignition_concentration_mg_m3: Positive | None = key("For flammable clouds.", None, unit="mg/m³")
    lethal_concentration_mg_m3: Concentration | None = key(
        "LC50, or a probit function.", None, unit="mg/m³"
    )
    dose_exponent: Annotated[Uncertain, Within(0.1, 10)] | None = key(
        "n in Cⁿ·t, beside an LC50 for 30 minutes. Left out: 3.", None
    )
    boiling_point_k: Annotated[Uncertain, Within(100, 330)] | None = key(
        "For dense clouds, with the next two. Left out: 20 % flashes.", None, unit="K"
    )
    heat_of_vaporisation_kj_kg: Annotated[Uncertain, Within(50, 3000)] | None = key(
        "At the boiling point.", None, unit="kJ/kg"
    )
    liquid_heat_capacity_kj_kg_k: Annotated[Uncertain, Within(0.2, 10)] | None = key(
        "Below the tank's temperature.", None, unit="kJ/(kg·K)"
    )


class Release(Section):
    """A liquefied gas that leaves a tank or a plant, and what comes of it."""

    outcome: Literal["toxic_cloud", "flammable_cloud", "jet_fire", "bleve"] = key(
        "Chooses the model, and the harm and direction where those are left out."
    )
    substance: Name = key("Built in, or under `substances`.")
    amount_kg: Annotated[Uncertain, Within(1, 1e7)] = key("All that can leak out.", unit="kg")
    hole_mm: Annotated[Uncertain, Within(0.5, 1000)] | None = key(
        "Below the liquid's surface. A BLEVE has none.", None, unit="mm"
    )

    @property
    def role(self) -> str:
        """What the substance acts as, which decides the properties that it must have."""
        return "toxic_gas" if self.outcome == "toxic_cloud" else "flammable_gas"

    @model_validator(mode="after")
    def _hole_where_it_leaks(self) -> Self:
        if self.outcome == "bleve" and self.hole_mm is not None:
            raise ValueError("a BLEVE burns the whole amount at once. Remove hole_mm.")
        if self.outcome != "bleve" and self.hole_mm is None:
            raise ValueError(f"a {self.outcome} needs a hole. Add hole_mm, its diameter.")
        return self


def _mix(written: Any) -> dict[str, float]:
    """Shares by substance, which add up to 1."""
    mix = read_items(written, str, Bounds(high=1).read, "{ammonia: 0.8, chlorine: 0.2}")
    if len(mix) > _MOST_IN_MIX:
        raise ValueError(f"is over the limit of {_MOST_IN_MIX} substances. Join the most alike.")
    require_sum_of_one(list(mix.values()))
    return mix


NameOrMix = Annotated[
    Annotated[Name, Tag("<word>")]
    | Annotated[
        dict[str, float], BeforeValidator(_mix, json_schema_input_type=dict), Tag("<keys>")
    ],
    Discriminator(lambda value: "<keys>" if isinstance(value, dict) else "<word>"),
]


class Thresholds(Section):
    """The levels that kill half of those exposed."""

    blast_kpa: Annotated[Uncertain, Within(1, 5000)] | None = key(
        "Left out: 260.", None, unit="kPa"
    )
    bleve_kw_m2: HeatFlux | None = key("Left out: 31.", None, unit="kW/m²")
    pool_fire_kw_m2: HeatFlux | None = key("Left out: 14.", None, unit="kW/m²")


class Stability(Section):
    """One stability class. The three classes' shares add up to 1."""

    share: Fraction | None = key("Of all hours.", None)
    mean_wind_m_s: Annotated[float, Within(high=40, positive=True)] | None = key(
        "Mean of a Weibull distribution.", None, unit="m/s"
    )
    wind_m_s: Annotated[Uncertain, Within(high=60)] | None = key(
        "A distribution in place of the Weibull.", None, unit="m/s"
    )

    @model_validator(mode="after")
    def _one_wind(self) -> Self:
        if self.wind_m_s is not None:
            exactly_one(self, "mean_wind_m_s", "wind_m_s")
        return self


def _wind_rose(written: Any, info: ValidationInfo) -> dict[str, float]:
    """Shares by direction, clockwise from north. They add up to 1, but for calms and rounding."""
    if isinstance(written, str) and "." in written:
        return dict(from_table(wind_rose_table, written, folder_of(info)))
    rose = read_items(
        written, compass_point, Bounds(high=1).read, "{N: 0.2, O: 0.2, S: 0.3, V: 0.3}"
    )
    if not any(set(rose) == set(COMPASS[::step]) for step in (1, 2, 4)):
        raise ValueError(
            "is no whole rose. Give all of 4, 8 or 16 directions, with 0 where needed."
        )
    total = sum(rose.values())
    if not 1 - _MOST_CALM <= total <= 1 + len(rose) * _ROUNDING:
        raise ValueError(
            f"the shares add up to {total:.4g}, which neither calms nor rounding explain. "
            "Make them add up to 1."
        )
    return {name: rose[name] for name in COMPASS if name in rose}


class Weather(Section):
    """Local weather statistics."""

    unstable: Stability = key("Left out: 10 %, 1.7 m/s.", Stability)
    neutral: Stability = key("Left out: 50 %, 4.4 m/s.", Stability)
    stable: Stability = key("Left out: 40 %, 2.4 m/s.", Stability)
    wind_rose: (
        Annotated[dict[str, float], BeforeValidator(_wind_rose, json_schema_input_type=dict | str)]
        | None
    ) = key(
        "Share of time that the wind blows from N, NO, O and so on, or SMHI's file. Map only.", None
    )

    @property
    def rose_total(self) -> float:
        """What the rose's shares add up to as they are written."""
        return sum(self.wind_rose.values()) if self.wind_rose else 1.0

    @property
    def scaled_rose(self) -> dict[str, float] | None:
        """The rose with shares that add up to 1, which spreads calms like the other hours."""
        if not self.wind_rose or abs(self.rose_total - 1) <= SHARE_TOLERANCE:
            return self.wind_rose
        return {point: share / self.rose_total for point, share in self.wind_rose.items()}
