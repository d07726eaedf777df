"""The motion of the plotter's arms, rods and pen, as functions of the shaft's angle."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mechcad.geometry.calculus import constant
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import TURN, Cycle
from mechcad.geometry.shapes import spline
from mechcad.synthesis.plotter.arms import PlotterArms
from mechcad.synthesis.plotter.timing import STEPS

_TABLE_ROWS = (360, 720, 1440, 2880, 5760)
_ONE_TURN = np.array([0, TURN])


@dataclass(frozen=True, eq=False)
class PlotterKinematics:
    """The arms follow a periodic spline through a table. The first arm is number 0."""

    arms: PlotterArms
    table: Array
    """A row of angles for each arm, at equal steps of the shaft."""

    @classmethod
    def fit(cls, arms: PlotterArms, pens: Array, tolerance: float) -> PlotterKinematics:
        """With the shortest table that keeps the pen within the tolerance of these `STEPS` positions."""
        angles = arms.angles_for(pens)
        shaft_angles = TURN * np.arange(STEPS) / STEPS
        for rows in _TABLE_ROWS:
            kinematics = cls(arms, angles[:, :: STEPS // rows])
            if abs(kinematics.pen(shaft_angles, 0).value - pens).max() < tolerance:
                break
        return kinematics

    def arm_angle(self, number: int, inputs: Array, order: int) -> Jet:
        both = self._both_angles(inputs, order)
        return both.imag if number else both.real

    def elbow(self, number: int, inputs: Array, order: int) -> Jet:
        pivot: complex = self.arms.pivots.item(number)
        return self.arm_angle(number, inputs, order).cis() * self.arms.length + pivot

    def pen(self, inputs: Array, order: int) -> Jet:
        return self.arms.pen_from_elbows(self.elbow(0, inputs, order), self.elbow(1, inputs, order))

    def pen_path(self) -> Curve:
        return Curve(self.pen, _ONE_TURN, closed=True)

    def arm_motion(self, number: int) -> Motion:
        """An arm's origin is on its pivot, and its x axis points to its elbow."""
        return Motion.of(constant(self.arms.pivots.item(number)), partial(self.arm_angle, number), _ONE_TURN)

    def rod_motion(self, number: int) -> Motion:
        """A rod's origin is on its elbow, and its x axis points to the pen."""

        def pose(inputs: Array, order: int) -> Pose:
            elbow = self.elbow(number, inputs, order)
            return Pose(elbow, (self.pen(inputs, order) - elbow).angle())

        return Motion(pose, _ONE_TURN)

    @cached_property
    def _both_angles(self) -> Function:
        """The two angles as one complex number, so that one spline holds both."""
        closed = np.append(self.table, self.table[:, :1], axis=1).T @ [1, 1j]
        return Cycle(0, TURN).extend(spline(np.linspace(0, TURN, len(closed)), closed, periodic=True))
