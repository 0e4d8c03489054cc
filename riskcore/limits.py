"""Limits on input. Anything past one is refused before work starts."""

import os

from riskcore.method import bounds

KIB = 1024
MIB = 1024 * KIB

STUDY_BYTES = 512 * KIB
TABLE_BYTES = 5 * MIB
NOTEBOOK_BYTES = 20 * MIB
CELL_SECONDS = 600
ATTACHMENT_BYTES = 200 * MIB
GEODATA_BYTES = 8192 * MIB
WHOLE_GEODATA_BYTES = 5 * MIB
FEATURE_BYTES = 8 * MIB
FILE_FEATURES = 3_000_000
ATTRIBUTES = 300
MAP_CORNERS = 3_000_000
DRAWING_ENTITIES = 500_000
"""On the layer that is read of a DXF, with every copy of a block counted."""
DRAWING_OVERLAPS = 3_000_000
"""Pairs of shapes on that layer whose bounding boxes meet."""
BLOCK_NESTING = 50
PACKAGE_BYTES = 1024 * MIB
PACKAGE_FILES = 5000
NESTING = 20
ALIASES = 100
VALUES = 50_000
TABLE_ROWS = 2000
SOURCES = 20
SCENARIOS = 100
OWN_SCENARIOS = 200
CASES = 20
MEASURES = 40
BANDS = 100
BLOCKS = 200
DRAWS = 20_000
REACH_M = bounds.REACH_M
FATALITIES = bounds.FATALITIES
SIZE = 50
"""Of all the work together, as `analysis.size` counts it."""
IMAGE_PIXELS = 60_000_000
MAP_FEATURES = 20_000
CASE_POLYGONS = 100_000
"""A case may have the map read again."""
MAP_POINTS = 200
MAP_CELLS = 1_000_000

ANY_SIZE = "RISKCORE_ANY_SIZE"
"""Set by `--any-size`. It is in the environment so that a run's kernel has it too."""
OR_ANY_SIZE = "Or start the command with riskcore --any-size, and give it the time it takes."


def too_much_work(amount: float, limit: float) -> bool:
    """These limits can be lifted, so that a study stored before they were set still opens."""
    return amount > limit and not os.environ.get(ANY_SIZE)
