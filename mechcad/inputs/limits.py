"""How much a file may hold. Each limit is far above real use, and is tested before the work that it bounds."""

DESIGN_BYTES = 5_000_000
FILE_BYTES = 50_000_000
UNPACKED_BYTES = 250_000_000
"""Of all the members of a workbook, which is a zip archive."""
ROWS = 200_000
COLUMNS = 1_000
CELLS = 5_000_000
DRAWN_ITEMS = 200_000
"""Entities and polyline segments of a drawing, with a block's counted each time that it is placed."""
NESTING = 50
"""Of a drawing's blocks or groups, and of a design's tables."""
