"""A piece's footprint: its bounding rectangle, at the rotation in which it takes the least of the sheet."""

from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.sheets.piece import SheetPiece
from mechcad.sheets.stock import SheetStock

GRID_STEP = 0.001
"""Rectangles are whole multiples of this many millimetres, so that packing them involves no rounding."""

_ROUNDING = 1e-6  # in steps of the grid: a length that is this near to a whole number of them counts as that number
_HULL_SAGITTA = 0.01  # in millimetres; the hull only ranks the rotations, and the chosen one is measured exactly
_MIN_SAVING = 1.02  # a piece is left as drawn unless it then takes this many times the least area
_ROTATION_STEP_DEGREES = 0.5
_EDGES_TO_ALIGN = 16  # how many of the hull's longest edges are each tried along the x axis
_MIN_CURVATURE = 1e-100  # stands for that of a straight line, to avoid a division by zero


@dataclass(frozen=True)
class Footprint:
    """Multiplied by the unit number `rotation`, the piece lies in a rectangle with its lower left at `corner`."""

    rotation: complex
    corner: complex
    width: float
    height: float


def steps_needed(length: Array | float, stock: SheetStock) -> Array:
    """The steps of the grid that a piece of this length takes, with the gap on one side of it."""
    return np.asarray(np.ceil((length + stock.spacing) / GRID_STEP - _ROUNDING), np.int64)


def steps_available(length: float, stock: SheetStock) -> int:
    """The steps of the grid along a side of the sheet, less the gap before the first piece."""
    return int(np.floor((length - stock.spacing) / GRID_STEP + _ROUNDING))


def find_footprint(piece: SheetPiece, stock: SheetStock) -> Footprint:
    """Finds the footprint of least area that fits the sheet, or raises `DesignError`. A long piece may lie aslant."""
    outline = piece.outline
    hull = points_of(shapely.convex_hull(shapely.linestrings(xy(outline.flattened(_HULL_SAGITTA)))))
    rotations = _candidate_rotations(hull)
    approximate_sides = np.ptp(xy(rotations[:, None] * hull), axis=1)  # a little small, as arcs bulge past the hull
    areas = (approximate_sides + stock.spacing).prod(axis=1)
    areas[0] /= _MIN_SAVING
    by_area = np.argsort(areas, kind="stable")
    may_fit = by_area[_fits_sheet(approximate_sides[by_area], stock)]
    for rotation in rotations[may_fit].tolist():
        low, high = _bounding_box(outline.placed(rotation))
        if _fits_sheet(high - low, stock):
            width, height = (high - low).tolist()
            return Footprint(rotation, complex(*low), width, height)
    low, high = _bounding_box(outline.placed(rotations[by_area[0]]))
    raise _too_large_error(piece, high - low, stock)


def _fits_sheet(sides: Array, stock: SheetStock) -> Array:
    """Whether each rectangle fits on an empty sheet, either way round."""
    available = sorted(steps_available(side, stock) for side in (stock.width, stock.height))
    return np.asarray((np.sort(steps_needed(sides, stock)) <= available).all(axis=-1))


def _bounding_box(contour: Contour) -> tuple[Array, Array]:
    """The least x and y, and the greatest, exactly. Each is at a vertex, or where an arc is parallel to an axis."""
    arcs = contour.arcs
    axis_directions = np.arange(4)[:, None] * np.pi / 2
    angles_to_axes = (axis_directions - np.angle(arcs.tangent)) * np.sign(arcs.curvature) % TURN
    lengths_to_axes = angles_to_axes / np.maximum(abs(arcs.curvature), _MIN_CURVATURE)
    points = xy(np.append(arcs.start, arcs.point(np.minimum(lengths_to_axes, arcs.length))))
    return points.min(axis=0), points.max(axis=0)


def _candidate_rotations(hull: Array) -> Array:
    """Equal steps through a quarter turn, starting from none, and then those that make a long edge horizontal."""
    equal_steps = np.exp(1j * np.radians(np.arange(0, 90, _ROTATION_STEP_DEGREES)))
    edges = np.diff(hull)
    longest_edges = edges[np.argsort(-abs(edges), kind="stable")[:_EDGES_TO_ALIGN]]
    return np.concatenate([equal_steps, longest_edges.conj() / abs(longest_edges)])


def _too_large_error(piece: SheetPiece, sides: Array, stock: SheetStock) -> DesignError:
    units = stock.units
    sides = np.sort(sides)
    if stock.width >= stock.height:  # the piece's longer side is given along the sheet's
        sides = sides[::-1]
    needed = np.maximum(sides + 2 * stock.spacing + 2 * GRID_STEP, [stock.width, stock.height])
    return DesignError(
        f"{piece.name} is {' × '.join(map(units.length, sides))}, and does not fit a sheet of "
        f"{units.length(stock.width)} × {units.length(stock.height)} with a spacing of {units.length(stock.spacing)}; "
        f"{'x'.join(map(units.at_least, needed))} would hold it",
        "sheet",
    )
