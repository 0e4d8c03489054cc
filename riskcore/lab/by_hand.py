"""The master notebook's check of one scenario's individual risk against a sum by hand."""

from riskcore.analysis.view.hand_check import HandCheck
from riskcore.assessment import Assessment
from riskcore.errors import RunError
from riskcore.table import Table

TOLERANCE = 0.005
"""The master notebook's sum has steps of 0.12 % in probability."""


class Leading(HandCheck):
    """The inputs of the sum, and the engine's figure to hold it against."""

    def compare(self, by_hand: float) -> Table:
        """Both figures side by side. Raises RunError if they differ."""
        if self.risk is None:
            return Table([], "No hand check", [self.about])
        off = float(by_hand) / self.risk - 1
        if not abs(off) <= TOLERANCE:  # Written so that NaN fails too.
            raise RunError(
                f"the hand check gives {by_hand:.4g} per year, and riskcore {self.risk:.4g}. "
                f"{self.about} If the notebook is unchanged, report it, with the study."
            )
        row = {
            "by_hand": float(by_hand),
            "riskcore": self.risk,
            "percent_off": round(100 * off, 2) + 0.0,  # The sum turns -0.0 into 0.0.
        }
        return Table([row], f"The hand check agrees within {100 * TOLERANCE:g} %", [self.about])


def leading_scenario(assessment: Assessment) -> Leading:
    """The scenario that adds most to the individual risk, with a person where the buildings are."""
    return Leading(**vars(assessment.view.hand_check))
