"""Draws the construction of a curve from two families, or from its tangents."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.clipping import stretches
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.geometry.shapes import TURN
from mechcad.model.context import Context
from mechcad.model.scene import Drawing
from mechcad.model.solution import Figure, Solution, point_columns
from mechcad.tracers.accuracy import tracing_check
from mechcad.tracers.algebra.equation import Equation
from mechcad.tracers.algebra.printing import equation_text, factors_text
from mechcad.tracers.algebra.sweep import branches, usual_window
from mechcad.tracers.families.crossings import SecondFamily, crossings_with
from mechcad.tracers.families.envelope import envelope, envelope_equation
from mechcad.tracers.families.family import Family, line_in
from mechcad.tracers.window import Window, missed, traced

if TYPE_CHECKING:
    from mechcad.tracers.design import CurveTracer

_EVERY_T = np.sinh(np.linspace(-9.21, 9.2, 40))


def solve_crossings(equation: Equation, first: Family, design: CurveTracer, context: Context) -> Solution:
    tolerance, second = design.output.tolerance, SecondFamily.derive(equation, first)
    curves = branches(equation, design._window, context.units)
    contours = tuple(traced(curve, tolerance) for curve in curves)
    along = _spread_along(contours)
    frame = design._window or Window.round(along, 0.08)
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
        "CROSSINGS": _dots(points, frame),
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


def solve_envelope(family: Family, design: CurveTracer, context: Context) -> Solution:
    tolerance, span = design.output.tolerance, design.range or ((0, TURN) if family.functions else None)
    curve = envelope(family, _EVERY_T if span is None else np.array(span))
    surveyed = _finite_points(curve)
    equation = envelope_equation(family, surveyed[:: len(surveyed) // 50 + 1])
    usual = usual_window(equation) if equation and span is None else Window.bulk(surveyed, 0.15)
    frame = design._window or usual
    ranges = stretches(lambda t: frame.holds(curve(t)), curve.breaks, 8192)
    if not len(ranges):
        raise missed(usual, context.units)
    contours = tuple(traced(curve.between(start, end), tolerance) for start, end in ranges)
    members = (
        _evenly(span, design.members, closed=design.range is None)
        if span
        else _by_length(curve, ranges, design.members)
    )
    contacts = curve(members)
    lines = tuple(line for t in members for line in family.member(t, frame, tolerance))
    shown = np.concatenate([contacts[frame.holds(contacts)], curve(ranges.mean(axis=1))])
    layers = {"FAMILY": lines, "ENVELOPE": contours, "CONTACTS": _dots(contacts[frame.holds(contacts)], frame)}
    if equation:
        subject, miss = "the drawn envelope meets its equation", equation.distance(_spread_along(contours)).max()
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


def _spread_along(contours: tuple[Contour, ...]) -> Array:
    """Points at even distances."""
    step = sum(contour.length for contour in contours) / 2000
    return np.concatenate([each.curve()(np.arange(0, each.length, step)) for each in contours])


def _dots(points: Array, frame: Window) -> tuple[Contour, ...]:
    return tuple(Contour.circle(frame.size / 250, point) for point in points)


def _evenly(span: tuple[float, float], count: int, *, closed: bool) -> Array:
    return np.linspace(*span, count, endpoint=not closed)


def _members(design: CurveTracer, family: Family, along: Array) -> Array:
    """The values of t to draw: evenly over those that meet the curve, or evenly along the curve if they run away."""
    if design.range or family.functions:
        return _evenly(design.range or (0, TURN), design.members, closed=design.range is None)
    found, shares = family.through(along), (np.arange(design.members) + 0.5) / design.members
    if not len(found):
        raise DesignError("has no real member that meets the curve; choose a family that cuts across it", "family")
    runs_away = np.ptp(found) > 3 * np.ptp(np.quantile(found, [0.1, 0.9]))
    members = np.quantile(found, shares) if runs_away else found.min() + np.ptp(found) * shares
    return np.unique(members.round(2 - int(np.floor(np.log10(np.median(np.diff(members)) + 1e-12)))))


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
