"""The wall of a part: the material between a hole and an edge, or between two holes."""

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.model.check import Limit

MIN_WALL = 1.5
"""The rule of thumb, in millimetres. A thinner wall of acrylic or plywood chars in a laser cutter, or snaps."""

_POINTS_PER_ARC = 129


def wall_limit(stated: float | None, rule_of_thumb: float = MIN_WALL) -> Limit:
    """`stated` is the design's `limits.wall`."""
    return Limit.minimum("mm", stated=stated, rule_of_thumb=rule_of_thumb)


def wall_thickness(edge: Contour, hole: Contour) -> float:
    """The least distance from a hole to another contour. It is negative where a round hole crosses that."""
    if circle := hole.as_circle():
        center, radius = circle
        return float(edge.distance(center)) - radius
    points = hole.arcs.point(np.linspace(0, 1, _POINTS_PER_ARC)[:, None] * hole.arcs.length)
    return float(edge.distance(points).min())
