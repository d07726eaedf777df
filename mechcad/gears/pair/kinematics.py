"""The motion of a pair, and the pitch curves that follow from it: the centrodes of one gear against the other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.gears.spec import Arrangement
from mechcad.geometry.calculus import composed
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import PeriodicFunction


@dataclass(frozen=True, eq=False)
class PairKinematics:
    """The driver turns anticlockwise about the origin, from `start` to `end`.

    The driven axis is at (`center_distance`, 0). A rack's mean pitch line passes through that point instead, and the
    rack moves along +y.
    """

    arrangement: Arrangement
    ratio: PeriodicFunction
    """The driven gear's speed over the driver's. For a rack, it is the rack's speed over its mean speed."""
    start: float
    end: float
    is_continuous: bool
    """Whether both gears are whole, and turn on past the end."""
    center_distance: float = 1.0

    @property
    def is_rack(self) -> bool:
        return self.arrangement == "rack"

    @property
    def driven_sense(self) -> int:
        """1 if the driven gear turns anticlockwise, as the driver does, and -1 if it turns clockwise."""
        return -1 if self.arrangement == "external" else 1

    @property
    def reference_angle(self) -> float:
        """The input at which the gears are drawn, and from which the output and the distance rolled are counted."""
        return float(np.clip(0, self.start, self.end))

    @property
    def breaks(self) -> Array:
        """The ends of the range, and the inputs between them at which a derivative may jump."""
        return self.ratio.breaks_between(self.start, self.end)

    def output(self, angles: Array, order: int = 0) -> Jet:
        """The driven gear's angle, in whichever sense it turns, or the rack's travel."""
        turned = self.ratio.integral(angles, order) - self.ratio.integral(np.array(self.reference_angle)).value
        return turned * self.center_distance if self.is_rack else turned

    def pitch_point(self, angles: Array, order: int = 0) -> Jet:
        """The x of the pitch point, at which both gears have the same velocity. It lies on the line of centres."""
        ratio = self.ratio(angles, order)
        if self.is_rack:
            return ratio * self.center_distance
        return ratio / (ratio - self.driven_sense) * self.center_distance

    def obliquity(self, angles: Array) -> Array:
        """The angle between the common normal of the pitch curves and the line of centres."""
        x = self.pitch_point(angles, 1)
        return np.asarray(np.arctan(x.d(1) / x.value))

    @property
    def driver(self) -> Motion:
        def pose(angles: Array, order: int) -> Pose:
            origin = Jet.constant(np.zeros(np.shape(angles), complex), order)
            return Pose(origin, Jet.variable(angles, order) - self.reference_angle)

        return Motion(pose, self.breaks)

    @property
    def driven(self) -> Motion:
        def pose(angles: Array, order: int) -> Pose:
            output = self.output(angles, order)
            if self.is_rack:
                return Pose(output * 1j + self.center_distance, output * 0)
            return Pose(output * 0j + self.center_distance, output * self.driven_sense)

        return Motion(pose, self.breaks)

    @cached_property
    def arc_rate(self) -> PeriodicFunction:
        """The distance rolled for each radian of the driver, ds/dφ, at a centre distance of 1."""
        unit_pair = replace(self, center_distance=1.0)

        def speed(angles: Array, order: int) -> Jet:
            x = unit_pair.pitch_point(angles, order + 1)
            return abs(x.derivative() - x * 1j)

        return replace(self.ratio, function=speed)

    def rolled(self, angles: Array) -> Array:
        """The distance rolled, `s`, at these inputs."""
        return np.asarray((self.arc_rate.integral(angles).value - self._reference_arc) * self.center_distance)

    @property
    def rolled_range(self) -> tuple[float, float]:
        """The distance rolled at the start and at the end."""
        first, last = self.rolled(np.array([self.start, self.end])).tolist()
        return first, last

    def angle_at(self, s: Array, order: int = 0) -> Jet:
        """The input at which the distance `s` has been rolled."""
        arc = Jet.variable(s, order) / self.center_distance + self._reference_arc
        return self.arc_rate.inverse_integral(arc.value, order).compose(arc)

    def pitch_curve(self, gear: Motion, start: float, end: float) -> Curve:
        """The path of the pitch point on the driver or the driven gear between two inputs, by arc length."""

        def on_gear(angles: Array, order: int) -> Jet:
            return gear.pose(angles, order).inverse().carry(self.pitch_point(angles, order))

        return Curve(composed(on_gear, self.angle_at), self.rolled(self.ratio.breaks_between(start, end)))

    @cached_property
    def _reference_arc(self) -> float:
        return float(self.arc_rate.integral(np.array(self.reference_angle)).value)
