"""The intersection of two parametric surfaces, by marching.

A point of both surfaces satisfies three equations in their four parameters. Starting points are solved from a grid on
each surface, and each curve is then traced by continuation. For that, every parameter is scaled to run from 0 to 2π.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.continuation import Branch, StalledError, newton_solve, nullity, trace_both_ways
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton
from mechcad.geometry.segments import chord_parameters, segment_distance

_SPAN = 2 * np.pi  # of every scaled parameter
_GRID_CELLS = 64  # in each direction, on each surface
_ON_EDGE = 1e-9  # a scaled parameter that is this far outside its range is on the edge, but for rounding
_PERIODIC = 1e-9  # of a surface's size: it repeats if it comes back to within this after a whole range
_SAME_END = 1e-6  # of the smaller surface's size: curves whose ends are nearer than this meet
_ON_CURVE = 1.5  # in tolerances: a starting point that is nearer to the chords of a curve belongs to that curve
_MIN_LENGTH = 2  # in tolerances: a shorter curve is only a point
_NEAREST_CORNERS = 8  # of a polyline, beside which its nearest chord to a point is looked for
_MAX_CURVES = 1000
_INITIAL_HEADING = np.array([1, 0.1, 0.01, 0.001])  # oblique, so that no ordinary curve starts square to it


@dataclass(frozen=True, eq=False)
class SurfacePatch:
    """A parametric surface over a rectangle of u and v. Its methods take the scaled parameters."""

    function: Callable[[Jet, Jet], Sequence[Jet]]
    """Takes jets of u and v, and gives those of x, y and z."""
    ranges: Array
    """A row for u and one for v, each with its start and its end."""

    def parameters(self, scaled: Array) -> Array:
        """The surface's own u and v."""
        return np.asarray(self.ranges[:, 0] + scaled * np.diff(self.ranges)[:, 0] / _SPAN)

    def jets(self, scaled: Sequence[Jet]) -> Sequence[Jet]:
        u, v = (t * ((end - start) / _SPAN) + start for t, (start, end) in zip(scaled, self.ranges, strict=True))
        return self.function(u, v)

    def points(self, scaled: Array) -> Array:
        coordinates = self.jets([Jet([scaled[..., 0]]), Jet([scaled[..., 1]])])
        # A coordinate that is constant comes back as one number, so each is broadcast.
        return np.stack([coordinate.value + np.zeros(scaled.shape[:-1]) for coordinate in coordinates], axis=-1)

    @cached_property
    def sample_grid(self) -> Array:
        """The scaled parameters at the corners of a grid of cells."""
        steps = np.linspace(0, _SPAN, _GRID_CELLS + 1)
        return np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)

    @cached_property
    def cell_middles(self) -> Array:
        """A row of scaled parameters for each cell of the grid."""
        return (self.sample_grid[1:, 1:] - _SPAN / _GRID_CELLS / 2).reshape(-1, 2)

    @cached_property
    def cell_sizes(self) -> Array:
        """The longer diagonal of each cell, in space."""
        corners = self.points(self.sample_grid)
        diagonals = corners[1:, 1:] - corners[:-1, :-1], corners[1:, :-1] - corners[:-1, 1:]
        return np.asarray(np.linalg.norm(diagonals, axis=-1).max(axis=0).ravel())

    @cached_property
    def size(self) -> float:
        """The diagonal of its bounding box."""
        return float(np.linalg.norm(np.ptp(self.points(self.sample_grid), axis=(0, 1))))

    @cached_property
    def is_periodic(self) -> Array:
        """For u and for v, whether the surface repeats after the range."""
        points = self.points(self.sample_grid)
        shifts = (self.points(self.sample_grid + whole_range) - points for whole_range in _SPAN * np.eye(2))
        return np.array([abs(shift).max() < _PERIODIC * self.size for shift in shifts])


@dataclass(frozen=True, eq=False, repr=False)
class IntersectionCurve:
    """One curve in which two surfaces cross."""

    points: Array
    """Rows of x, y and z."""
    first: Array
    """The u and v of each point on the first surface."""
    second: Array
    """The u and v of each point on the second surface."""
    closed: bool
    """Whether it ends on its first point."""

    def __repr__(self) -> str:
        return f"<IntersectionCurve: {'closed' if self.closed else 'open'}, {len(self.points)} points>"


@dataclass(frozen=True, eq=False)
class _SurfacePair:
    """Its unknowns are the scaled u and v of the first surface, and then those of the second."""

    first: SurfacePatch
    second: SurfacePatch

    @cached_property
    def is_periodic(self) -> Array:
        return np.append(self.first.is_periodic, self.second.is_periodic)

    @property
    def size(self) -> float:
        return min(self.first.size, self.second.size)

    def equations(self, unknowns: Sequence[Jet]) -> list[Jet]:
        """The gap between the two points, scaled like the unknowns."""
        on_first = self.first.jets(unknowns[:2])
        on_second = self.second.jets(unknowns[2:])
        return [(a - b) * (_SPAN / self.size) for a, b in zip(on_first, on_second, strict=True)]

    def points(self, unknowns: Array) -> Array:
        return self.first.points(unknowns[..., :2])

    def is_inside(self, unknowns: Array) -> Array:
        in_range = abs(unknowns - _SPAN / 2) <= _SPAN / 2 + _ON_EDGE
        return np.asarray((self.is_periodic | in_range).all(axis=-1))

    def common_points(self) -> Array:
        """Rows of the unknowns at points of both surfaces, solved from each cell that is near the other surface."""
        from_first = _neighbouring_cells(self.first, self.second)
        from_second = _neighbouring_cells(self.second, self.first)
        guesses = np.concatenate([np.hstack(from_first), np.hstack(from_second[::-1])])
        solutions = newton_solve(self.equations, guesses)
        return np.asarray(solutions[np.isfinite(solutions).all(axis=1) & self.is_inside(solutions)])

    def trace_curve(self, start: Array, tolerance: float) -> IntersectionCurve:
        """The whole curve through a common point."""
        periods = _SPAN * self.is_periodic
        try:
            branch = trace_both_ways(self.equations, start, _INITIAL_HEADING, periods=periods, inside=self.is_inside)
        except StalledError as error:
            where = self.point_text(start if error.point is None else error.point)
            message = f"the curve cannot be followed at {where}: the surfaces are tangent, or not smooth"
            raise GeometryError(message) from None

        def unknowns_at(arc_lengths: Array) -> Array:
            return np.stack([jet.value for jet in branch.jets(arc_lengths, 0)], axis=-1)

        nodes = branch.lengths
        if not branch.closed:
            # Tracing ends with one node beyond an edge, in each direction.
            low = self._edge_crossing(branch, inside=1, outside=0)
            high = self._edge_crossing(branch, inside=-2, outside=-1)
            nodes = np.unique(np.clip(nodes, low, high))
        unknowns = unknowns_at(chord_parameters(lambda s: self.points(unknowns_at(s)), nodes, tolerance))
        unknowns = np.where(self.is_periodic, unknowns % _SPAN, np.clip(unknowns, 0, _SPAN))
        on_first = self.first.parameters(unknowns[:, :2])
        on_second = self.second.parameters(unknowns[:, 2:])
        return IntersectionCurve(self.points(unknowns), on_first, on_second, branch.closed)

    def _edge_crossing(self, branch: Branch, inside: int, outside: int) -> float:
        """The arc length at which a branch leaves the ranges, between two of its nodes."""

        def max_excess(arc_length: Array, order: int) -> Jet:
            unknowns = zip(branch.jets(arc_length, order), self.is_periodic, strict=True)
            bounded = (unknown for unknown, is_periodic in unknowns if not is_periodic)
            excesses = (abs(unknown - _SPAN / 2) - _SPAN / 2 - _ON_EDGE / 2 for unknown in bounded)
            return max(excesses, key=lambda excess: excess.value[0])

        return float(bracketed_newton(max_excess, branch.lengths[[inside]], branch.lengths[[outside]])[0])

    def point_text(self, unknowns: Array) -> str:
        """A common point, for a message."""
        x, y, z = self.points(unknowns).round(4) + 0
        return f"({x:g}, {y:g}, {z:g})"


def _neighbouring_cells(own: SurfacePatch, other: SurfacePatch) -> tuple[Array, Array]:
    """The middles of the cells of one surface that may reach the other, and of the other's nearest cell to each."""
    from scipy.spatial import KDTree

    distances, nearest = KDTree(other.points(other.cell_middles)).query(own.points(own.cell_middles))
    near = distances < own.cell_sizes + other.cell_sizes[nearest]
    return own.cell_middles[near], other.cell_middles[nearest[near]]


def intersection_curves(first: SurfacePatch, second: SurfacePatch, tolerance: float) -> list[IntersectionCurve]:
    """Every curve, the longest first. The points lie on both surfaces, and their chords are within the tolerance."""
    pair = _SurfacePair(first, second)
    common = pair.common_points()
    starts = common[nullity(pair.equations, common) == 1]
    if len(common) and not len(starts):
        raise GeometryError(f"the surfaces are tangent at {pair.point_text(common[0])}, and nowhere cross")
    curves: list[IntersectionCurve] = []
    while len(starts):
        if len(curves) == _MAX_CURVES:
            raise GeometryError(f"the surfaces cross in more than {_MAX_CURVES} curves; use smaller ranges")
        curves.append(pair.trace_curve(starts[0], tolerance))
        starts = starts[1:]
        starts = starts[_distances_to_polyline(pair.points(starts), curves[-1].points) > _ON_CURVE * tolerance]
    # At a pole, a whole line of parameters is one point in space.
    curves = [curve for curve in curves if _length(curve) > _MIN_LENGTH * tolerance]
    return sorted(_join_at_edges(curves, _SAME_END * pair.size), key=_length, reverse=True)


def _length(curve: IntersectionCurve) -> float:
    return float(np.linalg.norm(np.diff(curve.points, axis=0), axis=1).sum())


def _distances_to_polyline(points: Array, polyline: Array) -> Array:
    """From each point to the nearest of the chords beside the polyline's nearest corners."""
    from scipy.spatial import KDTree

    nearest = KDTree(polyline).query(points, k=_NEAREST_CORNERS)[1]
    before, corner, after = (
        np.moveaxis(polyline[np.clip(nearest + step, 0, len(polyline) - 1)], -1, 0) for step in (-1, 0, 1)
    )
    repeated = np.broadcast_to(points.T[..., None], corner.shape)
    distances = [segment_distance(repeated, repeated, corner, neighbour) for neighbour in (before, after)]
    return np.asarray(np.min(distances, axis=(0, 2)))


def _join_at_edges(curves: Sequence[IntersectionCurve], max_gap: float) -> list[IntersectionCurve]:
    """Joins curves that were parted only by the edge of a range, as at a sphere's pole or along a seam."""
    joined = [curve for curve in curves if curve.closed]
    # Each open piece is rows of x, y and z, followed by the parameters on both surfaces.
    pieces = [np.hstack([curve.points, curve.first, curve.second]) for curve in curves if not curve.closed]
    while pieces:
        rows = _extend_piece(pieces.pop(), pieces, max_gap)
        rows = _extend_piece(rows[::-1], pieces, max_gap)[::-1]
        joined.append(IntersectionCurve(rows[:, :3], rows[:, 3:5], rows[:, 5:], _continues(rows, rows, max_gap)))
    return joined


def _extend_piece(rows: Array, pieces: list[Array], max_gap: float) -> Array:
    """A piece with all those that follow on from its end. They are taken out of `pieces`."""
    while True:
        either_way = ((k, way) for k, piece in enumerate(pieces) for way in (piece, piece[::-1]))
        following = [(k, way) for k, way in either_way if _continues(rows, way, max_gap)]
        if not following:
            return rows
        k, piece = following[0]
        del pieces[k]
        rows = np.vstack([rows, piece[1:]])


def _continues(piece: Array, following: Array, max_gap: float) -> bool:
    """Whether one piece starts where another ends, and goes on forwards."""
    arriving = piece[-1, :3] - piece[-2, :3]
    leaving = following[1, :3] - following[0, :3]
    return bool(np.linalg.norm(piece[-1, :3] - following[0, :3]) < max_gap and arriving @ leaving > 0)
