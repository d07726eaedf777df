"""Solves a conjugate pair: a disc cam that lifts the follower, and a second on the same shaft that returns it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis, combined
from mechcad.cams.analysis.checks import pivot_check
from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.scene import GAP, StandIn, cam_body, cam_scene
from mechcad.cams.analysis.sizing import Sizing
from mechcad.cams.analysis.verification import ExportedFlank
from mechcad.cams.kinds.disc import disc_sizing
from mechcad.cams.kinds.turning import base_radius, base_sizing, remedy_with
from mechcad.cams.kinematics.drive import CamFollowerPair, rest_position
from mechcad.cams.kinematics.followers import Oscillating
from mechcad.cams.kinematics.measures import Range
from mechcad.cams.motion.programme import turning_lift
from mechcad.errors import DesignError
from mechcad.geometry.jet import Jet
from mechcad.geometry.outline import Outline
from mechcad.kit.mounting import Mounting, ShaftMount
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.scene import COLOURS, Body
from mechcad.model.solution import Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.cams.design import ConjugateCam


def solve_conjugate(design: ConjugateCam, context: Context) -> Solution:
    units = context.units
    first = disc_sizing(design, turning_lift(design.motion, context, swings=design._swings), units)
    base = base_radius(design.base_radius, first, units)
    (lifting,) = first.family(base)
    pair = _ConjugateSizes(design, first, _return_sizing(design, lifting, first, units), units)
    study = CamAnalysis(design, design._scale(units), pair.walls(base))
    returning = study.walls[1]
    spread = (lifting.rest - returning.drive.rest) * study.scale.factor()
    sizes = {
        "base_radius_mm": base,
        "return_base_radius_mm": returning.measures.reach.low,
        "outer_radius_mm": max(wall.measures.reach.high for wall in study.walls),
        "arm_angle_deg" if design._swings else "roller_spacing_mm": spread,
    }
    return study.solution(sizes, lambda: _made(design, study, sizes["outer_radius_mm"]))


def _return_sizing(design: ConjugateCam, lifting: CamFollowerPair, first: Sizing, units: Units) -> Sizing:
    """The return roller has the same lift as the first, from a position beyond the shaft."""
    roller, stroke = design.return_roller, lifting.lift.stroke
    guide = replace(lifting.guide, radius=(roller.radius or lifting.guide.radius) + design.clearance)
    if isinstance(guide, Oscillating):
        guide = replace(guide, arm=roller.arm or guide.arm)

    def family(base: float) -> list[CamFollowerPair]:
        return [replace(lifting, guide=guide, rest=-rest_position(guide, base) - stroke, gap=design.clearance)]

    return replace(base_sizing(design, lifting.lift, guide, family, first.holes, units), room=first.room)


@dataclass(frozen=True, eq=False)
class _ConjugateSizes:
    """The sizes of the two cams, which are tied together by one base radius or by the follower's spread."""

    design: ConjugateCam
    first: Sizing
    second: Sizing
    units: Units

    @property
    def _stated_spread(self) -> float:
        return self.design.return_roller.spacing or float(np.radians(self.design.return_roller.angle or 0))

    def walls(self, base: float) -> list[CamFlank]:
        first, second = self.first, self.second
        if self._stated_spread:
            second = replace(second, remedy=lambda other: self._spread_text(base, other))
            other, advice = self._return_base(base), remedy_with(first, self.units, self._wider).advice
            return [
                CamFlank.of(first.family(base)[0], advice),
                CamFlank.of(second.family(other)[0], second.advice, "return"),
            ]
        both = replace(
            first,
            family=lambda size: [*first.family(size), *second.family(size)],
            low=max(first.low, second.low),
            high=min(first.high, second.high),
        )
        other = base_radius(self.design.base_radius, second, self.units, "return_roller")
        return [
            CamFlank.of(first.family(base)[0], both.advice),
            CamFlank.of(second.family(other)[0], both.advice, "return"),
        ]

    def _spread(self, base: float, other: float) -> float:
        return self.first.family(base)[0].rest - self.second.family(other)[0].rest

    def _spread_text(self, base: float, other: float) -> str:
        if self.design._swings:
            return f"return_roller.angle = {np.ceil(np.degrees(self._spread(base, other)) * 100) / 100:g}"
        return f"return_roller.spacing ≥ {self.units.at_least(self._spread(base, other))}"

    def _wider(self, base: float) -> str | None:
        """A larger first cam takes its room from the second."""
        other = self.second.automatic()
        return self._spread_text(base, other) if self._spread(base, other) > self._stated_spread else None

    def _return_base(self, base: float) -> float:
        """The return cam's least radius under the stated spread. It comes at the top of the lift."""
        second, swings = self.second, self.design._swings
        guide = second.family(second.low)[0].guide
        nearest = self._stated_spread - self.first.family(base)[0].rest - second.lift.stroke
        other = float(abs(guide.pose(Jet.constant(nearest, 0)).origin.value)) - guide.radius
        if not (0 < nearest < (np.pi if swings else np.inf) and second.low < other < second.high):
            problem = f"leaves no room for a return cam; {self._spread_text(base, second.automatic())} would"
            raise DesignError(problem, "return_roller.angle" if swings else "return_roller.spacing")
        return other


def _made(design: ConjugateCam, study: CamAnalysis, outer: float) -> Solution:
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
    return combined(made, study.tried({wall: ExportedFlank(part) for wall, part in parts.items()}))


def _phase(part: ShaftMount) -> Check:
    if part.bolts or (part.bore and part.bore_shape != "round"):
        return Check("phase", "pass", f"the {'bolts keep' if part.bolts else 'shaft keeps'} the two cams in step")
    message = 'nothing keeps the two cams in step; give part.bore_shape = "keyed" or "d", or part.bolts'
    return Check("phase", "warn", message)


def _follower(first: StandIn, second: StandIn, level: Range, bore: float) -> list[Body]:
    """Two arms on one pivot, or a yoke with a slot for the shaft."""
    drive, middle = first.wall.drive, level.low + level.size / 2
    if isinstance(drive.guide, Oscillating):
        return [*first.bodies(Range(middle, level.high)), *second.bodies(Range(level.low, middle))]
    far, shaft = 1j * (second.wall.drive.rest - drive.rest), -complex(drive.guide.offset, drive.rest)
    half, radius, holes = max(first.half_width, second.half_width), bore / 2 + GAP / 4, []
    if abs(shaft.real) < half + radius:
        holes = [Outline.slot(shaft + 0.01j, shaft - 1j * drive.lift.stroke, radius)]
        half = max(half, abs(shaft.real) + 1.6 * radius)
    yoke = first.carrier(Outline.slot(0, far, half), holes, level, [first.pin(level), second.pin(level, far)])
    return [first.tip(), second.tip(), yoke]
