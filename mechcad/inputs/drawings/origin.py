"""The points of a curve that a design may ask to have as its origin."""

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import xy
from mechcad.inputs.drawings.chains import EntityChain
from mechcad.inputs.drawings.edges import Edges
from mechcad.model.check import Check
from mechcad.model.context import Context

_CONCENTRIC = 0.1  # mm


def middle(chain: EntityChain, name: str, context: Context) -> complex:
    """The centroid of an outline's area, or of an open curve's length."""
    curve = chain.edges.curve(closed=chain.closed)
    points = xy(curve(np.linspace(curve.start, curve.end, 20_001)))
    center = complex(*(shapely.Polygon if chain.closed else shapely.LineString)(points).centroid.coords[0])
    context.notes.append(Check("origin", "pass", f"{name} is centred on its middle, at {_written(center, context)}"))
    return center


def hole(holes: list[EntityChain], name: str, context: Context, key: str) -> complex:
    """The centre of the first and largest hole."""
    if not holes:
        raise DesignError(f'{name} has no hole in its outline; give [x, y] or "middle"', key)
    center = _bore_center(holes[0].edges)
    others = [each for each in holes if abs(_bore_center(each.edges) - center) > _CONCENTRIC]
    places = ", ".join(_written(_bore_center(each.edges), context) for each in [holes[0], *others[:7]])
    if others and others[0].size > 0.9 * holes[0].size:
        raise DesignError(f"{name} has holes of much the same size; give one of {places}", key)
    which = "the largest of its holes, the first of" if others else "its hole, at"
    context.notes.append(Check("origin", "pass", f"{name} is centred on {which} {places}"))
    return center


def _written(point: complex, context: Context) -> str:
    x, y = (round(each / context.units.millimetres, 4) + 0 for each in (point.real, point.imag))
    return f"[{x:.10g}, {y:.10g}]"


def _bore_center(edges: Edges) -> complex:
    """The centre of the circle that most of a hole follows, so that a keyway or a flat does not move it."""
    points = edges.start if edges.straight.all() else edges.samples[~edges.straight, :-1].ravel()
    mean, kept = points.mean(), np.ones(len(points), bool)
    rows, squares = np.column_stack([2 * xy(points - mean), np.ones(len(points))]), abs(points - mean) ** 2
    for _ in range(12):
        solution = np.linalg.lstsq(rows[kept], squares[kept])[0]
        misses = abs(rows @ solution - squares)
        kept = misses <= max(np.quantile(misses, 0.7), 1e-3 * squares.mean())
    return complex(mean + complex(*solution[:2]))
