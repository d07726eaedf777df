"""Solves a barrel cam."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis, combined
from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.milling import as_written
from mechcad.cams.analysis.sizing import Sizing
from mechcad.cams.analysis.verification import lift_error
from mechcad.cams.kinds.barrel import unrolled
from mechcad.cams.kinds.barrel.milling import milled
from mechcad.cams.kinds.barrel.patches import FlankPatch, patches
from mechcad.cams.kinds.barrel.probing import nearest_approach
from mechcad.cams.kinds.barrel.scene import barrel_scene
from mechcad.cams.kinds.barrel.solid import barrel_solid
from mechcad.cams.kinds.barrel.wall import BarrelDrive, wrapped
from mechcad.cams.kinds.turning import shaft_holes
from mechcad.cams.kinematics.followers import Translating
from mechcad.cams.motion.programme import turning_lift
from mechcad.errors import DesignError
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.outline import Outline
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import Extreme
from mechcad.kit.mounting import Mounting
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.context import Context
from mechcad.model.part import Part
from mechcad.model.scene import Drawing
from mechcad.model.solution import Solution
from mechcad.solids.prisms import combined as combined_solid, prism

if TYPE_CHECKING:
    import cadquery as cq

    from mechcad.cams.design import BarrelCam

_LAND = 1.5  # the rule of thumb for what is left between the track and the barrel's end
_RECESS = 1.0  # how far the middle of an end cam lies under the lowest point of its track


def solve_barrel(design: BarrelCam, context: Context) -> Solution:
    units, lift, grooved = context.units, turning_lift(design.motion, context, swings=False), design.form == "groove"
    roller, gap = design.follower.guide().radius, design.clearance / 2 * grooved
    gauge, depth = Translating(False, roller + gap, 0.0), design._wall_width
    track = lift.stroke + 2 * gauge.radius * grooved  # the length that it takes up
    flange = max(design.part.thickness, design.limits.wall or 0)
    ends = 2 * flange if grooved else flange + _RECESS
    length = track + ends if design.length == "auto" else design.length
    land = (length - track) / (1 + grooved)

    def family(radius: float) -> list[BarrelDrive]:
        lower = BarrelDrive(gauge, design._feed, lift, max(land, 0) + gauge.radius, 1, gap, radius - depth, radius)
        return [lower, replace(lower, side=-1)] if grooved else [lower]

    least, holes = depth + 1.05 * gauge.radius, shaft_holes(design, units)
    forces = design._forces(lift, units)
    sizing = Sizing(design, lift, family, least, np.inf, holes, lambda size: f"radius ≥ {units.at_least(size)}", forces)
    radius = sizing.automatic() if design.radius == "auto" else design.radius
    if radius < least:
        problem = f"is too small for a track {units.length(depth)} deep under this roller"
        raise DesignError(f"{problem}; radius ≥ {units.at_least(sizing.automatic())} would work", "radius")
    drives = dict(zip(("lower", "upper") if grooved else ("",), family(radius), strict=True))
    walls = [CamFlank.of(drive, sizing.advice, name) for name, drive in drives.items()]
    study = CamAnalysis(design, design._scale(units), walls)
    sizes = {"radius_mm": radius, "length_mm": length, "groove_depth_mm": depth}
    if grooved:
        sizes["groove_width_mm"] = 2 * gauge.radius
    return study.solution(sizes, _Barrel(design, study, list(drives.values()), length, land).made)


@dataclass(frozen=True, eq=False)
class _Barrel:
    """`land` is the least material between the track and an end."""

    design: BarrelCam
    study: CamAnalysis
    drives: Sequence[BarrelDrive]
    length: float
    land: float

    def made(self) -> Solution:
        design, study, tolerance = self.design, self.study, self.design.output.tolerance
        top = self.length if design.form == "groove" else self.land - min(_RECESS, self.land / 2)
        wheel, floor = design.part.model_copy(update={"thickness": top}), self.drives[0].floor
        mounting = Mounting.of(wheel, design.limits.wall, study.scale.units, floor)
        core = mounting.part("cam", Outline.circle(floor), design.output)
        checks = [*mounting.check(core, advice=study.walls[0].more_wall), self._ends(), *self._obstacles()]
        if any(check.status == "fail" for check in checks) or any(wall.undercut for wall in study.walls):
            return Solution(checks)
        walls = [patches(drive, tolerance) for drive in self.drives]
        lines = [unrolled.wall_line(drive, tolerance / 2) for drive in self.drives]
        cam = Part("cam", design.output, make_solid=lambda: _solid(walls, core))
        scene = barrel_scene(study, self.drives, cam, core, top)
        made = Solution(checks, {"bore_mm": mounting.bore}, parts=[cam], scene=scene, drawings=[self._drawing(lines)])
        drawn = [wrapped(line.arcs.point(line.arcs.length / 2), self.drives[0].radius) for line in lines]
        points = np.concatenate([*drawn, *(patch.samples() for wall in walls for patch in wall)])
        return combined(made, self._tried(points))

    def _ends(self) -> Check:
        units, stated = self.study.scale.units, self.design.limits.wall
        limit, message = stated or _LAND, "the track runs off the barrel"
        if self.land > 0:
            message = f"the track leaves {units.length(self.land)} to the barrel's end"
        if not (within := at_most(limit, self.land)):
            message += f"; length ≥ {units.at_least(self.length + len(self.drives) * (limit - self.land))} would pass"
        status = status_of(within, hard=stated is not None or self.land <= 0)
        return Check("ends", status, message, self.land, limit, "mm")

    def _obstacles(self) -> list[Check]:
        checks, drive, hub, scale = [], self.drives[0], self.design.part.hub, self.study.scale
        if (knocks := drive.lift.steps[1]) and not any(wall.undercut for wall in self.study.walls):
            message = f"a barrel's wall cannot follow the jump in velocity at {scale.place(knocks.largest)}; blend it"
            checks.append(Check("corner", "fail", message))
        if hub and hub.diameter >= 2 * (room := drive.radius if self.design.form == "groove" else drive.floor):
            fits = scale.units.at_most(2 * room - 0.01)
            checks.append(Check("hub", "fail", f"the hub is too wide; part.hub.diameter ≤ {fits} would pass"))
        return checks

    def _drawing(self, lines: Sequence[Contour]) -> Drawing:
        drive, output = self.drives[0], self.design.output
        pitch = unrolled.center_line(drive, lambda t, order: drive.lift(t, order) + drive.rest, output.tolerance / 2)
        mark = Contour.polyline(drive.radius * TURN / 4 + 1j * self.land * np.array([0.1, 0.9]))
        layers = {"CUT": unrolled.lands(lines, self.length), "PITCH": (pitch,)}
        layers["ENGRAVE"] = (mark,) * self.design.part.timing_mark
        return Drawing("unrolled", {name: tuple(as_written(c, output) for c in each) for name, each in layers.items()})

    def _tried(self, points: Array) -> Solution:
        """Each point of the exported walls must clear the roller by the designed gap: no more, and no less."""
        design, drive, wall, scale = self.design, self.drives[0], self.study.walls[0], self.study.scale
        sense, gain = drive.feed.sense, max(wall.measures.least_gain, 1e-2)
        reach = 1.2 * drive.guide.radius
        gaps = nearest_approach(points, lambda t: 1j * (drive.lift(t).value + drive.rest), sense, reach) - drive.roller
        worst = abs(gaps - drive.gap).argmax()
        error = Extreme(abs(gaps[worst] - drive.gap) / gain, -sense * np.arctan2(*points[worst, 1::-1]) % TURN)
        check = lift_error(error, design.output.tolerance / gain, scale)
        figures = {"lift_error_mm": check.value}
        if design.form == "groove":
            # Moved along the axis, the roller meets a wall first at the outside, where it is least steep.
            lean = drive.toward_wall(Jet.constant(wall.measures.peaks[0], 0), drive.radius).value
            figures |= {"min_play_mm": 2 * gaps.min(), "max_play_mm": 2 * gaps.max() / abs(lean.imag)}
        if design.mill is None:
            return Solution([check], figures)
        drives = {wall.name: drive for wall, drive in zip(self.study.walls, self.drives, strict=True)}
        paths = milled(drives, points, design.mill.cutter_radius, design.output, scale.units)
        return combined(Solution([check], figures), paths)


def _solid(walls: Sequence[Sequence[FlankPatch]], core: Part) -> cq.Solid:
    tolerance = core.output.tolerance
    hubs = [prism(hub.outline, (), hub.bottom, hub.top, tolerance) for hub in core.bosses]
    top = max([core.thickness, *(hub.top for hub in core.bosses)])
    holes = [prism(hole, (), -1, top + 1, tolerance) for hole in core.holes]
    return combined_solid("cam", barrel_solid(walls, core.thickness, tolerance), hubs, holes)
