"""A route with the user's own scenarios."""

from typing import Annotated, ClassVar, Literal

from riskcore import limits
from riskcore.inputs.fields import Within, key
from riskcore.method.types.distributions import Uncertain
from riskcore.sources.base import Line
from riskcore.sources.shared.own_scenarios import OwnScenario, WithOwnScenarios
from riskcore.words import word


class CustomScenario(OwnScenario):
    """A route's scenario of the user's own."""

    frequency_key: ClassVar[str] = "frequency_per_km_year"

    frequency_per_km_year: Annotated[Uncertain, Within(high=1)] = key(
        "Before any direction factor.", unit=word("unit.per_km_year")
    )


class Custom(Line, WithOwnScenarios):
    """A route with the user's own scenarios."""

    kind: Literal["custom"] = key("The user's own scenarios.")
    scenarios: list[CustomScenario] = key("One or more.", min_length=1, max_length=limits.SCENARIOS)
