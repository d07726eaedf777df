"""The arguments and options that several commands share."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mechcad.errors import DesignError

if TYPE_CHECKING:
    from mechcad.model.units import Units
    from mechcad.sheets.stock import Sheet

DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help="A design file, or a template's name.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a value, as in motion.1.lift=25. It is JSON, TOML or text; null restores a default. Repeatable.",
    ),
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. Default: outputs/<name>.")
]
Formats = Annotated[
    str | None,
    typer.Option("--format", metavar="LIST", help="Any of dxf,step,svg,stl,csv,html. Default: dxf,step,csv,html."),
]
Force = Annotated[bool, typer.Option("--force", help="Write part files even if a check fails.")]
SheetSize = Annotated[
    str | None,
    typer.Option("--sheet", metavar="WxH", help="Also lay the flat parts on sheets, such as 600x400 or 24x12in."),
]
Spacing = Annotated[
    str | None,
    typer.Option("--spacing", metavar="GAP", help="The gap between parts on a sheet, and to its edge. Default: 3mm."),
]
Labels = Annotated[bool, typer.Option("--labels", help="Engrave each part's name on the sheets.")]

_LENGTH = r"\s*(\d+\.?\d*|\.\d+)\s*(mm|cm|m|inch|in|\")?\s*"  # its groups are the number and the unit
_MILLIMETRES_PER = {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "in": 25.4, '"': 25.4}
_INCH_SIGNS = ("inch", "in", '"')


def read_sheet(size: str | None, spacing: str | None, labels: bool, units: Units) -> Sheet | None:
    """Reads the options for sheets. A size without a unit is in the design's `units`, and a spacing in the size's."""
    from mechcad.sheets.stock import Sheet

    if size is None:
        if spacing is not None or labels:
            raise DesignError("--spacing and --labels are for sheets; add a size, as in --sheet 600x400")
        return None
    sides = re.fullmatch(f"{_LENGTH}[x×*]{_LENGTH}", size.lower())
    if not sides or float(sides[1]) == 0 or float(sides[3]) == 0:
        raise DesignError(f"takes a width and a height, such as 600x400 or 24x12in, not {size!r}", "--sheet")
    gap = re.fullmatch(_LENGTH, "3mm" if spacing is None else spacing.lower())
    if not gap:
        raise DesignError(f"takes a length of 0 or more, such as 2.5 or 0.1in, not {spacing!r}", "--spacing")

    width, width_unit, height, height_unit = sides.groups()
    default_unit = height_unit or width_unit or units.symbol
    sheet_unit: Literal["mm", "inch"] = "inch" if default_unit in _INCH_SIGNS else "mm"

    def to_sheet_unit(number: str, unit: str | None) -> float:
        return float(number) * _MILLIMETRES_PER[unit or default_unit] / _MILLIMETRES_PER[sheet_unit]

    return Sheet(
        width=to_sheet_unit(width, width_unit),
        height=to_sheet_unit(height, height_unit),
        spacing=to_sheet_unit(*gap.groups()),
        labels=labels,
        units=sheet_unit,
    )
