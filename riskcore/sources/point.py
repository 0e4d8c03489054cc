"""A plant or a tank, with the user's own scenarios."""

from typing import Annotated, ClassVar, Literal

from riskcore import limits
from riskcore.inputs.fields import Within, key
from riskcore.method.types.distributions import Uncertain
from riskcore.sources.base import Place
from riskcore.sources.shared.own_scenarios import OwnScenario, WithOwnScenarios
from riskcore.words import word


class PointScenario(OwnScenario):
    """A point source's scenario."""

    frequency_key: ClassVar[str] = "frequency_per_year"

    frequency_per_year: Annotated[Uncertain, Within(high=1)] = key(
        "Before any direction factor.", unit=word("unit.per_year")
    )


class PointSource(Place, WithOwnScenarios):
    """A plant or a tank, with the user's own scenarios."""

    kind: Literal["point"] = key("A point source.")
    scenarios: list[PointScenario] = key("One or more.", min_length=1, max_length=limits.SCENARIOS)
