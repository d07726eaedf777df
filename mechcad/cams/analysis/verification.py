"""Runs the follower on the outlines as they are exported, and measures its error and its play."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.scale import Scale
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, grid
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.part import Part
from mechcad.model.solution import Solution


@dataclass(frozen=True)
class ExportedFlank:
    """The outline of a flat part, or with `index` 1 its first hole. Its contours have the material on their left."""

    part: Part
    index: int = 0

    @cached_property
    def exported(self) -> Contour:
        return self._oriented(self.part.contours[self.index])

    @property
    def arcs(self) -> Contour:
        """In tangent arcs, even where straight segments are exported."""
        outline = self.part.holes[self.index - 1] if self.index else self.part.outline
        if outline is None or self.part.output.segments == "arcs":
            return self.exported
        return self._oriented(outline.contour(self.part.output.tolerance / 4))

    def _oriented(self, contour: Contour) -> Contour:
        return contour.reversed() if self.index else contour


Edges = Mapping[CamFlank, ExportedFlank]


def trial(edges: Edges, tolerance: float, scale: Scale) -> Solution:
    lift = next(iter(edges)).drive.lift
    count = int(np.clip(6 * max(len(edge.exported) for edge in edges.values()), 720, 2160))
    inputs = np.append(np.linspace(0, lift.width, count), grid(lift.breaks, 1)[:720])
    wanted = lift(inputs).value
    errors = np.max([abs(wall.ridden(edge.exported, inputs) - wanted) for wall, edge in edges.items()], axis=0)
    allowed = tolerance / max(min(wall.measures.least_gain for wall in edges), 1e-2)
    error = lift_error(Extreme(float(errors.max()), inputs[errors.argmax()]), allowed, scale)
    figures = {f"lift_error_{error.unit}": error.value}
    if len(edges) == 1:
        return Solution([error], figures)
    floor, ceiling = (wall.ridden(edge.exported, inputs, wall.drive.gap) for wall, edge in edges.items())
    play = ceiling - floor
    figures |= {f"{end.__name__}_play_{error.unit}": end(play) * scale.factor() for end in (np.min, np.max)}
    return Solution([error, _play(play, inputs, 2 * allowed, scale)], figures)


def lift_error(error: Extreme, allowed: float, scale: Scale) -> Check:
    """What is `allowed` is the tolerance, as a lift on the steepest flank."""
    size, message = scale.lift_text(error.value), "a follower riding the exported cam "
    if within := at_most(error.value, allowed):
        message += f"is within {size} of the motion"
    else:
        message += f"is {size} off the motion" if np.isfinite(error.value) else "misses it"
        message += f" at {scale.place(error.at)}; cure any undercut first"
    value, limit = error.value * scale.factor(), allowed * scale.factor()
    return Check("lift_error", status_of(within, hard=True), message, value, limit, scale.unit())


def _play(play: Array, inputs: Array, allowed: float, scale: Scale) -> Check:
    least = float(play.min())
    if free := at_most(-least, allowed):
        low, high = (scale.lift_text(max(end, 0)) for end in (least, play.max()))
        message = f"between the exported outlines the follower has from {low} to {high} of play"
    else:
        message = f"the follower binds by {scale.lift_text(-least)} at {scale.place(inputs[play.argmin()])}"
        message += "; give it more clearance"
    return Check("play", status_of(free, hard=True), message, least * scale.factor(), 0.0, scale.unit())
