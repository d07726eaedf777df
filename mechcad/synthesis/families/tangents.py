"""Draws a family of lines with their envelope."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import grid
from mechcad.model.context import Context
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Drawing
from mechcad.model.solution import Solution
from mechcad.synthesis.accuracy import fit_contour, tracing_check
from mechcad.synthesis.algebra.implicit_curve import usual_window
from mechcad.synthesis.algebra.printing import equation_text
from mechcad.synthesis.families.drawing import dots, evenly, spread_along
from mechcad.synthesis.families.envelope import envelope, envelope_equation
from mechcad.synthesis.families.family import Family
from mechcad.synthesis.window import Window, empty_window_error

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_EVERY_T = np.sinh(np.linspace(-9.21, 9.2, 40))  # breaks out to about 5000 each way, crowded near 0


def solve_envelope(family: Family, design: CurveTracer, context: Context) -> Solution:
    tolerance, span = design.output.tolerance, design.range or ((0, TURN) if family.functions else None)
    curve = envelope(family, _EVERY_T if span is None else np.array(span))
    surveyed = _finite_points(curve)
    equation = envelope_equation(family, surveyed[:: len(surveyed) // 50 + 1])
    usual = usual_window(equation) if equation and span is None else Window.around_bulk(surveyed, 0.15)
    frame = design._window or usual
    ranges = intervals_where(lambda t: frame.contains(curve(t)), curve.breaks, 8192)
    if not len(ranges):
        raise empty_window_error(usual, context.units)
    contours = tuple(fit_contour(curve.between(start, end), tolerance) for start, end in ranges)
    members = (
        evenly(span, design.members, closed=design.range is None) if span else _by_length(curve, ranges, design.members)
    )
    contacts = curve(members)
    lines = tuple(line for t in members for line in family.member(t, frame, tolerance))
    shown = np.concatenate([contacts[frame.contains(contacts)], curve(ranges.mean(axis=1))])
    layers = {"FAMILY": lines, "ENVELOPE": contours, "CONTACTS": dots(contacts[frame.contains(contacts)], frame)}
    if equation:
        subject, miss = "the drawn envelope meets its equation", equation.distance(spread_along(contours)).max()
    else:
        subject, miss = "the drawn envelope touches the lines", np.min([c.distance(shown) for c in contours], 0).max()
    return Solution(
        [tracing_check("envelope", subject, float(miss), tolerance, context.units)],
        {
            "family": equation_text(family.polynomial, "y"),
            "envelope": equation_text(equation.stated) if equation else None,
        },
        {"t": members, **point_columns("envelope", contacts)},
        drawings=[Drawing("construction", layers)],
    )


def _by_length(curve: Curve, ranges: Array, count: int) -> Array:
    """Values of t whose contacts are evenly spread along these stretches of the envelope."""
    surveys = [grid(curve.between(start, end).breaks) for start, end in ranges]
    lengths = np.cumsum(np.concatenate([abs(np.diff(curve(t))) for t in surveys]))
    shares = (np.arange(count) + 0.5) / count
    return np.asarray(np.concatenate([t[1:] for t in surveys])[np.searchsorted(lengths, lengths[-1] * shares)])


def _finite_points(curve: Curve) -> Array:
    """A survey of an envelope. Raises DesignError if it is no curve."""
    points = curve(grid(curve.breaks))
    points = points[abs(points) < 1e9]
    if len(points) < 20:
        raise DesignError("has no envelope: its lines are parallel, or have no real value over the range", "family")
    middle = complex(np.median(points.real), np.median(points.imag))
    if np.median(abs(points - middle)) < 1e-7:
        raise DesignError("has no envelope: its lines all pass through one point", "family")
    return points
