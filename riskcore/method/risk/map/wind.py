"""Where a plume goes. Angles are radians, anticlockwise from east.

A wind rose gives a few sectors, and a plume is narrower than one or lies across two. Each sector's
share is therefore spread evenly over its angle, and the share of any span of directions is a
difference of the cumulative share.
"""

import numpy as np

from riskcore.method.types.distributions import FloatArray

TURN = 2 * np.pi
_SOUTH = 1.5 * np.pi
"""Where a wind from the north blows to."""


def downwind_share(rose: dict[str, float] | None, centre: FloatArray, width: float) -> FloatArray:
    """Share of the time that the wind blows towards a sector, for each `centre`. riskcore's own.

    A rose says where the wind blows from, in equal sectors clockwise from north. Its names are not
    read. Without one, every direction is as likely, as in Briab (2024), section A.1.1.

    >>> westerly = {"north": 0, "east": 0, "south": 0, "west": 1}
    >>> downwind_share(westerly, np.array([0, np.pi]), np.pi / 4).round(6).tolist()
    [0.5, 0.0]
    """
    if not rose:
        return np.full(np.shape(centre), width / TURN)
    shares = np.array(list(rose.values()), float)
    passed = np.r_[0, np.cumsum(shares)] / shares.sum()

    def cumulative(direction: FloatArray) -> FloatArray:
        # Turns clockwise from the start of the north sector, of the wind that blows this way.
        turns = (_SOUTH - direction) / TURN + 0.5 / len(shares)
        return np.floor(turns) + np.interp(turns % 1, np.linspace(0, 1, len(passed)), passed)

    return np.maximum(cumulative(centre - width / 2) - cumulative(centre + width / 2), 0)
