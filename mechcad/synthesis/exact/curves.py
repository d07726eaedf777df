"""The curves that have an exact mechanism, each with the parameter u by which its mechanism is laid out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.model.solution import Figure
from mechcad.synthesis.window import Window

# A branch that nears an asymptote has breaks in geometric progression, so that its samples stay close together.
_ASYMPTOTE_BREAKS = 25
_MIN_PARAMETER = 1e-6  # as a fraction of the largest; nearer the asymptote, a branch is outside any usable window


@dataclass(frozen=True)
class ObliqueAxes:
    """A curve's own coordinate system: an origin and two unit vectors, which need not be perpendicular."""

    origin: complex
    x: complex
    y: complex

    @classmethod
    def rectangular(cls, origin: complex, x: complex) -> ObliqueAxes:
        return cls(origin, x, 1j * x)

    @property
    def skew(self) -> complex:
        """The cosine and sine of the angle from the x axis to the y axis."""
        return self.y / self.x

    def point(self, x: float, y: float) -> complex:
        return self.origin + self.x * x + self.y * y

    def points(self, x: Jet, y: Jet) -> Jet:
        return x * self.x + y * self.y + self.origin

    def x_of(self, points: Array) -> Array:
        return np.asarray(-((points - self.origin) / self.y).imag / self.skew.imag)

    def y_of(self, points: Array) -> Array:
        return np.asarray(((points - self.origin) / self.x).imag / self.skew.imag)


@dataclass(frozen=True)
class RecognisedCurve:
    """A curve in its standard form, on its own axes."""

    axes: ObliqueAxes
    name: ClassVar[str]
    origin_name: ClassVar[str]
    """What the origin of its axes is called in the figures."""
    has_asymptote: ClassVar[bool] = False
    """Whether it runs to infinity at u = 0, and so has two branches."""

    def points(self, u: Jet) -> Jet:
        raise NotImplementedError

    def parameters(self, points: Array) -> Array:
        """A function of the plane that equals u on the curve, and has its extremes in a window at the corners."""
        raise NotImplementedError

    @property
    def default_range(self) -> tuple[float, float]:
        """The range of u to draw when there is no window."""
        raise NotImplementedError

    @property
    def dimensions(self) -> dict[str, Figure]:
        """The figures of its size and direction."""
        raise NotImplementedError

    def point_at(self, u: float) -> complex:
        return complex(self.points(Jet.constant(u, 0)).value)

    def arc(self, breaks: Array) -> Curve:
        return Curve(lambda u, order: self.points(Jet.variable(u, order)), breaks)

    def branches(self, window: Window | None) -> list[Curve]:
        """Arcs that between them hold all of the curve that is in the window."""
        if window is None:
            ends = np.array(self.default_range)
            return [self.arc(ends), self.arc(-ends[::-1])] if self.has_asymptote else [self.arc(ends)]
        ends = np.sort(self.parameters(window.corners))[[0, -1]]
        if not self.has_asymptote:
            return [self.arc(ends)]
        branches = []
        for sign in (1, -1):
            near, far = np.sort(sign * ends)
            if far > 0:
                breaks = np.geomspace(max(near, _MIN_PARAMETER * far), far, _ASYMPTOTE_BREAKS)
                branches.append(self.arc(np.sort(sign * breaks)))
        return branches

    def figures(self) -> dict[str, Figure]:
        return {
            "curve": self.name,
            **self.dimensions,
            f"{self.origin_name}_x": self.axes.origin.real,
            f"{self.origin_name}_y": self.axes.origin.imag,
        }


def _angle_in_degrees(direction: complex) -> float:
    return float(np.degrees(np.angle(direction)))


@dataclass(frozen=True)
class EllipseCurve(RecognisedCurve):
    """x²/a² + y²/b² = 1, with the major axis along x. The parameter is the eccentric angle."""

    a: float
    b: float
    name = "ellipse"
    origin_name = "center"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u.cos() * self.a, u.sin() * self.b)

    def branches(self, window: Window | None) -> list[Curve]:
        return [replace(self.arc(np.array([0, TURN])), closed=True)]

    @property
    def dimensions(self) -> dict[str, Figure]:
        return {"a_mm": self.a, "b_mm": self.b, "axis_deg": _angle_in_degrees(self.axes.x)}


@dataclass(frozen=True)
class Hyperbola(RecognisedCurve):
    """xy = k², with the asymptotes as axes. The parameter is x."""

    k: float
    name = "hyperbola"
    origin_name = "center"
    has_asymptote = True

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u, self.k**2 / u)

    def parameters(self, points: Array) -> Array:
        return self.axes.x_of(points)

    @property
    def default_range(self) -> tuple[float, float]:
        return 0.6 * self.k, self.k / 0.6

    @property
    def dimensions(self) -> dict[str, Figure]:
        transverse = self.axes.x + self.axes.y
        conjugate = self.axes.x - self.axes.y
        return {
            "a_mm": self.k * abs(transverse),
            "b_mm": self.k * abs(conjugate),
            "axis_deg": _angle_in_degrees(transverse),
        }


@dataclass(frozen=True)
class Parabola(RecognisedCurve):
    """y² = 2px. The parameter is y/p, the cotangent of the tangent's angle."""

    p: float
    name = "parabola"
    origin_name = "vertex"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u * u * (self.p / 2), u * self.p)

    def parameters(self, points: Array) -> Array:
        return self.axes.y_of(points) / self.p

    @property
    def default_range(self) -> tuple[float, float]:
        return -1.5, 1.5

    @property
    def dimensions(self) -> dict[str, Figure]:
        return {"p_mm": self.p, "axis_deg": _angle_in_degrees(self.axes.x)}


@dataclass(frozen=True)
class Semicubical(RecognisedCurve):
    """y² = -8x³/(27p), on axes at any angle, so x points away from the curve. The parameter is the cube root of y/p."""

    p: float
    name = "semicubical parabola"
    origin_name = "cusp"

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u * u * (-1.5 * self.p), u * u * u * self.p)

    def parameters(self, points: Array) -> Array:
        return np.cbrt(self.axes.y_of(points) / self.p)

    @property
    def default_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    @property
    def dimensions(self) -> dict[str, Figure]:
        return {
            "p_mm": self.p,
            "axis_deg": _angle_in_degrees(-self.axes.x),
            "skew_deg": 90 - _angle_in_degrees(self.axes.skew),
        }


@dataclass(frozen=True)
class Trident(RecognisedCurve):
    """y = x²/a + slope·x + ab/x, with a positive. The classical one has slope = b/a. The parameter is x."""

    a: float
    b: float
    slope: float
    name = "trident"
    origin_name = "origin"
    has_asymptote = True

    def points(self, u: Jet) -> Jet:
        return self.axes.points(u, u * u / self.a + u * self.slope + self.a * self.b / u)

    def parameters(self, points: Array) -> Array:
        return self.axes.x_of(points)

    @property
    def default_range(self) -> tuple[float, float]:
        """A range on the branch that has the turning point."""
        start, end = sorted(np.sign(self.b) * self.a * np.array([0.6, 1.4]))
        return start, end

    @property
    def dimensions(self) -> dict[str, Figure]:
        return {"a_mm": self.a, "b_mm": self.b, "axis_deg": _angle_in_degrees(self.axes.x)}
