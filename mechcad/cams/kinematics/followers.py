"""Where a follower stands for each position along its travel.

A position is a height for a sliding follower, and for a swinging one the angle of its arm from the line that
runs from the pivot to the cam. The follower's own frame has its origin at the roller's centre, the knife's tip
or a point of the flat face, with the face along x and the cam on the side of -y.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Pose


@dataclass(frozen=True)
class Translating:
    """`radius` is 0 for a knife or a flat face."""

    flat: bool
    radius: float
    offset: float

    def pose(self, position: Jet) -> Pose:
        return Pose(position * 1j + self.offset, Jet.constant(0.0, position.order))

    def travel(self, point: Array) -> Array:
        """The velocity of the follower's material at these points, as its position rises at unit rate."""
        return np.full(point.shape, 1j)

    def position_at(self, reach: Jet) -> Jet:
        """The position at which the roller's centre, the tip or the face is this far from the cam's axis."""
        return reach if self.flat else (reach * reach - self.offset**2).sqrt()

    @property
    def reaches(self) -> tuple[float, float]:
        """The least and greatest distance from the axis that it can take."""
        return 0.0 if self.flat else abs(self.offset), np.inf

    @property
    def lever(self) -> float:
        """How far the tip moves for a unit of position."""
        return 1.0

    def farthest_start(self, stroke: float) -> float:
        """The greatest distance from the axis from which it can still rise by `stroke`."""
        return np.inf

    def track(self) -> Arcs:
        """The line that the follower's origin runs along."""
        return Arcs(np.array(complex(self.offset)), np.array(1j), np.array(0.0), np.array(1.0))

    def position_on(self, point: Array) -> Array:
        """The position that puts the follower's origin, or its flat face, on a point."""
        return point.imag


@dataclass(frozen=True)
class Oscillating:
    """As `Translating`. A rising position turns the arm clockwise, away from the cam, which lies along `-datum`."""

    flat: bool
    radius: float
    pivot: complex
    datum: complex
    arm: float
    face_offset: float

    def pose(self, position: Jet) -> Pose:
        angle = float(np.angle(self.datum)) - position
        return Pose(self.pivot - angle.cis() * complex(self.arm, self.face_offset), angle)

    def travel(self, point: Array) -> Array:
        return -1j * (point - self.pivot)

    def position_at(self, reach: Jet) -> Jet:
        distance = abs(self.pivot)
        if self.flat:
            return ((reach + self.face_offset) / distance).asin()
        return ((distance**2 + self.arm**2 - reach * reach) / (2 * distance * self.arm)).acos()

    @property
    def reaches(self) -> tuple[float, float]:
        distance = abs(self.pivot)
        if self.flat:
            return max(0.0, -distance - self.face_offset), distance - self.face_offset
        return abs(distance - self.arm), distance + self.arm

    @property
    def lever(self) -> float:
        return self.arm

    def farthest_start(self, stroke: float) -> float:
        turning_back = np.pi / 2 if self.flat else np.pi
        start = self.pose(Jet.constant(max(turning_back - stroke, 0.0), 0))
        return float((start.origin * (-start.angle).cis()).imag.value if self.flat else abs(start.origin.value))

    def track(self) -> Arcs:
        return Arcs(np.array(self.pivot + self.arm), np.array(1j), np.array(1 / self.arm), np.array(1.0))

    def position_on(self, point: Array) -> Array:
        spoke = point - self.pivot
        return np.asarray(np.angle(-self.datum / spoke) + np.arcsin(self.face_offset / abs(spoke)))


Guide = Translating | Oscillating
