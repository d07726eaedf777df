"""The follower: its table in the design, and where it stands for each position along its travel.

A position is a height for a sliding follower, and for a swinging one the angle of its arm from the line that
runs from the pivot to the cam's axis. The follower's own frame has its origin at the roller's centre, the
knife's tip or a point of the flat face, with the face along x and the cam on the side of -y.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from mechcad.errors import DesignError
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Pose
from mechcad.model.spec import Distance, Length, Point, Spec


class Follower(Spec):
    """What rides on the cam. It slides, unless it has a `pivot`."""

    type: Literal["knife", "roller", "flat"]
    """A point, a roller, or a flat face."""
    radius: Length | None = None
    """The roller's radius."""
    offset: Distance = 0.0
    """A sliding follower moves up the line x = offset."""
    pivot: Point | None = None
    """The point that a swinging follower turns about."""
    arm: Length | None = None
    """From the pivot to the roller's centre or the knife's tip, or to the middle of a flat face."""
    face_offset: Distance = 0.0
    """How far a swinging flat face lies from its pivot, positive toward the cam."""
    width: Length | None = None
    """The width of a flat face, centred on the stem or at `arm`. Without it, the width needed is reported."""

    @model_validator(mode="after")
    def _keys_fit_the_type(self) -> Self:
        if self.type == "roller" and self.radius is None:
            raise DesignError("is missing; a roller needs one", "radius")
        if self.pivot is None:
            if self.arm is not None or self.face_offset:
                raise DesignError("is missing; arm and face_offset describe a follower that swings about one", "pivot")
        elif self.pivot == (0, 0):
            raise DesignError("must not be the cam's own axis", "pivot")
        elif self.offset:
            raise DesignError(
                "is for a sliding follower; move the pivot instead, or use face_offset on a flat face", "offset"
            )
        elif self.arm is None and (self.type != "flat" or self.width):
            raise DesignError("is missing; give the distance from the pivot to the follower's tip", "arm")
        return self

    def unused(self) -> list[str]:
        """The keys that were given and mean nothing to this type. They are allowed, so that the type can be varied."""
        keys = {"knife": ("radius", "width", "face_offset"), "roller": ("width", "face_offset"), "flat": ("radius",)}
        return [key for key in keys[self.type] if getattr(self, key)]

    def guide(self) -> Slide | Swing:
        flat, radius = self.type == "flat", (self.radius or 0.0) if self.type == "roller" else 0.0
        if self.pivot is None:
            return Slide(flat, radius, self.offset)
        return Swing(flat, radius, complex(*self.pivot), self.arm or 0.0, self.face_offset if flat else 0.0)


@dataclass(frozen=True)
class Slide:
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
    def highest(self) -> float:
        return np.inf

    def track(self) -> Arcs:
        """The line that the follower's origin runs along."""
        return Arcs(np.array(complex(self.offset)), np.array(1j), np.array(0.0), np.array(1.0))

    def position_on(self, point: Array) -> Array:
        """The position that puts the follower's origin, or its flat face, on a point."""
        return point.imag


@dataclass(frozen=True)
class Swing:
    """As `Slide`. A rising position turns the arm clockwise, away from the axis."""

    flat: bool
    radius: float
    pivot: complex
    arm: float
    face_offset: float

    def pose(self, position: Jet) -> Pose:
        angle = float(np.angle(self.pivot)) - position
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
    def highest(self) -> float:
        """Past this position the follower would come back toward the axis."""
        return np.pi / 2 if self.flat else np.pi

    def track(self) -> Arcs:
        return Arcs(np.array(self.pivot + self.arm), np.array(1j), np.array(1 / self.arm), np.array(1.0))

    def position_on(self, point: Array) -> Array:
        spoke = point - self.pivot
        return np.asarray(np.angle(-self.pivot / spoke) + np.arcsin(self.face_offset / abs(spoke)))


Guide = Slide | Swing
