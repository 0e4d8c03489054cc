"""Every kind of measure. A new one is added to `Kind`, and nowhere else."""

from typing import Annotated, TypeAlias, get_args

from pydantic import Field

from riskcore.inputs.fields import name_of_kind
from riskcore.measures.air_intakes_away import AirIntakesAway
from riskcore.measures.base import Measure
from riskcore.measures.blast_protection import BlastProtection
from riskcore.measures.building_free import BuildingFree
from riskcore.measures.custom import CustomMeasure
from riskcore.measures.escape_routes import EscapeRoutes
from riskcore.measures.fire_rated_facade import FireRatedFacade
from riskcore.measures.guard_rail import GuardRail
from riskcore.measures.liquid_barrier import LiquidBarrier
from riskcore.measures.lower_speed import LowerSpeed
from riskcore.measures.moved_unloading import MovedUnloading
from riskcore.measures.no_outdoor_stay import NoOutdoorStay
from riskcore.measures.spill_zone import SpillZone
from riskcore.measures.ventilation_shutoff import VentilationShutoff

Kind: TypeAlias = (
    EscapeRoutes
    | AirIntakesAway
    | VentilationShutoff
    | FireRatedFacade
    | BlastProtection
    | BuildingFree
    | NoOutdoorStay
    | SpillZone
    | MovedUnloading
    | LiquidBarrier
    | LowerSpeed
    | GuardRail
    | CustomMeasure
)
"""In the order that the report lists candidates."""

AnyMeasure = Annotated[Kind, Field(discriminator="kind")]
MEASURE_KINDS: dict[str, type[Measure]] = {name_of_kind(kind): kind for kind in get_args(Kind)}
