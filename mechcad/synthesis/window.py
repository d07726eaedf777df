"""The upright rectangle that bounds the piece of a curve to draw."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.model.check import Check
from mechcad.model.units import Units


@dataclass(frozen=True)
class Window:
    """From its lower left corner to its upper right one."""

    low: complex
    high: complex

    @classmethod
    def round(cls, points: Array, margin: float = 0.0) -> Window:
        """The least that holds these points, with a margin as a share of its size."""
        low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
        extra = margin * cls(low, high).size * (1 + 1j)
        return cls(low - extra, high + extra)

    @classmethod
    def bulk(cls, points: Array, margin: float) -> Window:
        """As `round`, but if some of the points run away they are left out."""
        x, y = (np.quantile(axis, [0.15, 0.85]) for axis in (points.real, points.imag))
        every, core = cls.round(points, margin), cls.round(x + 1j * y, 2 * margin)
        return core if 0 < 3 * core.size < every.size else every

    @property
    def center(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def size(self) -> float:
        """Its longer side."""
        return max((self.high - self.low).real, (self.high - self.low).imag)

    @property
    def corners(self) -> Array:
        low, high = self.low, self.high
        return np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])

    def holds(self, points: Array) -> Array:
        """A point on the edge is inside."""
        off, half = points - self.center, (self.high - self.low) / 2 + 1e-12 * self.size * (1 + 1j)
        return np.asarray((abs(off.real) <= half.real) & (abs(off.imag) <= half.imag))

    def text(self, units: Units) -> str:
        """As it is typed into a design, rounded outward."""
        low, high = (map(way, (z.real, z.imag)) for way, z in ((units.at_most, self.low), (units.at_least, self.high)))
        return f"[{', '.join([*low, *high])}]"


def extent(curve: Curve) -> Window:
    return Window.round(curve(grid(curve.breaks)))


def traced(curve: Curve, tolerance: float) -> Contour:
    """A curve that may have cusps, as lines and arcs."""
    return fit_curve(curve.with_breaks(curve.cusps()), tolerance)


def place_text(point: complex, units: Units) -> str:
    return f"({units.length(round(point.real, 6) + 0)}, {units.length(round(point.imag, 6) + 0)})"


def window_for(curve: Curve, alone: Callable[[Window], bool]) -> Window:
    """Round as much of a curve as it is `alone` in."""
    for _ in range(12):
        if alone(Window.round(extent(curve).corners, 0.01)):
            break
        trim = (curve.end - curve.start) / 6
        curve = curve.between(curve.start + trim, curve.end - trim)
    return extent(curve)


def missed(example: Window, units: Units) -> DesignError:
    return DesignError(f"misses the curve; window = {example.text(units)} would hold a piece of it", "window")


@dataclass(frozen=True, eq=False)
class CurvePiece:
    """The least single stretch of a curve that holds all of it that is wanted. It may stray outside between."""

    curve: Curve
    strays: bool = False

    @classmethod
    def of(cls, curve: Curve, wanted: Callable[[Array], Array]) -> CurvePiece | None:
        """`wanted` takes points. None if it wants none of them."""
        ranges = intervals_where(lambda t: wanted(curve(t)), curve.breaks, 8192)
        ranges = ranges[abs(np.diff(curve(np.linspace(ranges[:, 0], ranges[:, 1], 9)), axis=0)).sum(axis=0) > 1e-3]
        if not len(ranges):
            return None
        if not curve.closed:
            return cls(curve.between(ranges[0, 0], ranges[-1, 1]), len(ranges) > 1)
        following = np.append(ranges[1:, 0], ranges[0, 0] + curve.end - curve.start)
        gaps = following - ranges[:, 1]
        real, k = gaps > 1e-5 * (curve.end - curve.start), gaps.argmax()
        if not real.any():
            return cls(curve)
        return cls(curve.between(following[k] - (curve.end - curve.start), ranges[k, 1]), bool(real.sum() > 1))

    def checks(self, units: Units) -> list[Check]:
        if not self.strays:
            return []
        message = (
            "the curve leaves the window and comes back, and the stretch between is drawn too; "
            f"window = {extent(self.curve).text(units)} holds all that is drawn"
        )
        return [Check("window", "warn", message)]
