"""The sheets that parts are cut from."""

from dataclasses import dataclass
from typing import Literal

from mechcad.model.spec import NonNegative, Positive, Spec
from mechcad.model.units import INCHES, MILLIMETRES, Units

_DEFAULT_SPACING = 3.0  # millimetres


@dataclass(frozen=True)
class SheetStock:
    """A sheet in millimetres. `units` are those that it was stated in, for messages."""

    width: float
    height: float
    spacing: float
    labels: bool
    units: Units


class Sheet(Spec):
    """The size of the stock, and how parts are laid out on it. It is the `sheet` of `Result.export` and of `sweep`.

    Example:
        >>> sheet = mechcad.Sheet(width=300, height=200, labels=True)
        >>> files = mechcad.load("roller-cam").build().export("outputs/cam", [], sheet=sheet)
        >>> [file.name for file in files]
        ['sheet-8mm-1.dxf', 'sheet-8mm-1.svg', 'sheets.csv', 'report.json']
    """

    width: Positive
    """The sheet's size along x."""
    height: Positive
    """The sheet's size along y."""
    spacing: NonNegative | None = None
    """The least gap between two parts' cutting paths, and from a path to the sheet's edge. The default is 3 mm."""
    labels: bool = False
    """Engrave each part's name on it."""
    units: Literal["mm", "inch"] | None = None
    """The unit of the lengths here. The default is the design's."""

    def _stock(self, design_units: Units) -> SheetStock:
        units = {"mm": MILLIMETRES, "inch": INCHES, None: design_units}[self.units]
        scale = units.millimetres
        spacing = _DEFAULT_SPACING if self.spacing is None else self.spacing * scale
        return SheetStock(self.width * scale, self.height * scale, spacing, self.labels, units)
