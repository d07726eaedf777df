"""Arguments that several commands share."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mechcad.errors import DesignError

if TYPE_CHECKING:
    from mechcad.model.units import Units
    from mechcad.sheets.stock import Sheet

DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help="A design file, or a template's name.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, as in motion.1.lift=25. Repeatable."),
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
    typer.Option("--spacing", metavar="GAP", help="Between parts on a sheet, and to its edge. Default: 3mm."),
]
Labels = Annotated[bool, typer.Option("--labels", help="Engrave each part's name on the sheets.")]

_LENGTH = r"\s*(\d+\.?\d*|\.\d+)\s*(mm|cm|m|inch|in|\")?\s*"
_MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "inch": 25.4, "in": 25.4, '"': 25.4}


def changes(settings: list[str] | None) -> dict[str, Any]:
    from mechcad.inputs.design_file import read_value

    pairs = {}
    for setting in settings or []:
        key, sign, value = setting.partition("=")
        if not sign or not key.strip():
            raise DesignError(f"--set takes KEY=VALUE, such as follower.radius=8, not {setting!r}")
        pairs[key.strip()] = read_value(value)
    return pairs


def chosen_sheet(size: str | None, spacing: str | None, labels: bool, units: Units) -> Sheet | None:
    """A size without a unit is in the design's `units`, and a spacing without one is in the size's."""
    from mechcad.sheets.stock import Sheet

    if size is None:
        if spacing is not None or labels:
            raise DesignError("--spacing and --labels are for sheets; add a size, as in --sheet 600x400")
        return None
    if not (sides := re.fullmatch(f"{_LENGTH}[x×*]{_LENGTH}", size.lower())) or not float(sides[1]) * float(sides[3]):
        raise DesignError(f"takes a width and a height, such as 600x400 or 24x12in, not {size!r}", "--sheet")
    if not (gap := re.fullmatch(_LENGTH, "3mm" if spacing is None else spacing.lower())):
        raise DesignError(f"takes a length of 0 or more, such as 2.5 or 0.1in, not {spacing!r}", "--spacing")
    usual = sides[4] or sides[2] or units.symbol
    inches = _MILLIMETRES[usual] == _MILLIMETRES["in"]
    width, height, between = (
        float(number) * _MILLIMETRES[unit or usual] / _MILLIMETRES["in" if inches else "mm"]
        for number, unit in (sides.group(1, 2), sides.group(3, 4), gap.groups())
    )
    return Sheet(width=width, height=height, spacing=between, labels=labels, units="inch" if inches else "mm")


def output_folder(folder: Path | None, name: str) -> Path:
    from mechcad.export.files import file_name

    return folder or Path("outputs", file_name(name))
