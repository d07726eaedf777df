"""The motion to be made by rolling, whichever way the design states it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.search import grid
from mechcad.model.units import Units, degrees


@dataclass(frozen=True, eq=False)
class RodMotion:
    """A rod's motion, with M at its origin and N at `rod` along its x axis, and the `guides` that M and N run on.

    The motion's parameter is in radians if `unit` is "deg", and in millimetres if it is "mm".
    """

    motion: Motion
    rod: float
    guides: tuple[Curve, Curve]
    unit: str = "deg"
    label: str = "Input"

    @classmethod
    def of(cls, motion: Motion, rod: float, unit: str = "deg") -> "RodMotion":
        """With the paths of M and N as the guides."""
        return cls(motion, rod, (motion.path(0), motion.path(rod)), unit)

    @property
    def shown(self) -> float:
        """The factor from the parameter to the input as it is reported."""
        return 180 / np.pi if self.unit == "deg" else 1.0

    def ends(self, t: Array) -> Array:
        """The places of M and N, as two rows."""
        return self._ends(self.pose(t, 0))

    def _ends(self, pose: Pose) -> Array:
        return np.array([pose.origin.value, pose.carry(self.rod).value])

    @cached_property
    def size(self) -> float:
        """The radius of all that the rod reaches, or the rod's length if that is more."""
        points = self._ends(self.motion.pose(grid(self.motion.breaks, 256), 0))
        return max(self.rod, float(abs(points - points.mean()).max()))

    @cached_property
    def repeats(self) -> bool:
        ends = self._ends(self.motion.pose(self.motion.breaks[[0, -1]], 0))
        return bool(abs(np.diff(ends)).max() < 1e-7 * self.size)

    def pose(self, t: Array, order: int) -> Pose:
        """The motion's pose. One that repeats takes any input."""
        if not self.repeats:
            return self.motion.pose(t, order)
        first, last = self.motion.breaks[[0, -1]]
        laps = np.where((t < first) | (t > last), (t - first) // (last - first), 0)
        pose = self.motion.pose(t - laps * (last - first), order)
        return Pose(pose.origin, pose.angle + laps * self._turn)

    @cached_property
    def _turn(self) -> float:
        return float(np.diff(self.motion.pose(self.motion.breaks[[0, -1]], 0).angle.value)[0])

    def place(self, t: float, units: Units) -> str:
        """An input, for a message."""
        return degrees(t) if self.unit == "deg" else units.length(t)
