"""Puts together what every kind of cam reports."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis import display
from mechcad.cams.analysis.checks import SurfaceChecks, motion_checks, unused_keys
from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.loads import Loading
from mechcad.cams.analysis.milling import Milling
from mechcad.cams.analysis.scale import Scale
from mechcad.cams.analysis.sizing import NECKING
from mechcad.cams.analysis.verification import Edges, trial
from mechcad.errors import GeometryError
from mechcad.model.check import Check
from mechcad.model.solution import Figure, Solution

if TYPE_CHECKING:
    from mechcad.cams.common import Cam


@dataclass(frozen=True, eq=False)
class CamAnalysis:
    """The first wall lifts the follower, and a second brings it back."""

    design: Cam
    scale: Scale
    walls: Sequence[CamFlank]

    def solution(self, sizes: Mapping[str, Figure], make: Callable[[], Solution]) -> Solution:
        """`sizes` are the first figures. `make` gives the parts, with all that is measured on them."""
        design, walls, scale = self.design, self.walls, self.scale
        rows = np.linspace(0, walls[0].drive.lift.width, design.output.samples + 1)
        found = Solution(
            self._checks(),
            {**sizes, **display.figures(walls, scale)},
            display.columns(walls, scale, rows),
            plots=display.plots(walls, scale, design.limits.steepest(design.follower)),
        )
        try:
            found = combined(found, make())
        except GeometryError:
            if not _failed(found):  # otherwise the surface is so far gone that it has no outline, and a check says why
                raise
        if forces := design._forces(walls[0].drive.lift, scale.units):
            found = combined(found, Loading(forces, walls, design.limits.contact_stress).solution(rows))
        # Drawings and tables are written whatever the checks say, and nobody should machine along these.
        return replace(found, drawings=(), tables={}) if _failed(found) else found

    def tried(self, edges: Edges, overrun: float = 0.0) -> Solution:
        """What is measured on the exported walls of a flat cam: the follower's error and play, and the mill's path."""
        found = combined(Solution(self._crossings(edges)), trial(edges, self.design.output.tolerance, self.scale))
        if (mill := self.design.mill) is None or _failed(found):
            return found
        milling = Milling(mill.cutter_radius, self.design.output, self.scale.units)
        facing = self.walls[-1].drive.side < 0
        return combined(found, milling.groove(edges, overrun) if facing else milling.separately(edges))

    def _crossings(self, edges: Edges) -> list[Check]:
        """Of walls that are nowhere undercut, and yet meet themselves across the neck of a lobe."""
        steep = [wall for wall in edges if wall.measures.pressure_angle.value > NECKING and not wall.given]
        crossed = [wall for wall in steep if not edges[wall].exported.polygon(self.design.output.tolerance).is_valid]
        if not crossed or any(wall.undercut for wall in self.walls):
            return []
        message = f"the follower's track crosses itself, and cuts off a lobe; {crossed[0].advice('undercut')}"
        return [Check("crossing", "fail", message)]

    def _checks(self) -> list[Check]:
        surfaces = [SurfaceChecks(wall, self.design.follower, self.design.limits, self.scale) for wall in self.walls]
        return [
            *motion_checks(self.walls[0], self.scale),
            *(surface.pressure_angle() for surface in surfaces if surface.wall.drive.side > 0),
            *(surface.undercut() for surface in surfaces),
            min(surfaces, key=lambda surface: surface.wall.measures.hollow.value).hollow(),
            *surfaces[0].face(),
            *unused_keys(self.design.follower),
        ]


def _failed(solution: Solution) -> bool:
    return any(check.status == "fail" for check in solution.checks)


def combined(first: Solution, second: Solution) -> Solution:
    return Solution(
        [*first.checks, *second.checks],
        {**first.figures, **second.figures},
        {**first.motion, **second.motion},
        [*first.parts, *second.parts],
        first.scene or second.scene,
        [*first.plots, *second.plots],
        [*first.drawings, *second.drawings],
        {**first.tables, **second.tables},
    )
