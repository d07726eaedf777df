"""The smallest rectangle round a piece that the sheet can take."""

from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.jet import Array
from mechcad.sheets.piece import SheetPiece
from mechcad.sheets.stock import SheetStock

STEP = 0.001
"""Rectangles are whole multiples of this many millimetres, so that packing them involves no rounding."""

_SAGITTA = 0.01
_WORTH_TURNING = 1.02  # a piece is left as drawn unless that takes this many times the least area


@dataclass(frozen=True)
class Footprint:
    """Turned by `turn`, the piece lies in a rectangle with its lower left at `corner`, and these sides."""

    turn: complex
    corner: complex
    width: float
    height: float


def steps_taken(length: Array | float, stock: SheetStock) -> Array:
    """The room that a piece of this length takes, with the gap on one side."""
    return np.asarray(np.ceil((length + stock.spacing) / STEP - 1e-6), np.int64)


def steps_offered(length: float, stock: SheetStock) -> int:
    """The room on a side of the sheet, less the one gap that no piece brings."""
    return int(np.floor((length - stock.spacing) / STEP + 1e-6))


def footprint(piece: SheetPiece, stock: SheetStock) -> Footprint:
    """Of the turns at which the piece fits the sheet, the one that takes least of it. A long one may lie aslant."""
    hull = points_of(shapely.convex_hull(shapely.linestrings(xy(piece.cuts[-1].flattened(_SAGITTA)))))
    turns = _turns(hull)
    sides = np.ptp(xy(turns[:, None] * hull), axis=1)  # a little under the truth, since arcs bulge past the hull
    areas = (sides + stock.spacing).prod(axis=1)
    areas[0] /= _WORTH_TURNING
    order = np.argsort(areas, kind="stable")
    for turn in turns[order][_fits(sides[order], stock)].tolist():
        low, high = _bounds(piece.cuts[-1].placed(turn))
        if _fits(high - low, stock):
            return Footprint(turn, complex(*low), *(high - low).tolist())
    raise _too_large(piece, np.ptp(_bounds(piece.cuts[-1].placed(turns[order[0]])), axis=0), stock)


def _fits(sides: Array, stock: SheetStock) -> Array:
    room = sorted(steps_offered(side, stock) for side in (stock.width, stock.height))
    return np.asarray((np.sort(steps_taken(sides, stock)) <= room).all(axis=-1))


def _bounds(contour: Contour) -> Array:
    """The lowest x and y and then the highest, exactly: each is at a vertex, or where an arc heads along an axis."""
    arcs, axes = contour.arcs, np.arange(4)[:, None] * np.pi / 2
    to_turn = (axes - np.angle(arcs.tangent)) * np.sign(arcs.curvature) % (2 * np.pi)
    along = np.minimum(to_turn / np.maximum(abs(arcs.curvature), 1e-100), arcs.length)
    points = xy(np.append(arcs.start, arcs.point(along)))
    return np.array([points.min(axis=0), points.max(axis=0)])


def _turns(hull: Array) -> Array:
    """No turn first; then every half degree, and the turns that lay one of the hull's longest edges flat."""
    edges = np.diff(hull)
    longest = edges[np.argsort(-abs(edges), kind="stable")[:16]]
    return np.concatenate([np.exp(1j * np.radians(np.arange(0, 90, 0.5))), longest.conj() / abs(longest)])


def _too_large(piece: SheetPiece, sides: Array, stock: SheetStock) -> DesignError:
    units = stock.units
    sides = np.sort(sides)[:: -1 if stock.width >= stock.height else 1]
    needed = np.maximum(sides + 2 * stock.spacing + 2 * STEP, [stock.width, stock.height])
    return DesignError(
        f"{piece.name} is {' × '.join(map(units.length, sides))}, and does not fit a sheet of "
        f"{units.length(stock.width)} × {units.length(stock.height)} with a spacing of {units.length(stock.spacing)}; "
        f"{'x'.join(map(units.at_least, needed))} would hold it",
        "sheet",
    )
