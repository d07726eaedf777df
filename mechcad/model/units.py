"""Solvers work in millimetres. These put lengths into the design's own units on the way out."""

import math
import re
from dataclasses import dataclass

_LENGTH_UNIT = re.compile(r"(?<![a-zA-Z])(per_)?mm([23]?)((?:[_/](?:s|rad|deg|mm)[23²³]?)?)$")
_PER_LENGTH = re.compile(r"(?:(?:^|_)deg_|rate_N_|^N_|[°N]/)mm([23²³]?)$")
_POWERS = {"": 1, "2": 2, "²": 2, "3": 3, "³": 3}
_COORDINATE = re.compile(r"_[va]?[xyz]$")


@dataclass(frozen=True)
class Units:
    symbol: str
    millimetres: float

    def named(self, name: str) -> tuple[str, float]:
        """A figure's or a column's name in these units, and the factor that takes its value there.

        Lengths are known by how their names end: `_mm`, `_mm_s`, `_mm_rad2`, `_mm2`, `_per_mm`, `_deg_mm`, and a
        point's `_x`, `_vx` or `_ax`. A plot's unit, such as `mm/s²`, is treated the same.
        """
        if found := _PER_LENGTH.search(name):
            return name[: found.start()] + found[0].replace("mm", self.symbol), self.millimetres ** _POWERS[found[1]]
        if found := _LENGTH_UNIT.search(name):
            power = int(found[2] or 1) * (-1 if found[1] else 1)
            if found[3][1:3] == "mm":
                power -= _POWERS[found[3][3:]]
            return name[: found.start()] + found[0].replace("mm", self.symbol), self.millimetres**-power
        return name, 1 / self.millimetres if _COORDINATE.search(name) else 1.0

    def length(self, millimetres: float) -> str:
        """A length for a message, with its unit: four significant digits, more for a long one."""
        value = round(millimetres / self.millimetres, 9) + 0
        return f"{value:.4g} {self.symbol}" if abs(value) < 100 else f"{round(value, 2):.10g} {self.symbol}"

    def point(self, place: complex) -> str:
        """A place for a message."""
        x, y = (
            round(each / self.millimetres, 2 if self.millimetres == 1 else 3) + 0 for each in (place.real, place.imag)
        )
        return f"({x:g}, {y:g}) {self.symbol}"

    def at_least(self, millimetres: float) -> str:
        """A number to type into the design, rounded up so that it does work."""
        scale = 100 if self.millimetres == 1 else 1000
        return f"{math.ceil(millimetres / self.millimetres * scale - 1e-7) / scale:.10g}"

    def at_most(self, millimetres: float) -> str:
        """A number to type into the design, rounded down."""
        return f"{-float(self.at_least(-millimetres)) + 0:.10g}"


MILLIMETRES = Units("mm", 1.0)
INCHES = Units("in", 25.4)


def degrees(radians: float) -> str:
    """An angle for a message."""
    return f"{round(math.degrees(radians), 1) + 0:g}°"
