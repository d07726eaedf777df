"""Selects the one piece of a curve that a window asks for, since the pen cannot be lifted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array
from mechcad.model.check import Check, advised
from mechcad.model.units import Units
from mechcad.synthesis.algebra.elimination import irreducible_factors
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.implicit_curve import branches_in, trace_branches
from mechcad.synthesis.algebra.printing import factors_text
from mechcad.synthesis.exact.curves import RecognisedCurve
from mechcad.synthesis.window import Window, empty_window_error

_SAMPLES = 8192  # along a curve, to find where it enters and leaves a window
_MIN_LENGTH = 1e-3  # mm; a curve that is inside the window for less only touches it
_MIN_GAP = 1e-5  # of a closed curve's range: a shorter gap is where it touches an edge, or where its ends join
_MAX_TRIMS = 12  # each takes a third off a branch, so that this many leave under 1% of it
_UNBOUNDED_LINE = "is missing; a straight line is unbounded, so say which piece of it to draw"


@dataclass(frozen=True, eq=False)
class CurvePiece:
    """The shortest single arc of a curve that holds all of it that is wanted. It may leave the window on the way."""

    curve: Curve
    leaves_window: bool = False

    def checks(self, units: Units) -> list[Check]:
        if not self.leaves_window:
            return []
        check = Check("window", "warn", "the curve leaves the window and comes back, and the arc outside is drawn too")
        return [advised(check, f"{Window.around_curve(self.curve).text(units)} holds all that is drawn")]


def clip_given_curve(curve: Curve, window: Window | None, units: Units) -> CurvePiece:
    """The piece of a design's `curve` that lies in the window."""
    if window is None:
        if not curve.bounded:
            raise DesignError(_UNBOUNDED_LINE, "window")
        return CurvePiece(curve)
    if not curve.bounded:
        nearest = float(((window.center - curve(0.0)) / curve.tangent(0.0).value).real)
        curve = curve.between(nearest - window.size, nearest + window.size)
    piece = _clip(curve, window.contains)
    if piece is None:
        raise empty_window_error(Window.around_curve(curve).widened(0.02), units)
    return piece


def clip_recognised_curve(
    shape: RecognisedCurve, equation: Equation, window: Window | None, units: Units
) -> CurvePiece:
    """The piece of a recognised curve. Raises DesignError if the window misses it, or holds two branches."""

    def pieces_in(bounds: Window | None) -> list[CurvePiece]:
        def is_wanted(points: Array) -> Array:
            return np.asarray(equation.holds(points) & (bounds.contains(points) if bounds else True))

        clipped = (_clip(branch, is_wanted) for branch in shape.branches(bounds))
        return [piece for piece in clipped if piece]

    def count_pieces(bounds: Window) -> int:
        return len(pieces_in(bounds))

    pieces = pieces_in(window)
    if not pieces:
        default_pieces = pieces_in(None)
        if default_pieces:
            raise empty_window_error(_isolating_window(default_pieces[0].curve, count_pieces), units)
        if equation.radicals:
            raise DesignError("has no real points with its roots taken as positive; check the signs", "equation")
        raise DesignError("is too small a curve to draw", "equation")
    if window and len(pieces) > 1:
        # Lengths are rounded so that the first of two symmetrical branches is always the one suggested.
        longest = max((piece.curve for piece in pieces), key=lambda curve: round(curve.length, 6))
        suggested = _isolating_window(longest, count_pieces)
        raise DesignError(
            f"spans an asymptote: it holds both branches of the {shape.name}, and no pen can pass from one to the "
            f"other; {suggested.text(units)} holds one",
            "window",
            suggested.as_fix(units),
        )
    return pieces[0]


def trace_single_branch(equation: Equation, window: Window | None, units: Units) -> CurvePiece:
    """The piece of any algebraic curve, traced numerically. Raises DesignError if the window holds several."""
    if equation.stated.degree() == 1 and window is None:
        raise DesignError(_UNBOUNDED_LINE, "window")
    branches = trace_branches(equation, window, units)
    if len(branches) == 1:
        return CurvePiece(branches[0])
    factors = [] if equation.radicals else irreducible_factors(equation.stated)
    if len(factors) > 1:
        raise DesignError(f"is degenerate: it is the product of {factors_text(factors)}; give one of them", "equation")
    suggested = _isolating_window(branches[0], lambda bounds: len(branches_in(equation, bounds)))
    where = " in it" if window else ""
    raise DesignError(
        f"the curve has {len(branches)} separate pieces{where}, across an asymptote or a gap, "
        f"and the pen cannot be lifted; {suggested.text(units)} holds one",
        "window",
        suggested.as_fix(units),
    )


def _clip(curve: Curve, is_wanted: Callable[[Array], Array]) -> CurvePiece | None:
    """The piece that holds every point that is wanted, or None if no point is."""
    intervals = intervals_where(lambda t: is_wanted(curve(t)), curve.breaks, _SAMPLES)
    polylines = curve(np.linspace(intervals[:, 0], intervals[:, 1], 9))
    lengths = abs(np.diff(polylines, axis=0)).sum(axis=0)
    starts, ends = intervals[lengths > _MIN_LENGTH].T
    if not len(starts):
        return None
    if not curve.closed:
        return CurvePiece(curve.between(starts[0], ends[-1]), leaves_window=len(starts) > 1)
    # A closed curve is opened at the longest gap between one interval and the next.
    period = curve.cycle.length
    next_starts = np.append(starts[1:], starts[0] + curve.end - curve.start)
    gaps = next_starts - ends
    gap_count = int((gaps > _MIN_GAP * period).sum())
    if not gap_count:
        return CurvePiece(curve)
    longest = gaps.argmax()
    return CurvePiece(curve.between(next_starts[longest] - period, ends[longest]), leaves_window=gap_count > 1)


def _isolating_window(branch: Curve, count_pieces: Callable[[Window], int]) -> Window:
    """The bounding box of as much of a branch as can be enclosed without another."""
    for _ in range(_MAX_TRIMS):
        if count_pieces(Window.around_curve(branch).widened(0.01)) < 2:
            break
        trim = branch.cycle.length / 6
        branch = branch.between(branch.start + trim, branch.end - trim)
    return Window.around_curve(branch)
