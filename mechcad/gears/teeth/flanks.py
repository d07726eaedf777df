"""The flanks that a straight-sided rack leaves as it rolls along a pitch curve: involutes, whatever the curve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.gears.rolling import PitchCoordinates, PitchCurve
from mechcad.gears.teeth.batch import Rows, last_holding
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton


@dataclass(frozen=True, eq=False)
class Flanks(Rows):
    """Each crosses the pitch curve at `s`, and faces forward along it if its `hand` is 1, or backward if -1.

    The parameter is the action: the distance from the pitch point along the line of action, rising toward the tip.
    """

    pitch: PitchCurve
    angle: float
    s: Array
    hand: Array

    def rolled(self, action: Array) -> Array:
        """Where the pitch point is when this action is in contact."""
        return np.asarray(self.s - self.hand * action / np.cos(self.angle))

    def at(self, parameter: Jet) -> Jet:
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return self.pitch.point(parameter * (-self.hand / cos) + self.s, parameter * (self.hand * cos), parameter * sin)

    def rising(self, action: Array) -> Array:
        """The unit tangent, toward the tip."""
        return self.pitch.direction(self.rolled(action), -self.hand * np.sin(self.angle), np.cos(self.angle))

    @property
    def inward(self) -> Array:
        """The quarter turn from the way toward the tip to the way into the tooth."""
        return np.asarray(-1j * self.hand * self.pitch.side)

    def parallel(self, distance: Array) -> Flanks:
        """Moved into the gaps. Points that face each other differ in action by that same distance."""
        return replace(self, s=self.s + self.hand * distance / np.cos(self.angle))

    def regular(self, starts: Array, ends: Array) -> Array:
        """How far the action goes from its start toward its end before the flank turns back in a cusp."""

        def advancing(rows: Array, action: Array) -> Array:
            return np.asarray(np.sin(self.angle) + action * self.pitch.curvature(self[rows].rolled(action)) > 0)

        return last_holding(advancing, starts, ends, 4)


@dataclass(frozen=True, eq=False)
class Sides(Rows):
    """Flanks up to the action `end`, and from there straight on along the unit vector `way`."""

    flanks: Flanks
    end: Array
    way: Array

    @classmethod
    def ending(cls, flanks: Flanks, end: Array) -> Sides:
        return cls(flanks, end, flanks.rising(end))

    def at(self, parameter: Jet) -> Jet:
        action = Jet.where(parameter.value < self.end, parameter, Jet.constant(self.end, parameter.order))
        return self.flanks.at(action) + (parameter - action) * self.way

    def place(self, action: Array) -> PitchCoordinates:
        return self.flanks.pitch.locate(self(action), self.flanks.s)

    def reaching(self, heights: Array, low: Array, high: Array) -> Array:
        """The action at which each side stands at a height over the pitch curve, or else the nearer bound."""
        pitch, guess = self.flanks.pitch, heights / np.sin(self.flanks.angle)
        high = np.where(self.place(low).height >= heights, low, high)
        low = np.where(self.place(high).height <= heights, high, low)
        near = self.flanks.s

        def excess(action: Array, order: int) -> Jet:
            nonlocal near
            points = self.jet(action, 1)
            place = pitch.locate(points.value, near)
            near = place.s
            return Jet([place.height - heights, (points.d(1) * place.up.conj()).real])

        return bracketed_newton(excess, low, high, np.clip(guess, low, high))


@dataclass(frozen=True, eq=False)
class Lands(Rows):
    """Curves at a steady height over the pitch curve, with its own parameter: the tips, and the floors of the gaps."""

    pitch: PitchCurve
    height: Array

    def at(self, parameter: Jet) -> Jet:
        return self.pitch.point(parameter, 0.0, self.height)
