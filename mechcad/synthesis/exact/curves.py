"""The curves that have an exact mechanism, each with the parameter that its mechanism is laid out by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.model.solution import Figure
from mechcad.synthesis.window import Window


@dataclass(frozen=True)
class Axes:
    """An origin and two unit vectors, which need not be square to each other."""

    origin: complex
    first: complex
    second: complex

    @classmethod
    def square(cls, origin: complex, first: complex) -> Axes:
        return cls(origin, first, 1j * first)

    @property
    def skew(self) -> complex:
        """The second axis, as seen from the first."""
        return self.second / self.first

    def point(self, along: float, across: float) -> complex:
        return self.origin + self.first * along + self.second * across

    def points(self, along: Jet, across: Jet) -> Jet:
        return along * self.first + across * self.second + self.origin

    def along(self, points: Array) -> Array:
        return np.asarray(-((points - self.origin) / self.second).imag / self.skew.imag)

    def across(self, points: Array) -> Array:
        return np.asarray(((points - self.origin) / self.first).imag / self.skew.imag)


@dataclass(frozen=True)
class RecognisedCurve:
    """A recognised curve. One with a `pole` runs to an asymptote as its parameter nears 0, and has two branches."""

    axes: Axes
    name: ClassVar[str]
    landmark: ClassVar[str]
    pole: ClassVar[bool] = False

    def points(self, u: Jet) -> Jet:
        raise NotImplementedError

    def parameters(self, points: Array) -> Array:
        """A function of the plane that equals the parameter on the curve, and is greatest at a window's corner."""
        raise NotImplementedError

    @property
    def usual(self) -> tuple[float, float]:
        """The stretch to draw when there is no window."""
        raise NotImplementedError

    @property
    def sizes(self) -> dict[str, Figure]:
        raise NotImplementedError

    def at(self, u: float) -> complex:
        return complex(self.points(Jet.constant(u, 0)).value)

    def over(self, breaks: Array) -> Curve:
        return Curve(lambda u, order: self.points(Jet.variable(u, order)), breaks)

    def branches(self, window: Window | None) -> list[Curve]:
        """Stretches that between them hold all of the curve that is in the window."""
        if window is None:
            usual = np.array(self.usual)
            return [self.over(usual), *[self.over(-usual[::-1])] * self.pole]
        ends = np.sort(self.parameters(window.corners))[[0, -1]]
        if not self.pole:
            return [self.over(ends)]
        sides = [(sign, np.sort(sign * ends)) for sign in (1, -1) if (sign * ends).max() > 0]
        return [self.over(np.sort(sign * np.geomspace(max(low, 1e-6 * high), high, 25))) for sign, (low, high) in sides]

    def figures(self) -> dict[str, Figure]:
        origin = self.axes.origin
        place = {f"{self.landmark}_x": origin.real, f"{self.landmark}_y": origin.imag}
        return {"curve": self.name, **self.sizes, **place}


def _degrees(direction: complex) -> float:
    return float(np.degrees(np.angle(direction)))


@dataclass(frozen=True)
class EllipseCurve(RecognisedCurve):
    """The longer semi-axis `a` lies along the first axis."""

    a: float
    b: float
    name, landmark = "ellipse", "center"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u.cos() * self.a, u.sin() * self.b)

    def branches(self, window: Window | None) -> list[Curve]:
        return [Curve(lambda u, order: self.points(Jet.variable(u, order)), np.array([0, TURN]), closed=True)]

    @property
    def sizes(self) -> dict[str, Figure]:
        return {"a_mm": self.a, "b_mm": self.b, "axis_deg": _degrees(self.axes.first)}


@dataclass(frozen=True)
class Hyperbola(RecognisedCurve):
    """xy = k², with its asymptotes as axes."""

    k: float
    name, landmark, pole = "hyperbola", "center", True

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u, self.k**2 / u)

    def parameters(self, points: Array) -> Array:
        return self.axes.along(points)

    @property
    def usual(self) -> tuple[float, float]:
        return 0.6 * self.k, self.k / 0.6

    @property
    def sizes(self) -> dict[str, Figure]:
        first, second = self.axes.first, self.axes.second
        a, b = self.k * abs(first + second), self.k * abs(first - second)
        return {"a_mm": a, "b_mm": b, "axis_deg": _degrees(first + second)}


@dataclass(frozen=True)
class Parabola(RecognisedCurve):
    """y² = 2px. The parameter is y/p, the cotangent of the tangent's slope."""

    p: float
    name, landmark = "parabola", "vertex"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u * u * (self.p / 2), u * self.p)

    def parameters(self, points: Array) -> Array:
        return self.axes.across(points) / self.p

    @property
    def usual(self) -> tuple[float, float]:
        return -1.5, 1.5

    @property
    def sizes(self) -> dict[str, Figure]:
        return {"p_mm": self.p, "axis_deg": _degrees(self.axes.first)}


@dataclass(frozen=True)
class Semicubical(RecognisedCurve):
    """y² = -8x³/(27p), on axes at any angle. The first axis points away from the curve."""

    p: float
    name, landmark = "semicubical parabola", "cusp"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u * u * (-1.5 * self.p), u * u * u * self.p)

    def parameters(self, points: Array) -> Array:
        return np.cbrt(self.axes.across(points) / self.p)

    @property
    def usual(self) -> tuple[float, float]:
        return -1.0, 1.0

    @property
    def sizes(self) -> dict[str, Figure]:
        return {"p_mm": self.p, "axis_deg": _degrees(-self.axes.first), "skew_deg": 90 - _degrees(self.axes.skew)}


@dataclass(frozen=True)
class Trident(RecognisedCurve):
    """y = x²/a + slope·x + ab/x, with `a` positive. The classical one has slope = b/a."""

    a: float
    b: float
    slope: float
    name, landmark, pole = "trident", "origin", True

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u, u * u / self.a + u * self.slope + self.a * self.b / u)

    def parameters(self, points: Array) -> Array:
        return self.axes.along(points)

    @property
    def usual(self) -> tuple[float, float]:
        """On the branch that has the bend."""
        near, far = sorted(np.sign(self.b) * self.a * np.array([0.6, 1.4]))
        return near, far

    @property
    def sizes(self) -> dict[str, Figure]:
        return {"a_mm": self.a, "b_mm": self.b, "axis_deg": _degrees(self.axes.first)}
