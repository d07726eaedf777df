"""Tells which curve a polynomial is, wherever it lies and however it is turned.

Coefficients that were rounded give a curve that is only nearly a parabola, or nearly has a cusp. It is taken for
one, and the mechanism's distance from the equation as it stands is then measured and reported.
"""

from __future__ import annotations

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.polynomial import Polynomial
from mechcad.synthesis.exact.curves import (
    Axes,
    EllipseCurve,
    Hyperbola,
    Parabola,
    RecognisedCurve,
    Semicubical,
    Trident,
)
from mechcad.synthesis.window import Window

_ROUNDED = 1e-2  # a coefficient that is smaller than this share of its fellows may be rounding
_VAST = 5000.0  # mm: a slender conic with a longer axis is taken for a parabola
_FLAT = 1e-12


def recognise(equation: Equation) -> RecognisedCurve | None:
    """None for a curve that has no exact mechanism. Raises DesignError for a conic that is empty or degenerate."""
    polynomial = equation.polynomial
    if polynomial.degree() == 2:
        return _conic(polynomial)
    shape = _cubic(polynomial) if polynomial.degree() == 3 else None
    if shape is None:
        return None
    usual = shape.branches(None)[0]
    distances = equation.distance(usual(np.linspace(usual.start, usual.end, 65)))
    return shape if np.median(distances) < _ROUNDED * Window.around_curve(usual).size else None


def _degenerate(what: str) -> DesignError:
    return DesignError(f"is degenerate: it describes {what}, not a conic; change its constant term", "equation")


def _rightward(direction: complex) -> complex:
    """The sense of a line that points right, or up if it is upright."""
    return direction if direction.real + 1e-9 * direction.imag > 0 else -direction


def _conic(polynomial: Polynomial) -> RecognisedCurve:
    """On its principal axes a conic is weak·x² + strong·y² + d·x + e·y + f."""
    table = polynomial.coefficient_matrix()
    values, vectors = np.linalg.eigh([[table[2, 0], table[1, 1] / 2], [table[1, 1] / 2, table[0, 2]]])
    axis = _rightward(complex(*vectors[:, abs(values).argmin()]))
    table = polynomial.in_frame(0j, axis, 1j * axis).coefficient_matrix()
    weak, d, e, f = np.array([table[2, 0], table[1, 0], table[0, 1], table[0, 0]]) / table[0, 2]
    middle, rest = -e / 2, f - e * e / 4  # now (y - middle)² + weak·x² + d·x + rest
    spread = d * d - 4 * weak * rest
    if abs(weak) < _FLAT and abs(d) < 1e-9 * (1 + abs(e) + np.sqrt(abs(f))):
        if rest > _FLAT * abs(f):
            raise DesignError("has no real points, so there is nothing to draw", "equation")
        raise _degenerate("two parallel lines" if rest < -_FLAT * abs(f) else "one straight line, twice over")
    if abs(spread) <= _FLAT * (d * d + abs(weak) * (4 * abs(f) + e * e)):
        raise _degenerate("a single point" if weak > 0 else "two straight lines that cross")
    if abs(weak) < _ROUNDED and spread > (2 * weak * _VAST) ** 2:
        slope = np.copysign(np.sqrt(spread), d)
        vertex = complex(-2 * rest / (d + slope), middle)
        return Parabola(Axes.square(axis * vertex, -axis * np.sign(slope)), abs(slope) / 2)
    center, level = axis * complex(-d / (2 * weak), middle), spread / (4 * weak)  # weak·x² + y² = level
    a, b = np.sqrt(abs(level / weak)), np.sqrt(abs(level))
    if weak > 0 and level < 0:
        raise DesignError("has no real points, so there is nothing to draw; check the signs", "equation")
    if weak > 0:
        return EllipseCurve(Axes.square(center, axis), a, min(a, b))
    if level > 0:
        axis, a, b = _rightward(1j * axis), b, a
    asymptote = complex(a, b) / np.hypot(a, b)
    return Hyperbola(Axes(center, axis * asymptote.conjugate(), axis * asymptote), np.hypot(a, b) / 2)


def _cubic(polynomial: Polynomial) -> RecognisedCurve | None:
    """Both cubics have a perfect cube as their highest terms, which becomes x³ once the axes are turned."""
    table = polynomial.coefficient_matrix()
    weighted = np.array([table[3, 0], table[2, 1] / 3, table[1, 2] / 3, table[0, 3]])
    ways, strengths, _ = np.linalg.svd([weighted[:3], weighted[1:]])
    if strengths[1] > _ROUNDED * strengths[0]:
        return None
    axis, origin, shape = _rightward(complex(*ways[:, 0])), 0j, None
    # Seen again from the curve's own origin, where what rounding left of the other cubic terms does least harm.
    for _ in range(3):
        table = polynomial.in_frame(origin, axis, 1j * axis).coefficient_matrix()
        axes, table = Axes.square(origin, axis), table / table[3, 0]
        shape = _semicubical(table, axes) if abs(table[0, 2]) > _ROUNDED * abs(table[1, 1]) else _trident(table, axes)
        if shape is None or not abs(shape.axes.origin) < 1e3 * _VAST:
            return None
        origin = shape.axes.origin
    return shape


def _semicubical(table: Array, axes: Axes) -> Semicubical | None:
    """Completing the square in y leaves c·(y - slope·x - lift)² + (x - shift)³, if there is a cusp."""
    c = table[0, 2]
    slope, lift = -table[1, 1] / (2 * c), -table[0, 1] / (2 * c)
    shift = -(table[2, 0] - c * slope**2) / 3
    stretch = np.hypot(1, slope)
    tangent = axes.first * complex(1, slope) / stretch
    skewed = Axes(axes.point(shift, slope * shift + lift), tangent * np.sign(c), axes.second * np.sign(c))
    return Semicubical(skewed, 8 / 27 * abs(c) * stretch**3) if abs(c) > 1e-6 else None


def _trident(table: Array, axes: Axes) -> Trident | None:
    """Moved on to its asymptote it is a·x·y = x³ + square·x² + linear·x + constant."""
    a = -table[1, 1]
    if abs(a) < 1e-6 * (1 + np.sqrt(abs(table[0, 1]))):
        return None
    shift = table[0, 1] / a
    constant, linear, square, _ = np.polynomial.Polynomial(table[:, 0])(np.polynomial.Polynomial([shift, 1])).coef
    if abs(constant) < 1e-6 * abs(a) ** 3:
        return None
    way = np.sign(a)
    return Trident(
        Axes.square(axes.point(shift, linear / a), axes.first * way), abs(a), way * constant / a**2, square / a
    )
