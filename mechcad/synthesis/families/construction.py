"""Draws a curve through the crossings of its two families."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.model.context import Context
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Drawing
from mechcad.model.solution import Figure, Solution
from mechcad.synthesis.accuracy import fit_contour, tracing_check
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.implicit_curve import trace_branches
from mechcad.synthesis.algebra.printing import equation_text, factors_text
from mechcad.synthesis.families.crossings import SecondFamily, crossings_with
from mechcad.synthesis.families.drawing import dots, evenly, spread_along
from mechcad.synthesis.families.family import Family, line_in
from mechcad.synthesis.window import Window

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer


def solve_crossings(equation: Equation, first: Family, design: CurveTracer, context: Context) -> Solution:
    tolerance, second = design.output.tolerance, SecondFamily.derive(equation, first)
    curves = trace_branches(equation, design._window, context.units)
    contours = tuple(fit_contour(curve, tolerance) for curve in curves)
    along = spread_along(contours)
    frame = design._window or Window.around(along, 0.08)
    members = _members(design, first, along)
    fixed, rows = second.fixed_lines(first.unit), []
    for t in members:
        lines = second.lines(first, t)
        for point in crossings_with(curves, first, t):
            place = (point / second.normal).real
            miss = abs(lines - place).min(initial=np.inf)
            if miss <= tolerance or abs(fixed - place).min(initial=np.inf) > 1e-3 * frame.size:
                rows.append([t, point, place, miss])
    if not rows:
        raise DesignError("no member of the family crosses the curve in the window; give other values of t", "range")
    parameters, points, places, misses = map(np.array, zip(*rows, strict=True))
    layers = {
        "FIRST_FAMILY": tuple(contour for t in members for contour in first.member(t, frame, tolerance)),
        "CURVE": contours,
        "SECOND_FAMILY": tuple(
            line for at in np.unique(places.round(6)) for line in line_in(frame, second.normal, -at)
        ),
        "CROSSINGS": dots(points, frame),
    }
    figures: dict[str, Figure] = {
        "first_family": equation_text(first.polynomial, "y" if "y" in first.polynomial.variables else "x"),
        "second_family": equation_text(second.polynomial, second.coordinate),
        "spurious_factors": factors_text(second.spurious) or None,
        "crossings": len(points),
    }
    subject = f"the {len(points)} crossings of the first family with the curve lie on the second family"
    return Solution(
        [tracing_check("crossings", subject, float(misses.max()), tolerance, context.units)],
        figures,
        {"t": parameters, **point_columns("crossing", points)},
        drawings=[Drawing("construction", layers)],
    )


def _members(design: CurveTracer, family: Family, along: Array) -> Array:
    """The values of t to draw: evenly over those that meet the curve, or evenly along the curve if they run away."""
    if design.range or family.functions:
        return evenly(design.range or (0, TURN), design.members, closed=design.range is None)
    found, shares = family.through(along), (np.arange(design.members) + 0.5) / design.members
    if not len(found):
        raise DesignError("has no real member that meets the curve; choose a family that cuts across it", "family")
    runs_away = np.ptp(found) > 3 * np.ptp(np.quantile(found, [0.1, 0.9]))
    members = np.quantile(found, shares) if runs_away else found.min() + np.ptp(found) * shares
    return np.unique(members.round(2 - int(np.floor(np.log10(np.median(np.diff(members)) + 1e-12)))))
