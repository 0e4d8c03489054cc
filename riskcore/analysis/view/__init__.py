"""The view: results, inputs and figure data as plain records, for all that shows a study."""

from riskcore.analysis.view.view import View

__all__ = ["View"]
