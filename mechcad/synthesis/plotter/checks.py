"""The checks of a two-cam plotter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.distance import hausdorff_distance
from mechcad.geometry.periodic import TURN
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.model.check import Check, Limit, advised, reworded
from mechcad.model.units import ANGLE, Units, degrees
from mechcad.synthesis.accuracy import error_check, fit_contour
from mechcad.synthesis.design import CurveTracer
from mechcad.synthesis.plotter.cams import PlotterCam
from mechcad.synthesis.plotter.kinematics import PlotterKinematics

_ALWAYS_REPORTED = ("pressure_angle", "undercut")  # a cam's other checks are reported only if they do not pass
_MAX_PIVOT_RATIO = 3  # of a pivot's distance from the shaft, over the curve's size
_ALWAYS_NEAR = 250.0  # mm; a pivot this near to the shaft is reasonable for a curve of any size
_SIMULATED_POSITIONS = 5760
_SAME_POINT = 1e-9  # mm; the pen rests at a corner, and a polyline cannot repeat a point


def cam_checks(cams: Sequence[PlotterCam]) -> list[Check]:
    """Each cam's own checks, with advice on the plotter's keys in place of advice on the cam's."""
    checks = []
    for cam in cams:
        for check in cam.solution.checks:
            if check.status == "pass" and check.name not in _ALWAYS_REPORTED:
                continue
            if check.name == "pressure_angle":
                advice = "use a longer plotter.arm"
            else:
                advice = "use a larger plotter.pivot or a smaller plotter.roller"
            renamed = replace(check, name=f"{cam.name}_{check.name}")
            checks.append(advised(reworded(renamed, f"{cam.name}: "), advice))
    return checks


def transmission_check(least: float, stated: float | None, units: Units) -> Check:
    """`least` is in radians, and the stated limit in degrees."""
    limit = Limit.minimum("deg", stated=stated, rule_of_thumb=TRANSMISSION_ANGLE)
    finding = f"the minimum transmission angle is {degrees(least)}"
    return limit.check("transmission_angle", least * ANGLE.factor, finding, units, "use a longer plotter.arm")


def size_checks(pivot: float, curve_size: float, units: Units) -> list[Check]:
    """A warning if the cams are very large for the curve, and otherwise nothing."""
    limit = Limit.maximum("mm", rule_of_thumb=max(_MAX_PIVOT_RATIO * curve_size, _ALWAYS_NEAR))
    if limit.allows(pivot):
        return []
    finding = f"the cams are large for so small a curve: the pivots lie {units.length(pivot)} from the shaft"
    advice = "a smaller plotter.roller, or a curve with fewer corners and tight bends, needs smaller cams"
    return [limit.check("cam_size", pivot, finding, units, advice)]


def accuracy_check(
    curve: Curve, kinematics: PlotterKinematics, cams: Sequence[PlotterCam], design: CurveTracer, units: Units
) -> Check:
    """Runs the rollers on the exported cams, and measures the pen's path against the curve."""
    tolerance = design.output.tolerance
    shaft_angles = np.linspace(0, TURN, _SIMULATED_POSITIONS, endpoint=False)
    pens = kinematics.arms.pen_points(np.array([cam.simulate_arm_angles(shaft_angles) for cam in cams]))
    drawn = pens[np.isfinite(pens) & (abs(pens - np.roll(pens, 1)) > _SAME_POINT)]
    error = hausdorff_distance(fit_contour(curve, tolerance / 4), Contour.polyline(drawn, closed=True))
    # The timing and the table may each use up the tolerance. So may each outline, whose error the arms magnify.
    expected = tolerance * (2 + 1.25 * kinematics.arms.error_gain(kinematics.table))
    return error_check(
        "with the rollers running on the exported cams, the pen",
        error,
        stated=design.limits.error,
        rule_of_thumb=expected,
        advice="a smaller output.tolerance or a larger plotter.pivot does better",
        units=units,
    )
