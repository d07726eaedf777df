"""The motion of each link of a chain, against the distance that the first joint has gone along the guide."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.calculus import inverse, polynomial
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.search import grid, merged, minimum, roots
from mechcad.inputs.formula import function_of
from mechcad.model.context import Context

if TYPE_CHECKING:
    from mechcad.linkages.frenet.design import ChainLink, FrenetChain

STILL = 1e-7
"""A point that moves slower than this, for a unit speed along the guide, stands still."""


@dataclass(frozen=True, eq=False)
class Link:
    """`path` is that of its first joint, and `first` the value of `s` where that path starts.

    `length` and `angle` are functions of `s`. All else is a function of the chain's input.
    """

    name: str
    spec: ChainLink
    path: Curve
    first: float
    length: Function
    angle: Function
    breaks: Array

    def state(self, t: Array, order: int) -> tuple[Pose, Jet]:
        """The link's pose, with its origin at the first joint, and its length."""
        point = self.path.jet(t, order + 1)
        velocity = point.derivative()
        s = abs(velocity).integral(self.path.arc_length(t, 0).value + self.first).truncated(order)
        heading = velocity.angle() + self.angle(s.value, order).compose(s)
        return Pose(point.truncated(order), heading), self.length(s.value, order).compose(s)

    @cached_property
    def motion(self) -> Motion:
        return Motion(lambda t, order: self.state(t, order)[0], self.breaks)

    @cached_property
    def end(self) -> Curve:
        """The path of the second joint, with a break wherever it stops."""

        def points(t: Array, order: int) -> Jet:
            pose, length = self.state(t, order)
            return pose.carry(length)

        def speeding_up(t: Array, order: int) -> Jet:
            velocity = points(t, order + 2).derivative()
            return (velocity.derivative() * velocity.conj()).real

        slowest = roots(speeding_up, self.breaks)
        stops = slowest[abs(points(slowest, 1).d(1)) < STILL]
        return Curve(points, merged(self.breaks, stops if len(stops) < 100 else []))

    def contact(self, t: Array) -> Array:
        """How far along the link its line touches its envelope; NaN where the link does not turn."""
        pose, length = self.state(t, 1)
        rate, sideways = pose.angle.d(1), (pose.origin.d(1) * np.exp(-1j * pose.angle.value)).imag
        return np.where(abs(rate) * (length.value + 1) > STILL / 100, -sideways / rate, np.nan)

    def touches(self, t: Array) -> Array:
        """Whether that place lies on the link itself."""
        along, (back, on) = self.contact(t), self.spec.extend
        return np.asarray((along >= -back - 1e-9) & (along <= self.state(t, 0)[1].value + on + 1e-9))


def chain_links(design: FrenetChain, context: Context) -> list[Link]:
    path = _travelled(design, context)
    first, links = path.start, list[Link]()
    for k, spec in enumerate(design.links):
        key, name = f"links.{k}", ascii_uppercase[k : k + 2]
        if abs(path.jet(grid(path.breaks), 1).d(1)).max() < STILL:
            raise DesignError(f"{name[0]} stands still, so it has no tangent to measure this link from", key)
        ends, unit = (first, first + path.length), context.units.millimetres
        length, length_kinks = _of_distance(spec.length, ends, unit, unit, f"{key}.length")
        stated_angle = spec.angle if isinstance(spec.angle, str) else np.radians(spec.angle)
        angle, angle_kinks = _of_distance(stated_angle, ends, unit, 1.0, f"{key}.angle")
        shortest = minimum(lambda s, length=length: length(s, 0).value, length_kinks)  # type: ignore[misc]
        if shortest.value < -1e-9:
            where = f"{context.units.length(shortest.value)} at s = {context.units.length(shortest.at)}"
            raise DesignError(f"must not be negative, and is {where}", f"{key}.length")
        kinks = np.concatenate([length_kinks[1:-1], angle_kinks[1:-1]]) - first
        breaks = merged(path.breaks, inverse(path.arc_length, path.breaks)(kinks, 0).value)
        links.append(Link(name, spec, path, first, length, angle, breaks))
        path, first = links[-1].end, 0.0
    return links


def _travelled(design: FrenetChain, context: Context) -> Curve:
    """The stretch of the guide that A covers, with the distance along the guide as its parameter."""
    guide = design.guide.curve(context, "guide")
    if not guide.bounded and design.range is None:
        raise DesignError("is missing; a line has no ends, so say how far A goes along it, as in [0, 100]", "range")
    if design.laps > 1 and not guide.closed:
        raise DesignError("needs a closed guide, and this one does not end where it starts", "laps")
    guide = guide.by_arc_length() if guide.bounded else guide
    start, end = design.range or (0.0, design.laps * guide.end)
    if end - start < 1e-6:
        raise DesignError("must run from a smaller distance to a larger one", "range")
    if guide.closed and end - start > 100 * guide.end * (1 + 1e-9):
        raise DesignError("goes more than 100 times round the guide", "range")
    if guide.bounded and not guide.closed and not 0 <= start < end <= guide.end * (1 + 1e-9):
        raise DesignError(f"must lie on the guide, from 0 to {context.units.at_most(guide.end)}", "range")
    return guide.between(start, end)


def _of_distance(
    stated: float | str, ends: tuple[float, float], unit: float, factor: float, key: str
) -> tuple[Function, Array]:
    """A constant, or `factor` times a formula in the design's unit, as a function of millimetres; and its kinks."""
    if not isinstance(stated, str):
        return polynomial([stated]), np.array(ends)
    function, kinks = function_of(stated, "s", ends[0] / unit, ends[1] / unit, key)
    return lambda s, order: function(s / unit, order).compose(Jet.variable(s, order) / unit) * factor, kinks * unit
