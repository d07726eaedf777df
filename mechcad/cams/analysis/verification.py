"""Simulates the follower on the outlines as they are exported, and measures its lift error and its play."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, sample_parameters
from mechcad.model.check import Check, Limit, advised, at_most
from mechcad.model.input import Input
from mechcad.model.part import Part
from mechcad.model.solution import Solution
from mechcad.model.units import Dimension, Units, with_unit

MIN_NORMAL_RATE = 1e-2
"""The allowed lift error is the tolerance over the normal rate. This floor bounds it for a follower that jams."""

_POSES_PER_ARC = 6
_MIN_POSES = 720
_MAX_POSES = 2160
_MAX_BREAK_POSES = 720  # those added in each span of the motion, however short it is


@dataclass(frozen=True)
class ExportedFlank:
    """The outline of a flat part, or with `index` 1 its first hole. Its contours have the material on their left."""

    part: Part
    index: int = 0

    @cached_property
    def contour(self) -> Contour:
        """As the cutting file holds it, without kerf."""
        return self._oriented(self.part.contours[self.index])

    @property
    def arc_contour(self) -> Contour:
        """In tangent arcs, even where straight segments are exported."""
        outline = self.part.holes[self.index - 1] if self.index else self.part.outline
        if outline is None or self.part.output.segments == "arcs":
            return self.contour
        return self._oriented(outline.contour(self.part.output.tolerance / 4))

    def _oriented(self, contour: Contour) -> Contour:
        return contour.reversed() if self.index else contour


ExportedFlanks = Mapping[CamFlank, ExportedFlank]


def simulate_follower(exported: ExportedFlanks, tolerance: float, input: Input, units: Units) -> Solution:
    """The check `lift_error`, and between two flanks the check `play`, with their figures."""
    pair = next(iter(exported)).pair
    dimension = pair.guide.dimension
    arc_count = max(len(edge.contour) for edge in exported.values())
    pose_count = int(np.clip(_POSES_PER_ARC * arc_count, _MIN_POSES, _MAX_POSES))
    inputs = np.append(
        np.linspace(0, pair.lift.span, pose_count), sample_parameters(pair.lift.breaks, 1)[:_MAX_BREAK_POSES]
    )

    simulated = [flank.simulate_lift(edge.contour, inputs) for flank, edge in exported.items()]
    errors = abs(np.array(simulated) - pair.lift(inputs).value).max(axis=0)
    error = Extreme(float(errors.max()), inputs[errors.argmax()])
    allowed = tolerance / max(min(flank.measures.min_normal_rate for flank in exported), MIN_NORMAL_RATE)
    solution = report_lift_error(error, allowed, dimension, input, units)
    if len(exported) == 1:
        return solution

    lowest, highest = (flank.simulate_lift(edge.contour, inputs, flank.pair.gap) for flank, edge in exported.items())
    return solution.merged(_report_play(highest - lowest, inputs, 2 * allowed, dimension, input, units))


def report_lift_error(error: Extreme, allowed: float, dimension: Dimension, input: Input, units: Units) -> Solution:
    """The check and the figure. What is `allowed` is the tolerance, as a lift where the flank is steepest."""
    value = error.value * dimension.factor
    place = input.text(error.at, units)
    limit = Limit.maximum(dimension.unit, stated=allowed * dimension.factor)
    if not np.isfinite(value):
        finding = f"the follower misses the exported cam at {place}"
        check = Check("lift_error", "fail", finding, value, limit.value, limit.unit)
    else:
        finding = f"maximum lift error on the exported cam {units.text(value, dimension.unit, 2)} at {place}"
        check = limit.check("lift_error", value, finding, units)
    return Solution([advised(check, "remove any undercut first")], {with_unit("lift_error", dimension.unit): value})


def _report_play(
    play: Array, inputs: Array, slack: float, dimension: Dimension, input: Input, units: Units
) -> Solution:
    """`play` is the follower's free travel at each input, and `slack` is the error of its measurement."""
    unit = dimension.unit
    least = float(play.min()) * dimension.factor
    greatest = float(play.max()) * dimension.factor
    if at_most(-float(play.min()), slack):
        low, high = (units.text(max(end, 0), unit, 2) for end in (least, greatest))
        message = f"between the exported outlines the follower has from {low} to {high} of play"
        check = Check("play", "pass", message, least, 0.0, unit)
    else:
        finding = f"the follower binds by {units.text(-least, unit, 2)} at {input.text(inputs[play.argmin()], units)}"
        check = advised(Check("play", "fail", finding, least, 0.0, unit), "give it more clearance")
    return Solution([check], {with_unit("min_play", unit): least, with_unit("max_play", unit): greatest})
