"""Builds the four-bar that was fitted to a curve, and measures its pen against that curve."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.curve import Curve
from mechcad.geometry.distance import hausdorff_distance
from mechcad.geometry.motion import Motion
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.model.body import Body
from mechcad.model.context import Context
from mechcad.model.drawing import Drawing
from mechcad.model.solution import Figure, Solution
from mechcad.synthesis.accuracy import error_check, fit_contour
from mechcad.synthesis.coupler.fitting import FourBarFit, FourBarLimits, Target, fit_four_bar
from mechcad.synthesis.layout import TracerLayout, stock_for
from mechcad.synthesis.to_linkage import linked

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_USUAL_ERROR = 0.02  # of the curve's size
_LONGEST = 16.0  # times the curve's size
_RECOVERED = 8e-4  # of the curve's size: a fit this close has found the four-bar that drew the curve


def solve_four_bar(curve: Curve, design: CurveTracer, context: Context) -> Solution:
    target, tolerance = Target(curve), design.output.tolerance
    fit = _best_fit(target, design.limits.transmission_angle, design.seed)
    linkage = linked(_layout(fit, target.closed, design.part), "four-bar", design, context)
    solution, wanted, drawn = (
        linkage.solution,
        fit_contour(curve, tolerance),
        fit_contour(linkage.movement.path("pen"), tolerance),
    )
    gap = hausdorff_distance(wanted, drawn)
    check = error_check(
        "the pen's path",
        gap,
        stated=design.limits.error,
        rule_of_thumb=_USUAL_ERROR * target.box.size,
        advice='another seed or a smaller window may do better, and mechanism = "two-cam" draws it exactly',
        units=context.units,
    )
    lengths = dict(zip(("crank", "coupler", "rocker", "frame"), [*fit.bars.lengths.ravel(), 1], strict=True))
    figures: dict[str, Figure] = {
        "mechanism": "four-bar",
        "curve_error_mm": gap.size,
        "curve_error_percent": 100 * gap.size / target.box.size,
        **{f"{link}_length_mm": length * abs(fit.frame) for link, length in lengths.items()},
    }
    mechanism = solution.mechanism
    if mechanism is not None:
        shown = Body("curve", None, Motion.fixed(), "#2e8b57", lines=(wanted,), on_top=True)
        mechanism = replace(mechanism, bodies=(*mechanism.bodies, shown))
    return replace(
        solution,
        checks=[check, *solution.checks],
        figures={**figures, **solution.figures},
        mechanism=mechanism,
        drawings=[*solution.drawings, Drawing("fit", {"CURVE": (wanted,), "PEN": (drawn,)})],
    )


def _best_fit(target: Target, stated_angle: float | None, seed: int) -> FourBarFit:
    """A compact crank-rocker, unless a four-bar that is harder to build does much better."""
    angle = stated_angle or TRANSMISSION_ANGLE
    best = None
    for demands in (
        FourBarLimits(np.radians(angle), 0.15, 3.0, double_crank=False),
        FourBarLimits(np.radians(angle), 0.08, 5.0, double_crank=True),
    ):
        fit = fit_four_bar(target, demands, seed)
        if fit and (best is None or fit.error < best.error / 2 or fit.error < _RECOVERED < best.error):
            best = fit
        if best and best.error < _RECOVERED:
            return best
    # An awkward one is taken only if it is the four-bar that drew the curve, and not one that would be longer still.
    fit = fit_four_bar(target, FourBarLimits(np.radians(stated_angle or 3.0), 0.01, _LONGEST, double_crank=True), seed)
    if fit and (best is None or (fit.error < _RECOVERED and fit.longest < 0.95 * _LONGEST)):
        return fit
    if best is None:
        raise GeometryError(f"no four-bar was found with a transmission angle of {angle:g}°; lower the limit")
    return best


def _layout(fit: FourBarFit, closed: bool, stated: KitStock) -> TracerLayout:
    bars = fit.bars
    if bars.lengths[0].item() > 1:  # the crank sweeps over the rocker's pivot, which may then have to hang from above
        stated = KitStock(**{"cover": True, **stated.given()})
    coupler = bars.coupler(np.zeros(1))
    pin, turn = coupler.origins.item(), coupler.turns.item()
    places = {"O": 0, "Q": 1, "A": pin, "B": pin + turn * bars.lengths[1].item(), "pen": pin + turn * bars.pen.item()}
    return TracerLayout(
        {joint: fit.origin + fit.frame * place for joint, place in places.items()},
        {GROUND: ("O", "Q"), "crank": ("O", "A"), "coupler": ("A", "B", "pen"), "rocker": ("Q", "B")},
        "crank",
        None if closed else (0, bars.sweep.item()),
        stock_for(stated, bars.spans.min() * abs(fit.frame)),
    )
