"""Limits on input. Anything past one is refused before work starts.

They bound the time and the memory that a file can ask for, and are riskcore's own choices.
"""

import os

from riskcore.method import bounds

KIB = 1024
MIB = 1024 * KIB

# Files
STUDY_BYTES = 512 * KIB
"""Also of a guideline, an own text and an own template."""
TABLE_BYTES = 5 * MIB
TABLE_ROWS = 2000
WIND_BYTES = 40 * MIB
"""Of hourly observations. A century takes 30 MiB."""
NOTEBOOK_BYTES = 20 * MIB
ATTACHMENT_BYTES = 200 * MIB
"""Of any other file that a study names, but for binary geodata."""
UPLOAD_BYTES = 50 * MIB
"""Of a picture that is dropped on the page."""
WORD_XML_BYTES = 20 * MIB
"""Of a Word file's text with its formatting, unpacked."""
WORD_PARAGRAPHS = 5000
"""In one Word file of own text. Each cell of a table has at least one."""
WORD_RUNS = 50_000
WORD_CHARACTERS = 500_000
WORD_PICTURES = 50
IMAGE_PIXELS = 60_000_000
PACKAGE_BYTES = 1024 * MIB
"""Both zipped and unpacked."""
PACKAGE_FILES = 5000

# YAML, where a few aliases can stand for a great many values
NESTING = 20
ALIASES = 100
VALUES = 50_000
"""With the aliases expanded."""

# Geodata
GEODATA_BYTES = 8192 * MIB
"""Of a binary file, which is read only near the plan."""
WHOLE_GEODATA_BYTES = 5 * MIB
"""Of a larger file, a run keeps only an excerpt."""
FEATURE_BYTES = 8 * MIB
"""Of one feature in a GeoJSON file."""
FILE_FEATURES = 3_000_000
"""In a GeoJSON file, wherever they lie."""
ATTRIBUTES = 300
MAP_FEATURES = 20_000
"""The polygons that a map takes from its layers."""
DRAWING_ENTITIES = 500_000
"""On the layer that is read of a DXF, with every copy of a block counted."""
DRAWING_OVERLAPS = 3_000_000
"""Pairs of shapes on that layer whose bounding boxes meet."""
BLOCK_NESTING = 50
MAP_CORNERS = 3_000_000
MAP_POINTS = 200
MAP_CELLS = 1_000_000
"""Of the grid of individual risk."""

# What a study lists
SOURCES = 20
SCENARIOS = 100
"""Of one source that gives its own."""
CASES = 20
MEASURES = 40
BANDS = 100
BLOCKS = 200

# The calculation
DRAWS = 20_000
"""Of the uncertainty analysis."""
REACH_M = bounds.REACH_M
FATALITIES = bounds.FATALITIES
"""In one accident."""
CELL_SECONDS = 600
"""For one cell of a study's own notebook."""

# Work. These are lifted by `--any-size`
SIZE = 50
"""Of all the work together, as `analysis.size` counts it."""
OWN_SCENARIOS = 200
"""Of all sources together."""
CASE_POLYGONS = 100_000
"""Polygons times cases, since a case may have the map read again."""

ANY_SIZE = "RISKCORE_ANY_SIZE"
"""Set by `--any-size`. It is in the environment so that a run's kernel has it too."""
OR_ANY_SIZE = "Or start the command with riskcore --any-size, and give it the time it takes."


def too_much_work(amount: float, limit: float) -> bool:
    """Whether to refuse. `--any-size` says no, so that a study older than a limit still opens."""
    return amount > limit and not os.environ.get(ANY_SIZE)
