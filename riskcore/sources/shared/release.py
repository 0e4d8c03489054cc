"""What a release of a substance does: for a tank or a plant that brings no reach of its own."""

from typing import NamedTuple

from riskcore.inputs.ledger import Ledger
from riskcore.inputs.physics import Release
from riskcore.method.types.distributions import Value
from riskcore.method.types.reach import Reach
from riskcore.method.types.scenario import Footprint, Harm
from riskcore.sources.road import direction_of
from riskcore.sources.shared.goods import KINDS
from riskcore.sources.shared.reach import OUTCOMES, PhysicalReach


class Consequence(NamedTuple):
    """Fields of a `Scenario`, by the same names."""

    reach: Reach
    harm: Harm
    footprint: Footprint
    direction_factor: Value


def consequence_of(
    release: Release, path: str, ledger: Ledger, source: str, name: str, aimed: bool = False
) -> Consequence:
    """`path` leads to the release, and `name` is its scenario's.

    `aimed` says that the scenario has a direction of its own, so that none is looked up.
    """
    owner = f"{source}, {name}" if len(ledger.spec.sources) > 1 else name
    own = {"release.tank_load_kg": ledger.given(release, "amount_kg", path, owner)}
    if release.hole_mm is not None:
        own["hole.own.diameter_mm"] = ledger.given(release, "hole_mm", path, owner)
    model = OUTCOMES[release.outcome]
    reach, dense = PhysicalReach(source, ledger)(model, name, release.substance, own)
    kind = KINDS[model]
    direction = 1.0 if aimed else direction_of(kind, ledger, dense)
    return Consequence(reach, kind.harm, kind.footprint, direction)
