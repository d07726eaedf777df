"""A follower on a turning cam: where they touch, how steeply, and the surface that this asks for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechcad.cams.follower import Guide
from mechcad.cams.laws import Law
from mechcad.geometry import shapes
from mechcad.geometry.curve import Curve, curvature
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import INSIDE


@dataclass(frozen=True, eq=False)
class Contact:
    """Each array is for the same cam angles. Points and normals are in the fixed frame.

    `radius` is the surface's radius of curvature where it is convex, negative where it is undercut, and
    infinite elsewhere; `hollow` is the radius where it is concave. `gain` is how far the contact moves along
    its normal for a unit of lift, and `along_face` is its x in the follower's frame.
    """

    point: Array
    pressure_angle: Array
    radius: Array
    hollow: Array
    gain: Array
    along_face: Array


def contact(guide: Guide, sense: int, angles: Array, position: Jet) -> Contact:
    """`sense` is 1 for an anticlockwise cam and -1 for a clockwise one. `position` is of order 2."""
    pose, turn = guide.pose(position), np.exp(1j * sense * angles)
    seen = pose.relative_to(Pose(Jet.constant(0j, 2), Jet.variable(angles, 2) * sense))
    facing = np.exp(1j * pose.angle.value)
    if guide.flat:
        touch, rate = seen.line_contact(0, 0), seen.angle.d(1)
        point, normal = touch.value * turn, 1j * facing
        radius = np.where(rate * sense < 0, -(touch.d(1) * turn / facing).real / rate, -np.inf)
        hollow, travel = np.full(angles.shape, np.inf), guide.travel(point)
    else:
        velocity, bend = seen.origin.d(1), -sense * curvature(seen.origin)
        normal = 1j * sense * turn * velocity / abs(velocity)
        point, travel = pose.origin.value - guide.radius * normal, guide.travel(pose.origin.value)
        radius = np.where(bend > 0, 1 / bend - guide.radius, np.inf)
        hollow = np.where(bend < 0, guide.radius - 1 / bend, np.inf)
    lean = normal * travel.conj()
    return Contact(
        point, sense * np.angle(lean), radius, hollow, lean.real, ((point - pose.origin.value) / facing).real
    )


def rest_position(guide: Guide, base_radius: float) -> float:
    """The position of a follower that rests on the base circle."""
    return float(guide.position_at(Jet.constant(base_radius + guide.radius, 0)).value)


@dataclass(frozen=True, eq=False)
class Drive:
    """A cam that turns in `sense`, and its follower, whose position is `rest` plus the lift."""

    guide: Guide
    sense: int
    lift: Law
    rest: float

    @cached_property
    def spin(self) -> Motion:
        return Motion.turning(self.sense)

    @cached_property
    def follower(self) -> Motion:
        return Motion(lambda t, order: self.guide.pose(self.lift(t, order) + self.rest), self.lift.breaks)

    def contact(self, angles: Array, lift: Jet | None = None) -> Contact:
        """`lift` saves finding it again, if it is already known there to order 2."""
        known = self.lift(angles, 2) if lift is None else lift.truncated(2)
        return contact(self.guide, self.sense, angles, known + self.rest)

    def pitch_curve(self) -> Curve:
        """The path of the roller's centre, seen from the cam."""
        return self.follower.relative_to(self.spin).path()

    def surface(self) -> Outline:
        """The follower's inner envelope, seen from the cam. Where the cam is undercut it has loops."""
        seen = self.follower.relative_to(self.spin)
        envelope = (
            seen.line_envelope(0, 0) if self.guide.flat else seen.circle_envelope(0, self.sense * self.guide.radius)
        )
        spans = np.array(list(pairwise(envelope.breaks)))
        starts, ends = envelope(spans + np.diff(spans) * [INSIDE, -INSIDE]).T
        centers, pieces = seen.path()(spans[:, 1]), []
        for piece, end, following, center in zip(envelope.pieces(), ends, np.roll(starts, -1), centers, strict=True):
            pieces.append(piece)
            # Where the velocity jumps, so does the contact, and the follower's own shape fills the gap.
            if abs(following - end) > 1e-5 and self.guide.radius:
                pieces.append(shapes.arc(center, end, float(np.angle((following - center) / (end - center)))))
            elif abs(following - end) > 1e-5:
                pieces.append(shapes.segment(end, following))
        return Outline(pieces)
