"""The checks of a cam's motion and of its true surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.scale import Scale
from mechcad.cams.keys.follower import Follower
from mechcad.cams.keys.limits import JAMMING_PRESSURE_ANGLE, CamLimits
from mechcad.cams.motion.lift import Lift
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.units import degrees


def motion_checks(wall: CamFlank, scale: Scale) -> list[Check]:
    lift = wall.drive.lift
    if leaps := lift.steps[0]:
        cause = "the surface overhangs there, and " if wall.given else ""
        return [Check("closure", "fail", f"the lift jumps at {scale.place(leaps.largest)}: {cause}the follower jams")]
    message = "the motion is unbroken" + ", and closes after one turn" * lift.repeats
    return [Check("closure", "pass", message), _continuity(lift, scale, given=wall.given)]


def _continuity(lift: Lift, scale: Scale, *, given: bool) -> Check:
    _, knocks, jolts = lift.steps
    if knocks:
        steps, rate, harm = knocks, "velocity", "knocks at any speed"
        cure = "the profile has a corner, a flat or a bridged hollow there"
    elif jolts:
        steps, rate, harm = jolts, "acceleration", "vibrates at high speed"
        cure = "the profile's curvature jumps there, as it does where arcs meet"
    else:
        return Check("continuity", "pass", "velocity and acceleration have no jumps")
    others = len(steps) - 1
    places = scale.place(steps.largest) + f" and at {others} more place{'s' * (others > 1)}" * bool(others)
    cure = cure if given else "a law such as cycloidal has no jump"
    return Check("continuity", "warn", f"the {rate} jumps at {places}, so the follower {harm}; {cure}")


def unused_keys(follower: Follower) -> list[Check]:
    return [
        Check("follower", "warn", f"follower.{key} means nothing to a {follower.type} follower, and was not used")
        for key in follower.unused()[:1]
    ]


def _limit_name(stated: float | None) -> str:
    return "rule of thumb" if stated is None else "limit"


@dataclass(frozen=True, eq=False)
class SurfaceChecks:
    wall: CamFlank
    follower: Follower
    limits: CamLimits
    scale: Scale

    def _where(self, at: float) -> str:
        return f"{degrees(at)} round the profile" if self.wall.given else self.scale.place(at)

    def _cure(self, limit: str, bend: int) -> str:
        """For a surface that is too sharp where it is convex (`bend` is 1) or hollow (-1)."""
        drive = self.wall.drive
        if not self.wall.given and (bend * drive.push * drive.lift.steps[1].rise < 0).any():
            return "no size helps where the velocity jumps, so blend it"
        return self.wall.advice(limit)

    def pressure_angle(self) -> Check:
        worst, stated = self.wall.measures.pressure_angle, self.limits.pressure_angle
        value, limit = float(np.degrees(worst.value)), self.limits.steepest(self.follower)
        within, jams = at_most(value, limit), value >= JAMMING_PRESSURE_ANGLE
        message = f"pressure angle {degrees(worst.value)}" + f" at {self.scale.place(worst.at)}" * (value > 1e-6)
        message += f" on {self.wall.title}" * (self.wall.drive.rest < 0)
        message += f" is {'within' if within else 'over'} the {_limit_name(stated)} of {limit:g}°"
        if not within:
            message += f"{', and the follower jams' * jams}; {self.wall.advice('pressure_angle')}"
        status = status_of(within, hard=stated is not None or jams)
        return Check(self.wall.roller_named("pressure_angle"), status, message, value, limit, "deg")

    def undercut(self) -> Check:
        """The least convex radius, which undercut makes negative."""
        wall, length, stated = self.wall, self.scale.units.length, self.limits.curvature_radius
        least, limit, name = wall.measures.radius, self.limits.sharpest(self.follower), wall.named("undercut")
        if wall.undercut:
            message = f"undercut at {self._where(least.at)}: {wall.title} crosses itself, and cannot give the motion"
            return Check(name, "fail", f"{message}; {self._cure('undercut', 1)}", least.value, limit, "mm")
        if not np.isfinite(least.value):
            return Check(name, "pass", f"no undercut; {wall.title} is nowhere convex", None, limit, "mm")
        within = at_most(limit, least.value)
        message = f"no undercut; {wall.title} has a least radius of curvature of {length(max(least.value, 0))}"
        message += f" at {self._where(least.at)}"
        if not within:
            message += f", under the {_limit_name(stated)} of {length(limit)}; {self._cure('curvature_radius', 1)}"
        return Check(name, status_of(within, hard=stated is not None), message, least.value, limit, "mm")

    def hollow(self) -> Check:
        wall, units, limit = self.wall, self.scale.units, self.limits.hollow_radius
        least = wall.measures.hollow
        if not np.isfinite(least.value):
            return Check("hollow", "pass", "the surface has no hollow", None, limit, "mm")
        message = f"the tightest hollow of {wall.title} has a radius of {units.length(least.value)}"
        message += f" at {self._where(least.at)}"
        if limit and not at_most(limit, least.value):
            message += f", under the limit of {units.length(limit)}; {self._cure('hollow_radius', -1)}"
            return Check("hollow", "fail", message, least.value, limit, "mm")
        if wall.bridges is None or (not wall.drive.guide.flat and at_most(wall.drive.roller, least.value)):
            return Check("hollow", "pass", message, least.value, limit or wall.drive.roller, "mm")
        message += f", and the {'flat face' if wall.drive.guide.flat else 'roller'} bridges it"
        if len(wall.bridges):
            message += f" at input {', '.join(map(degrees, wall.bridges[:6]))}{' and more' * (len(wall.bridges) > 6)}"
        if least.value > 0.1:
            message += f"; a roller of radius {units.at_most(least.value)} or less would reach in"
        return Check("hollow", "warn", message, least.value, wall.drive.roller or None, "mm")

    def face(self) -> list[Check]:
        if not self.wall.drive.guide.flat:
            return []
        face, width, units = self.wall.measures.face, self.follower.width, self.scale.units
        if self.follower.pivot:
            near, far = (units.length((self.follower.arm or 0) - end) for end in (face.high, face.low))
            message = f"the contact runs along the face from {near} to {far} past the pivot"
        else:
            left, right = (units.length(round(end, 6) + 0) for end in (face.low, face.high))
            message = f"the contact runs across the face from {left} to {right} of the stem"
        if width is None:
            return [Check("face_width", "pass", f"{message}; the face must cover that", face.size, None, "mm")]
        needed = 2 * max(-face.low, face.high)
        if within := at_most(needed, width):
            message += f", within its width of {units.length(width)}"
        else:
            message += f", off its width of {units.length(width)}; follower.width ≥ {units.at_least(needed)} would pass"
        return [Check("face_width", status_of(within, hard=True), message, needed, width, "mm")]


def pivot_check(follower: Follower, reach: float, scale: Scale) -> list[Check]:
    """`reach` is the cam's greatest radius, or the greatest height that a sliding one has under the pivot."""
    if follower.pivot is None:
        return []
    room, length = (abs(complex(*follower.pivot)) if scale.turns else follower.pivot[1]) - reach, scale.units.length
    if room > 0:
        return [Check("pivot", "pass", f"the cam clears the pivot's centre by {length(room)}", room, 0.0, "mm")]
    origin = "from the axis" if scale.turns else "above the cam's lower edge"
    message = f"the cam sweeps over the pivot; follower.pivot must be more than {length(reach)} {origin}"
    return [Check("pivot", "fail", message, room, 0.0, "mm")]
