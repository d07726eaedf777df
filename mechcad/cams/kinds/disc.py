"""Solves a disc cam, from its motion or from its profile."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from mechcad.cams.analysis.analysis import CamAnalysis, combined
from mechcad.cams.analysis.checks import pivot_check
from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.scene import GAP, StandIn, cam_body, cam_scene
from mechcad.cams.analysis.sizing import Sizing
from mechcad.cams.analysis.verification import ExportedFlank
from mechcad.cams.kinds.turning import base_radius, base_sizing, shaft_holes
from mechcad.cams.kinematics.drive import CamFollowerPair, rest_position
from mechcad.cams.kinematics.followers import Oscillating
from mechcad.cams.kinematics.inverse_cam import follow
from mechcad.cams.kinematics.measures import Range, measure
from mechcad.cams.kinematics.profile import Profile
from mechcad.cams.motion.lift import Lift
from mechcad.cams.motion.programme import turning_lift
from mechcad.errors import DesignError, GeometryError
from mechcad.geometry.curve import Curve
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import maximum
from mechcad.kit.mounting import Mounting
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.cams.common import TurningCam
    from mechcad.cams.design import DiscCam

_CURES = {"pressure_angle": "move the follower, or use a larger roller", "wall": "use a smaller bore or bolt circle"}


def solve_disc(design: DiscCam, context: Context) -> Solution:
    units = context.units
    if design.profile is None:
        sizing = disc_sizing(design, turning_lift(design.motion or (), context, swings=design._swings), units)
        base = base_radius(design.base_radius, sizing, units)
        wall = CamFlank.of(sizing.family(base)[0], sizing.advice)
        return _solution(design, wall, wall.outline, base, units)
    movable = '; profile.origin = "hole" or "middle" moves it there' * (design.profile.type == "file")
    profile = _sound_profile(design.profile.curve(context, "profile"), units, movable)
    wall = _given_wall(design, profile, units)
    return _solution(design, wall, lambda: Outline([profile.curve]), wall.measures.reach.low, units)


def disc_sizing(design: TurningCam, lift: Lift, units: Units) -> Sizing:
    guide = design.follower.guide()

    def family(base: float) -> list[CamFollowerPair]:
        return [CamFollowerPair(guide, design._feed, lift, rest_position(guide, base))]

    sizing = base_sizing(design, lift, guide, family, shaft_holes(design, units), units)
    return replace(sizing, room=abs(guide.pivot)) if isinstance(guide, Oscillating) else sizing


def _solution(design: DiscCam, wall: CamFlank, outline: Callable[[], Outline], base: float, units: Units) -> Solution:
    thickness, outer = design.part.thickness, wall.measures.reach.high
    study = CamAnalysis(design, design._scale(units), [wall])
    mounting = Mounting.of(design.part, design.limits.wall, units, base)

    def make() -> Solution:
        part = mounting.part("cam", outline(), design.output)
        checks = [*pivot_check(design.follower, outer, study.scale), *mounting.check(part, advice=wall.more_wall)]
        follower = StandIn(study, wall, Range(0, thickness), outer / 8).bodies(Range(-GAP - thickness / 2, -GAP))
        scene = cam_scene(study, [cam_body(study, part), *follower])
        made = Solution(checks, {"bore_mm": mounting.bore}, parts=[part], scene=scene)
        return combined(made, study.tried({wall: ExportedFlank(part)}))

    return study.solution({"base_radius_mm": base, "outer_radius_mm": outer}, make)


def _sound_profile(curve: Curve, units: Units, movable: str) -> Profile:
    if not curve.closed:
        gap = abs(np.diff(curve(curve.breaks[[0, -1]]))[0])
        raise DesignError(
            "must be a closed curve" + f"; its ends are {units.length(gap)} apart" * curve.bounded, "profile"
        )
    profile = Profile.of(curve)
    shape = profile.polygon()
    if not shape.is_valid:
        raise DesignError(f"crosses itself ({shapely.is_valid_reason(shape).lower()})", "profile")
    if not shapely.contains_xy(shape, 0, 0) or shape.exterior.distance(shapely.Point(0, 0)) < 1e-3:
        middle = units.point(complex(*shape.centroid.coords[0]))
        problem = f"must surround the cam's axis, which is at the origin; its middle is at {middle}"
        raise DesignError(problem + movable, "profile")
    return profile


def _given_wall(design: DiscCam, profile: Profile, units: Units) -> CamFlank:
    guide = design.follower.guide()
    outer = maximum(lambda t: abs(profile.curve(t)), profile.curve.breaks).value
    if outer + guide.radius >= guide.reaches[1]:
        raise GeometryError(
            f"the follower cannot rise to the cam's radius of {units.length(outer)}; move the pivot farther out"
        )
    following = follow(profile, guide, design._feed.sense)
    lift = Lift.of(following.position, repeats=True)
    drive = CamFollowerPair(guide, design._feed, lift, lift.lowest)
    measures = profile.measured(measure(drive))
    return CamFlank(
        drive, measures, lambda limit: _CURES.get(limit, "round the profile there"), bridges=following.bridges
    )
