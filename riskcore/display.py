"""`riskcore.Assessment`: the assessment, and how it shows itself in Jupyter.

Its figures are drawn by layers that build on `riskcore.assessment`, so the hook is added here,
above them.
"""

from riskcore import assessment


class Assessment(assessment.Assessment):
    """The risks of one study. `results()` is the stable interface; the rest serves the report."""

    def _repr_html_(self) -> str:
        from riskcore import lab  # It loads matplotlib.

        steps = lab.decision, lab.plan, lab.individual_risk, lab.societal_risk
        return "".join(step(self)._repr_html_() for step in steps)
