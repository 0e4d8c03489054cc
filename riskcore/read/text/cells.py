"""A study's own notebook, read as data."""

import json
from pathlib import Path

from riskcore import limits
from riskcore.read.files import read_bytes


def code_cells(path: Path) -> dict[int, str]:
    """The source of each code cell, by its number among all cells. Raises ValueError."""
    try:
        cells = json.loads(read_bytes(path, limits.NOTEBOOK_BYTES))["cells"]
        sources = {
            number: "".join(cell["source"])
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
        }
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError(f"{path.name} is no notebook. Save it from Jupyter, as .ipynb.") from None
    if not any(map(str.strip, sources.values())):
        raise ValueError(f"{path.name} has no code. Put text alone under report.text.")
    return sources
