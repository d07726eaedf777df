"""The one vocabulary of curves that every kind of design uses."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mechcad.errors import DesignError
from mechcad.geometry import shapes
from mechcad.geometry.calculus import rescaled
from mechcad.geometry.curve import Curve
from mechcad.geometry.search import grid, merged
from mechcad.inputs.file_curve import FileCurve
from mechcad.inputs.formula import Constant, compile_formula, formula_in
from mechcad.model.context import Context
from mechcad.model.spec import LARGEST, Length, Number, Point, Spec, tagged

_MOST_TURNS = 1000


class Line(Spec):
    """An endless straight line."""

    type: Literal["line"] = "line"
    point: Point = (0.0, 0.0)
    """A point on it."""
    angle: Number = 0.0
    """Its direction, from the x axis."""

    def curve(self, context: Context, key: str) -> Curve:
        return shapes.line(complex(*self.point), np.radians(self.angle))


class Circle(Spec):
    """A circle, anticlockwise from its rightmost point."""

    type: Literal["circle"] = "circle"
    radius: Length
    """Its radius."""
    center: Point = (0.0, 0.0)
    """Its centre."""

    def curve(self, context: Context, key: str) -> Curve:
        return shapes.circle(self.radius, complex(*self.center))


class Ellipse(Spec):
    """An ellipse, anticlockwise from the end of `a`."""

    type: Literal["ellipse"] = "ellipse"
    a: Length
    """The semi-axis along x."""
    b: Length
    """The semi-axis along y."""
    center: Point = (0.0, 0.0)
    """Its centre."""
    angle: Number = 0.0
    """Turns it about its centre."""

    def curve(self, context: Context, key: str) -> Curve:
        return shapes.ellipse(self.a, self.b).placed(np.exp(1j * np.radians(self.angle)), complex(*self.center))


class Polar(Spec):
    """A radius for each direction."""

    type: Literal["polar"] = "polar"
    r: Annotated[str, formula_in("theta")]
    """A formula in `theta`, which is in radians."""
    range: tuple[Number, Number] = (0.0, 360.0)
    """The first and last direction, in degrees."""
    center: Point = (0.0, 0.0)
    """The point that the radius is measured from."""

    def curve(self, context: Context, key: str) -> Curve:
        start, end = np.radians(_rising(self.range, key))
        curve = shapes.polar(*compile_formula(self.r, "theta", start, end, f"{key}.r"))
        return _sound(curve.placed(context.units.millimetres, complex(*self.center)), key)


class Parametric(Spec):
    """Both coordinates as formulas."""

    type: Literal["parametric"] = "parametric"
    x: Annotated[str, formula_in("t")]
    """A formula in `t`."""
    y: Annotated[str, formula_in("t")]
    """A formula in `t`."""
    range: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The first and last value of `t`. Each may be a formula, such as "2*pi"."""

    def curve(self, context: Context, key: str) -> Curve:
        start, end = _rising(self.range, key)
        x, x_breaks = compile_formula(self.x, "t", start, end, f"{key}.x")
        y, y_breaks = compile_formula(self.y, "t", start, end, f"{key}.y")
        curve = Curve.over(lambda t, order: x(t, order) + y(t, order) * 1j, merged(x_breaks, y_breaks))
        return _sound(curve.placed(context.units.millimetres), key)


class Natural(Spec):
    """A curve given by its curvature along its length."""

    type: Literal["natural"] = "natural"
    curvature: Annotated[str, formula_in("s")]
    """A formula in `s`, the distance from the start. Positive turns left."""
    length: Length
    """The curve's whole length."""
    start: Point = (0.0, 0.0)
    """Its first point."""
    heading: Number = 0.0
    """Its direction there, from the x axis."""

    def curve(self, context: Context, key: str) -> Curve:
        unit = context.units.millimetres
        bend, breaks = compile_formula(self.curvature, "s", 0, self.length / unit, f"{key}.curvature")
        if abs(bend(grid(breaks), 0).value).mean() * breaks[-1] > 2 * np.pi * _MOST_TURNS:
            raise DesignError(
                f"turns the curve more than {_MOST_TURNS} times; it is 1 over a radius", f"{key}.curvature"
            )
        return shapes.natural(
            rescaled(bend, unit, 1 / unit),
            breaks * unit,
            complex(*self.start),
            np.radians(self.heading),
        )


CurveSpec = Annotated[
    Line | Circle | Ellipse | Polar | Parametric | Natural | FileCurve,
    Field(discriminator="type"),
    tagged(Line, Circle, Ellipse, Polar, Parametric, Natural, FileCurve),
]
"""The type of any key that holds a curve. `spec.curve(context, key)` gives the curve, in millimetres."""


def _rising(ends: tuple[float, float], key: str) -> tuple[float, float]:
    if ends[1] - ends[0] < 1e-9:
        raise DesignError(
            f"must run from a smaller value to a larger one, not from {ends[0]:g} to {ends[1]:g}", f"{key}.range"
        )
    return ends


def _sound(curve: Curve, key: str) -> Curve:
    points = curve(grid(curve.breaks))
    if abs(points - points[0]).max() < 1e-9:
        raise DesignError("is a single point, not a curve", key)
    if abs(points).max() > LARGEST:
        raise DesignError("reaches more than a kilometre from the origin", key)
    return curve
