"""Every kind of source. A new one is added to `Kind`, and nowhere else."""

from typing import Annotated, TypeAlias, get_args

from pydantic import Field

from riskcore.inputs.fields import name_of_kind
from riskcore.sources.custom import Custom
from riskcore.sources.fuel_station import FuelStation
from riskcore.sources.point import PointSource
from riskcore.sources.rail import Rail
from riskcore.sources.road import Road

Kind: TypeAlias = Road | Rail | Custom | PointSource | FuelStation

AnySource = Annotated[Kind, Field(discriminator="kind")]
SOURCE_KINDS = tuple(name_of_kind(kind) for kind in get_args(Kind))
"""The words that a source's `kind` can be, in the order that the report takes them."""
