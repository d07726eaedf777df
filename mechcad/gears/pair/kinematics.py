"""The motion of a pair, and the pitch curves that follow from it: the centrodes of one gear against the other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from mechcad.geometry.calculus import composed
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import PeriodicFunction

Arrangement = Literal["external", "internal", "rack"]


@dataclass(frozen=True, eq=False)
class PairKinematics:
    """The driver turns anticlockwise about the origin, from `start` to `end`. The driven axis is at (`distance`, 0).

    A rack's mean pitch line passes there instead, and it moves up: its `ratio` is its speed over the mean.
    An `endless` pair turns on past its end.
    """

    arrangement: Arrangement
    ratio: PeriodicFunction
    start: float
    end: float
    endless: bool
    distance: float = 1.0

    @property
    def slides(self) -> bool:
        return self.arrangement == "rack"

    @property
    def anchor(self) -> float:
        """The input at which the gears are drawn, and from which the output and the distance rolled are counted."""
        return float(np.clip(0, self.start, self.end))

    def output(self, angles: Array, order: int = 0) -> Jet:
        """The driven gear's angle, in whichever sense it turns, or the rack's travel."""
        turned = self.ratio.integral(angles, order) - self.ratio.integral(np.array(self.anchor)).value
        return turned * self.distance if self.slides else turned

    def pole(self, angles: Array, order: int = 0) -> Jet:
        """The x of the pitch point, where both gears have the same velocity."""
        ratio = self.ratio(angles, order)
        if self.slides:
            return ratio * self.distance
        return ratio / (ratio - self._sense) * self.distance

    def obliquity(self, angles: Array) -> Array:
        """The angle between the pitch curves' normal and the line of centres."""
        pole = self.pole(angles, 1)
        return np.asarray(np.arctan(pole.d(1) / pole.value))

    @property
    def driver(self) -> Motion:
        def pose(angles: Array, order: int) -> Pose:
            return Pose(
                Jet.constant(np.zeros(np.shape(angles), complex), order), Jet.variable(angles, order) - self.anchor
            )

        return Motion(pose, self.ratio.breaks)

    @property
    def driven(self) -> Motion:
        def pose(angles: Array, order: int) -> Pose:
            output = self.output(angles, order)
            if self.slides:
                return Pose(output * 1j + self.distance, output * 0)
            return Pose(output * 0j + self.distance, output * self._sense)

        return Motion(pose, self.ratio.breaks)

    @cached_property
    def pace(self) -> PeriodicFunction:
        """The distance rolled for each radian of the driver, at a centre distance of 1."""
        unit = replace(self, distance=1.0)

        def speed(angles: Array, order: int) -> Jet:
            pole = unit.pole(angles, order + 1)
            return abs(pole.derivative() - pole * 1j)

        return replace(self.ratio, function=speed)

    def rolled(self, angles: Array) -> Array:
        return np.asarray((self.pace.integral(angles).value - self._rolled_before) * self.distance)

    @property
    def ends(self) -> tuple[float, float]:
        """The distance rolled at the start and at the end."""
        first, last = self.rolled(np.array([self.start, self.end])).tolist()
        return first, last

    def angle_at(self, s: Array, order: int = 0) -> Jet:
        """The input at which the distance `s` has been rolled."""
        along = Jet.variable(s, order) / self.distance + self._rolled_before
        return self.pace.inverse_integral(along.value, order).compose(along)

    def pitch_curve(self, body: Motion, start: float, end: float) -> Curve:
        """The path of the pitch point on the driver or the driven gear between two inputs, by arc length."""

        def pitch_point(angles: Array, order: int) -> Jet:
            return body.pose(angles, order).inverse().carry(self.pole(angles, order))

        return Curve(composed(pitch_point, self.angle_at), self.rolled(self.ratio.breaks_between(start, end)))

    @cached_property
    def _rolled_before(self) -> float:
        return float(self.pace.integral(np.array(self.anchor)).value)

    @property
    def _sense(self) -> int:
        return -1 if self.arrangement == "external" else 1
