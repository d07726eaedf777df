"""Cutting sheets as DXF and SVG, with a list of what lies where."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from mechcad.export.svg import svg
from mechcad.export.table import rows_csv
from mechcad.model.units import Units
from mechcad.sheets.layout import PlacedPiece, lay_out
from mechcad.sheets.piece import SheetPiece
from mechcad.sheets.stock import SheetStock

SHEET_LIST = "sheets.csv"


def sheet_files(pieces: Sequence[SheetPiece], stock: SheetStock, units: Units, dxf_version: str) -> dict[str, bytes]:
    """The files by name, in `units`; none if there are no pieces."""
    from mechcad.export.dxf import dxf

    files, rows = {}, []
    for layout in lay_out(pieces, stock):
        thickness = round(layout.thickness / units.millimetres, 6)
        name = f"sheet-{thickness:.10g}{units.symbol}-{layout.number}"
        copies = [placed.piece() for placed in layout.placed]
        layers = {
            "ENGRAVE": [mark for copy in copies for mark in copy.marks],
            "CUT": [cut for copy in copies for cut in copy.cuts],
        }
        files[f"{name}.dxf"] = dxf(layers, units, dxf_version)
        files[f"{name}.svg"] = svg(layers, units, page=complex(stock.width, stock.height))
        rows += [{"sheet": name, f"thickness_{units.symbol}": thickness, **_row(each, units)} for each in layout.placed]
    return {**files, SHEET_LIST: rows_csv([list(rows[0]), *(list(row.values()) for row in rows)])} if rows else {}


def _row(placed: PlacedPiece, units: Units) -> dict[str, Any]:
    item, origin = placed.item, placed.origin / units.millimetres
    return {
        "number": item.number,
        **({"variant": item.piece.variant} if item.piece.variant else {}),
        "part": item.piece.name,
        "label": item.label,
        f"x_{units.symbol}": round(origin.real, 6),
        f"y_{units.symbol}": round(origin.imag, 6),
        "angle_deg": round(math.degrees(cmath.phase(placed.heading)), 7),
    }
