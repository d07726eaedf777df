"""A closed chain and its equations. The unknowns are the angles of its revolute joints, 0 in the given pose.

Link k lies between joints k and k + 1. The loop is cut at its ball, and each half is followed from the ground.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.spatial.joints import LEAST_CROSSING, BallJoint, Joint, RevoluteJoint, TouchJoint
from mechcad.spatial.vectors import carried, components, cross, direction, dot, norm, product, turned, turning, unit

_NOMINAL_SIZE = 100.0  # of a spherical chain whose joints are all given at its centre


@dataclass(frozen=True, eq=False)
class SpatialLine:
    point: Array
    direction: Array


@dataclass(frozen=True, eq=False)
class LeverContact:
    """Where levers touch, their common normal, and how far along each lever that is from the given contact."""

    point: Jet
    normal: Jet
    along: tuple[Jet, Jet]


@dataclass(frozen=True, eq=False)
class SpatialChain:
    joints: tuple[Joint, ...]

    @cached_property
    def points(self) -> Array:
        return np.array([joint.point for joint in self.joints])

    @cached_property
    def axes(self) -> Array:
        """A unit vector for each revolute joint, and zero for the others."""
        return direction([joint.axis if isinstance(joint, RevoluteJoint) else (0.0, 0.0, 0.0) for joint in self.joints])

    @cached_property
    def size(self) -> float:
        span = float(np.linalg.norm(self.points[:, None] - self.points, axis=-1).max())
        return span if span > 1e-6 else _NOMINAL_SIZE

    @cached_property
    def center(self) -> Array:
        """The point that is nearest to all the axes."""
        across = np.eye(3) - self.axes[:, :, None] * self.axes[:, None]
        return np.asarray(np.linalg.lstsq(across.sum(axis=0), np.einsum("kij,kj->i", across, self.points))[0])

    @cached_property
    def misses(self) -> Array:
        """The step from each axis to the centre. A spherical chain has none."""
        steps = self.center - self.points
        return np.asarray(steps - self.axes * np.vecdot(steps, self.axes)[:, None])

    def places(self, kind: type[Joint]) -> list[int]:
        """The places in the chain of the joints of one type."""
        return [k for k, joint in enumerate(self.joints) if isinstance(joint, kind)]

    @cached_property
    def hinges(self) -> list[int]:
        return self.places(RevoluteJoint)

    @cached_property
    def cut(self) -> int:
        """The joint at which the loop is cut: the first that is not a revolute, or else the middle one."""
        return min(self.places(BallJoint) + self.places(TouchJoint), default=len(self.joints) // 2)

    @cached_property
    def has_idle_link(self) -> bool:
        """Whether the link after the cut lies between two balls, and so is free to spin."""
        return self.places(BallJoint) == [self.cut, self.cut + 1]

    @cached_property
    def levers(self) -> tuple[SpatialLine, ...]:
        """The centre lines of two touching levers, and none for any other chain."""
        if not isinstance(joint := self.joints[self.cut], TouchJoint):
            return ()
        first, second = direction(joint.levers)
        lift = direction(np.cross(first, second)) * joint.diameter / 2
        return SpatialLine(joint.point - lift, first), SpatialLine(joint.point + lift, second)

    @cached_property
    def _turns(self) -> list[Callable[[Jet], Jet]]:
        return [turning(self.points[k], self.axes[k]) for k in self.hinges]

    def halves(self, angles: Sequence[Jet]) -> tuple[list[Jet], list[Jet]]:
        """The placements of the links before the cut and of those after it, in order, without an idle link."""
        before, after = [self._turns[0](angles[0])], [self._turns[-1](angles[-1])]
        for k in range(1, self.cut):
            before.append(product(before[-1], self._turns[k](angles[k])))
        for k in range(2, len(self.joints) - self.cut - self.has_idle_link):
            after.append(product(after[-1], self._turns[-k](-angles[-k])))
        return before, after[::-1]

    def equations(self, angles: Sequence[Jet]) -> list[Jet]:
        """The gap at the cut, in sizes of the chain."""
        (*_, near), (far, *_) = self.halves(angles)
        joint, point = self.joints[self.cut], self.points[self.cut]
        if isinstance(joint, TouchJoint):
            (a, first), (b, second) = self._placed_levers(near, far)
            gaps = [dot(b - a, unit(cross(first, second))) - joint.diameter]
        elif self.has_idle_link:
            other = self.points[self.cut + 1]
            gaps = [norm(carried(near, point) - carried(far, other)) - float(np.linalg.norm(point - other))]
        elif isinstance(joint, BallJoint):
            gaps = components(carried(near, point) - carried(far, point))
        else:
            apart = product(near, self._turns[self.cut](angles[self.cut])) - far
            gaps = [gap for probe in point + self.size * np.eye(3) for gap in components(carried(apart, probe))]
        return [gap / self.size for gap in gaps]

    def holds(self, angles: Array) -> Array:
        """For rows of angles: false where touching levers have come to lie side by side."""
        if not self.levers:
            return np.ones(angles.shape[:-1], bool)
        (near,), (far,) = self.halves([Jet([angle]) for angle in angles.T])
        (_, first), (_, second) = self._placed_levers(near, far)
        return np.asarray(norm(cross(first, second)).value > np.sin(LEAST_CROSSING))

    def contact(self, near: Jet, far: Jet) -> LeverContact:
        """The foot of the levers' common perpendicular, given the placements of their links."""
        (a, first), (b, second) = self._placed_levers(near, far)
        across = cross(first, second)
        s, t = (dot(cross(b - a, other), across) / dot(across, across) for other in (second, first))
        return LeverContact((a + first * s[..., None] + b + second * t[..., None]) / 2, unit(across), (s, t))

    def _placed_levers(self, near: Jet, far: Jet) -> list[tuple[Jet, Jet]]:
        pairs = zip((near, far), self.levers, strict=True)
        return [(carried(link, lever.point), turned(link, lever.direction)) for link, lever in pairs]
