"""Two pitch curves that roll on each other. Their common parameter `s` is the distance rolled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry import shapes
from mechcad.geometry.calculus import piecewise
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.curve import Curve, curvature
from mechcad.geometry.jet import Array, Function, Jet, Operand
from mechcad.geometry.search import grid, merged


class MeshError(GeometryError):
    """Wheels that cannot roll or carry their teeth, at the distance `at` along the pitch curves, if any."""

    def __init__(self, problem: str, at: float = np.nan, advice: str = "") -> None:
        super().__init__(problem, at, advice)
        self.problem = problem
        self.at = float(at)
        self.advice = advice

    def __str__(self) -> str:
        return self.problem + (self.advice and f"; {self.advice}")

    def describe(self, where: Callable[[float], str]) -> str:
        """With the place, which `where` names from the distance rolled."""
        return str(self if np.isnan(self.at) else MeshError(f"{self.problem} at {where(self.at)}", advice=self.advice))


@dataclass(frozen=True, eq=False)
class PitchCoordinates:
    """Points by the distance `s` along a pitch curve and their `height` above it, where its normal is `up`."""

    s: Array
    height: Array
    up: Array


@dataclass(frozen=True, eq=False)
class PitchCurve:
    """A wheel's pitch curve by arc length. `side` is 1 if the material is on its left, and -1 if on its right.

    Heights are counted away from the material, and a bend is positive where the wheel is convex.
    """

    curve: Curve
    side: int

    @cached_property
    def is_ring(self) -> bool:
        """True if the material surrounds the curve."""
        return self.curve.closed and self.curve.area * self.side < 0

    def point(self, s: Jet, along: Operand, height: Operand) -> Jet:
        """The points that lie `along` the tangent at `s`, and `height` above that tangent."""
        series = self.curve.jet(s.value, s.order + 1)
        return series.compose(s) + series.derivative().compose(s) * (height * (-1j * self.side) + along)

    def direction(self, s: Array, along: Array | float, height: Array | float) -> Array:
        return np.asarray(self.curve.jet(s, 1).d(1) * (along - 1j * self.side * height))

    def curvature(self, s: Array) -> Array:
        return self.side * self.curve.curvature(s)

    def locate(self, points: Array, near: Array) -> PitchCoordinates:
        """Finds the foot of each point, from a guess, by stepping along circles of curvature."""
        s = near + np.zeros(points.shape)
        for _ in range(12):
            series = self.curve.jet(s, 2)
            local, bend = (points - series.value) * series.d(1).conj(), curvature(series) + 1e-30
            step = np.arctan2(bend * local.real, np.maximum(1 - bend * local.imag, 0.2)) / bend
            s = s + step
            if not (abs(step) > 1e-6).any():
                break
        return PitchCoordinates(s, -self.side * local.imag, -1j * self.side * series.d(1))


@dataclass(frozen=True, eq=False)
class RollingPair:
    """The curves touch at equal `s`. `ends` bound the motion, or are None if both curves are closed."""

    first: PitchCurve
    second: PitchCurve
    ends: tuple[float, float] | None

    @classmethod
    def of(cls, first: Curve, second: Curve, overrun: float, ends: tuple[float, float] | None = None) -> RollingPair:
        """From curves by arc length. An open one is continued by `overrun` each way, along its circles of curvature."""
        opened = [curve for curve in (first, second) if not curve.closed]
        if opened and ends is None:
            ends = max(curve.start for curve in opened), min(curve.end for curve in opened)
        first, second = _quick(first, overrun), _quick(second, overrun)
        s = grid(ends or (0, max(curve.end - curve.start for curve in (first, second))), 2048)
        parting = first.curvature(s) - second.curvature(s)
        side = 1 if np.median(parting) > 0 else -1
        if not (side * parting > 0).all():
            raise MeshError("the pitch curves cut into each other", s[np.argmin(side * parting)])
        return cls(PitchCurve(first, side), PitchCurve(second, -side), ends)

    @cached_property
    def swapped(self) -> RollingPair:
        return RollingPair(self.second, self.first, self.ends)

    def carry(self, s: Array, points: Array) -> Array:
        """Where points of the second wheel lie in the first wheel's frame."""
        this, other = self.first.curve.jet(s, 1), self.second.curve.jet(s, 1)
        return np.asarray(this.value + this.d(1) * other.d(1).conj() * (points - other.value))

    def spin(self, s: Array) -> Array:
        """The angle through which the wheels turn against each other for each unit rolled. It is positive."""
        return np.asarray(self.first.curvature(s) + self.second.curvature(s))


def _quick(curve: Curve, overrun: float) -> Curve:
    if curve.closed:
        return Curve(chebyshev_approximation(curve.function, merged(curve.breaks)), curve.breaks[[0, -1]], closed=True)
    breaks = merged([curve.start - overrun], curve.breaks, [curve.end + overrun])
    inside = 1e-9 * (curve.end - curve.start)
    parts = [_osculating(curve, curve.start + inside), curve.function, _osculating(curve, curve.end - inside)]
    return Curve(
        chebyshev_approximation(piecewise([breaks[0], curve.start, curve.end, breaks[-1]], parts), breaks),
        breaks[[0, -1]],
    )


def _osculating(curve: Curve, at: float) -> Function:
    """The circle of curvature at one place, or the tangent, with the curve's own parameter."""
    series = curve.jet(at, 2)
    bend, point, tangent = float(curvature(series)), complex(series.value), complex(series.d(1))
    if abs(bend) < 1e-7:
        return lambda s, order: (Jet.variable(s, order) - at) * tangent + point
    circle = shapes.circle(1).placed(-1j * tangent / bend, point + 1j * tangent / bend)
    return lambda s, order: circle.at((Jet.variable(s, order) - at) * bend)
