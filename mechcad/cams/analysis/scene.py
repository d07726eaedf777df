"""A cam with its follower in place. The follower is a plain stand-in, shown and not written as a part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis
from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.kinematics.followers import Oscillating
from mechcad.cams.kinematics.measures import Range
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion
from mechcad.geometry.outline import Outline
from mechcad.model.part import Part, Prism
from mechcad.model.scene import COLOURS, STEEL, Body, Placement, Scene, Trace, planar

GAP = 1.0
"""Between a cam's face and the follower's stem or arm."""


def placement(study: CamAnalysis, motion: Motion, z: float = 0.0) -> Placement:
    def placed(inputs: Array) -> Array:
        pose = motion.pose(inputs / study.scale.input_factor, 0)
        return planar(pose.origin.value, pose.angle.value, z)

    return placed


def cam_body(study: CamAnalysis, part: Part, z: float = 0.0, colour: str = COLOURS[0]) -> Body:
    return Body(part.name, part, placement(study, study.walls[0].drive.cam, z), colour)


def cam_scene(study: CamAnalysis, bodies: Sequence[Body]) -> Scene:
    def contact(wall: CamFlank) -> Trace:
        def points(inputs: Array) -> Array:
            at = inputs / study.scale.input_factor
            return wall.drive.points(at, wall.drive.contact(at))["contact"]

        return Trace(wall.named("contact").replace("_", " "), points, path=False)

    traces = tuple(contact(wall) for wall in study.walls if wall.drive.side > 0)
    if study.scale.turns:
        return Scene(tuple(bodies), traces, label="Cam angle")
    return Scene(tuple(bodies), traces, 0, study.walls[0].drive.lift.width, "mm", "Cam travel", repeats=False)


@dataclass(frozen=True, eq=False)
class StandIn:
    """The follower of one wall: a tip that fills the heights `level`, on the pin of a stem or an arm.

    `size` is the scale of its details. `tilt` turns a flat face that does not lie square to its stem.
    """

    study: CamAnalysis
    wall: CamFlank
    level: Range
    size: float
    tilt: float = 0.0

    def bodies(self, carrier: Range) -> list[Body]:
        """With the stem or arm between these heights."""
        guide, seat, pin = self.wall.drive.guide, self._tip.seat, self._tip.pin
        end = seat + 1j * (5 * self.size + guide.radius)
        if isinstance(guide, Oscillating):
            end = complex(guide.arm, guide.face_offset)
        holes = [Outline.circle(pin, end)] if isinstance(guide, Oscillating) and abs(end - seat) > 3 * pin else []
        return [self.tip(), self.carrier(Outline.slot(seat, end, self.half_width), holes, carrier, [self.pin(carrier)])]

    @property
    def half_width(self) -> float:
        return max(1.8 * self._tip.pin, min(self.size / 2, self.wall.drive.roller * 0.7 or np.inf))

    def tip(self) -> Body:
        kind, tip = self.study.design.follower.type, self._tip
        name = self.wall.roller_named("face" if kind == "flat" else kind)
        return self._body(name, tip.outline, [Outline.circle(tip.pin, tip.seat)], self.level, [], COLOURS[1])

    def pin(self, carrier: Range, shift: complex = 0) -> Prism:
        """From the carrier through the tip, in the frame of a carrier whose own tip is `shift` away."""
        heights = (carrier.high, self.level.high) if carrier.low < self.level.low else (self.level.low, carrier.low)
        return Prism(Outline.circle(self._tip.pin, self._tip.seat + shift), *np.subtract(heights, carrier.low))

    def carrier(self, outline: Outline, holes: Sequence[Outline], level: Range, pins: Sequence[Prism]) -> Body:
        return self._body(self.wall.roller_named("follower"), outline, holes, level, pins, STEEL)

    def _body(
        self, name: str, outline: Outline, holes: Sequence[Outline], level: Range, pins: Sequence[Prism], colour: str
    ) -> Body:
        drive, output = self.wall.drive, self.study.design.output.model_copy(update={"segments": "arcs"})
        if len(self.study.walls) == 1:  # stood off by part of the tolerance, which the cam's solid may use up
            drive = replace(drive, rest=drive.rest + output.tolerance / 2 / max(self.wall.measures.least_gain, 0.1))
        part = Part(name, output, outline, tuple(holes), level.size, bosses=tuple(pins))
        return Body(name, part, placement(self.study, drive.follower, level.low), colour)

    @cached_property
    def _tip(self) -> _Tip:
        follower, measures, size = self.study.design.follower, self.wall.measures, self.size
        if follower.type == "roller":
            return _Tip(Outline.circle(shown_roller(self.study, self.wall)), 0j, self.wall.drive.roller / 3)
        if follower.type == "knife":
            spread = np.tan(np.clip((np.pi / 2 - measures.pressure_angle.value) / 2, 0.02, 0.3))
            wedge = Outline.polygon(2 * size * np.array([0, spread + 1j, -spread + 1j]))
            return _Tip(wedge, 1.4j * size, 0.6 * size * spread)
        low, high = measures.face.low - size, measures.face.high + size
        if follower.width:
            low, high = -follower.width / 2, follower.width / 2
        along = (low + high) / 2 if follower.pivot else np.clip(0, low + size / 2, high - size / 2)
        turn, corners = np.exp(1j * self.tilt), np.array([low, high, high + 1j * size, low + 1j * size])
        return _Tip(Outline.polygon(corners * turn), complex(along, size / 2) * turn, min(size, high - low) / 5)


@dataclass(frozen=True, eq=False)
class _Tip:
    """With a hole of radius `pin` at `seat`."""

    outline: Outline
    seat: complex
    pin: float


def shown_roller(study: CamAnalysis, wall: CamFlank) -> float:
    """The roller's radius, less what two walls that leave it no play may use of the tolerance."""
    return min(wall.drive.roller, wall.drive.guide.radius - study.design.output.tolerance / 2 * (len(study.walls) - 1))
