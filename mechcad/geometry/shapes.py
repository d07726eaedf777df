"""The named curves. Closed ones run anticlockwise."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.calculus import antiderivative
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.periodic import TURN


def line(point: complex, angle: float, reach: float = 10_000.0) -> Curve:
    """An endless line. Its parameter is the distance from `point`; its breaks lie `reach` each way."""
    direction = complex(np.exp(1j * angle))
    return Curve(lambda t, order: Jet.variable(t, order) * direction + point, np.array([-reach, reach]), bounded=False)


def segment(start: complex, end: complex) -> Curve:
    """A straight stretch, with its parameter from 0 to 1."""
    return Curve(lambda t, order: Jet.variable(t, order) * complex(end - start) + start, np.array([0.0, 1.0]))


def circle(radius: float, center: complex = 0) -> Curve:
    """Its parameter is the angle from the x axis."""
    return Curve(lambda t, order: Jet.variable(t, order).cis() * radius + center, np.array([0, TURN]), closed=True)


def arc(center: complex, start: complex, sweep: float) -> Curve:
    """From the point `start` round `center`, anticlockwise for a positive sweep."""
    return circle(1).placed(start - center, center).between(0, sweep)


def ellipse(a: float, b: float, center: complex = 0) -> Curve:
    """Semi-axis `a` lies along x. Its parameter is the eccentric angle."""

    def points(t: Array, order: int) -> Jet:
        turn = Jet.variable(t, order).cis()
        return turn.real * a + turn.imag * (1j * b) + center

    return Curve(points, np.array([0, TURN]), closed=True)


def polar(radius: Function, breaks: ArrayLike = (0, TURN)) -> Curve:
    """Its parameter is the polar angle."""
    return Curve.over(lambda t, order: radius(t, order) * Jet.variable(t, order).cis(), breaks)


def natural(curvature: Function, breaks: ArrayLike, start: complex = 0, heading: float = 0) -> Curve:
    """The curve of an intrinsic (Cesàro) equation: its curvature against its length, which is its parameter."""
    turned = antiderivative(curvature, breaks)
    travelled = antiderivative(lambda s, order: (turned(s, order) + heading).cis(), breaks)
    return Curve.over(lambda s, order: travelled(s, order) + start, breaks)


def spline(
    parameters: Array, values: Array, *, periodic: bool = False, at_rest: bool = False, degree: int = 5
) -> Function:
    """The smooth function through real or complex values.

    A periodic one must end on its first value. One `at_rest` has no slope at either end.
    """
    from scipy.interpolate import make_interp_spline

    if len(values) <= degree:
        degree = min(3, len(values) - 1)
    columns = np.column_stack([values.real, values.imag])
    still = [(1, np.zeros(2)), (4, np.zeros(2))][: degree // 2]
    ends: Any = "periodic" if periodic else (still, still) if at_rest else None
    fitted = make_interp_spline(parameters, columns, degree, bc_type=ends)
    weights = np.array([1, 1j] if np.iscomplexobj(values) else [1.0, 0.0])
    return lambda t, order: Jet.from_derivatives([fitted(t, k) @ weights for k in range(order + 1)])


def chord_lengths(points: Array) -> Array:
    """The distance of each point from the first, along the chords between them."""
    return np.append(0, np.cumsum(abs(np.diff(points))))


def through(points: Array, *, closed: bool = False, degree: int = 5) -> Curve:
    """The smooth curve through distinct points, with the length of their chords as its parameter."""
    if closed:
        points = np.append(points, points[0])
    distances = chord_lengths(points)
    return Curve(spline(distances, points.astype(complex), periodic=closed, degree=degree), distances[[0, -1]], closed)
