"""Where a plume goes. Angles are radians, anticlockwise from east."""

import numpy as np

from riskcore.method.types.distributions import FloatArray

TURN = 2 * np.pi


def downwind_share(rose: dict[str, float] | None, centre: FloatArray, width: float) -> FloatArray:
    """Share of the time that the wind blows towards a sector. A rose says where it blows from.

    >>> westerly = {"N": 0, "O": 0, "S": 0, "V": 1}
    >>> downwind_share(westerly, np.array([0, np.pi]), np.pi / 4).round(6).tolist()
    [0.5, 0.0]
    """
    if not rose:
        return np.full(np.shape(centre), width / TURN)
    shares = np.array(list(rose.values()), float)
    passed = np.r_[0, np.cumsum(shares)] / shares.sum()

    def cumulative(direction: FloatArray) -> FloatArray:
        # Turns clockwise from the start of the north sector, of the wind that blows this way.
        turns = (1.5 * np.pi - direction) / TURN + 0.5 / len(shares)
        return np.floor(turns) + np.interp(turns % 1, np.linspace(0, 1, len(passed)), passed)

    return np.maximum(cumulative(centre - width / 2) - cumulative(centre + width / 2), 0)
