"""Solves a centrodes design: the motion, its centrodes, the stretch that can roll, and the wheels."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.centrodes.centrodes import FARTHEST, CentrodePair
from mechcad.gears.centrodes.display import Lines, centrode_columns, centrode_drawing, centrode_plots, centrode_scene
from mechcad.gears.centrodes.making import Made, Maker
from mechcad.gears.centrodes.segments import RollingSegment, SegmentLimits, clear_tracks, tracks_between
from mechcad.gears.centrodes.sources import stated_glide
from mechcad.geometry.search import maxima
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.gears.centrodes.design import Centrodes

_TRIES = 16  # stretches on which teeth are tried


def solve_centrodes(design: Centrodes, context: Context) -> Solution:
    glide, units = stated_glide(design, context), context.units
    poles = CentrodePair(glide)
    lines = Lines.of(poles, design.output.tolerance)
    made = _wheels(design, poles, lines, units)
    most, least = maxima(lambda t: glide.motion.pose(t, 0).angle.value * [[1], [-1]], glide.motion.breaks)
    figures: dict[str, Figure] = {
        "rod_mm": glide.rod,
        "rod_swing_deg": np.degrees(most.value + least.value).round(6),
        "repeats": glide.repeats,
    }
    curves = Solution(
        [_rolling_check(design, poles, made.tracks if made else None, units)],
        figures,
        centrode_columns(poles, design.output.samples),
        scene=centrode_scene(poles, lines, None, glide.motion.breaks[[0, -1]]),
        plots=centrode_plots(poles),
        drawings=[centrode_drawing(poles, lines)],
    )
    if made is None:
        return curves
    tracks = made.tracks
    figures |= {
        f"rolls_from_{glide.unit}": tracks.inputs[0] * glide.shown,
        f"rolls_to_{glide.unit}": tracks.inputs[1] * glide.shown,
        "fixed_length_mm": tracks.fixed.curve.end,
        "moving_length_mm": tracks.moving.curve.end,
    }
    curves = replace(curves, checks=[*curves.checks, *made.checks], figures=figures | made.figures)
    if made.wheels is None:
        return curves
    return replace(curves, parts=made.wheels.parts, scene=centrode_scene(poles, lines, made.wheels, tracks.inputs))


def _wheels(design: Centrodes, poles: CentrodePair, lines: Lines, units: Units) -> Made | None:
    """End teeth reach past their stretch and may jam there, so shorter stretches are tried before the longest fails."""
    if poles.translates or poles.pivots:
        return None
    if design.stretch is not None:
        return Maker(design, poles.glide, _stated_tracks(design, poles, units), lines.guides, units).made()
    longest = None
    for tracks in islice(clear_tracks(poles, SegmentLimits.of(design.module), design.part.width), _TRIES):
        made = Maker(design, poles.glide, tracks, lines.guides, units).made()
        longest = longest or made
        if not made.jams or all(pitch.curve.closed for pitch in tracks.pitches):
            return made
    return longest


def _stated_tracks(design: Centrodes, poles: CentrodePair, units: Units) -> RollingSegment:
    glide, needs = poles.glide, SegmentLimits.of(design.module)
    factor = (units.millimetres if glide.unit == "mm" else 1) / glide.shown
    (start, end), period = np.array(design.stretch) * factor, np.ptp(glide.motion.breaks)
    allowed, slack = poles.between_corners(poles.rounded(needs.radius, FARTHEST), needs.corner), 1e-7 * period
    laps = (start + slack - allowed[:, 0]) // period if glide.repeats else np.zeros(len(allowed))
    lows, highs = allowed.T + laps * period
    highs = np.where(glide.repeats & (np.diff(allowed).ravel() >= period), start + period, highs)
    if not (holding := (lows - slack <= start) & (end <= highs + slack)).any():
        ranges = [f"[{np.ceil(a / factor * 10) / 10:g}, {np.floor(b / factor * 10) / 10:g}]" for a, b in allowed[:6]]
        choices = f"it must lie within {' or '.join(ranges)}" if ranges else "nor can any other"
        raise DesignError(f"holds inputs at which no wheels can roll; {choices}", "stretch")
    tracks = tracks_between(poles, *np.clip([start, end], lows[holding][0], highs[holding][0]))
    if tracks.length < needs.length or not tracks.clear(design.part.width):
        problem = "is too short for wheels" if tracks.length < needs.length else "gives wheels that run into each other"
        raise DesignError(f"{problem}; leave it out to get the longest that can roll", "stretch")
    return tracks


def _rolling_check(design: Centrodes, poles: CentrodePair, tracks: RollingSegment | None, units: Units) -> Check:
    glide, whole = poles.glide, poles.glide.motion.breaks[[0, -1]]
    if poles.translates or poles.pivots:
        motion = "only translates" if poles.translates else "turns about one fixed point"
        advice = "; another start may assemble it another way" if design.guides else ""
        return Check("rolling", "warn", f"the rod {motion}, so it has no centrodes, and there are no wheels{advice}")
    if tracks is not None and np.ptp(tracks.inputs) > np.ptp(whole) - 1e-6:
        return Check("rolling", "pass", "the wheels roll through the whole motion")
    if tracks is None:
        outcome = "no stretch is long enough for wheels" + ("; a smaller module needs less" if design.module else "")
    else:
        outcome = "the wheels roll from input {} to {}".format(*(glide.place(end, units) for end in tracks.inputs))
        if design.stretch is not None:
            return Check("rolling", "pass", outcome)
    return Check("rolling", "warn", f"{_obstacle(poles, SegmentLimits.of(design.module), units)}; {outcome}")


def _obstacle(poles: CentrodePair, needs: SegmentLimits, units: Units) -> str:
    """Why the wheels do not roll all the way."""
    first, last = poles.breaks[[0, -1]]
    rounded = poles.rounded(needs.radius, FARTHEST)
    for stretches, problem in (
        (poles.finite, "the centrodes run to infinity"),
        (rounded, f"a centrode has a cusp, stops, or bends tighter than {units.length(needs.radius)}"),
        (poles.between_corners(rounded, needs.corner), "the centrodes have a jump or a corner"),
    ):
        edges = np.array([first, *stretches.ravel(), last])
        if poles.glide.repeats and len(stretches):
            edges = np.append(edges[2:-1], edges[1] + last - first)
        for low, high in edges.reshape(-1, 2):
            if high > low + 1.5e-8 * (last - first):
                middle = first + ((low + high) / 2 - first) % (last - first)
                return f"{problem} near input {poles.glide.place(middle, units)}"
    return "a centrode crosses itself, or longer wheels would run into themselves or each other"
