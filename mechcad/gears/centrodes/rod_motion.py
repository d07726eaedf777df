"""The plane motion that the wheels reproduce, whichever way the design states it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.search import sample_parameters
from mechcad.model.input import Input
from mechcad.model.units import ANGLE, Dimension

_CLOSING_GAP = 1e-7  # as a fraction of the mechanism's size: a rod that ends this near its start has returned to it


@dataclass(frozen=True, eq=False)
class RodMotion:
    """A rod's motion, with M at its origin and N at `length` along its x axis, and the `guides` that M and N run on.

    `dimension`, `dead_points` and `label` are those of the input, which is the motion's parameter.
    """

    motion: Motion
    length: float
    guides: tuple[Curve, Curve]
    dimension: Dimension = ANGLE
    dead_points: tuple[float, ...] = ()
    label: str = "Input"

    @classmethod
    def of(
        cls, motion: Motion, length: float, dimension: Dimension = ANGLE, dead_points: tuple[float, ...] = ()
    ) -> RodMotion:
        """A motion that has no guides of its own. The paths of M and N stand for them."""
        return cls(motion, length, (motion.path(0), motion.path(length)), dimension, dead_points)

    @cached_property
    def input(self) -> Input:
        breaks = self.motion.breaks
        first, last = self._end_points(breaks[[0, -1]])
        repeats = bool(abs(last - first).max() < _CLOSING_GAP * self.size)
        return Input(
            self.dimension,
            float(breaks[0]),
            float(breaks[-1]),
            self.label,
            repeats=repeats,
            breaks=breaks,
            dead_points=self.dead_points,
        )

    @cached_property
    def size(self) -> float:
        """The size of the mechanism: the radius of all that the rod reaches, or the rod's length if that is more."""
        points = self._end_points(sample_parameters(self.motion.breaks, 256))
        return max(self.length, float(abs(points - points.mean()).max()))

    def pose(self, t: Array, order: int) -> Pose:
        """The rod's pose. If the motion repeats, it takes any input and counts whole turns."""
        periods, within = self.input.cycle.split(t, keep_end=True)
        pose = self.motion.pose(within, order)
        return Pose(pose.origin, pose.angle + periods * self._rotation) if periods.any() else pose

    @cached_property
    def _rotation(self) -> float:
        """The angle through which the rod turns in one period."""
        first, last = self.motion.pose(self.motion.breaks[[0, -1]], 0).angle.value
        return float(last - first)

    def _end_points(self, t: Array) -> Array:
        """A row of M and N for each input."""
        return self.motion.sampled(t).carry(np.array([0, self.length]))
