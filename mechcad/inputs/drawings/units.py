"""The size of a drawing's unit: as the design states it, as the file does, or as seems likely."""

from dataclasses import dataclass

from mechcad.inputs.drawings.sketch import Sketch
from mechcad.model.check import Check
from mechcad.model.units import MILLIMETRES, Units

UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96}
_SMALLEST, _SMALL, _LARGE, _LARGEST = 1.0, 6.0, 1000.0, 2500.0  # mm across


@dataclass(frozen=True)
class DrawingUnit:
    """`reason` follows the file's name in a sentence."""

    millimetres: float
    reason: str
    sure: bool = False

    @classmethod
    def of(cls, sketch: Sketch, across: float, stated: str | None, own: Units) -> "DrawingUnit":
        """For an outline that is `across` of the file's units, in a design whose units are `own`."""
        assumed = f"so {'millimetres' if own == MILLIMETRES else 'inches'} were assumed"
        if stated:
            return cls(UNITS[stated], f"is read in {stated}", sure=True)
        if sketch.unit is None and sketch.usual:
            return cls(sketch.usual, "gives no real size, so 96 pixels were taken to an inch")
        if sketch.unit is None:
            return cls(own.millimetres, f"does not state its units, {assumed}")
        size = across * sketch.unit
        # Many programs write a DXF's units without asking, but an SVG's size is how it prints.
        if not sketch.usual and not _SMALLEST <= size <= _LARGEST and _SMALLEST <= across * own.millimetres <= _LARGEST:
            claim = f"says that it is in {sketch.unit_name}, which would make it {size / 1000:.4g} m across"
            return cls(own.millimetres, f"{claim}, {assumed}")
        sure = size >= _SMALL and (size <= _LARGE or sketch.unit == 1)
        return cls(sketch.unit, f"is drawn in {sketch.unit_name}", sure)

    def note(self, name: str, across: float, key: str, own: Units) -> Check:
        size = across * self.millimetres
        message = f"{name} {self.reason}; its outline is {own.length(size)} across"
        if not self.sure:
            other = "inch" if self.millimetres == 1 else "mm"
            message += f'; if that is wrong, set {key}.units = "{other}" or another unit'
        return Check("drawing_units", "pass" if self.sure else "warn", message, size, None, "mm")
