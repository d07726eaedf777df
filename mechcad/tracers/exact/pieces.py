"""The piece of a recognised curve that a window asks for."""

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.model.units import Units
from mechcad.tracers.algebra.equation import Equation
from mechcad.tracers.exact.curves import Shape
from mechcad.tracers.window import Piece, Window, extent, missed


def piece_of(shape: Shape, equation: Equation, window: Window | None, units: Units) -> Piece:
    """Raises DesignError if the window misses the curve, or holds it on both sides of an asymptote."""
    pieces = _pieces(shape, equation, window)
    if not pieces:
        usual = _pieces(shape, equation, None)
        if not usual:
            raise DesignError("has no real points with its roots taken as positive; check the signs", "equation")
        raise missed(_window_for(usual[0], shape, equation), units)
    if window and len(pieces) > 1:
        example = _window_for(max(pieces, key=lambda piece: round(piece.curve.length, 6)), shape, equation)
        raise DesignError(
            f"spans an asymptote: it holds both branches of the {shape.name}, and no pen can pass from one to the "
            f"other; window = {example.text(units)} holds one",
            "window",
        )
    return pieces[0]


def _pieces(shape: Shape, equation: Equation, window: Window | None) -> list[Piece]:
    def wanted(points: Array) -> Array:
        return np.asarray(equation.holds(points) & (window.holds(points) if window else True))

    return [piece for branch in shape.branches(window) if (piece := Piece.of(branch, wanted))]


def _window_for(piece: Piece, shape: Shape, equation: Equation) -> Window:
    """Round as much of the piece as leaves the other branch out."""
    curve = piece.curve
    for _ in range(12):
        if len(_pieces(shape, equation, Window.round(extent(curve).corners, 0.01))) < 2:
            break
        trim = (curve.end - curve.start) / 6
        curve = curve.between(curve.start + trim, curve.end - trim)
    return extent(curve)
