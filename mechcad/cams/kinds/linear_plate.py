"""The plate of a linear cam, round its shaped edge or its slot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from mechcad.cams.analysis.analysis import CamAnalysis, combined
from mechcad.cams.analysis.checks import pivot_check
from mechcad.cams.analysis.flank import CamFlank, trimmed
from mechcad.cams.analysis.scene import GAP, StandIn, cam_body, cam_scene
from mechcad.cams.analysis.verification import ExportedFlank
from mechcad.cams.kinematics.measures import Range
from mechcad.geometry import shapes
from mechcad.geometry.contour import points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.part import Part
from mechcad.model.scene import Scene
from mechcad.model.solution import Solution
from mechcad.model.spec import LARGEST

if TYPE_CHECKING:
    from mechcad.cams.design import LinearCam

_WALL = 1.5  # the rule of thumb round a hole


@dataclass(frozen=True, eq=False)
class _ExtendedFlank:
    """A wall, with a straight overrun before the motion and after it."""

    curves: list[Curve]
    start: complex
    end: complex

    @classmethod
    def of(cls, wall: CamFlank, overrun: float) -> _ExtendedFlank:
        curves, drive = wall.drive.surface(), wall.drive
        start, end = complex(curves[0](curves[0].start)), complex(curves[-1](curves[-1].end))
        if not overrun:
            return cls(curves, start, end)
        along = curves[0].function if drive.guide.flat else drive.pitch_curve().function
        before, after = overrun * along(drive.lift.breaks[[0, -1]], 1).derivative().unit().value
        curves = [shapes.segment(start - before, start), *curves, shapes.segment(end, end + after)]
        return cls(curves, start - before, end + after)


def made(design: LinearCam, study: CamAnalysis) -> Solution:
    walls, plate, units = study.walls, design.part, study.scale.units
    tracks = [_ExtendedFlank.of(wall, design.overrun) for wall in walls]
    if (lowest := min(walls[0].measures.reach.low, tracks[0].start.imag, tracks[0].end.imag)) < 0.01:
        needed = units.at_least(design.base_height - lowest + _WALL)
        message = f"the track runs off the cam's lower edge; base_height ≥ {needed} would pass"
        return Solution([Check("edge", "fail", message, lowest, 0.0, "mm")])
    if design.form == "slot":
        slots = [_slot(tracks[0], tracks[1], walls)]
        outline = _frame(slots[0], design.base_height)
    else:
        start, end, slots = tracks[0].start, tracks[0].end, []
        outline = trimmed([*tracks[0].curves, *Outline.polygon([end, end.real, start.real, start]).pieces[:3]], walls)
    holes = [Outline.circle(plate.hole_diameter / 2, complex(*center)) for center in plate.holes]
    part = Part("cam", design.output, outline, (*slots, *holes), plate.thickness)
    length, height = np.ptp(xy(part.contours[0].flattened(design.output.tolerance)), axis=0)
    checks = [*_hole_check(design, study, part), *([] if slots else _pivot_check(design, study, part))]
    scene = _scene(study, part, max(height / 8, length / 40))
    found = Solution(checks, {"length_mm": length, "height_mm": height}, parts=[part], scene=scene)
    return combined(found, study.tried(dict.fromkeys(walls, ExportedFlank(part, len(slots))), design.overrun))


def _slot(lower: _ExtendedFlank, upper: _ExtendedFlank, walls: Sequence[CamFlank]) -> Outline:
    def cap(start: complex, end: complex) -> Curve:
        return shapes.arc((start + end) / 2, start, np.pi * walls[0].drive.feed.sense)

    back = [curve.reversed() for curve in reversed(upper.curves)]
    return trimmed([*lower.curves, cap(lower.end, upper.end), *back, cap(upper.start, lower.start)], walls)


def _frame(slot: Outline, margin: float) -> Outline:
    """The rectangle on the x axis that leaves this margin beside the slot and above it."""
    points = slot.contour(0.001).flattened(0.001)
    left, right, top = np.round([points.real.min() - margin, points.real.max() + margin, points.imag.max() + margin], 2)
    return Outline.polygon([left, right, right + 1j * top, left + 1j * top])


def _pivot_check(design: LinearCam, study: CamAnalysis, part: Part) -> list[Check]:
    """Against the stretch of the plate that passes under the pivot, if any does."""
    if design.follower.pivot is None:
        return []
    drive, x = study.walls[0].drive, design.follower.pivot[0]
    left, right = sorted([x, x + drive.feed.sense * drive.lift.width])
    passing = shapely.clip_by_rect(part.contours[0].polygon(0.001).exterior, left, -1, right, LARGEST)
    return [] if passing.is_empty else pivot_check(design.follower, passing.bounds[3], study.scale)


def _hole_check(design: LinearCam, study: CamAnalysis, part: Part) -> list[Check]:
    """The least material between a fixing hole and an edge, the slot or another hole."""
    if not design.part.holes:
        return []
    centers, radius, stated = np.array(design.part.holes) @ [1, 1j], design.part.hole_diameter / 2, design.limits.wall
    edges = part.contours[: -len(centers)]
    solid = shapely.Polygon(edges[0].polygon(0.01).exterior, [edge.polygon(0.01).exterior for edge in edges[1:]])
    rooms = np.min([edge.distance(centers) for edge in edges], axis=0) * (
        2 * shapely.contains_xy(solid, xy(centers)) - 1
    )
    apart = abs(centers - centers[:, None]) + np.diag(np.full(len(centers), np.inf))
    walls = np.minimum(rooms, apart.min(axis=1) - radius) - radius
    worst, least, limit, units = int(walls.argmin()), float(walls.min()), stated or _WALL, study.scale.units
    message = f"the wall round part.holes.{worst} is {units.length(least)}"
    if least <= 0:
        message = f"part.holes.{worst} does not lie whole in the plate's material"
    if not (within := at_most(limit, least)):
        if (place := _nearest_place(solid, centers, worst, radius, limit)) is None:
            message += "; the plate has no room for it, so use a greater base_height"
        else:
            message += f"; part.holes.{worst} = [{units.at_least(place.real)}, {units.at_least(place.imag)}] would pass"
    return [Check("wall", status_of(within, hard=stated is not None or least <= 0), message, least, limit, "mm")]


def _nearest_place(solid: shapely.Polygon, centers: Array, k: int, radius: float, wall: float) -> complex | None:
    """Where hole k would have this wall all round, with a little to spare for rounding."""
    others = shapely.MultiPoint(xy(np.delete(centers, k))).buffer(radius)
    room = (shapely.make_valid(solid) - others).buffer(-radius - wall - 0.1)
    if room.is_empty:
        return None
    return complex(points_of(shapely.shortest_line(room, shapely.Point(xy(centers[k]))))[0])


def _scene(study: CamAnalysis, part: Part, size: float) -> Scene:
    drive, thickness = study.walls[0].drive, part.thickness
    slope = 0.0 if study.scale.swings else float(np.arctan(drive.feed.sense * drive.lift.rise / drive.lift.width))
    follower = StandIn(study, study.walls[0], Range(0, thickness), size, tilt=slope)
    carrier = Range(thickness + GAP, 1.5 * thickness + GAP)
    return cam_scene(study, [cam_body(study, part), *follower.bodies(carrier)])
