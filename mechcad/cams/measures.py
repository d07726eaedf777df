"""The extremes of a cam's motion and of its surface, each with the angle at which it comes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.cams.contact import Drive
from mechcad.cams.following import corner_turns
from mechcad.cams.programme import jumps
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, maxima


@dataclass(frozen=True)
class Jump:
    """The largest jump in one of the lift's derivatives, and how many there are."""

    at: float
    size: float
    count: int


@dataclass(frozen=True)
class Measures:
    """Rates are per radian of the cam, by their order: `peaks[0]` is the stroke.

    `radius` and `hollow` are the least convex and concave radius, as in `Contact`. `at` is the cam's angle,
    except that on a given profile those two are placed by their direction from the axis.
    """

    peaks: tuple[float, ...]
    jumps: tuple[Jump | None, ...]
    pressure_angle: Extreme
    radius: Extreme
    hollow: Extreme
    least_gain: float
    face: tuple[float, float]
    base_radius: float
    outer_radius: float


def measure(drive: Drive) -> Measures:
    def quantities(angles: Array) -> list[Array]:
        lift = drive.lift(angles, 3)
        touch = drive.contact(angles, lift)
        reach = abs(touch.point)
        rows = [
            abs(touch.pressure_angle),
            -touch.radius,
            -touch.hollow,
            -touch.gain,
            -touch.along_face,
            touch.along_face,
        ]
        return [*rows, -reach, reach, *(abs(lift.d(k)) for k in range(4))]

    steepest, radius, hollow, gain, left, right, inner, outer, *peaks = maxima(quantities, drive.lift.breaks)
    found = [jumps(drive.lift, order) for order in range(3)]
    at, rise = found[1]
    # A sudden slowing is a corner of the pitch curve, which only a knife can follow.
    if (rise < 0).any():
        corner = Extreme(np.inf if drive.guide.flat else drive.guide.radius, float(at[rise.argmin()]))
        radius = max(radius, corner, key=lambda each: each.value)
    if (rise > 0).any() and not drive.guide.flat:
        hollow = Extreme(-drive.guide.radius, float(at[rise.argmax()]))
    return Measures(
        tuple(peak.value for peak in peaks),
        tuple(
            Jump(float(at[abs(rise).argmax()]), float(abs(rise).max()), len(at)) if len(at) else None
            for at, rise in found
        ),
        steepest,
        -radius,
        -hollow,
        -gain.value,
        (-left.value, right.value),
        -inner.value,
        outer.value,
    )


def with_profile(measures: Measures, profile: Curve) -> Measures:
    """The measures of the surface taken from a given profile itself, parts of which the follower may never touch."""

    def quantities(t: Array) -> list[Array]:
        bend, reach = profile.curvature(t), abs(profile(t))
        return [bend, -bend, -reach, reach]

    convex, concave, inner, outer = maxima(quantities, profile.breaks)
    turns = corner_turns(profile)

    def least_radius(bend: Extreme, corners: Array) -> Extreme:
        if corners.max() > 1e-3:
            return Extreme(0.0, float(np.angle(profile(profile.breaks[1 + corners.argmax()])) % (2 * np.pi)))
        return Extreme(1 / bend.value if bend.value > 1e-9 else np.inf, float(np.angle(profile(bend.at)) % (2 * np.pi)))

    radius, hollow = least_radius(convex, turns), least_radius(concave, -turns)
    return replace(measures, radius=radius, hollow=hollow, base_radius=-inner.value, outer_radius=outer.value)
