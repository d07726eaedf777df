"""The stretch of the guide that the first joint covers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.calculus import composed, inverse, polynomial
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.inputs.file_curve import FileCurve
from mechcad.model.context import Context
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.frenet.design import FrenetChain

STILL = 1e-7
"""A point that moves slower than this, for a unit speed along the guide, stands still."""

_HIGHEST_DEGREE = 5


@dataclass(frozen=True, eq=False)
class Guide:
    """A goes along `path`, from the distance `start` to `end`.

    The path keeps the curve's own parameter, scaled to a mean speed of 1: unlike the distance, it is smooth at a cusp.
    """

    path: Curve
    start: float
    end: float

    @classmethod
    def of(cls, design: FrenetChain, context: Context) -> Guide:
        curve = design.guide.curve(context, "guide")
        start, end = _range(design, curve, context.units)
        if not curve.bounded:
            return cls(curve.between(start, end), start, end)
        # Each link takes one more derivative of the guide, and so brings out the knots of a spline.
        orders = range(1, min(len(design.links) + 1, _HIGHEST_DEGREE) + 1)
        jumps = [curve.knots(order) for order in orders if isinstance(design.guide, FileCurve)]
        curve = curve.with_breaks(*jumps)
        curve = curve.with_breaks(curve.cusps(STILL))
        laps = np.floor(np.array([start, end]) / curve.length + [1e-12, -1e-12]) * curve.closed
        ends = inverse(curve.arc_length, curve.breaks)([start, end] - laps * curve.length, 0).value
        path = curve.between(*(ends + laps * (curve.end - curve.start)))
        scale = (end - start) / (path.end - path.start)
        path = Curve(composed(path.function, polynomial([0, 1 / scale])), path.breaks * scale)
        if len(still_spans(path)):
            raise DesignError("stands still for some of its range, and has no tangent there; leave that out", "guide")
        return cls(path, start, end)

    def distances(self, t: Array) -> Array:
        return np.asarray(self.path.arc_length(t, 0).value + self.start)

    def speeds(self, t: Array) -> Array:
        return np.asarray(abs(self.path.jet(t, 1).d(1)))

    def parameters(self, distances: Array) -> Array:
        return self._inverse(distances - self.start, 0).value

    def clock(self, distances: Array, speed: float) -> Jet:
        """The parameter with two derivatives in time, which are NaN at a cusp."""
        t = self.parameters(distances)
        with np.errstate(all="ignore"):
            clock = (self.path.arc_length(t, 2) / speed).inverse(t)
        return Jet([t, *(np.where(self.speeds(t) > STILL**0.5, term, np.nan) for term in clock.terms[1:])])

    @cached_property
    def _inverse(self) -> Function:
        return inverse(self.path.arc_length, self.path.breaks)


def still_spans(path: Curve) -> Array:
    """Rows of the first and last parameter of each span over which a path does not move."""
    spans = np.column_stack([path.breaks[:-1], path.breaks[1:]])
    speeds = abs(path.jet(np.linspace(spans[:, 0], spans[:, 1], 9)[1:-1], 1).d(1)).max(axis=0)
    return np.asarray(spans[(speeds < STILL) & (np.diff(path.breaks) > 1e-4 * np.ptp(path.breaks))])


def _range(design: FrenetChain, curve: Curve, units: Units) -> tuple[float, float]:
    if not curve.bounded and design.range is None:
        raise DesignError("is missing; a line has no ends, so say how far A goes along it, as in [0, 100]", "range")
    if design.laps > 1 and not curve.closed:
        raise DesignError("needs a closed guide, and this one does not end where it starts", "laps")
    start, end = design.range or (0.0, design.laps * curve.length)
    if end - start < 1e-6:
        raise DesignError("must run from a smaller distance to a larger one", "range")
    if curve.closed and end - start > 100 * curve.length * (1 + 1e-9):
        raise DesignError("goes more than 100 times round the guide", "range")
    if curve.bounded and not curve.closed and not 0 <= start < end <= curve.length * (1 + 1e-9):
        raise DesignError(f"must lie on the guide, from 0 to {units.at_most(curve.length)}", "range")
    return start, end
