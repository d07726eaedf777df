"""The clearance between two outlines, one of which moves against the other.

`ClearanceQuery` is exact on lines and arcs, and finds the depth of a shallow overlap: it suits parts that are made to
touch, such as teeth. `polygon_gaps` works on flattened shapes, and suits parts that only have to miss each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.search import runs
from mechcad.geometry.singularities import SMOOTH_TURN

_FLATTEST = 1e-8  # the curvature that stands for a straight line
_BRANCHES = 4
_BLOCK = 256  # poses that are worked on at once


@dataclass(frozen=True, eq=False)
class BoundingCircles:
    """Each holds a run of consecutive arcs. A disc that holds none has a radius of NaN."""

    center: Array
    radius: Array

    def grouped(self) -> BoundingCircles:
        center, radius = (values.reshape(-1, _BRANCHES) for values in (self.center, self.radius))
        middle = (center[:, 0] + center[:, -1]) / 2
        return BoundingCircles(middle, np.fmax.reduce(abs(center - middle[:, None]) + radius, axis=1))


class ArcTree:
    """A part's boundary as short arcs with the material on their left. A corner is an arc of almost no radius."""

    def __init__(self, contours: Sequence[Contour], longest: float) -> None:
        outer, *holes = contours
        arcs = Arcs.concatenate(*(_with_corners(each) for each in (outer, *(hole.reversed() for hole in holes))))
        counts = np.ceil(np.maximum(arcs.length / longest, abs(arcs.sweep) / 2)).astype(int)
        arc, step = runs(counts)
        length = (arcs.length / counts)[arc]
        self.arcs = arcs[arc].between(length * step, length * (step + 1))
        self.end = self.arcs.end
        self.middle, self.normal = self.arcs.point(length / 2), -1j * self.arcs.heading(length / 2)
        self.radius = 1 / np.where(abs(self.arcs.curvature) < _FLATTEST, _FLATTEST, self.arcs.curvature)
        self.center = self.middle - self.normal * self.radius
        self.fan = length / 2 / abs(self.radius) + np.minimum(SMOOTH_TURN, 1e-3 / abs(self.radius))
        spare = _BRANCHES ** int(np.ceil(np.log2(len(arc) + 1) / np.log2(_BRANCHES))) - len(arc)
        self.levels = [
            BoundingCircles(np.pad(self.middle, (0, spare), "edge"), np.append(length / 2, np.full(spare, np.nan)))
        ]
        while len(self.levels[-1].center) > 1:
            self.levels.append(self.levels[-1].grouped())


def _with_corners(contour: Contour) -> Arcs:
    arcs, turns, radius = contour.arcs, contour.turns, 1e-9
    lengths = np.where(turns > SMOOTH_TURN, turns * radius, 0)
    corners = Arcs(arcs.end, arcs.heading(arcs.length), np.full(len(arcs), 1 / radius), lengths)
    in_order = Arcs.concatenate(arcs, corners)[np.arange(2 * len(arcs)).reshape(2, -1).T.ravel()]
    return in_order[in_order.length > 0]


@dataclass(frozen=True, eq=False)
class Contacts:
    """Places where the parts face each other squarely across a `gap`, which is negative where they overlap.

    `point` and `normal` are on the first part, in its coordinates. `s` is the parameter of the pose.
    """

    s: Array
    gap: Array
    point: Array
    normal: Array

    def __getitem__(self, index: Any) -> Contacts:
        return Contacts(self.s[index], self.gap[index], self.point[index], self.normal[index])

    @classmethod
    def joined(cls, groups: Sequence[Contacts]) -> Contacts:
        return cls(*(np.concatenate([getattr(each, name) for each in groups]) for name in cls.__dataclass_fields__))


@dataclass(frozen=True, eq=False)
class ClearanceQuery:
    """Two outlines. No part is thinner than `thinnest`, so nothing deeper than that is a shallow overlap."""

    first: ArcTree
    second: ArcTree
    thinnest: float

    def contacts(self, s: Array, poses: SampledPoses, within: float) -> Contacts:
        """Every contact whose gap is less than `within`.

        `poses` are those of the second outline in the coordinates of the first, one for each parameter in `s`.
        Their turns must be of length 1 to rounding error, since the centre of a flat arc is very far away.
        """
        blocks = np.array_split(np.arange(len(s)), 1 + len(s) // _BLOCK)
        return Contacts.joined([self._block(s[block], poses[block], within) for block in blocks])

    def _block(self, s: Array, poses: SampledPoses, within: float) -> Contacts:
        turn, shift = poses.turns, poses.origins
        pose, a, b = self._neighbours(turn, shift, within)
        found = [find(a, b, turn[pose], shift[pose]) for find in (self._facing, self._crossing)]
        pair, gap, normal = (np.concatenate(column) for column in zip(*found, strict=True))
        pose, a = pose[pair], a[pair]
        point = self.first.middle[a] + (normal - self.first.normal[a]) * self.first.radius[a]
        return Contacts(s[pose], gap, point, normal)[gap < within]

    def _neighbours(self, turn: Array, shift: Array, within: float) -> tuple[Array, Array, Array]:
        """The poses and pairs of arcs whose discs come near enough, found by opening the larger disc of each pair."""
        ours, theirs = list(self.first.levels), list(self.second.levels)
        pose = np.arange(len(turn))
        a = b = np.zeros(len(pose), int)

        def opened(discs: BoundingCircles, parents: Array, probes: Array, reach: Array) -> tuple[Array, Array]:
            miss = discs.center.reshape(-1, _BRANCHES).take(parents, axis=0) - probes[:, None]
            room = discs.radius.reshape(-1, _BRANCHES).take(parents, axis=0) + (reach + within)[:, None]
            pair, child = np.divmod(np.flatnonzero(miss.real**2 + miss.imag**2 < room**2), _BRANCHES)
            return pair, parents[pair] * _BRANCHES + child

        while len(ours) + len(theirs) > 2:
            if len(ours) >= len(theirs):
                ours.pop()
                probes = theirs[-1].center[b] * turn[pose] + shift[pose]
                pair, a = opened(ours[-1], a, probes, theirs[-1].radius[b])
                pose, b = pose[pair], b[pair]
            else:
                theirs.pop()
                probes = (ours[-1].center[a] - shift[pose]) * turn.conj()[pose]
                pair, b = opened(theirs[-1], b, probes, ours[-1].radius[a])
                pose, a = pose[pair], a[pair]
        return pose, a, b

    def _facing(self, a: Array, b: Array, turn: Array, shift: Array) -> tuple[Array, Array, Array]:
        """Two arcs are nearest on the line through their centres, if that line passes through both."""
        first, second = self.first, self.second
        opposite = -second.normal[b] * turn
        pair = np.flatnonzero(abs(opposite - first.normal[a]) <= first.fan[a] + second.fan[b])
        a, b, opposite = a[pair], b[pair], opposite[pair]
        apart = second.center[b] * turn[pair] + shift[pair] - first.center[a]
        distance = abs(apart) * np.where((apart * first.normal[a].conj()).real < 0, -1, 1)
        normal, gap = apart / distance, distance - first.radius[a] - second.radius[b]
        kept = (abs(np.angle(normal / first.normal[a])) <= first.fan[a]) & (gap > -self.thinnest)
        kept &= abs(np.angle(normal / opposite)) <= second.fan[b]
        return pair[kept], gap[kept], normal[kept]

    def _crossing(self, a: Array, b: Array, turn: Array, shift: Array) -> tuple[Array, Array, Array]:
        """Arcs that pass right through each other, each by at least the depth given."""
        first, second = self.first, self.second
        sides = first.arcs[a].side(np.stack([second.arcs.start[b], second.end[b]]) * turn + shift)
        pair = np.flatnonzero((sides.min(axis=0) < -self.thinnest / 4) & (sides.max(axis=0) > 0))
        ours, theirs = first.arcs[a[pair]], second.arcs[b[pair]]
        theirs = replace(theirs, start=theirs.start * turn[pair] + shift[pair], tangent=theirs.tangent * turn[pair])
        meet = (theirs.distance(ours.point(ours.crossings(theirs))) < 1e-7).any(axis=0)
        gap = np.maximum(sides[:, pair].min(axis=0), theirs.side(np.stack([ours.start, ours.end])).min(axis=0))
        kept = meet & (gap < -self.thinnest / 4)
        return pair[kept], gap[kept], first.normal[a[pair[kept]]]


def polygons_overlap(first: shapely.Geometry, second: shapely.Geometry, poses: SampledPoses) -> Array:
    """Whether two shapes meet, in each pose of the second in the coordinates of the first."""
    shapely.prepare(first)
    return np.asarray(shapely.intersects(first, poses.placed(second)))


def polygon_gaps(first: shapely.Geometry, second: shapely.Geometry, poses: SampledPoses) -> Array:
    """The distance between two shapes in each such pose. It is 0 where they meet."""
    shapely.prepare(first)
    others = poses.placed(second)
    apart = ~shapely.intersects(first, others)
    gaps = np.zeros(len(poses))
    gaps[apart] = shapely.distance(first, others[apart])
    return gaps
