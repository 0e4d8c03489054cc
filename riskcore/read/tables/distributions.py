"""A distribution as a table of values and probabilities."""

import re

from riskcore.read.files import Folder
from riskcore.read.spelling import Bounds
from riskcore.read.tables.headings import Column, plain_text, read_table


def distribution_table(
    written: str, folder: Folder, kind: str, bounds: Bounds
) -> list[list[float]]:
    """Rows of value and probability. A heading that names another kind of table is refused."""
    kinds = {"exceedance": r"överskrid|exceed|survival", "cumulative": r"\back\b|ackum|kumul|cumul"}
    either = "|".join(kinds.values())
    table = read_table(
        written,
        folder,
        {
            "share": Column("Sannolikhet", rf"sannolikhet|probability|andel|share|{either}"),
            "value": Column("Avstånd (or Värde)", r"avstånd|räckvidd|distance|reach|värde|value"),
        },
    )
    for other, pattern in kinds.items():
        if other != kind and re.search(pattern, plain_text(table.headings["share"])):
            raise ValueError(f"the heading in {written} says {other}. Write {other}, not {kind}.")
    return [
        [table.number(line, row, "value", bounds), table.number(line, row, "share", Bounds(high=1))]
        for line, row in table.rows
    ]
