"""The one piece of a curve that a window asks for."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.model.context import Context
from mechcad.model.units import Units
from mechcad.synthesis.algebra.elimination import factors
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.implicit_curve import branches, branches_in
from mechcad.synthesis.algebra.printing import factors_text
from mechcad.synthesis.exact.curves import RecognisedCurve
from mechcad.synthesis.window import CurvePiece, Window, extent, missed, window_for

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_ENDLESS = "is missing; a straight line is endless, so say which piece of it to draw"


def piece_of(shape: RecognisedCurve, equation: Equation, window: Window | None, units: Units) -> CurvePiece:
    """Of a recognised curve. Raises DesignError if the window misses it, or holds it on both sides of an asymptote."""

    def alone(example: Window) -> bool:
        return len(_pieces(shape, equation, example)) < 2

    pieces = _pieces(shape, equation, window)
    if not pieces:
        usual = _pieces(shape, equation, None)
        if not usual:
            problem = "has no real points with its roots taken as positive; check the signs"
            raise DesignError(problem if equation.roots else "is too small a curve to draw", "equation")
        raise missed(window_for(usual[0].curve, alone), units)
    if window and len(pieces) > 1:
        example = window_for(max((piece.curve for piece in pieces), key=lambda curve: round(curve.length, 6)), alone)
        raise DesignError(
            f"spans an asymptote: it holds both branches of the {shape.name}, and no pen can pass from one to the "
            f"other; window = {example.text(units)} holds one",
            "window",
        )
    return pieces[0]


def _pieces(shape: RecognisedCurve, equation: Equation, window: Window | None) -> list[CurvePiece]:
    def wanted(points: Array) -> Array:
        return np.asarray(equation.holds(points) & (window.holds(points) if window else True))

    return [piece for branch in shape.branches(window) if (piece := CurvePiece.of(branch, wanted))]


def only_branch(equation: Equation, window: Window | None, units: Units) -> CurvePiece:
    """Of any algebraic curve. Raises DesignError if the window holds several."""
    if equation.stated.degree() == 1 and window is None:
        raise DesignError(_ENDLESS, "window")
    longest, *others = branches(equation, window, units)
    if not others:
        return CurvePiece(longest)
    if not equation.roots and len(parts := factors(equation.stated)) > 1:
        raise DesignError(f"is degenerate: it is the product of {factors_text(parts)}; give one of them", "equation")
    example = window_for(longest, lambda trial: len(branches_in(equation, trial)) < 2)
    raise DesignError(
        f"the curve has {len(others) + 1} separate pieces{' in it' * bool(window)}, across an asymptote or a gap, "
        f"and the pen cannot be lifted; window = {example.text(units)} holds one",
        "window",
    )


def given_piece(design: CurveTracer, context: Context) -> CurvePiece:
    """Of the design's `curve`."""
    assert design.curve is not None
    curve, window, units = design.curve.curve(context, "curve"), design._window, context.units
    if window is None and not curve.bounded:
        raise DesignError(_ENDLESS, "window")
    if window is None:
        return CurvePiece(curve)
    if not curve.bounded:
        middle = float(((window.center - curve(0.0)) / curve.tangent(0.0).value).real)
        curve = curve.between(middle - window.size, middle + window.size)
    if (piece := CurvePiece.of(curve, window.holds)) is None:
        raise missed(Window.round(extent(curve).corners, 0.02), units)
    return piece
