"""The curves in which two parametric surfaces cross: three equations in their four parameters."""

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

_GRID = 64  # cells each way in the survey of a surface
_SPAN = 2 * np.pi  # every parameter is scaled to run from 0 to this
_EDGE = 1e-9
_MOST_CURVES = 1000


@dataclass(frozen=True, eq=False)
class SurfacePatch:
    """`function` takes jets of u and v, and gives those of x, y and z. `ranges` has a row for u and one for v."""

    function: Callable[[Jet, Jet], Sequence[Jet]]
    ranges: Array

    def parameters(self, scaled: Array) -> Array:
        return np.asarray(self.ranges[:, 0] + scaled * np.diff(self.ranges)[:, 0] / _SPAN)

    def jets(self, scaled: Sequence[Jet]) -> Sequence[Jet]:
        return self.function(*(t * ((b - a) / _SPAN) + a for t, (a, b) in zip(scaled, self.ranges, strict=True)))

    def points(self, scaled: Array) -> Array:
        found = self.jets([Jet([scaled[..., 0]]), Jet([scaled[..., 1]])])
        return np.stack([each.value + np.zeros(scaled.shape[:-1]) for each in found], axis=-1)

    @cached_property
    def survey(self) -> Array:
        """A grid of scaled parameters, edges included."""
        steps = np.linspace(0, _SPAN, _GRID + 1)
        return np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points(self.survey), axis=(0, 1))))

    @cached_property
    def wraps(self) -> Array:
        """For u and for v, whether the surface repeats after its range."""
        moves = (self.points(self.survey + step) - self.points(self.survey) for step in _SPAN * np.eye(2))
        return np.array([abs(move).max() < 1e-9 * self.size for move in moves])


@dataclass(frozen=True, eq=False)
class Intersection:
    """One curve in which two surfaces cross. A `closed` one ends on its first point.

    `points` are rows of x, y and z. `first` and `second` are the rows of u and v at which each surface has them.
    """

    points: Array
    first: Array
    second: Array
    closed: bool


@dataclass(frozen=True, eq=False)
class _SurfacePair:
    first: SurfacePatch
    second: SurfacePatch
    tolerance: float

    @cached_property
    def wraps(self) -> Array:
        return np.append(self.first.wraps, self.second.wraps)

    def equations(self, scaled: Sequence[Jet]) -> list[Jet]:
        scale = _SPAN / min(self.first.size, self.second.size)
        return [(a - b) * scale for a, b in zip(self.first.jets(scaled[:2]), self.second.jets(scaled[2:]), strict=True)]

    def inside(self, scaled: Array) -> Array:
        return np.asarray((self.wraps | (abs(scaled - _SPAN / 2) <= _SPAN / 2 + _EDGE)).all(axis=-1))

    def seeds(self) -> Array:
        """Points of both surfaces, settled from each cell of one that has a cell of the other within its reach."""
        from scipy.spatial import KDTree

        middles = (self.first.survey[1:, 1:] - _SPAN / _GRID / 2).reshape(-1, 2)
        places, reaches = [], []
        for patch in (self.first, self.second):
            corners = patch.points(patch.survey)
            places.append(patch.points(middles))
            diagonals = corners[1:, 1:] - corners[:-1, :-1], corners[1:, :-1] - corners[:-1, 1:]
            reaches.append(np.linalg.norm(diagonals, axis=-1).max(axis=0).ravel())
        guesses = []
        for own, other in ((0, 1), (1, 0)):
            distances, nearest = KDTree(places[other]).query(places[own])
            near = distances < reaches[own] + reaches[other][nearest]
            guesses.append(np.hstack([middles[near], middles[nearest[near]]][:: 1 - 2 * own]))
        found = newton_solve(self.equations, np.concatenate(guesses))
        return np.asarray(found[np.isfinite(found).all(axis=1) & self.inside(found)])

    def curve(self, seed: Array) -> Intersection:
        branch = trace_both_ways(
            self.equations,
            seed,
            np.array([1, 0.1, 0.01, 0.001]),
            periods=_SPAN * self.wraps,
            inside=self.inside,
        )

        def scaled(s: Array) -> Array:
            return np.stack([jet.value for jet in branch.jets(s, 0)], axis=-1)

        ends = branch.lengths[[0, -1]] if branch.closed else [self._edge(branch, *k) for k in ((1, 0), (-2, -1))]
        nodes = np.unique(np.clip(branch.lengths, *ends))
        found = scaled(chord_parameters(lambda s: self.first.points(scaled(s)[..., :2]), nodes, self.tolerance))
        found = np.where(self.wraps, found % _SPAN, np.clip(found, 0, _SPAN))
        first, second = self.first.parameters(found[:, :2]), self.second.parameters(found[:, 2:])
        return Intersection(self.first.points(found[:, :2]), first, second, branch.closed)

    def _edge(self, branch: Branch, within: int, beyond: int) -> float:
        """The arc length at which a branch leaves the ranges, between two of its nodes."""

        def excess(s: Array, order: int) -> Jet:
            bounded = (jet for jet, wraps in zip(branch.jets(s, order), self.wraps, strict=True) if not wraps)
            return max((abs(jet - _SPAN / 2) - _SPAN / 2 - _EDGE / 2 for jet in bounded), key=lambda jet: jet.value[0])

        return float(bracketed_newton(excess, branch.lengths[[within]], branch.lengths[[beyond]])[0])


def intersections(first: SurfacePatch, second: SurfacePatch, tolerance: float) -> list[Intersection]:
    """The longest first. Points lie on both surfaces, and the chords between them stray by `tolerance` at most."""
    pair, curves = _SurfacePair(first, second, tolerance), list[Intersection]()
    touching = pair.seeds()
    seeds = touching[nullity(pair.equations, touching) == 1]
    if len(touching) and not len(seeds):
        raise GeometryError(f"the surfaces are tangent at {_place(first, touching[0])}, and nowhere cross")
    while len(seeds):
        if len(curves) == _MOST_CURVES:
            raise GeometryError(f"the surfaces cross in more than {_MOST_CURVES} curves; use smaller ranges")
        try:
            curves.append(pair.curve(seeds[0]))
        except StalledError as error:
            where = _place(first, seeds[0] if error.point is None else error.point)
            raise GeometryError(
                f"the curve cannot be followed at {where}: the surfaces are tangent, or not smooth"
            ) from None
        seeds = seeds[1:][_distances(first.points(seeds[1:, :2]), curves[-1].points) > 1.5 * tolerance]
    # At a pole, a whole line of parameters is one point of space.
    curves = [curve for curve in curves if _length(curve) > 2 * tolerance]
    return sorted(_stitched(curves, 1e-6 * min(first.size, second.size)), key=_length, reverse=True)


def _place(patch: SurfacePatch, scaled: Array) -> str:
    return f"({', '.join(f'{value:g}' for value in patch.points(scaled[:2]).round(4) + 0)})"


def _length(curve: Intersection) -> float:
    return float(np.linalg.norm(np.diff(curve.points, axis=0), axis=1).sum())


def _distances(points: Array, polyline: Array) -> Array:
    """From each point to the chords beside the polyline's nearest corners."""
    from scipy.spatial import KDTree

    nearest = KDTree(polyline).query(points, k=8)[1]
    ends = (np.moveaxis(polyline[np.clip(nearest + step, 0, len(polyline) - 1)], -1, 0) for step in (-1, 0, 1))
    (before, middle, after), here = ends, points.T[..., None] + np.zeros(nearest.shape)
    return np.asarray(np.min([segment_distance(here, here, middle, end) for end in (before, after)], axis=(0, 2)))


def _stitched(curves: list[Intersection], gap: float) -> list[Intersection]:
    """Joins curves that were parted only by the edge of a range: at a sphere's pole, or along a seam."""
    done = [curve for curve in curves if curve.closed]
    loose = [np.hstack([curve.points, curve.first, curve.second]) for curve in curves if not curve.closed]

    def follows(one: Array, other: Array) -> bool:
        arriving, leaving = one[-1, :3] - one[-2, :3], other[1, :3] - other[0, :3]
        return bool(np.linalg.norm(one[-1, :3] - other[0, :3]) < gap and arriving @ leaving > 0)

    while loose:
        rows = loose.pop()
        for _ in range(2):
            while found := [(k, way) for k, each in enumerate(loose) for way in (1, -1) if follows(rows, each[::way])]:
                rows = np.vstack([rows, loose.pop(found[0][0])[:: found[0][1]][1:]])
            rows = rows[::-1]
        done.append(Intersection(rows[:, :3], rows[:, 3:5], rows[:, 5:], follows(rows, rows)))
    return done
