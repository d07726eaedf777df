"""Solves a disc cam, from its motion or from its profile."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from mechcad.cams.checks import Advice, SurfaceChecks, contact_check, motion_checks, pressure_angle_limit, radius_limit
from mechcad.cams.contact import Drive, rest_position
from mechcad.cams.display import Scale, cam_columns, cam_figures, cam_plots
from mechcad.cams.following import follow
from mechcad.cams.laws import Law
from mechcad.cams.limits import JAMMING_PRESSURE_ANGLE
from mechcad.cams.measures import Measures, measure, with_profile
from mechcad.cams.programme import programmed_lift
from mechcad.cams.scene import cam_scene
from mechcad.cams.sizing import Demands, base_radii, smallest_base
from mechcad.errors import DesignError, GeometryError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import maximum, minimum
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.model.wheel import Mounting

if TYPE_CHECKING:
    from mechcad.cams.design import DiscCam

_EVERY_LIMIT = ("pressure_angle", "curvature_radius", "wall")
_AUTO_ROOM = 3.0  # an automatic base radius leaves room for a 3 mm automatic bore at least


@dataclass(frozen=True, eq=False)
class _Cam:
    drive: Drive
    outline: Outline
    measures: Measures
    advice: Advice
    bridges: Array


def solve_disc(design: DiscCam, context: Context) -> Solution:
    units, follower = context.units, design.follower
    cam = (
        _from_motion(design, context)
        if design.profile is None
        else _from_profile(design, design.profile.curve(context, "profile"), context)
    )
    drive, measures = cam.drive, cam.measures
    mounting = Mounting.of(design.part, design.limits.wall, units, measures.base_radius)
    part = mounting.part("cam", cam.outline, design.output)
    surface = SurfaceChecks(measures, follower, design.limits, units, cam.advice, given=design.profile is not None)
    checks = [
        *motion_checks(measures),
        surface.pressure_angle(),
        surface.undercut(),
        surface.hollow(cam.bridges),
        *surface.face(),
        *surface.pivot(),
    ]
    if unused := follower.unused():
        checks.append(
            Check(
                "follower",
                "warn",
                f"follower.{unused[0]} means nothing to a {follower.type} follower, and was not used",
            )
        )
    scale = Scale.of(drive, design.rpm)
    figures = cam_figures(drive, measures, scale)
    try:
        riding = contact_check(part.contours[0], drive, measures.least_gain, design.output.tolerance, units)
    except GeometryError:
        parts = []  # a surface so far gone that it has no outline; the checks above say why
        if all(check.status != "fail" for check in checks):
            raise
    else:
        parts, figures[f"lift_error_{riding.unit}"] = [part], riding.value
        checks += [*mounting.check(part, advice=lambda: cam.advice("wall")), riding]
    return Solution(
        checks,
        {**figures, "bore_mm": mounting.bore},
        cam_columns(drive, scale, design.output.samples),
        parts,
        cam_scene(part, drive, follower, measures) if parts else None,
        cam_plots(drive, scale, pressure_angle_limit(design.limits, follower)),
    )


def _from_motion(design: DiscCam, context: Context) -> _Cam:
    guide, units = design.follower.guide(), context.units
    lift = programmed_lift(design.motion or (), context, swings=design.follower.pivot is not None)
    stroke = maximum(lambda t: lift(t).value, lift.breaks).value
    low, high = base_radii(guide, stroke)
    if high <= max(low, 0.5):
        raise DesignError(
            f"the arm cannot swing {np.degrees(stroke):.4g}° on any cam; move the pivot farther out, or lift it less",
            "follower",
        )

    def smallest(*wanted: str) -> tuple[float, bool]:
        size = smallest_base(guide, design._sense, lift, stroke, _demands(design, context, wanted))
        return size.base_radius, size.meets

    def advice(limit: str) -> str:
        base, meets = smallest(limit)
        if meets:
            return f"base_radius {'=' if design.follower.pivot else '≥'} {units.at_least(base)} would pass"
        moved = ", or move the pivot" if design.follower.pivot else ""
        return f"no base_radius meets every limit, so spread the steepest lift over a longer angle{moved}"

    if design.base_radius == "auto":
        base, meets = smallest(*_EVERY_LIMIT)
        if not meets:
            base = _fallback(base, *smallest(), lift, design, context)
    elif not low < (base := design.base_radius) < high:
        upper = f" and less than {units.length(high)}" if np.isfinite(high) else ""
        raise DesignError(
            f"the follower cannot reach this cam; it needs more than {units.length(low)}{upper}", "base_radius"
        )
    drive = Drive(guide, design._sense, lift, rest_position(guide, base))
    measures, outline = replace(measure(drive), base_radius=base), drive.surface()
    if measures.radius.value < -1e-7:
        outline = outline.without_loops()
    return _Cam(drive, outline, measures, advice, np.zeros(0))


def _fallback(nearest: float, binding: float, meets: bool, lift: Law, design: DiscCam, context: Context) -> float:
    """When the rules of thumb cannot all be met: the radius that comes nearest, unless it breaks a stated limit."""
    guide, demands = design.follower.guide(), _demands(design, context, ())
    drive = Drive(guide, design._sense, lift, rest_position(guide, nearest))
    margin = minimum(lambda t: demands.margins(drive.contact(t), np.exp(1j * design._sense * t)), lift.breaks)
    return binding if meets and margin.value < 0 else nearest


def _demands(design: DiscCam, context: Context, wanted: tuple[str, ...]) -> Demands:
    """What the design states and what any cam needs, with the rules of thumb that are `wanted`."""
    limits, follower = design.limits, design.follower
    mounting = Mounting.of(design.part, limits.wall, context.units, _AUTO_ROOM + (limits.wall or 0))
    angle = pressure_angle_limit(limits, follower) if "pressure_angle" in wanted else limits.pressure_angle
    radius = radius_limit(limits, follower) if "curvature_radius" in wanted else limits.curvature_radius
    wall = mounting.wall if "wall" in wanted else limits.wall
    return Demands(
        np.radians(angle or JAMMING_PRESSURE_ANGLE - 1),
        radius or 0.0,
        limits.hollow_radius or 0.0,
        wall or 0.01,
        tuple(mounting.rims()),
    )


def _from_profile(design: DiscCam, profile: Curve, context: Context) -> _Cam:
    guide, units = design.follower.guide(), context.units
    if not profile.closed:
        gap = (
            f"; its ends are {units.length(abs(np.diff(profile(profile.breaks[[0, -1]]))[0]))} apart"
            if profile.bounded
            else ""
        )
        raise DesignError(f"must be a closed curve{gap}", "profile")
    profile = profile.anticlockwise()
    outline = Outline([profile])
    shape = outline.contour(design.output.tolerance).polygon(design.output.tolerance)
    if not shape.is_valid:
        raise DesignError(f"crosses itself ({shapely.is_valid_reason(shape).lower()})", "profile")
    if not shapely.contains_xy(shape, 0, 0):
        middle = ", ".join(units.length(value) for value in shape.centroid.coords[0])
        raise DesignError(
            f"must surround the cam's axis, which is at the origin; its middle is at ({middle})", "profile"
        )
    outer = maximum(lambda t: abs(profile(t)), profile.breaks).value
    if outer + guide.radius >= guide.reaches[1]:
        raise GeometryError(
            f"the follower cannot rise to the cam's radius of {units.length(outer)}; move the pivot farther out"
        )
    following = follow(profile, guide, design._sense)
    position = following.position
    rest = minimum(lambda t: position(t).value, position.breaks).value
    drive = Drive(guide, design._sense, Law(lambda t, order: position(t, order) - rest, position.breaks), rest)
    cures = {"pressure_angle": "move the follower, or use a larger roller", "wall": "use a smaller bore or bolt circle"}
    return _Cam(
        drive,
        outline,
        with_profile(measure(drive), profile),
        lambda limit: cures.get(limit, "round the profile there"),
        following.bridges,
    )
