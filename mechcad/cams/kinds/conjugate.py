"""Solves a conjugate pair: a disc cam that lifts the follower, and a second on the same shaft that returns it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis.checks import pivot_check
from mechcad.cams.analysis.scene import GAP, StandIn, cam_body, cam_scene
from mechcad.cams.analysis.sizing import Sizing
from mechcad.cams.analysis.study import Study, combined
from mechcad.cams.analysis.trial import Edge
from mechcad.cams.analysis.wall import Wall
from mechcad.cams.kinds.disc import disc_sizing
from mechcad.cams.kinds.turning import base_radius, base_sizing
from mechcad.cams.kinematics.drive import Drive, rest_position
from mechcad.cams.kinematics.guides import Swing
from mechcad.cams.kinematics.measures import Range
from mechcad.cams.motion.programme import turning_lift
from mechcad.errors import DesignError
from mechcad.geometry.jet import Jet
from mechcad.geometry.outline import Outline
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.scene import COLOURS, Body
from mechcad.model.solution import Solution
from mechcad.model.units import Units
from mechcad.model.wheel import Mounting, Wheel

if TYPE_CHECKING:
    from mechcad.cams.design import ConjugateCam


def solve_conjugate(design: ConjugateCam, context: Context) -> Solution:
    units = context.units
    sizing = disc_sizing(design, turning_lift(design.motion, context, swings=design._swings), units)
    base = base_radius(design.base_radius, sizing, units)
    lifting = Wall.of(sizing.family(base)[0], sizing.advice)
    returning = _return_wall(design, lifting.drive, sizing, units)
    study = Study(design, design._scale(units), [lifting, returning])
    spread = (lifting.drive.rest - returning.drive.rest) * study.scale.factor()
    sizes = {
        "base_radius_mm": base,
        "return_base_radius_mm": returning.measures.reach.low,
        "outer_radius_mm": max(wall.measures.reach.high for wall in study.walls),
        "arm_angle_deg" if design._swings else "roller_spacing_mm": spread,
    }
    return study.solution(sizes, lambda: _made(design, study, sizes["outer_radius_mm"]))


def _return_wall(design: ConjugateCam, first: Drive, first_sizing: Sizing, units: Units) -> Wall:
    """The return roller has the same lift as the first, from a position beyond the shaft."""
    roller, stroke = design.return_roller, first.lift.stroke
    guide = replace(first.guide, radius=(roller.radius or first.guide.radius) + design.clearance)
    if isinstance(guide, Swing):
        guide = replace(guide, arm=roller.arm or guide.arm)

    def family(base: float) -> list[Drive]:
        return [replace(first, guide=guide, rest=-rest_position(guide, base) - stroke, gap=design.clearance)]

    def spread(base: float) -> float:
        return first.rest - family(base)[0].rest

    def remedy(base: float) -> str:
        if design._swings:
            return f"return_roller.angle = {np.ceil(np.degrees(spread(base)) * 100) / 100:g}"
        return f"return_roller.spacing ≥ {units.at_least(spread(base))}"

    sizing = base_sizing(design, first.lift, guide, family, first_sizing.holes, units)
    if stated := roller.spacing or np.radians(roller.angle or 0):
        sizing = replace(sizing, remedy=remedy)
        nearest = stated - first.rest - stroke  # the roller's position, from the other side, at the top of the lift
        base = float(abs(guide.pose(Jet.constant(nearest, 0)).origin.value)) - guide.radius
        if not (0 < nearest < (np.pi if design._swings else np.inf) and sizing.low < base < sizing.high):
            key = "return_roller.angle" if design._swings else "return_roller.spacing"
            raise DesignError(f"leaves no room for a return cam; {remedy(sizing.automatic())} would", key)
    else:
        base = base_radius(design.base_radius, sizing, units, "return_roller")
    return Wall.of(family(base)[0], sizing.advice, "return")


def _made(design: ConjugateCam, study: Study, outer: float) -> Solution:
    room = min(wall.measures.reach.low for wall in study.walls)
    mounting = Mounting.of(design.part, design.limits.wall, study.scale.units, room + 1e-9)
    parts = {wall: mounting.part(wall.named("cam"), wall.outline(), design.output) for wall in study.walls}
    checks = [*pivot_check(design.follower, outer, study.scale), _phase(design.part)]
    for wall, part in parts.items():
        checks += mounting.check(part, wall.named("wall"), wall.more_wall)
    # The follower lies under the first cam, and the return cam under that, with its hub between them.
    thickness, hub = design.part.thickness, design.part.hub.height if design.part.hub else 0.0
    levels = [Range(0, thickness), Range(-2 * (GAP + thickness) - hub, -2 * GAP - thickness - hub)]
    rollers = [StandIn(study, wall, level, outer / 8) for wall, level in zip(parts, levels, strict=True)]
    cams = [cam_body(study, parts[each.wall], each.level.low, COLOURS[2 * k]) for k, each in enumerate(rollers)]
    scene = cam_scene(study, [*cams, *_follower(rollers[0], rollers[1], Range(-GAP - thickness, -GAP), mounting.bore)])
    made = Solution(checks, {"bore_mm": mounting.bore}, parts=list(parts.values()), scene=scene)
    return combined(made, study.tried({wall: Edge(part) for wall, part in parts.items()}))


def _phase(part: Wheel) -> Check:
    if part.bolts or (part.bore and part.bore_shape != "round"):
        return Check("phase", "pass", f"the {'bolts keep' if part.bolts else 'shaft keeps'} the two cams in step")
    message = 'nothing keeps the two cams in step; give part.bore_shape = "keyed" or "d", or part.bolts'
    return Check("phase", "warn", message)


def _follower(first: StandIn, second: StandIn, level: Range, bore: float) -> list[Body]:
    """Two arms on one pivot, or a yoke with a slot for the shaft."""
    drive, middle = first.wall.drive, level.low + level.size / 2
    if isinstance(drive.guide, Swing):
        return [*first.bodies(Range(middle, level.high)), *second.bodies(Range(level.low, middle))]
    far, shaft = 1j * (second.wall.drive.rest - drive.rest), -complex(drive.guide.offset, drive.rest)
    half, radius, holes = max(first.half_width, second.half_width), bore / 2 + GAP / 4, []
    if abs(shaft.real) < half + radius:
        holes = [Outline.slot(shaft + 0.01j, shaft - 1j * drive.lift.stroke, radius)]
        half = max(half, abs(shaft.real) + 1.6 * radius)
    yoke = first.carrier(Outline.slot(0, far, half), holes, level, [first.pin(level), second.pin(level, far)])
    return [first.tip(), second.tip(), yoke]
