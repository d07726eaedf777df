"""The checks of a cam and its follower."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mechcad.cams.contact import Drive
from mechcad.cams.follower import Follower, Swing
from mechcad.cams.limits import (
    CURVATURE_RADIUS,
    JAMMING_PRESSURE_ANGLE,
    SLIDING_PRESSURE_ANGLE,
    SWINGING_PRESSURE_ANGLE,
    Limits,
)
from mechcad.cams.measures import Measures
from mechcad.cams.riding import ride
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.model.check import Check, at_most, judged
from mechcad.model.units import Units, degrees

Advice = Callable[[str], str]
"""Takes the name of a limit that is not met; says what would meet it."""


def pressure_angle_limit(limits: Limits, follower: Follower) -> float:
    return limits.pressure_angle or (SWINGING_PRESSURE_ANGLE if follower.pivot else SLIDING_PRESSURE_ANGLE)


def radius_limit(limits: Limits, follower: Follower) -> float:
    if limits.curvature_radius is not None:
        return limits.curvature_radius
    return 0.0 if follower.type == "knife" else CURVATURE_RADIUS


def _limit_name(stated: float | None) -> str:
    return "rule of thumb" if stated is None else "limit"


def motion_checks(measures: Measures) -> list[Check]:
    step, knock, jolt = measures.jumps
    if step:
        return [
            Check(
                "closure",
                "fail",
                f"the lift jumps at {degrees(step.at)}: the surface overhangs there, and the follower jams",
            )
        ]
    checks = [Check("closure", "pass", "the motion is unbroken, and closes after one turn")]
    if jump := knock or jolt:
        rate, harm = ("velocity", "knocks at any speed") if knock else ("acceleration", "vibrates at high speed")
        places = f" and at {jump.count - 1} more place{'s' * (jump.count > 2)}" if jump.count > 1 else ""
        message = f"the {rate} jumps at {degrees(jump.at)}{places}, so the follower {harm}"
        message += "; a law such as cycloidal has no jump"
        return [*checks, Check("continuity", "warn", message)]
    return [*checks, Check("continuity", "pass", "velocity and acceleration have no jumps")]


@dataclass(frozen=True, eq=False)
class SurfaceChecks:
    """`given` is true for a profile that the user gave, whose curvature is placed by direction rather than by input."""

    measures: Measures
    follower: Follower
    limits: Limits
    units: Units
    advice: Advice
    given: bool = False

    def _where(self, angle: float) -> str:
        return f"{degrees(angle)} round the profile" if self.given else degrees(angle)

    def pressure_angle(self) -> Check:
        worst, stated = self.measures.pressure_angle, self.limits.pressure_angle
        value, limit = float(np.degrees(worst.value)), pressure_angle_limit(self.limits, self.follower)
        within, jams = at_most(value, limit), value >= JAMMING_PRESSURE_ANGLE
        message = f"pressure angle {degrees(worst.value)}" + (f" at {degrees(worst.at)}" if value > 1e-6 else "")
        message += f" is {'within' if within else 'over'} the {_limit_name(stated)} of {limit:g}°"
        if not within:
            message += f"{', and the follower jams' * jams}; {self.advice('pressure_angle')}"
        return Check("pressure_angle", judged(within, binding=stated is not None or jams), message, value, limit, "deg")

    def undercut(self) -> Check:
        """The least convex radius, which undercut makes negative."""
        least, stated = self.measures.radius, self.limits.curvature_radius
        limit, where = radius_limit(self.limits, self.follower), self._where(least.at)
        if least.value < -1e-7:
            sudden = self.measures.jumps[1] and not at_most(
                -least.value, (self.follower.guide().radius or np.inf) - 1e-6
            )
            cure = "no size helps where the velocity jumps down, so blend it" if sudden else self.advice("undercut")
            message = f"undercut at {where}: the surface folds over itself, and cannot give the motion; {cure}"
            return Check("undercut", "fail", message, least.value, limit, "mm")
        within = at_most(limit, least.value)
        message = f"no undercut; the least radius of curvature is {self.units.length(max(least.value, 0))} at {where}"
        if not within:
            message += (
                f", under the {_limit_name(stated)} of {self.units.length(limit)}; {self.advice('curvature_radius')}"
            )
        return Check("undercut", judged(within, binding=stated is not None), message, least.value, limit, "mm")

    def hollow(self, bridges: Array) -> Check:
        least, limit, length = self.measures.hollow, self.limits.hollow_radius, self.units.length
        if not np.isfinite(least.value):
            return Check("hollow", "pass", "the surface has no hollow", None, limit, "mm")
        message = f"the tightest hollow has a radius of {length(least.value)} at {self._where(least.at)}"
        if limit and not at_most(limit, least.value):
            return Check(
                "hollow",
                "fail",
                f"{message}, under the limit of {length(limit)}; {self.advice('hollow_radius')}",
                least.value,
                limit,
                "mm",
            )
        radius = self.follower.guide().radius
        if self.follower.type == "flat" or not at_most(radius, least.value):
            inputs = f" at input {', '.join(map(degrees, bridges[:6]))}" if len(bridges) else ""
            fits = (
                f"; a roller of radius {self.units.at_most(least.value)} or less would reach in"
                if least.value > 0.01
                else ""
            )
            name = "flat face" if self.follower.type == "flat" else "roller"
            return Check(
                "hollow",
                "warn",
                f"{message}, and the {name} bridges it{inputs}{fits}",
                least.value,
                radius or None,
                "mm",
            )
        return Check("hollow", "pass", message, least.value, limit or radius, "mm")

    def face(self) -> list[Check]:
        if self.follower.type != "flat":
            return []
        low, high = self.measures.face
        width, length = self.follower.width, self.units.length
        if self.follower.pivot:
            near, far = (self.follower.arm or 0) - high, (self.follower.arm or 0) - low
            message = f"the contact runs along the face from {length(near)} to {length(far)} past the pivot"
        else:
            message = f"the contact runs across the face from {length(low)} to {length(high)} of the stem"
        if width is None:
            return [Check("face_width", "pass", f"{message}; the face must cover that", high - low, None, "mm")]
        needed = 2 * max(-low, high)
        if within := at_most(needed, width):
            message += f", within its width of {length(width)}"
        else:
            message += f", off its width of {length(width)}; follower.width ≥ {self.units.at_least(needed)} would pass"
        return [Check("face_width", judged(within, binding=True), message, needed, width, "mm")]

    def pivot(self) -> list[Check]:
        if self.follower.pivot is None:
            return []
        room = abs(complex(*self.follower.pivot)) - self.measures.outer_radius
        if room > 0:
            return [
                Check(
                    "pivot", "pass", f"the cam clears the pivot's centre by {self.units.length(room)}", room, 0.0, "mm"
                )
            ]
        reach = self.units.length(self.measures.outer_radius)
        message = f"the cam sweeps over the pivot; follower.pivot must be more than {reach} from the axis"
        return [Check("pivot", "fail", message, room, 0.0, "mm")]


def contact_check(cam: Contour, drive: Drive, least_gain: float, tolerance: float, units: Units) -> Check:
    """Rides the follower on the exported outline. The lift may be out by the tolerance on the steepest flank."""
    angles = np.union1d(
        np.linspace(0, 2 * np.pi, int(np.clip(6 * len(cam), 720, 2160)), endpoint=False),
        grid(drive.lift.breaks, 1)[:720],
    )
    errors = abs(ride(cam, drive.guide, drive.sense * angles) - drive.rest - drive.lift(angles).value)
    error, limit, at = float(errors.max()), tolerance / max(least_gain, 1e-2), degrees(angles[errors.argmax()])
    if isinstance(drive.guide, Swing):
        error, limit, unit = float(np.degrees(error)), float(np.degrees(limit)), "deg"
        size = f"{error:.2g}°"
    else:
        unit, size = "mm", f"{error / units.millimetres:.2g} {units.symbol}"
    if at_most(error, limit):
        return Check(
            "lift_error",
            "pass",
            f"a follower riding the exported outline is within {size} of the motion",
            error,
            limit,
            unit,
        )
    miss = f"is {size} off the motion" if np.isfinite(error) else "misses it"
    message = (
        f"a follower riding the exported outline {miss} at {at}; a larger cam or a smaller roller gives it more room"
    )
    return Check("lift_error", "fail", message, error, limit, unit)
