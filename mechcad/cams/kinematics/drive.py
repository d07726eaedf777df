"""A follower on a moving cam: where they touch, how steeply, and the surface that this asks for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechcad.cams.kinematics.followers import Guide
from mechcad.cams.motion.lift import Lift
from mechcad.geometry import shapes
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.search import INSIDE


@dataclass(frozen=True)
class CamMotion:
    """A cam's steady motion, for a unit of input: it turns by `spin` about the origin, or slides by `drift` along x."""

    spin: float = 0.0
    drift: float = 0.0

    @property
    def sense(self) -> int:
        """1 if a surface above the cam moves to the left, as on an anticlockwise disc; otherwise -1."""
        return 1 if self.spin > self.drift else -1

    def pose(self, inputs: Array, order: int) -> Pose:
        moved = Jet.variable(inputs, order)
        return Pose(moved * complex(self.drift), moved * self.spin)

    def on_cam(self, points: Array, inputs: Array) -> Array:
        """Fixed points in the cam's own frame."""
        return np.asarray((points - self.drift * inputs) * np.exp(-1j * self.spin * inputs))


@dataclass(frozen=True, eq=False)
class CamContact:
    """Each array is for the same inputs. `point` is in the fixed frame.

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


def rest_position(guide: Guide, base_radius: float) -> float:
    """The position of a follower that rests on a disc's base circle."""
    return float(guide.position_at(Jet.constant(base_radius + guide.radius, 0)).value)


@dataclass(frozen=True, eq=False)
class CamFollowerPair:
    """One surface of a cam, and its follower, whose position is `rest` plus the lift.

    `side` is 1 for a surface inside or under the follower's path, and -1 for the far wall of a groove. A negative
    `rest` puts the follower beyond the shaft, as the return roller of a conjugate pair is. The guide's roller is a
    gauge that just touches the surface: the real one is smaller in radius by `gap`.
    """

    guide: Guide
    feed: CamMotion
    lift: Lift
    rest: float
    side: int = 1
    gap: float = 0.0

    @property
    def roller(self) -> float:
        return self.guide.radius - self.gap

    @property
    def push(self) -> int:
        """1 if this surface raises the follower, and -1 if it brings it back."""
        return self.side if self.rest > 0 else -self.side

    @cached_property
    def cam(self) -> Motion:
        return Motion(self.feed.pose, self.lift.breaks)

    @cached_property
    def follower(self) -> Motion:
        return Motion(lambda t, order: self.guide.pose(self.lift(t, order) + self.rest), self.lift.breaks)

    def contact(self, inputs: Array, lift: Jet | None = None) -> CamContact:
        """`lift` saves finding it again, if it is already known there to order 2."""
        guide, spin, hand = self.guide, self.feed.spin, self.side * self.feed.sense
        pose = guide.pose((self.lift(inputs, 2) if lift is None else lift.truncated(2)) + self.rest)
        origin, facing = pose.origin.value, np.exp(1j * pose.angle.value)
        slip = pose.origin.derivative() - pose.origin * (1j * spin) - self.feed.drift  # the velocity over the cam
        if guide.flat:
            turning, across = pose.angle.derivative() - spin, slip * (-pose.angle).cis()
            along = -across.imag / turning  # the face touches where it only slides
            point, normal = origin + facing * along.value, 1j * facing
            radius = np.where(turning.value * hand < 0, -(across.real.value + along.d(1)) / turning.value, -np.inf)
            hollow, travel = np.full(origin.shape, np.inf), guide.travel(point)
        else:
            speed = abs(slip.value)
            bend = hand * (spin - (slip.d(1) / slip.value).imag) / speed
            normal = slip.value * (1j * hand / speed)
            point, travel = origin - guide.radius * normal, guide.travel(origin)
            radius = np.where(bend > 1e-12, 1 / bend - guide.radius, np.inf)
            hollow = np.where(bend < -1e-12, guide.radius - 1 / bend, np.inf)
        lean = normal * travel.conj() * self.push
        along_face = ((point - origin) * facing.conj()).real
        return CamContact(point, self.feed.sense * np.angle(lean), radius, hollow, lean.real, along_face)

    def points(self, inputs: Array, touch: CamContact) -> dict[str, Array]:
        """The contact in the fixed frame, and in the cam's."""
        return {"contact": touch.point, "surface": self.feed.on_cam(touch.point, inputs)}

    def seats(self) -> Array:
        """The roller's centres, seen from the cam, where the velocity jumps and its own shape makes the surface."""
        knocks = self.lift.steps[1]
        return self.pitch_curve()(knocks.at) if knocks and self.guide.radius else np.zeros(0, complex)

    def pitch_curve(self) -> Curve:
        """The path of the roller's centre, seen from the cam."""
        return self.follower.relative_to(self.cam).path()

    def surface(self) -> list[Curve]:
        """The follower's envelope, seen from the cam, in smooth pieces. Where the cam is undercut it has loops."""
        seen, radius = self.follower.relative_to(self.cam), self.guide.radius
        hand = self.side * self.feed.sense
        envelope = seen.line_envelope(0, 0) if self.guide.flat else seen.circle_envelope(0, hand * radius)
        spans = np.array(list(pairwise(envelope.breaks)))
        starts, ends = envelope(spans + np.diff(spans) * [INSIDE, -INSIDE]).T
        following = np.append(starts[1:], starts[0] if self.lift.repeats else ends[-1])
        pieces = []
        for piece, end, start in zip(envelope.pieces(), ends, following, strict=True):
            pieces.append(piece)
            # Where the velocity jumps, so does the contact, and the follower's own shape fills the gap.
            if abs(start - end) > 1e-5 and radius:
                center = complex(seen.path()(piece.end))
                pieces.append(shapes.arc(center, end, float(np.angle((start - center) / (end - center)))))
            elif abs(start - end) > 1e-5:
                pieces.append(shapes.segment(end, start))
        return pieces
