"""The checks of a two-cam plotter."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.distance import hausdorff_distance
from mechcad.geometry.periodic import TURN
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.model.check import Check, advised, at_most, status_of
from mechcad.model.context import Context
from mechcad.model.units import Units, degrees
from mechcad.synthesis.accuracy import error_check, fit_contour
from mechcad.synthesis.plotter.arms import Arms
from mechcad.synthesis.plotter.cams import ArmAngleTable, PlotterCam
from mechcad.synthesis.plotter.timing import Timing
from mechcad.synthesis.window import Window

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer


def cam_checks(cams: list[PlotterCam]) -> list[Check]:
    cures, otherwise = {"pressure_angle": "a longer plotter.arm"}, "a larger plotter.pivot or a smaller plotter.roller"
    return [
        advised(
            replace(check, name=f"{cam.name}_{check.name}", message=f"{cam.name}: {check.message}"),
            f"use {cures.get(check.name, otherwise)}",
        )
        for cam in cams
        for check in cam.solution.checks
        if check.status != "pass" or check.name in ("pressure_angle", "undercut")
    ]


def transmission_check(least: float, stated: float | None) -> Check:
    value, limit = float(np.degrees(least)), stated or TRANSMISSION_ANGLE
    message, within = f"the least transmission angle is {degrees(least)}", at_most(limit, value)
    if not within:
        message += f", under the {'limit' if stated else 'rule of thumb'} of {limit:g}°; use a longer plotter.arm"
    return Check("transmission_angle", status_of(within, hard=stated is not None), message, value, limit, "deg")


def size_checks(arms: Arms, timing: Timing, units: Units) -> list[Check]:
    limit = max(3 * Window.around(timing.points).size, 250.0)
    if arms.pivot <= limit:
        return []
    message = (
        f"the pivots lie {units.length(arms.pivot)} from the shaft, which is far for so small a curve; "
        "a smaller plotter.roller, or a curve with fewer corners and tight bends, needs smaller cams"
    )
    return [Check("cam_size", "warn", message, arms.pivot, limit, "mm")]


def riding_check(
    curve: Curve, arms: Arms, table: ArmAngleTable, cams: list[PlotterCam], design: CurveTracer, context: Context
) -> Check:
    """The table may use up the tolerance, and so may each outline, whose error the arms magnify."""
    turns, tolerance = np.linspace(0, TURN, 5760, endpoint=False), design.output.tolerance
    pens = arms.pens(np.array([cam.ridden(turns) for cam in cams]))
    drawn = pens[np.isfinite(pens) & (abs(pens - np.roll(pens, 1)) > 1e-9)]
    gap = hausdorff_distance(fit_contour(curve, tolerance / 4), Contour.polyline(drawn, closed=True))
    return error_check(
        "with the rollers riding on the exported cams, the pen",
        gap,
        stated=design.limits.error,
        rule_of_thumb=tolerance * (2 + 1.25 * arms.gain(table.angles)),
        advice="a smaller output.tolerance or a larger plotter.pivot does better",
        units=context.units,
    )
