"""Solves a groove cam: one solid with a pocket, and the same again as three plates that dowel together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from mechcad.cams.analysis.analysis import CamAnalysis, combined
from mechcad.cams.analysis.flank import CamFlank, two_walls
from mechcad.cams.analysis.scene import GAP, StandIn, cam_body, cam_scene
from mechcad.cams.analysis.verification import ExportedFlank
from mechcad.cams.kinds.turning import base_radius, base_sizing, remedy_with, shaft_holes
from mechcad.cams.kinematics.drive import CamFollowerPair, rest_position
from mechcad.cams.kinematics.measures import Range, measure
from mechcad.cams.motion.programme import turning_lift
from mechcad.errors import DesignError
from mechcad.geometry.contour import points_of
from mechcad.geometry.outline import Outline
from mechcad.kit.mounting import Mounting
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.context import Context
from mechcad.model.part import Part, Prism
from mechcad.model.scene import STEEL, Scene
from mechcad.model.solution import Solution

if TYPE_CHECKING:
    from mechcad.cams.design import GrooveCam

_WEB = 1.5  # the least material round a dowel
# Uneven directions, in degrees, so that each plate fits one way round and one way up.
_INNER_DOWELS, _OUTER_DOWELS = (20, 170), (40, 140, 260)


def solve_groove(design: GrooveCam, context: Context) -> Solution:
    units, roller = context.units, design.follower.guide()
    if design.depth and design.depth >= design.part.thickness:
        whole = units.length(design.part.thickness)
        raise DesignError(f"the groove would break through; it must be less than part.thickness, {whole}", "depth")
    lift, gap = turning_lift(design.motion, context, swings=design._swings), design.clearance / 2
    gauge = replace(roller, radius=roller.radius + gap)

    def family(base: float) -> list[CamFollowerPair]:
        return two_walls(CamFollowerPair(roller, design._feed, lift, rest_position(gauge, base)), design.clearance)

    def larger_disc(base: float) -> str | None:
        needed = measure(family(base)[1]).reach.high + _sound_rim(design)
        roomy = design.outer_radius == "auto" or needed <= design.outer_radius
        return None if roomy else f"outer_radius ≥ {units.at_least(needed)}"

    sizing = base_sizing(design, lift, gauge, family, shaft_holes(design, units, _seat(design)), units)
    sizing = remedy_with(sizing, units, larger_disc)
    base = base_radius(design.base_radius, sizing, units)
    inner, outer = family(base)
    walls = [CamFlank.of(inner, sizing.advice, "inner"), CamFlank.of(outer, sizing.advice, "outer")]
    study = CamAnalysis(design, design._scale(units), walls)
    needed = walls[1].measures.reach.high + _sound_rim(design)
    radius = float(np.ceil(2 * needed - 1e-9) / 2) if design.outer_radius == "auto" else design.outer_radius
    mounting = Mounting.of(design.part, design.limits.wall, units, base - max(_seat(design) - _WEB, 0))
    sizes = {
        "base_radius_mm": base,
        "outer_radius_mm": radius,
        "groove_width_mm": 2 * gauge.radius,
        "groove_depth_mm": design._wall_width,
    }
    return study.solution(sizes, _Grooved(design, study, mounting, radius, needed).made)


def _seat(design: GrooveCam) -> float:
    """The width of plate that a dowel needs."""
    return design.dowel + 2 * _WEB + 0.2 if design.dowel else 0.0


def _sound_rim(design: GrooveCam) -> float:
    return max(_seat(design), design.limits.wall or 2 * _WEB)


@dataclass(frozen=True, eq=False)
class _Grooved:
    """`needed` is the outer radius that leaves a sound rim."""

    design: GrooveCam
    study: CamAnalysis
    mounting: Mounting
    radius: float
    needed: float

    def made(self) -> Solution:
        design, study, mounting = self.design, self.study, self.mounting
        (inner, outer), depth, thickness = study.walls, design._wall_width, design.part.thickness
        rim, inside, outside = Outline.circle(self.radius), inner.outline(), outer.outline()
        whole = mounting.part("cam", rim, design.output)
        milled = replace(whole, pockets=(*whole.pockets, Prism(outside, thickness - depth, thickness, (inside,))))
        cam = Part("cam", design.output, make_solid=milled.solid)
        layer = replace(mounting, wheel=design.part.model_copy(update={"thickness": depth}))
        island = layer.part("inner_plate", inside, design.output)
        ring = Part("outer_plate", design.output, rim, (outside,), depth)
        checks = [*mounting.check(island, advice=inner.more_wall), self._rim(), *self._hub()]
        tried = study.tried({inner: ExportedFlank(island), outer: ExportedFlank(ring, 1)})
        if any(check.status == "fail" for check in checks):
            backing = replace(whole, name="backing_plate", thickness=thickness - depth)
            return combined(Solution(checks, scene=self._scene([backing, island, ring])), tried)
        within, around = self._dowels(island, _INNER_DOWELS), self._dowels(ring, _OUTER_DOWELS)
        plates = [
            Part("backing_plate", design.output, rim, (*whole.holes, *within, *around), thickness - depth),
            replace(island, holes=(*island.holes, *within)),
            replace(ring, holes=(outside, *around)),
        ]
        checks += self._dowel_check(len(within), len(around))
        made = Solution(checks, {"bore_mm": mounting.bore}, parts=[cam, *plates], scene=self._scene(plates))
        return combined(made, tried)

    def _scene(self, plates: list[Part]) -> Scene:
        study, wheel = self.study, self.design.part
        floor, top = plates[0].thickness, wheel.thickness + (wheel.hub.height if wheel.hub else 0) + GAP
        bodies = [cam_body(study, plates[0], 0, STEEL), *(cam_body(study, each, floor) for each in plates[1:])]
        level = Range(floor + plates[1].thickness / 10, wheel.thickness)
        roller = StandIn(study, study.walls[0], level, self.radius / 8)
        return cam_scene(study, [*bodies, *roller.bodies(Range(top, top + wheel.thickness / 2))])

    def _rim(self) -> Check:
        units, stated = self.study.scale.units, self.design.limits.wall
        left, limit = self.radius - self.study.walls[1].measures.reach.high, stated or 2 * _WEB
        message = f"the rim outside the groove is {units.length(left)}" if left > 0 else "the groove runs off the cam"
        if not (within := at_most(limit, left)):
            message += f"; outer_radius ≥ {units.at_least(self.needed)} would pass"
        return Check("rim", status_of(within, hard=stated is not None or left <= 0), message, left, limit, "mm")

    def _hub(self) -> list[Check]:
        hub, base = self.design.part.hub, self.study.walls[0].measures.reach.low
        if hub is None or hub.diameter < 2 * base:
            return []
        fits = self.study.scale.units.at_most(2 * base - 0.01)
        message = f"the hub stands over the groove; part.hub.diameter ≤ {fits} would pass"
        return [Check("hub", "fail", message, hub.diameter, 2 * base, "mm")]

    def _dowels(self, plate: Part, directions: tuple[int, ...]) -> list[Outline]:
        """Each as far out in its direction as the plate allows, and clear of the hub and of the others."""
        radius, hub, holes = self.design.dowel / 2, self.design.part.hub, []
        room = plate.polygon(0.02).buffer(-radius - _WEB - 0.02)
        if hub:
            room -= shapely.Point(0, 0).buffer(hub.diameter / 2 + radius + 0.2)
        for aim in 2 * self.radius * np.exp(1j * np.radians(directions)):
            if radius and not room.is_empty:
                center = points_of(shapely.shortest_line(room, shapely.Point(aim.real, aim.imag)))[0].round(2)
                holes.append(Outline.circle(radius, center))
                room -= shapely.Point(center.real, center.imag).buffer(4 * radius + _WEB)
        return holes

    def _dowel_check(self, within: int, around: int) -> list[Check]:
        units, wall = self.study.scale.units, self.study.walls[0]
        if not self.design.dowel:
            return []
        if within + bool(self.mounting.bore) < 2:
            plate, cure = "inner", wall.more_wall()
        elif around < 2:
            plate, cure = "outer", f"outer_radius ≥ {units.at_least(self.needed)} would pass"
        else:
            size = units.length(self.design.dowel)
            return [Check("dowels", "pass", f"dowels of {size} locate the plates: {within} inner and {around} outer")]
        message = f"the {plate} plate has too little room for dowels; {cure}, or use a smaller dowel"
        return [Check("dowels", "warn", message)]
