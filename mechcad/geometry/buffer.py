"""Exact buffers: the boundary of all that lies within a radius of some paths of lines and arcs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import SHORTEST, Contour, boxes, points_of, xy
from mechcad.geometry.offset import loops_of, offset, split_at_crossings
from mechcad.geometry.singularities import SMOOTH_TURN

_SAME = 1e-6  # points nearer than this many millimetres are one point
_ON_BOUNDARY = 1e-8  # mm: an edge that is no deeper than this inside any buffer is part of the boundary
_SAME_HEADING = 1e-9  # radians; with `_SAME_CURVATURE`, only rounding parts two pieces of one circle
_SAME_CURVATURE = 1e-11  # per mm


@dataclass(frozen=True, eq=False)
class PathBuffer:
    """All within `radius` of a path."""

    path: Contour
    radius: float

    def edges(self) -> Arcs:
        """Both sides, round the ends and corners, with the buffer on their left. Nothing is trimmed."""
        edges = []
        curvature = 1 / self.radius
        for path in (self.path, self.path.reversed()):
            side = path.arcs.offset(self.radius)
            turns = path.turns.copy()
            if not path.closed:
                turns[-1] = np.pi
            rounds = Arcs(side.end, side.heading(side.length), np.full(len(side), curvature), turns / curvature)
            edges += [side[side.length > 0], rounds[turns > SMOOTH_TURN]]
        return Arcs.concatenate(*edges)


def buffer_union(buffers: Sequence[PathBuffer]) -> list[Contour]:
    """The loops round what the buffers cover, largest first: anticlockwise outside it, clockwise round each gap."""
    arcs = split_at_crossings(_split_at_ends(Arcs.concatenate(*(buffer.edges() for buffer in buffers))))
    arcs = arcs[arcs.length > SHORTEST / 10]
    probes = arcs.point(np.array([[0.1], [0.5], [0.9]]) * arcs.length)
    depth = np.max([buffer.radius - buffer.path.distance(probes) for buffer in buffers], axis=(0, 1))
    arcs = arcs[depth < _ON_BOUNDARY]
    # Where two buffers share an edge, only one copy is kept.
    middles = shapely.points(xy(probes[1, depth < _ON_BOUNDARY]))
    first, second = shapely.STRtree(middles).query(middles, "dwithin", _SAME)
    arcs = arcs[np.setdiff1d(np.arange(len(arcs)), second[first < second])]
    loops = [Contour.of(_joined(arcs[loop])) for loop in loops_of(arcs)]
    return sorted((loop for loop in loops if abs(loop.area) > SHORTEST), key=lambda loop: -abs(loop.area))


def rounded_hull(hull: shapely.Geometry, radius: float) -> list[Contour]:
    """As `buffer_union`, for all within a radius of a convex hull, which may be only a line or a point."""
    corners = points_of(hull)
    if len(corners) == 1:
        return [Contour.circle(radius, corners[0])]
    if len(corners) == 2:
        return buffer_union([PathBuffer(Contour.polyline(corners), radius)])
    return offset(Contour.polyline(corners[:-1], closed=True).anticlockwise(), radius)


def _split_at_ends(arcs: Arcs) -> Arcs:
    """Cuts each arc where another ends on it, so that edges which run together become equal pieces."""
    ends = np.concatenate([arcs.start, arcs.end])
    end, arc = shapely.STRtree(boxes(arcs)).query(shapely.points(xy(ends)), "dwithin", _SAME)
    touching = arcs[arc].distance(ends[end]) < _SAME / 10
    owner = arc[touching]
    cuts = np.clip(arcs[owner].foot(ends[end[touching]]), 0, arcs.length[owner])
    rank = np.lexsort((cuts, owner))
    owner, cuts = owner[rank], cuts[rank]
    k = np.flatnonzero((owner[1:] == owner[:-1]) & (np.diff(cuts) > SHORTEST / 10))
    return arcs[owner[k]].between(cuts[k], cuts[k + 1])


def _joined(loop: Arcs) -> Arcs:
    """With each run of pieces of one line or circle as a single arc. A whole circle keeps its pieces."""
    before = loop[np.arange(len(loop)) - 1]
    smooth = abs(before.heading(before.length) - loop.tangent) < _SAME_HEADING
    starts = np.flatnonzero(~(smooth & (abs(before.curvature - loop.curvature) < _SAME_CURVATURE)))
    if len(starts) < 2:
        return loop
    lengths = np.add.reduceat(np.roll(loop.length, -starts[0]), starts - starts[0])
    return Arcs(loop.start[starts], loop.tangent[starts], loop.curvature[starts], lengths)
