"""Where a function is not smooth: jumps in its derivatives, the corners of a path, and its cusps.

`Curve` offers these as methods. They are here for functions that are not curves, such as a cam's lift.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import SAMPLE_COUNT, roots, sample_parameters

SMOOTH_TURN = 1e-6
"""Computed geometry that turns by less than this many radians at a join is smooth there: the rest is rounding."""

CORNER_TURN = 1e-3
"""A user's curve has a corner where it turns by more than this many radians. Drawings are rounded to about that."""

_MAX_STEP = 1e-7  # from a break to where a one-sided limit is taken: short, yet well above rounding error
_MIN_JUMP = 1e-5  # as a fraction of a derivative's greatest size; a fitted spline's joins are smoother than this
_MIN_KNOT_JUMP = 1e-6  # the same fraction, for a jump that is searched for between the breaks
_ROUNDING = 1e-9  # a jump of less than this is rounding error, even in a derivative that is otherwise zero
_STEADY_BIAS = 1e-12  # as a fraction of the usual velocity times acceleration: just above rounding error
_KNOT_SAMPLES = 16384  # enough for one step to hold only one knot of a spline that was drawn in CAD


@dataclass(frozen=True, eq=False)
class Discontinuities:
    """The parameters at which one derivative jumps, and by how much it rises at each."""

    at: Array
    rise: Array

    def __len__(self) -> int:
        return len(self.at)

    @property
    def largest_at(self) -> float:
        """The parameter of the largest jump."""
        return float(self.at[abs(self.rise).argmax()])


def discontinuities(function: Function, breaks: Array, order: int, *, repeats: bool) -> list[Discontinuities]:
    """The jumps at the breaks, in the function and in each derivative up to `order`.

    A function that `repeats` must take any parameter, and its first break is tested too.
    """
    joins = slice(0 if repeats else 1, None)
    widths = np.diff(breaks)
    at = breaks[:-1][joins]
    step = np.minimum(np.minimum(widths, np.roll(widths, 1)) / 4, _MAX_STEP)[joins]
    before = function(at - step, order + 1)
    after = function(at + step, order + 1)
    samples = function(np.linspace(breaks[0], breaks[-1], 181), order)
    found = []
    for k in range(order + 1):
        smooth_change = step * (after.d(k + 1) + before.d(k + 1))
        rise = after.d(k) - before.d(k) - smooth_change
        sizes = abs(samples.d(k))
        greatest = np.max(sizes[np.isfinite(sizes)], initial=0)
        jumps = abs(rise) > _MIN_JUMP * greatest + abs(smooth_change) / 20 + _ROUNDING
        found.append(Discontinuities(at[jumps], rise[jumps]))
    return found


def limit_step(breaks: Array) -> float:
    """How far from a break its one-sided limits are taken."""
    return float(_MAX_STEP * np.diff(breaks).min())


def one_sided_limits(
    function: Function, breaks: Array, order: int, *, repeats: bool, step: float | None = None
) -> tuple[Array, Jet, Jet]:
    """The breaks at which two spans join, and the function just before each of them and just after.

    Breaks that were found by a search are less exact, and may need a longer `step` than `limit_step`.
    """
    at = breaks[:-1] if repeats else breaks[1:-1]
    step = step or limit_step(breaks)
    return at, function(at - step, order), function(at + step, order)


def turn_between(arriving: Array, leaving: Array) -> Array:
    """The angle from one direction to another, positive to the left. Both are complex numbers of any size."""
    return np.asarray(np.angle(leaving * arriving.conj()))


def speed_extrema(path: Function, breaks: Array, count: int = SAMPLE_COUNT, usual_speed: float = 0.0) -> Array:
    """The parameters at which a plane path is slowest or fastest: the roots of velocity dot acceleration.

    Where the speed is constant, rounding gives a root at every sample. Stating the `usual_speed` leaves those out.
    """
    bias = float(_STEADY_BIAS * usual_speed**2 / (breaks[-1] - breaks[0]))

    def velocity_dot_acceleration(t: Array, order: int) -> Jet:
        velocity = path(t, order + 2).derivative()
        return (velocity.derivative() * velocity.conj()).real + bias

    return roots(velocity_dot_acceleration, breaks, count)


def knots(function: Function, breaks: Array, order: int, size: float) -> Array:
    """The parameters between the breaks at which the derivative of this order jumps, as at a spline's knots.

    The trapezium rule misses a jump by as much however short the step, so each step is halved toward its worse
    half. `size` is the scale of the function's values.
    """
    t = sample_parameters(breaks, _KNOT_SAMPLES)
    low, high = t[:-1], t[1:]
    threshold = _MIN_KNOT_JUMP * abs(function(t, order).d(order)).max() + _ROUNDING * size / (t[-1] - t[0]) ** order
    for _ in range(40):
        ends = np.array([low, (low + high) / 2, high])
        jet = function(ends, order + 1)
        slopes = jet.d(order + 1)
        trapezia = (slopes[1:] + slopes[:-1]) / 2 * np.diff(ends, axis=0)
        errors = abs(np.diff(jet.d(order), axis=0) - trapezia)
        worse_halves = np.where(errors[0] > errors[1], ends[:2], ends[1:])
        low, high = worse_halves[:, errors.max(axis=0) > threshold]
        if not len(low):
            break
    return np.asarray(high)
