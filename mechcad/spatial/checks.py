"""The checks of a spatial linkage's motion."""

from __future__ import annotations

import math

import numpy as np

from mechcad.model.check import Check, at_most, status_of
from mechcad.model.units import Units, degrees
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.kinematics import Loop, SpatialKinematics
from mechcad.spatial.measures import SpatialMeasures

TRANSMISSION_ANGLE = 30.0
BALL_TILT = 45.0
CLOSURE = 1e-8


def _limit_name(stated: float | None) -> str:
    return "rule of thumb" if stated is None else "limit"


def usable_range(loop: Loop) -> tuple[float, float]:
    """For a crank that locks: inputs in degrees to type into the design, rounded to lie within its reach."""
    low, high = np.degrees(loop.reach)
    scale = 10 ** max(1, math.ceil(2 - math.log10(high - low)))
    return math.ceil(low * scale + 0.05) / scale, math.floor(high * scale - 0.05) / scale


def range_check(loop: Loop, start: float, end: float) -> Check:
    name = loop.chain.joints[0].name
    if loop.turns:
        return Check("range", "pass", f"{name} turns fully")
    reach = " to ".join(f"{math.degrees(each):.2f}°" for each in loop.reach)
    if loop.reaches(np.array([start, end])).all():
        return Check("range", "pass", f"{name} only rocks, and the range is within its reach of {reach}")
    cause = "locks at its dead points" if loop.branch.closed else "locks, or brings the levers side by side"
    first, last = usable_range(loop)
    return Check(
        "range",
        "fail",
        f"{name} {cause}: it can reach only from {reach}, not from {degrees(start)} to {degrees(end)}; "
        f"drive.range = [{first:.10g}, {last:.10g}] would pass; to drive the other end, list the joints in reverse",
    )


def centering_check(given: SpatialChain, used: SpatialChain, units: Units) -> list[Check]:
    moved = float(np.linalg.norm(used.points - given.points, axis=1).max())
    if moved < CLOSURE:
        return []
    message = f"the axes were moved by up to {moved / units.millimetres:.2g} {units.symbol} to meet in one point"
    return [
        Check("center", "warn", f"{message}; give that point for every joint to make them exact", moved, None, "mm")
    ]


def closure_check(measures: SpatialMeasures, units: Units) -> Check:
    error = measures.closure
    size = f"{error.value / units.millimetres:.2g} {units.symbol}"
    if error.value <= CLOSURE:
        return Check("closure", "pass", f"every joint holds together within {size}", error.value, CLOSURE, "mm")
    message = (
        f"a joint is open by {size} at {degrees(error.at)}; keep the chain near the origin, and off its dead points"
    )
    return Check("closure", "fail", message, error.value, CLOSURE, "mm")


def cycle_checks(movement: SpatialKinematics, measures: SpatialMeasures) -> list[Check]:
    """What a user would not expect of the motion."""
    loop, checks = movement.loop, []
    if len(changes := movement.change_points):
        message = (
            f"at {', '.join(map(degrees, changes[:6]))} the chain can change over to another motion; "
            "that of the exact lengths is followed, but a real linkage needs a guide there, or other lengths"
        )
        checks.append(Check("change_points", "warn", message))
    if loop.turns > 1 and movement.cycles < 1 - 1e-9:
        message = (
            f"the motion repeats only after {loop.turns} turns; drive.range = [0, {360 * loop.turns}] gives it all"
        )
        checks.append(Check("cycle", "warn", message))
    if measures.stroke is not None and measures.stroke < 1e-7:
        names = loop.chain.joints[-1].name, loop.chain.joints[0].name
        checks.append(
            Check("stroke", "warn", "{} stands still while {} turns; move the next joint off that axis".format(*names))
        )
    return checks


def transmission_check(measures: SpatialMeasures, stated: float | None) -> list[Check]:
    if (worst := measures.transmission) is None:
        unused = "this chain passes on more than a force, so it has no transmission angle, and the limit was not used"
        return [] if stated is None else [Check("transmission_angle", "warn", unused)]
    value, limit = math.degrees(worst.value), stated or TRANSMISSION_ANGLE
    within = at_most(limit, value)
    message = f"the least transmission angle is {degrees(worst.value)} at {degrees(worst.at)}"
    message += f", {'no less than' if within else 'under'} the {_limit_name(stated)} of {limit:g}°"
    if not within:
        message += "; a shorter crank, a longer rocker or a narrower drive.range raises it"
    return [Check("transmission_angle", status_of(within, hard=stated is not None), message, value, limit, "deg")]


def tilt_check(chain: SpatialChain, measures: SpatialMeasures, stated: float | None) -> list[Check]:
    if not measures.tilts:
        return []
    joint = max(measures.tilts, key=lambda k: measures.tilts[k].worst.value)
    worst, limit = measures.tilts[joint].worst, stated or BALL_TILT
    within = at_most(value := math.degrees(worst.value), limit)
    message = f"{chain.joints[joint].name} must tilt {degrees(worst.value)} in its seat at {degrees(worst.at)}"
    message += f", {'within' if within else 'over'} the {_limit_name(stated)} of {limit:g}°"
    if not within:
        message += "; longer links beside it, a shorter crank or a narrower drive.range lessen it"
    return [Check("ball_tilt", status_of(within, hard=stated is not None), message, value, limit, "deg")]
