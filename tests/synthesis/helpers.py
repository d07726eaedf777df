"""Equations moved about as text, and evaluated by Python itself, so that no test rests on the product's algebra."""

import numpy as np

from mechcad import CurveTracer


def build(*, parts=False, **keys):
    return CurveTracer(**keys).build(parts=parts)


def moved(equation, angle, shift):
    """The same curve, turned about the origin and then shifted."""
    x, y = f"(x - {shift.real})", f"(y - {shift.imag})"
    coordinates = {"x": f"(cos({angle})*{x} + sin({angle})*{y})", "y": f"(cos({angle})*{y} - sin({angle})*{x})"}
    return "".join(coordinates.get(letter, letter) for letter in equation)


def residual(equation, **values):
    left, right = equation.replace("^", "**").split("=")
    return eval(f"({left}) - ({right})", {"sin": np.sin, "cos": np.cos, **values})


def distances(equation, points):
    """The residual over its gradient, which a complex step gives exactly."""
    x, y, step = points.real, points.imag, 1e-30j
    slope = np.hypot(residual(equation, x=x + step, y=y).imag, residual(equation, x=x, y=y + step).imag) / 1e-30
    return abs(residual(equation, x=x, y=y)) / slope


def path(motion, name):
    return motion[f"{name}_x"] + 1j * motion[f"{name}_y"]


def box(points, margin=0.0):
    return [
        points.real.min() - margin,
        points.imag.min() - margin,
        points.real.max() + margin,
        points.imag.max() + margin,
    ]
