"""A solved linkage: every link's motion and every joint's path, as functions of the input."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import SURVEY, bracketed_newton, merged
from mechcad.linkages.chain import GROUND, PlanarChain, SliderJoint
from mechcad.linkages.loops import Loops
from mechcad.linkages.posture import Configuration, Configurations
from mechcad.model.units import Units, degrees


@dataclass(frozen=True)
class InputRange:
    """The input runs from `start` to `end`, up or down: in radians if `unit` is "deg", and else in millimetres."""

    start: float
    end: float
    unit: str

    @property
    def low(self) -> float:
        return min(self.start, self.end)

    @property
    def high(self) -> float:
        return max(self.start, self.end)

    @property
    def factor(self) -> float:
        """Takes an input into `unit`."""
        return 180 / np.pi if self.unit == "deg" else 1.0

    @property
    def count(self) -> int:
        """How many steps a survey of the motion needs."""
        return SURVEY * (ceil((self.high - self.low) / TURN - 1e-9) if self.unit == "deg" else 1)

    def words(self, value: float, units: Units) -> str:
        """An input for a message."""
        return degrees(value) if self.unit == "deg" else units.length(round(value, 6) + 0)


@dataclass(frozen=True, eq=False)
class LinkageKinematics:
    """The linkage was assembled at the input `posed_at`; `ambiguous` if it could have gone two ways from there.

    `change_points` and `dead_ends` are inputs: where two assemblies cross, and where the input can go no further.
    """

    loops: Loops
    span: InputRange
    postures: Configurations
    posed_at: float
    ambiguous: bool = False
    change_points: tuple[float, ...] = ()
    dead_ends: tuple[float, ...] = ()

    @property
    def chain(self) -> PlanarChain:
        return self.loops.chain

    @property
    def unit(self) -> str:
        return self.span.unit

    @cached_property
    def inputs(self) -> Array:
        """Those of the survey, which rise evenly from end to end."""
        return np.linspace(self.span.low, self.span.high, self.span.count + 1)

    @cached_property
    def survey(self) -> Configuration:
        with np.errstate(all="ignore"):
            return self.postures(self.inputs, 2)

    @cached_property
    def repeats(self) -> bool:
        """Whether the linkage ends in its first pose, going the same way."""
        places, rates = (np.array([jet.d(k)[[0, -1]] for jet in self.survey.points.values()]) for k in (0, 1))
        same = abs(np.diff(places)).max() < 1e-7 * self.chain.size
        cornered = any(track.corners.size for track in self.chain.tracks)
        return bool(same and (cornered or abs(np.diff(rates)).max() < 1e-5 * abs(rates).max()))

    @cached_property
    def breaks(self) -> Array:
        """The ends of the motion, and each input at which a joint passes a break in its guide."""
        return merged(self.inputs[[0, -1]], *(self._guide_breaks(track) for track in self.chain.tracks))

    def posture(self, inputs: ArrayLike, order: int) -> Configuration:
        """A motion that repeats takes any input."""
        at = np.asarray(inputs, float)
        with np.errstate(all="ignore"):
            return self.postures(at - self._laps(at) * (self.span.high - self.span.low), order)

    def angle(self, link: str, inputs: Array, posture: Configuration) -> Jet:
        """A link's angle in a posture at those inputs. It is continuous, and starts within half a turn of 0."""
        turn = posture.turns[link]
        if link == self.chain.driver:
            return Jet.variable(inputs, turn.order)
        surveyed, laps = self._angles[link], self._laps(inputs)
        near = np.interp(inputs - laps * (self.span.high - self.span.low), self.inputs, surveyed)
        angle = np.angle(turn.value)
        angle = angle + TURN * np.round((near + laps * (surveyed[-1] - surveyed[0]) - angle) / TURN)
        return (turn.derivative() * turn.conj()).imag.integral(angle) if turn.order else Jet([angle])

    def origin(self, link: str, posture: Configuration) -> Jet:
        if link == GROUND:
            return posture.turns[GROUND] * 0
        joint, place = next(iter(self.chain.links[link].items()))
        return posture.points[joint] - posture.turns[link] * place if place else posture.points[joint]

    def pose(self, link: str, inputs: Array, posture: Configuration) -> Pose:
        return Pose(self.origin(link, posture), self.angle(link, inputs, posture))

    def motion(self, link: str) -> Motion:
        return Motion(lambda t, order: self.pose(link, np.asarray(t, float), self.posture(t, order)), self.breaks)

    def path(self, joint: str) -> Curve:
        return Curve(lambda t, order: self.posture(t, order).points[joint], self.breaks, self.repeats)

    def crossings(self, quantity: Callable[[Configuration], Jet], levels: ArrayLike) -> Array:
        """The inputs at which a real quantity passes any of these levels."""
        marks = np.ravel(levels)
        above = quantity(self.survey).value > marks[:, None]
        level, k = np.nonzero(above[:, 1:] != above[:, :-1])
        if not len(k):
            return np.zeros(0)
        below, beyond = self.inputs[k + above[level, k]], self.inputs[k + ~above[level, k]]
        return bracketed_newton(lambda t, order: quantity(self.posture(t, order)) - marks[level], below, beyond)

    def _guide_breaks(self, track: SliderJoint) -> Array:
        guide, slides = track.guide, self.survey.slides[track.number].value
        marks = guide.breaks[1:-1]
        if guide.closed:
            period = guide.end - guide.start
            first, last = (np.array([slides.min(), slides.max()]) - guide.start) // period
            marks = guide.breaks[:-1] + period * np.arange(first, last + 1)[:, None]
        return self.crossings(lambda posture: posture.slides[track.number], marks)

    def _laps(self, inputs: Array) -> Array:
        low, high = self.span.low, self.span.high
        outside = (inputs < low - 1e-9) | (inputs > high + 1e-9)
        if not outside.any() or not self.repeats:
            return np.zeros(())
        return np.where(outside, (inputs - low) // (high - low), 0)

    @cached_property
    def _angles(self) -> dict[str, Array]:
        """Of each link over the survey, unwrapped from the start of the motion."""
        way = 1 if self.span.end > self.span.start else -1
        angles = {link: np.angle(turn.value)[::way] for link, turn in self.survey.turns.items()}
        return {link: (np.unwrap(each) + TURN * (each[0] < 1e-9 - np.pi))[::way] for link, each in angles.items()}
