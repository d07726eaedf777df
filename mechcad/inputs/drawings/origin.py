"""Finds the point of a curve that a design asks for as its origin, and reports it."""

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import xy
from mechcad.inputs.drawings.bores import find_bore_center
from mechcad.inputs.drawings.chains import EntityChain
from mechcad.model.check import Check
from mechcad.model.context import Context

_CENTROID_SAMPLES = 20_001
_CONCENTRIC = 0.1  # mm between the centres of a bore and of a hub or a chamfer that is drawn round it
_SIMILAR_SIZE = 0.9  # of the largest hole's area: with another that is this large, neither is clearly the bore
_MAX_LISTED = 8


def locate_centroid(chain: EntityChain, name: str, context: Context) -> complex:
    """The centroid of a closed curve's area, or of an open curve's length."""
    curve = chain.edges.to_curve(closed=chain.closed)
    points = xy(curve(np.linspace(curve.start, curve.end, _CENTROID_SAMPLES)))
    shape = shapely.Polygon(points) if chain.closed else shapely.LineString(points)
    center = complex(*shape.centroid.coords[0])
    message = f"{name} is centred on its centroid, at {_format_point(center, context)}"
    context.notes.append(Check("origin", "pass", message))
    return center


def locate_largest_hole(holes: list[EntityChain], name: str, context: Context, key: str) -> complex:
    """The centre of the first of the holes, which are in order of falling size."""
    if not holes:
        raise DesignError(f'{name} has no hole in its outline; give [x, y] or "middle"', key)
    centers = {hole: find_bore_center(hole.edges) for hole in holes}
    largest = holes[0]
    others = [hole for hole in holes if abs(centers[hole] - centers[largest]) > _CONCENTRIC]
    listed = ", ".join(_format_point(centers[hole], context) for hole in [largest, *others][:_MAX_LISTED])
    if others and others[0].size > _SIMILAR_SIZE * largest.size:
        raise DesignError(f"{name} has holes of much the same size; give one of {listed}", key)
    which = "the largest of its holes, the first of" if others else "its hole, at"
    context.notes.append(Check("origin", "pass", f"{name} is centred on {which} {listed}"))
    return centers[largest]


def _format_point(point: complex, context: Context) -> str:
    """A point as it is written in a design file."""
    x, y = (round(each / context.units.millimetres, 4) + 0 for each in (point.real, point.imag))
    return f"[{x:.10g}, {y:.10g}]"
