"""The wall of a part: the material between a hole and an edge, or between two holes."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from mechcad.geometry.contour import Contour, points_of
from mechcad.model.check import Limit
from mechcad.model.part import Part

MIN_WALL = 1.5
"""The rule of thumb, in millimetres. A thinner wall of acrylic or plywood chars in a laser cutter, or snaps."""

_POINTS_PER_ARC = 129
_SAGITTA = 1e-3  # mm, of the polygons on which the thinnest wall is measured; it is reported to 0.01 mm


@dataclass(frozen=True)
class ThinnestWall:
    """The least material between two contours of a part, with the part's name and the middle of that wall."""

    thickness: float
    part: str
    place: complex

    @property
    def holes_meet(self) -> bool:
        """Whether there is no wall at all, because two of the contours run into each other."""
        return self.thickness <= 0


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


def find_thinnest_wall(parts: Iterable[Part]) -> ThinnestWall:
    """The thinnest wall between any two exported contours of any of these flat parts, whatever their shapes."""
    walls = []
    for part in parts:
        outline, *holes = (contour.polygon(_SAGITTA) for contour in part.contours)
        # Holes are compared as regions, so that one inside another meets it.
        pairs = [*((outline.exterior, hole.exterior) for hole in holes), *combinations(holes, 2)]
        for one, other in pairs:
            line = shapely.shortest_line(one, other)
            walls.append(ThinnestWall(round(line.length, 2), part.name, complex(points_of(line).mean())))
    return min(walls, key=lambda wall: wall.thickness)
