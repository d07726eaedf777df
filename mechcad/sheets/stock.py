"""The sheets that parts are cut from."""

from dataclasses import dataclass
from typing import Literal

from mechcad.model.spec import NonNegative, Positive, Spec
from mechcad.model.units import INCHES, MILLIMETRES, Units

SPACING = 3.0
"""The default, in millimetres."""


@dataclass(frozen=True)
class SheetStock:
    """A sheet in millimetres. `units` are those that it was stated in, for messages."""

    width: float
    height: float
    spacing: float
    labels: bool
    units: Units


class Sheet(Spec):
    """The size of the stock, and how parts are laid on it."""

    width: Positive
    """Along x."""
    height: Positive
    """Along y."""
    spacing: NonNegative | None = None
    """The least gap between two parts' cutting paths, and from a path to the sheet's edge. The default is 3 mm."""
    labels: bool = False
    """Engrave each part's name on it."""
    units: Literal["mm", "inch"] | None = None
    """The unit of the lengths here. The default is the design's."""

    def _stock(self, design_units: Units) -> SheetStock:
        units = {"mm": MILLIMETRES, "inch": INCHES, None: design_units}[self.units]
        scale = units.millimetres
        spacing = SPACING if self.spacing is None else self.spacing * scale
        return SheetStock(self.width * scale, self.height * scale, spacing, self.labels, units)
