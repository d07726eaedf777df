"""What is measured over a whole movement. No value here depends on the rows of motion.csv."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, maxima, maximum, roots
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.joints import BallJoint
from mechcad.spatial.kinematics import SpatialConfiguration, SpatialKinematics
from mechcad.spatial.tilt import Tilt, least_tilt
from mechcad.spatial.vectors import angle_between, carried, direction, turned

_SURVEY = 512


@dataclass(frozen=True, eq=False)
class BallTilt:
    axes: Tilt
    worst: Extreme


@dataclass(frozen=True, eq=False)
class SpatialMeasures:
    """In radians and millimetres, with rates per radian of input. `tilts` are by the ball's place in the chain."""

    lowest: Extreme
    highest: Extreme
    least_ratio: float
    greatest_ratio: float
    acceleration: float
    transmission: Extreme | None
    closure: Extreme
    stroke: float | None
    time_ratio: float | None
    tilts: dict[int, BallTilt]


def measure(movement: SpatialKinematics) -> SpatialMeasures:
    def quantities(inputs: Array) -> list[Array]:
        pose = movement.pose(inputs, 2)
        output = pose.angles[-1]
        rates = [-output.value, output.value, -output.d(1), output.d(1), abs(output.d(2))]
        return [*rates, -transmission_angle(pose), closure_error(pose)]

    low, high, slow, fast, acceleration, transmission, closure = maxima(quantities, movement.breaks, _SURVEY)
    stroke = None if movement.cycles > 1 - 1e-9 and movement.loop.gain[-1] else high.value + low.value
    return SpatialMeasures(
        -low,
        high,
        -slow.value,
        fast.value,
        acceleration.value,
        -transmission if np.isfinite(transmission.value) else None,
        closure,
        stroke,
        _time_ratio(movement) if movement.cycles > 1 - 1e-9 and (stroke or 0) > 1e-7 else None,
        {joint: _ball_tilt(movement, joint) for joint in movement.chain.places(BallJoint)},
    )


def _time_ratio(movement: SpatialKinematics) -> float | None:
    """The input of the slower stroke over that of the quicker, if a cycle has just those two."""
    cycle = movement.loop.gain[0]
    ends = roots(  # from an odd input, since the given pose is often at the end of a stroke
        lambda inputs, order: movement.loop.angles(inputs, order + 1)[-1].derivative(), [0.1, 0.1 + cycle], _SURVEY
    )
    if len(ends) != 2:
        return None
    strokes = ends[1] - ends[0], cycle - (ends[1] - ends[0])
    return float(max(strokes) / min(strokes))


def _ball_tilt(movement: SpatialKinematics, joint: int) -> BallTilt:
    axes = least_tilt(*movement.placements(movement.stations(181))[joint : joint + 2])
    worst = maximum(lambda inputs: axes.at(*movement.placements(inputs)[joint : joint + 2]), movement.breaks, _SURVEY)
    return BallTilt(axes, worst)


def closure_error(pose: SpatialConfiguration) -> Array:
    """The farthest that the two sides of any joint are apart: at its point, and a chain's size along its axis."""
    chain, errors = pose.chain, []
    for k in range(1, len(chain.joints) - 1):
        earlier, later = (link.truncated(0) for link in pose.links[k - 1 : k + 1])
        if chain.levers:
            along = chain.contact(earlier, later).along
            a, b = (
                carried(link, lever.point).value + turned(link, lever.direction).value * s.value[:, None]
                for link, lever, s in zip((earlier, later), chain.levers, along, strict=True)
            )
            diameter = np.linalg.norm(chain.levers[1].point - chain.levers[0].point)
            errors.append(abs(np.linalg.norm(b - a, axis=1) - diameter))
        else:
            probes = chain.points[k], chain.points[k] + chain.size * chain.axes[k]
            errors += [np.linalg.norm(carried(earlier - later, probe).value, axis=1) for probe in probes]
    return np.asarray(np.max(errors, axis=0))


def transmission_angle(pose: SpatialConfiguration) -> Array:
    """90° less the angle between the force that the chain passes on and the way that the output gives to it.

    It is 0 where the chain cannot turn the output, and NaN for a chain that passes on more than a plain force.
    """
    chain = pose.chain
    if len(chain.hinges) == len(chain.joints) == 4:
        return _dihedral(pose)
    point = pose.center(chain.cut + chain.has_idle_link).value
    if chain.levers:
        force = chain.contact(*pose.links).normal.value
    elif chain.has_idle_link:
        force = point - pose.center(chain.cut).value
    elif len(chain.hinges) == len(chain.joints) - 1 == 4:
        # A force through the ball turns neither inner revolute if it is square to the way that each moves the ball.
        one, other = (np.cross(_axis(pose, k), point - pose.center(k).value) for k in chain.hinges[1:-1])
        force = np.cross(one, other)
    else:
        return np.full(len(point), np.nan)
    return abs(np.pi / 2 - angle_between(force, np.cross(chain.axes[-1], point - chain.points[-1]))) * force.any(axis=1)


def _axis(pose: SpatialConfiguration, joint: int) -> Array:
    return turned(pose.links[joint - 1], pose.chain.axes[joint]).value


def _dihedral(pose: SpatialConfiguration) -> Array:
    """For a spherical or a plane four-bar: the acute angle between the coupler's plane and the output's."""
    chain = pose.chain
    coupler, output = (turned(pose.links[link], _link_normal(chain, link)).value for link in (1, 2))
    return np.where(coupler.any(axis=1), np.pi / 2 - abs(np.pi / 2 - angle_between(coupler, output)), np.nan)


def _link_normal(chain: SpatialChain, link: int) -> Array:
    """The normal of the plane that holds both axes of a link; zero if they are skew."""
    axis, other = chain.axes[link : link + 2]
    apart, twist = (chain.points[link + 1] - chain.points[link]) / chain.size, np.cross(axis, other)
    if abs(twist @ apart) > 1e-6:
        return np.zeros(3)
    return direction(twist if np.linalg.norm(twist) > 1e-6 else np.cross(axis, apart))
