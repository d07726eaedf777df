"""The motion of each link of a chain, against the parameter of the guide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.calculus import inverse, polynomial, rescaled
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import grid, merged, minimum
from mechcad.inputs.formula import compile_formula
from mechcad.linkages.frenet.guide import STILL, Guide, still_spans
from mechcad.linkages.frenet.tangent import Tangent
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.frenet.design import ChainLink

_MOST_TURNS = 500


@dataclass(frozen=True, eq=False)
class Link:
    """`path` is that of its first joint, and `first` the value of `s` where that path starts.

    `length` and `angle` are functions of `s`. All else is a function of the guide's parameter.
    """

    name: str
    spec: ChainLink
    path: Curve
    first: float
    length: Function
    angle: Function
    breaks: Array

    def frame(self, t: Array, order: int) -> tuple[Pose, Jet]:
        """The Frenet frame of the path, and the distance `s` along it."""
        point = self.path.jet(t, order + 1)
        velocity = point.derivative()
        heading = self._tangent.angle(t, velocity)
        s = (velocity * (-heading).cis()).real.integral(self.path.arc_length(t, 0).value + self.first)
        return Pose(point.truncated(order), heading), s.truncated(order)

    def state(self, t: Array, order: int) -> tuple[Pose, Jet]:
        """The link's pose, with its origin at the first joint, and its length."""
        frame, s = self.frame(t, order)
        angle, length = (function(s.value, order).compose(s) for function in (self.angle, self.length))
        return Pose(frame.origin, frame.angle + angle), length

    @cached_property
    def _tangent(self) -> Tangent:
        return Tangent(self.path)

    @cached_property
    def motion(self) -> Motion:
        return Motion(lambda t, order: self.state(t, order)[0], self.breaks)

    @cached_property
    def end(self) -> Curve:
        """The path of the second joint, with a break wherever it stops."""

        def points(t: Array, order: int) -> Jet:
            pose, length = self.state(t, order)
            return pose.carry(length)

        path = Curve(points, self.breaks)
        return path.with_breaks(path.cusps(STILL))

    def contact(self, t: Array) -> Array:
        """How far along the link its line touches its envelope; NaN where the link does not turn."""
        pose, length = self.state(t, 1)
        rate, sideways = pose.angle.d(1), (pose.origin.d(1) * np.exp(-1j * pose.angle.value)).imag
        return np.where(abs(rate) * (length.value + 1) > 10 * STILL, -sideways / rate, np.nan)

    def touches(self, t: Array) -> Array:
        """Whether that place lies on the link itself."""
        along, (back, on) = self.contact(t), self.spec.extend
        return np.asarray((along >= -back - 1e-9) & (along <= self.state(t, 0)[1].value + on + 1e-9))


def chain_links(specs: Sequence[ChainLink], guide: Guide, units: Units) -> list[Link]:
    path, first, links = guide.path, guide.start, list[Link]()
    for k, spec in enumerate(specs):
        key, name = f"links.{k}", ascii_uppercase[k : k + 2]
        if len(still := still_spans(path)):
            where = "from s = {} to {}".format(*map(units.length, guide.distances(still[0]).round(6) + 0))
            raise DesignError(f"{name[0]} stands still {where}, so it has no tangent to measure this link from", key)
        ends, unit = (first, first + path.length), units.millimetres
        length, length_kinks = _of_distance(spec.length, ends, unit, unit, f"{key}.length")
        stated_angle = spec.angle if isinstance(spec.angle, str) else np.radians(spec.angle)
        angle, angle_kinks = _of_distance(stated_angle, ends, unit, 1.0, f"{key}.angle")
        shortest = minimum(lambda s, length=length: length(s, 0).value, length_kinks)  # type: ignore[misc]
        if shortest.value < -1e-9:
            where = f"{units.length(shortest.value)} at s = {units.length(shortest.at)}"
            raise DesignError(f"must not be negative, and is {where}", f"{key}.length")
        if (turns := abs(np.diff(angle(grid(angle_kinks), 0).value)).sum() / TURN) > _MOST_TURNS:
            problem = f"turns the link {turns:.0f} times, and the most is {_MOST_TURNS}"
            raise DesignError(f"{problem}; a formula gives radians, so write degrees as radians(...)", f"{key}.angle")
        kinks = np.concatenate([length_kinks[1:-1], angle_kinks[1:-1]]) - first
        breaks = merged(path.breaks, inverse(path.arc_length, path.breaks)(kinks, 0).value)
        links.append(Link(name, spec, path, first, length, angle, breaks))
        path, first = links[-1].end, 0.0
    return links


def _of_distance(
    stated: float | str, ends: tuple[float, float], unit: float, factor: float, key: str
) -> tuple[Function, Array]:
    """A constant, or `factor` times a formula in the design's unit, as a function of millimetres; and its kinks."""
    if not isinstance(stated, str):
        return polynomial([stated]), np.array(ends)
    function, kinks = compile_formula(stated, "s", ends[0] / unit, ends[1] / unit, key)
    return rescaled(function, unit, factor), kinks * unit
