"""A quantity of a mechanism. It is declared once, and its columns, plot, extremes and units follow."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from mechcad.geometry.calculus import composed, evaluate_at
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.model.input import Axis, Input
from mechcad.model.units import LENGTH, Dimension, with_unit

RATE_NAMES = ("", "velocity", "acceleration", "jerk")
"""By the order of the derivative."""

Extremum = Literal["min", "max", "peak", "size"]


@dataclass(frozen=True)
class Dynamic:
    """A quantity that depends on how fast the input moves, as an inertia force does.

    `compute` takes the input as a jet in time, which holds its velocity and acceleration.
    """

    compute: Callable[[Jet], Array]


def values_only(compute: Callable[[Array], Array]) -> Function:
    """For a quantity whose derivatives are not known, such as a pressure angle. It can have no rates."""
    return lambda inputs, order: Jet([compute(inputs)])


@dataclass(frozen=True, eq=False)
class Quantity:
    """A name, a dimension and a function of the input, in radians and millimetres.

        lift = Quantity("lift", LENGTH, law)
        quantities = [lift.plotted("Lift"), lift.rate(1, "velocity").with_extremes("peak")]

    These give the columns `lift_mm` and `velocity_mm_s`, a plot, and the figure `max_velocity_mm_s`.
    """

    name: str
    dimension: Dimension
    function: Function | Dynamic
    _: KW_ONLY
    axis: Axis | None = None
    """Where an output joins the ground, if it is a rotation about a fixed axis or a travel along one."""
    is_point: bool = False
    """Whether the function gives complex points, or rows of x, y and z."""
    order: int = 0
    """Which rate of the function this is."""
    is_magnitude: bool = False
    has_column: bool = True
    plot: str = ""
    label: str = ""
    limits: tuple[float, ...] = ()
    extremes: tuple[Extremum, ...] = ()
    bounded: bool = True

    @classmethod
    def point(cls, name: str, path: Function) -> Quantity:
        """A point, with the columns `NAME_x`, `NAME_y` and in space `NAME_z`. Its rates are `NAME_vx` and so on."""
        return cls(name, LENGTH, path, is_point=True)

    def rate(self, order: int, name: str = "") -> Quantity:
        """The velocity (1), acceleration (2) or jerk (3), as `NAME_velocity` unless it is given another name."""
        suffix = "" if self.is_point or not order else f"_{RATE_NAMES[order]}"
        return Quantity(name or self.name + suffix, self.dimension, self.function, is_point=self.is_point, order=order)

    def magnitude(self, name: str) -> Quantity:
        """The size of a point's velocity or acceleration."""
        return Quantity(name, self.dimension, self.function, order=self.order, is_magnitude=True)

    def plotted(self, title: str, label: str = "", limits: Sequence[float] = ()) -> Quantity:
        """Quantities with one title share a plot. `label` names this one's line, and `limits` are in its unit."""
        return replace(self, plot=title, label=label, limits=tuple(limits))

    def with_extremes(self, *extremes: Extremum, bounded: bool = True) -> Quantity:
        """Asks for figures. One that is not `bounded` has no value, as with the acceleration at a jump in velocity.

        "min" and "max" give `min_` and `max_` before the column's name. "peak" gives `max_`, of the absolute value.
        "size" gives the `NAME_width_mm` and `NAME_height_mm` of a plane point's path.
        """
        return replace(self, extremes=extremes, bounded=bounded)

    def without_column(self) -> Quantity:
        """For a quantity that only has a plot or figures."""
        return replace(self, has_column=False)

    def driven_by(self, law: Function) -> Quantity:
        """The same quantity, when the input is this function of a shaft's angle."""
        own = self.function
        if isinstance(own, Dynamic):
            return replace(self, function=Dynamic(lambda shaft: own.compute(evaluate_at(law, shaft))))
        return replace(self, function=composed(own, law))

    def unit(self, input: Input) -> str:
        return input.rate_unit(self.dimension.unit, self.order)

    def column(self, input: Input) -> str:
        """The name of the column, for any quantity but a point."""
        return with_unit(self.name, self.unit(input))

    def columns(self, input: Input, values: Array) -> dict[str, Array]:
        if self.is_point:
            return point_columns(self.name, values, RATE_NAMES[self.order][:1])
        return {self.column(input): values}


def evaluate(quantities: Sequence[Quantity], input: Input, at: Array) -> list[Array]:
    """Each quantity's values in its own unit, at a row of inputs. A value that does not exist is NaN.

    A function is evaluated once for all its rates, and those that need most derivatives go first, so that a kind
    can share one solution among them.
    """
    jets: dict[int, Jet] = {}
    with np.errstate(all="ignore"):
        for quantity in sorted(quantities, key=lambda quantity: -quantity.order):
            if id(quantity.function) not in jets:
                jets[id(quantity.function)] = _jet(quantity, input, at)
        return [_values(quantity, jets[id(quantity.function)], input, at) for quantity in quantities]


def _jet(quantity: Quantity, input: Input, at: Array) -> Jet:
    if isinstance(quantity.function, Dynamic):
        return Jet([quantity.function.compute(input.in_time(at))])
    return quantity.function(at, quantity.order)


def _values(quantity: Quantity, jet: Jet, input: Input, at: Array) -> Array:
    values = jet.d(quantity.order) * (quantity.dimension.factor * input.rate**quantity.order)
    if quantity.is_magnitude:
        values = abs(values) if values.ndim == 1 else np.linalg.norm(values, axis=1)
    if quantity.order and input.dead_points:
        values[input.at_dead_point(at)] = np.nan
    return np.asarray(values)


def point_columns(name: str, points: Array, rate: str = "") -> dict[str, Array]:
    """The columns of complex points, or of rows of x, y and z. `rate` is "v" or "a" for their rates."""
    if points.ndim == 1:
        points = np.column_stack([points.real, points.imag])
    points = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.nan)
    return {f"{name}_{rate}{axis}": column for axis, column in zip("xyz", points.T, strict=False)}


@dataclass(frozen=True, eq=False)
class Plot:
    """Named series against the input, each in its reported unit. NaN leaves a gap, and `view` fixes the y axis."""

    title: str
    unit: str
    inputs: Array
    series: Mapping[str, Array]
    limits: tuple[float, ...] = ()
    view: tuple[float, float] | None = None
