"""Solves a centrodes design: the rod's motion, its centrodes, the segment of them that can roll, and the wheels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.centrodes.centrodes import CentrodePair
from mechcad.gears.centrodes.checks import check_rolling
from mechcad.gears.centrodes.design import Centrodes
from mechcad.gears.centrodes.drawing import CentrodeCurves, centrode_drawing
from mechcad.gears.centrodes.mechanism import centrode_mechanism
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.gears.centrodes.segments import (
    RollingSegment,
    SegmentLimits,
    candidate_segments,
    rolling_ranges,
    segment_within,
)
from mechcad.gears.centrodes.sources import solve_rod_motion
from mechcad.gears.centrodes.wheels import WheelBuilder, Wheels, rolls_freely
from mechcad.geometry.search import minimum_and_maximum
from mechcad.model.context import Context
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import with_unit

_MAX_SEGMENTS_BUILT = 16  # bounds the time that is spent on teeth that jam
_MAX_RANGES_LISTED = 6  # in a message


def solve_centrodes(design: Centrodes, context: Context) -> Solution:
    rod = solve_rod_motion(design, context)
    centrodes = CentrodePair(rod)
    curves = CentrodeCurves.of(centrodes, design.output.tolerance)
    wheels = _WheelSearch(design, centrodes, curves, context).find() if centrodes.exists else None

    checks = [check_rolling(design, centrodes, wheels.segment if wheels else None, context.units)]
    figures = _rod_figures(rod)
    if wheels:
        checks += wheels.checks
        figures |= _segment_figures(rod, wheels.segment) | wheels.figures
    return Solution(
        checks,
        figures,
        mechanism=centrode_mechanism(centrodes, curves, wheels),
        parts=wheels.parts.as_list() if wheels and wheels.parts else [],
        drawings=[centrode_drawing(rod, curves)],
        curves=curves.reported,
    )


def _rod_figures(rod: RodMotion) -> dict[str, Figure]:
    least, greatest = minimum_and_maximum(lambda t: rod.motion.pose(t, 0).angle.value, rod.motion.breaks)
    swing = greatest.value - least.value
    return {"rod_mm": rod.length, "rod_swing_deg": np.degrees(swing).round(6), "repeats": rod.input.repeats}


def _segment_figures(rod: RodMotion, segment: RollingSegment) -> dict[str, Figure]:
    return {
        with_unit("rolls_from", rod.dimension.unit): segment.start * rod.dimension.factor,
        with_unit("rolls_to", rod.dimension.unit): segment.end * rod.dimension.factor,
        "fixed_length_mm": segment.fixed.curve.end,
        "moving_length_mm": segment.moving.curve.end,
    }


@dataclass(frozen=True, eq=False)
class _WheelSearch:
    """Finds the segment of the centrodes that the wheels cover, and builds them."""

    design: Centrodes
    centrodes: CentrodePair
    curves: CentrodeCurves
    context: Context

    def find(self) -> Wheels | None:
        if self.design.stretch is None:
            return self._find_best()
        return self._build(self._stated_segment(self.design.stretch))

    def _find_best(self) -> Wheels | None:
        """A sector's end teeth reach past its segment and may jam, so shorter segments are tried before it fails."""
        candidates = candidate_segments(self.centrodes, SegmentLimits.of(self.design.module))
        free = (segment for segment in candidates if rolls_freely(segment, self.design.part.width))
        first = None
        for segment in islice(free, _MAX_SEGMENTS_BUILT):
            wheels = self._build(segment)
            if not wheels.jam or all(pitch.curve.closed for pitch in segment.pitch_curves):
                return wheels
            first = first or wheels
        return first

    def _build(self, segment: RollingSegment) -> Wheels:
        return WheelBuilder(self.design, self.centrodes.rod, segment, self.curves.guides, self.context.units).build()

    def _stated_segment(self, stretch: tuple[float, float]) -> RollingSegment:
        limits = SegmentLimits.of(self.design.module)
        ranges = rolling_ranges(self.centrodes, limits)
        start, end = (each / self._stretch_factor for each in stretch)
        segment = segment_within(self.centrodes, ranges, start, end)
        if segment is None:
            listed = ["[{:g}, {:g}]".format(*self._as_stretch(*each)) for each in ranges[:_MAX_RANGES_LISTED]]
            advice = f"it must lie within {' or '.join(listed)}" if listed else "no other range can roll either"
            raise self._stretch_error(f"includes inputs at which no wheels can roll; {advice}")
        advice = "leave it out to get the longest range that can roll"
        if segment.length < limits.min_length:
            raise self._stretch_error(f"is too short for wheels; {advice}")
        if not rolls_freely(segment, self.design.part.width):
            raise self._stretch_error(f"gives wheels that collide; {advice}")
        return segment

    def _stretch_error(self, problem: str) -> DesignError:
        """Its fix is the range that the wheels would cover if none were stated."""
        best = self._find_best() if self.context.try_fixes else None
        fix = {"stretch": self._as_stretch(best.segment.start, best.segment.end)} if best else {}
        return DesignError(problem, "stretch", fix)

    def _as_stretch(self, start: float, end: float) -> list[float]:
        """A range of inputs as a design states it, rounded inward to a tenth."""
        factor = self._stretch_factor
        return [float(np.ceil(start * factor * 10) / 10) + 0, float(np.floor(end * factor * 10) / 10) + 0]

    @property
    def _stretch_factor(self) -> float:
        """Takes an input to the unit of `stretch`, which is degrees or the design's unit of length."""
        dimension = self.centrodes.rod.dimension
        _, length_factor = self.context.units.named(dimension.unit)
        return dimension.factor * length_factor
