"""A study's results as tables and figures, for a notebook. See docs/notebooks.md.

Results are without measures unless a table says otherwise. A `Table` is a list of dicts, so
`pandas.DataFrame(table)` takes it. `table["total"]` is a column as an array, and `table.figure()`
is the report's figure, which `figure=False` leaves out. A notebook shows at most 40 rows.

`report_table` rounds numbers to three digits, or to all those before the comma, so give a year as
a string. `report_figure` gives a picture up to 16 cm wide. Their labels are optional, and hold in
all of the study's own text.
"""

from riskcore.lab.by_hand import leading_scenario
from riskcore.lab.for_report import house_style, report_figure, report_table, report_text
from riskcore.lab.steps import (
    compare,
    decision,
    factors,
    individual_risk,
    measures,
    plan,
    reach,
    scenarios,
    societal_risk,
    traffic,
)
from riskcore.table import Table

__all__ = [
    "Table",
    "compare",
    "decision",
    "factors",
    "house_style",
    "individual_risk",
    "leading_scenario",
    "measures",
    "plan",
    "reach",
    "report_figure",
    "report_table",
    "report_text",
    "scenarios",
    "societal_risk",
    "traffic",
]
