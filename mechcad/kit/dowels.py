"""Places for the dowels that locate one plate on another. `room` is always the region in which a centre may lie."""

import numpy as np
import shapely

from mechcad.geometry.contour import points_of
from mechcad.geometry.jet import Array


def farthest_pair(room: shapely.Geometry, grid: float) -> Array:
    """The two places that are farthest apart, and so locate best, rounded to a grid. An empty room has none."""
    corners = grid * np.round(points_of(room.convex_hull) / grid)
    if not len(corners):
        return np.zeros(0, complex)
    distances = abs(corners[:, None] - corners)
    return np.asarray(corners[list(np.unravel_index(distances.argmax(), distances.shape))])


def nearest_place(room: shapely.Geometry, aim: complex) -> complex:
    """The place in the room that is nearest to where a hole is wanted."""
    return complex(points_of(shapely.shortest_line(room, shapely.Point(aim.real, aim.imag)))[0])
