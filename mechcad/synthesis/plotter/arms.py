"""The plotter's linkage: an arm on each side of the shaft, and a rod from each arm's elbow to the pen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.model.units import Units
from mechcad.synthesis.spec import Plotter
from mechcad.synthesis.window import Window

SIDES = np.array([[1], [-1]])
"""The first arm is on the right. Every array here has a row for each arm."""

_PITCH = 0.6  # a roller's distance from the shaft in the middle of its swing, as a share of the pivot's
_MOST_SWING = 0.6  # radians
_MOST_LEVERAGE = 3.2  # of an arm's length over its pivot's distance, since it magnifies any error of the cam


@dataclass(frozen=True)
class Arms:
    """With the pen at `middle`, the arms point up and out at 45°, square to their rods, and the rods to each other.

    An arm's angle is the direction of its elbow. Its position is that of a swinging follower: the angle, clockwise,
    from the shaft to its roller.
    """

    middle: complex
    length: float
    pivot: float

    @property
    def rod(self) -> float:
        return float(self.length + np.sqrt(2) * self.pivot)

    @property
    def roller_arm(self) -> float:
        """Square to the roller's radius from the shaft in the middle of its swing, so that it is pushed straight."""
        return round(float(self.pivot * np.sqrt(1 - _PITCH**2)), 6)

    @property
    def shaft(self) -> complex:
        return complex(self.middle - 1j * (self.pivot + np.sqrt(2) * self.length))

    @property
    def pivots(self) -> Array:
        return np.asarray(self.shaft + self.pivot * SIDES)

    def angles(self, pens: Array) -> Array:
        reach = pens - self.pivots
        cosine = (self.length**2 + abs(reach) ** 2 - self.rod**2) / (2 * self.length * abs(reach))
        return np.asarray(np.angle(reach) - SIDES * np.arccos(cosine))

    def elbows(self, angles: Array) -> Array:
        return np.asarray(self.pivots + self.length * np.exp(1j * angles))

    def pens(self, angles: Array) -> Array:
        right, left = self.elbows(angles)
        half = (right - left) / 2
        return np.asarray(left + half * (1 + 1j * np.sqrt(self.rod**2 / abs(half) ** 2 - 1)))

    def positions(self, angles: Array) -> Array:
        return np.asarray(np.arcsin(_PITCH) + (angles.max(axis=1) + angles.min(axis=1))[:, None] / 2 - angles)

    def rollers(self, positions: Array) -> Array:
        """From the shaft."""
        return np.asarray(SIDES * (self.pivot - self.roller_arm * np.exp(-1j * positions)))

    def transmission_angle(self, angles: Array) -> float:
        """The least, at either elbow or at the pen."""
        rods = self.pens(angles) - self.elbows(angles)
        sines = abs(np.sin(np.angle([*(rods * np.exp(-1j * angles)), rods[0] / rods[1]])))
        return float(np.arcsin(sines.min()))

    def gain(self, angles: Array) -> float:
        """The most that the pen moves for a unit move of both rollers."""
        nudges = 1e-6 / self.roller_arm * np.array([SIDES, abs(SIDES)])
        return max(float(abs(self.pens(angles + nudge) - self.pens(angles)).max()) for nudge in nudges) / 1e-6


@dataclass(frozen=True)
class ArmLimits:
    """Angles are in radians. `hub` is the room that a roller's centre must leave round the shaft."""

    pressure_angle: float
    transmission_angle: float
    hub: float


def size_arms(pens: Array, stated: Plotter, needs: ArmLimits, units: Units) -> Arms:
    """Longer arms swing less, which lowers the pressure angle; farther pivots make larger cams, which bend less."""
    box = Window.around(pens)
    length, pivot = stated.arm or np.ceil(box.size / _MOST_SWING), stated.pivot or 1.0
    if length < box.size:
        raise DesignError(f"must be at least {units.at_least(box.size)}, the size of the curve", "plotter.arm")
    turns = np.exp(-1j * TURN * np.arange(len(pens)) / len(pens))
    for _ in range(80):
        arms = Arms(complex(np.round(box.center, 3)), float(length), float(pivot))
        angles = arms.angles(pens)
        rollers = arms.rollers(arms.positions(angles))
        chords = np.roll(rollers * turns, -1, axis=1) - rollers * turns
        pressure = np.arcsin(abs(np.sin(np.angle(chords / turns / (rollers - arms.pivot * SIDES))))).max()
        bend = (-np.angle(chords / np.roll(chords, 1, axis=1)) / abs(chords)).max()
        growth = max(bend * 1.5 * stated.roller, needs.hub / abs(rollers).min(), length / pivot / _MOST_LEVERAGE)
        strained = pressure > 0.95 * needs.pressure_angle or np.ptp(angles, axis=1).max() > _MOST_SWING
        if not stated.arm and (
            strained or length < 1.5 * pivot or arms.transmission_angle(angles) < needs.transmission_angle
        ):
            length = np.ceil(max(1.08 * length, 1.5 * pivot))
        elif not stated.pivot and growth > 1:
            pivot = np.ceil(pivot * growth)
        else:
            break
    return arms
