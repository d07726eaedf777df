"""Solves a centrodes design: the motion, its centrodes, the stretch that can roll, and the wheels."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.centrodes.display import Lines, centrode_columns, centrode_drawing, centrode_plots, centrode_scene
from mechcad.gears.centrodes.making import Maker, least_sizes
from mechcad.gears.centrodes.poles import FARTHEST, Poles
from mechcad.gears.centrodes.sources import stated_glide
from mechcad.gears.centrodes.tracks import Tracks, longest_tracks, tracks_between
from mechcad.geometry.search import maxima
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.gears.centrodes.design import Centrodes


def solve_centrodes(design: Centrodes, context: Context) -> Solution:
    glide, units = stated_glide(design, context), context.units
    poles = Poles(glide)
    lines, tracks = Lines.of(poles, design.output.tolerance), _tracks(design, poles, units)
    most, least = maxima(lambda t: glide.motion.pose(t, 0).angle.value * [[1], [-1]], glide.motion.breaks)
    figures: dict[str, Figure] = {
        "rod_mm": glide.rod,
        "rod_swing_deg": np.degrees(most.value + least.value).round(6),
        "repeats": glide.repeats,
    }
    curves = Solution(
        [_rolling_check(design, poles, tracks, units)],
        figures,
        centrode_columns(poles, design.output.samples),
        scene=centrode_scene(poles, lines, None, glide.motion.breaks[[0, -1]]),
        plots=centrode_plots(poles),
        drawings=[centrode_drawing(poles, lines)],
    )
    if tracks is None:
        return curves
    figures |= {
        f"rolls_from_{glide.unit}": tracks.inputs[0] * glide.shown,
        f"rolls_to_{glide.unit}": tracks.inputs[1] * glide.shown,
        "fixed_length_mm": tracks.fixed.pitch.end,
        "moving_length_mm": tracks.moving.pitch.end,
    }
    made = Maker(design, glide, tracks, lines.guides, units).made()
    curves = replace(curves, checks=[*curves.checks, *made.checks], figures=figures | made.figures)
    if made.wheels is None:
        return curves
    return replace(curves, parts=made.wheels.parts, scene=centrode_scene(poles, lines, made.wheels, tracks.inputs))


def _tracks(design: Centrodes, poles: Poles, units: Units) -> Tracks | None:
    if poles.translates or poles.pivots:
        return None
    least = least_sizes(design)
    if design.stretch is None:
        return longest_tracks(poles, least)
    glide = poles.glide
    factor = (units.millimetres if glide.unit == "mm" else 1) / glide.shown
    start, end = np.array(design.stretch) * factor
    allowed, slack = poles.rounded(least.radius, FARTHEST), 1e-9 * np.ptp(glide.motion.breaks)
    laps = np.ptp(glide.motion.breaks) * np.array([0, -1, 1] if glide.repeats else [0])
    if not any(low - slack <= start + lap < end + lap <= high + slack for low, high in allowed for lap in laps):
        ranges = [f"[{np.ceil(a / factor * 10) / 10:g}, {np.floor(b / factor * 10) / 10:g}]" for a, b in allowed[:6]]
        choices = f"it must lie within {' or '.join(ranges)}" if ranges else "nor can any other"
        raise DesignError(f"cannot roll, since the pole is too far or turns too sharply there; {choices}", "stretch")
    tracks = tracks_between(poles, start, end, least.rim)
    if tracks.length < least.length or not tracks.clear():
        problem = "is too short for wheels" if tracks.length < least.length else "gives wheels that run into each other"
        raise DesignError(f"{problem}; leave it out to get the longest that can roll", "stretch")
    return tracks


def _rolling_check(design: Centrodes, poles: Poles, tracks: Tracks | None, units: Units) -> Check:
    glide, whole = poles.glide, poles.glide.motion.breaks[[0, -1]]
    if poles.translates or poles.pivots:
        motion = "only translates" if poles.translates else "turns about one fixed point"
        return Check("rolling", "warn", f"the rod {motion}, so it has no centrodes, and there are no wheels")
    if tracks is not None and np.allclose(tracks.inputs, whole, rtol=0, atol=1e-6):
        return Check("rolling", "pass", "the wheels roll through the whole motion")
    if tracks is None:
        outcome = "no stretch is long enough for wheels" + ("; a smaller module needs less" if design.module else "")
    else:
        outcome = "the wheels roll from input {} to {}".format(*(glide.place(end, units) for end in tracks.inputs))
        if design.stretch is not None:
            return Check("rolling", "pass", outcome)
    return Check("rolling", "warn", f"{_obstacle(poles, least_sizes(design).radius, units)}; {outcome}")


def _obstacle(poles: Poles, radius: float, units: Units) -> str:
    """Why the wheels do not roll all the way."""
    first, last = poles.breaks[[0, -1]]
    for stretches, problem in (
        (poles.finite, "the centrodes run to infinity"),
        (poles.rounded(radius, FARTHEST), f"a centrode has a cusp or bends tighter than {units.length(radius)}"),
    ):
        edges = np.array([first, *stretches.ravel(), last])
        if poles.glide.repeats and len(stretches):
            edges = np.append(edges[2:-1], edges[1] + last - first)
        for low, high in edges.reshape(-1, 2):
            if high > low + 1e-12:
                middle = first + ((low + high) / 2 - first) % (last - first)
                return f"{problem} near input {poles.glide.place(middle, units)}"
    return "a centrode crosses itself, or whole wheels would run into each other"
