"""The extremes of a cam's motion and of its surface, each with the input at which it comes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.kinematics.drive import CamFollowerPair
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, maxima


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    @property
    def size(self) -> float:
        return self.high - self.low


@dataclass(frozen=True)
class CamMeasures:
    """`peaks` are those of the velocity, acceleration and jerk, for a unit of input.

    `radius` and `hollow` are the least convex and concave radius, as in `Contact`. `reach` is the surface's
    distance from the axis of a cam that turns, or its height on one that slides.
    """

    peaks: tuple[float, ...]
    pressure_angle: Extreme
    radius: Extreme
    hollow: Extreme
    least_gain: float
    face: Range
    reach: Range


def measure(drive: CamFollowerPair) -> CamMeasures:
    def quantities(inputs: Array) -> list[Array]:
        lift = drive.lift(inputs, 3)
        touch = drive.contact(inputs, lift)
        reach = abs(touch.point) if drive.feed.spin else touch.point.imag
        surface = [abs(touch.pressure_angle), -touch.radius, -touch.hollow, -reach, reach]
        face = [-touch.gain, -touch.along_face, touch.along_face] if guide.flat else []
        return [*surface, *(abs(lift.d(k)) for k in (1, 2, 3)), *face]

    knocks, guide = drive.lift.steps[1], drive.guide
    steepest, radius, hollow, inner, outer, *others = maxima(quantities, drive.lift.breaks)
    peaks, gain, face = [peak.value for peak in others[:3]], guide.lever * np.cos(steepest.value), Range(0, 0)
    if guide.flat:
        gain, face = -others[3].value, Range(-others[4].value, others[5].value)
    rise = knocks.rise * drive.push
    # A sudden slowing is a corner of the pitch curve, which only a knife can follow.
    if (rise < 0).any():
        corner = Extreme(np.inf if guide.flat else guide.radius, float(knocks.at[rise.argmin()]))
        radius = max(radius, corner, key=lambda each: each.value)
    if (rise > 0).any() and not guide.flat:
        hollow = Extreme(-guide.radius, float(knocks.at[rise.argmax()]))
    seats = drive.seats() if drive.side > 0 else np.zeros(0, complex)
    lowest = np.min((abs(seats) if drive.feed.spin else seats.imag) - guide.radius, initial=-inner.value)
    return CamMeasures(
        tuple(peaks),
        steepest,
        -radius,
        -hollow,
        gain,
        face,
        Range(float(lowest), outer.value),
    )
