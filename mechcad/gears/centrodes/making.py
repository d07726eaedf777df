"""Smooth or toothed wheels for a pair of tracks, with the checks on them as exported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import GeometryError
from mechcad.gears.centrodes.bodies import WheelShape, smooth_body, toothed_body
from mechcad.gears.centrodes.path_error import redraw_check, smooth_paths, toothed_paths
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.gears.centrodes.segments import SLACK, RollingSegment
from mechcad.gears.centrodes.wheels import Wheels, drilled
from mechcad.gears.checks import MeshChecks
from mechcad.gears.form import tooth_form
from mechcad.gears.mesh import GearMesh
from mechcad.gears.rolling import MeshError
from mechcad.geometry.calculus import inverse
from mechcad.geometry.contour import Contour
from mechcad.inputs.curves import Circle
from mechcad.model.check import Check
from mechcad.model.solution import Figure
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.gears.centrodes.design import Centrodes


@dataclass(frozen=True, eq=False)
class Made:
    """There are no `wheels` if the teeth cannot be made."""

    tracks: RollingSegment
    wheels: Wheels | None
    checks: list[Check]
    figures: dict[str, Figure] = field(default_factory=dict)

    @property
    def jams(self) -> bool:
        failed = {check.name for check in self.checks if check.status == "fail"}
        return bool(failed & {"teeth", "interference", "play", "clash"})


@dataclass(frozen=True, eq=False)
class Maker:
    design: Centrodes
    glide: RodMotion
    tracks: RollingSegment
    guides: Sequence[Sequence[Contour]]
    units: Units

    def made(self) -> Made:
        if self.design.module is None:
            return self._smooth()
        try:
            return self._toothed(self._whole_teeth(self.design.module))
        except GeometryError as error:
            message = error.describe(self._where) if isinstance(error, MeshError) else f"{error}; use a smaller module"
            return Made(self.tracks, None, [Check("teeth", "fail", message)])

    def _smooth(self) -> Made:
        wheels = self._drilled([smooth_body(each, self.design.part.width) for each in self.tracks.pitches])
        paths = smooth_paths(self.tracks, wheels.fixed, wheels.moving, self.glide.rod)
        cure = "use a smaller output.tolerance"
        redraw = redraw_check(paths, self.guides, self.design.limits.redraw_error, cure, self.units)
        return Made(self.tracks, wheels, [wheels.check, self._clash(wheels), redraw], {"redraw_error_mm": redraw.value})

    def _toothed(self, module: float) -> Made:
        design, tracks = self.design, self.tracks
        mesh = GearMesh.of(tracks.fixed.curve, tracks.moving.curve, tooth_form(design, module, self.units))
        wheels = self._drilled([toothed_body(each, design.part.width, design.output.tolerance) for each in mesh.wheels])
        meshing = MeshChecks(mesh, (wheels.fixed, wheels.moving), design.limits, self.units, self._where)
        slip = design.backlash / 2 + min(float(abs(meshing.transmission_errors).max()), module)
        paths, cure = toothed_paths(tracks, slip, self.glide.rod), "use less backlash, or a smaller module"
        redraw = redraw_check(paths, self.guides, design.limits.redraw_error, cure, self.units)
        figures: dict[str, Figure] = {
            "module_mm": module,
            "fixed_teeth": mesh.wheels[0].count,
            "moving_teeth": mesh.wheels[1].count,
            **meshing.figures(),
            "redraw_error_mm": redraw.value,
        }
        return Made(self.tracks, wheels, [wheels.check, *meshing.checks(), self._clash(wheels), redraw], figures)

    def _whole_teeth(self, module: float) -> float:
        """The nearest module that gives every closed wheel a whole number of teeth."""
        rims = [pitch.curve.end for pitch in self.tracks.pitches if pitch.curve.closed]
        if not rims:
            return module
        ratio = Fraction(rims[0] / rims[-1]).limit_denominator(200)
        if abs(ratio * rims[-1] - rims[0]) > 1e-4:
            problem = f"the wheels' perimeters are as {rims[0] / rims[-1]:.6g} to 1, which no whole teeth fit"
            raise MeshError(problem, advice="choose a stretch of less than a turn")
        common = rims[0] / ratio.numerator / np.pi
        return float(common / max(1, round(common / module)))

    def _drilled(self, bodies: Sequence[WheelShape]) -> Wheels:
        design = self.design
        centers = np.array([complex(*guide.center) for guide in design.guides or () if isinstance(guide, Circle)])
        return drilled(bodies, self.glide.rod, centers, design.part, design.output)

    def _clash(self, wheels: Wheels) -> Check:
        """Away from the pole too, where a sector's corner may come round against its mate."""
        at = self.tracks.clash(wheels.fixed.polygon(SLACK / 4), wheels.moving.polygon(SLACK / 4))
        if at is None:
            return Check("clash", "pass", "the exported wheels clear each other as they roll")
        return Check("clash", "fail", f"the wheels run into each other at {self._where(at)}; choose a shorter stretch")

    def _where(self, rolled: float) -> str:
        at = inverse(self.tracks.rolled, self.tracks.inputs)(np.array(rolled), 0).value
        return f"input {self.glide.place(float(at), self.units)}"
