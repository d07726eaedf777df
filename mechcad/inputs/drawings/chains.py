"""Joins strokes end to end, whatever their order and direction, past doubles and across small gaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.geometry.search import runs
from mechcad.inputs.drawings.edges import Edges
from mechcad.inputs.drawings.sketch import DrawingEntity

_RIVALS = 40  # chains of each sort that are worth a closer look


@dataclass(frozen=True, eq=False)
class EntityChain:
    """`strokes` are positions in the list that it was made from."""

    edges: Edges
    closed: bool
    strokes: Sequence[int] = ()

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.LineString(xy(self.edges.samples.ravel()))

    @cached_property
    def hull(self) -> shapely.Geometry:
        return self.line.convex_hull

    @cached_property
    def region(self) -> shapely.Geometry:
        """What an outline surrounds; nothing for an open chain."""
        return shapely.make_valid(shapely.Polygon(self.line)) if self.closed else shapely.Polygon()

    def holds(self, other: EntityChain) -> bool:
        return bool(self.region.contains(other.line))

    @property
    def size(self) -> float:
        """An area, by which even a straight line counts for a little."""
        return float(self.hull.area + 1e-3 * self.across**2)

    @property
    def across(self) -> float:
        return float(np.ptp(xy(self.edges.samples.ravel()), axis=0).max())


class Network:
    """Strokes as links between nodes. End 2k is the start of stroke k, and end 2k + 1 its finish."""

    def __init__(self, strokes: Sequence[DrawingEntity], gap: float) -> None:
        self.edges = edges = Edges.joined(stroke.edges for stroke in strokes)
        self.counts = np.array([len(stroke.edges) for stroke in strokes])
        self.first = first = np.cumsum(self.counts) - self.counts
        last = first + self.counts - 1
        self.ends = np.column_stack([edges.start[first], edges.end[last]]).ravel()
        self.away = np.column_stack([edges.leaving[first], -edges.arriving[last]]).ravel()
        self.lengths = np.add.reduceat(edges.lengths, first)
        points = xy(edges.samples)
        self.low, self.high = (
            np.minimum.reduceat(points.min(axis=1), first),
            np.maximum.reduceat(points.max(axis=1), first),
        )
        ends = (2 * self._singles(gap)[:, None] + [0, 1]).ravel()
        self.node = dict(
            zip(ends.tolist(), _nodes(self.ends[ends], self.lengths[ends // 2], gap).tolist(), strict=True)
        )

    def chains(self) -> list[EntityChain]:
        """The larger outlines and open chains, the largest first. Of loops that touch, the outer edge is taken."""
        whole = [end for end in self.node if not end % 2 and self.node[end] == self.node[end + 1]]
        meeting: dict[int, set[int]] = defaultdict(set)
        for end, node in self.node.items():
            if node != self.node[end ^ 1]:
                meeting[node].add(end)
        loose = self._pruned(meeting)
        loops, paths = [[end] for end in whole] + list(self._loops(meeting)), list(self._paths(loose))
        found = [self._chain(walk, closed=True) for walk in sorted(loops, key=self._reach)[-_RIVALS:]]
        found += [self._chain(walk, closed=False) for walk in sorted(paths, key=self._reach)[-_RIVALS:]]
        return sorted(found, key=lambda chain: -chain.size)

    def _singles(self, gap: float) -> Array:
        """The strokes that are left when only the longest of each set of doubles is kept."""
        from scipy.spatial import KDTree

        middles = (self.edges.samples[:, 1:] + self.edges.samples[:, :-1]).mean(axis=1) / 2
        weighted = np.add.reduceat(middles * self.edges.lengths, self.first) / self.lengths.clip(1e-300)
        chord = self.ends[1::2] - self.ends[::2]
        either_way = abs(chord) * np.exp(2j * np.angle(chord)) / 4
        traits = np.column_stack([xy(weighted), xy(self.ends[::2] + chord / 2), xy(either_way), self.lengths / 4])
        distinct = np.unique((traits / (gap / 100)).round(), axis=0, return_index=True)[1]
        distinct = np.union1d(distinct, np.flatnonzero(self.lengths < gap / 10))
        ranked = distinct[np.argsort(-self.lengths[distinct], kind="stable")]
        apart, other = KDTree(traits[ranked]).query(traits[ranked], k=[1, 2, 3, 4])
        near = apart < np.minimum(gap, self.lengths[ranked] / 4)[:, None]
        return np.sort(ranked[~(near & (other < np.arange(len(ranked))[:, None])).any(axis=1)])

    def _pruned(self, meeting: dict[int, set[int]]) -> dict[int, set[int]]:
        """Moves every stroke that leads nowhere out of `meeting`, into a map of the same sort."""
        loose: dict[int, set[int]] = defaultdict(set)
        tips = [node for node, ends in meeting.items() if len(ends) == 1]
        while tips:
            for end in list(meeting[tips.pop()]):
                for each in (end, end ^ 1):
                    meeting[self.node[each]].remove(each)
                    loose[self.node[each]].add(each)
                tips += [self.node[end ^ 1]] * (len(meeting[self.node[end ^ 1]]) == 1)
        return loose

    def _turn(self, arrived: int, leaving: int) -> float:
        return float(np.angle(-self.away[leaving] * self.away[arrived].conjugate()))

    def _loops(self, meeting: dict[int, set[int]]) -> Iterator[list[int]]:
        """From the leftmost stroke of each cluster, a walk that keeps turning right goes round its outside."""
        seen: set[int] = set()
        for stroke in sorted({end // 2 for ends in meeting.values() for end in ends}, key=lambda k: self.low[k, 0]):
            if not {self.node[2 * stroke], self.node[2 * stroke + 1]} <= seen:
                walks = [self._round(meeting, end, seen) for end in (2 * stroke, 2 * stroke + 1)]
                seen.update(self.node[end] for walk in walks for end in walk)
                seen.update((self.node[2 * stroke], self.node[2 * stroke + 1]))
                if walks := list(filter(None, walks)):
                    yield max(walks, key=lambda walk: abs(self._chain(walk, closed=True).edges.area))

    def _round(self, meeting: dict[int, set[int]], end: int, seen: set[int]) -> list[int]:
        walk: list[int] = []
        places: dict[int, int] = {}
        while self.node[end] not in places:
            if self.node[end] in seen:
                return []
            places[self.node[end]] = len(walk)
            walk.append(end)
            onward = sorted(meeting[self.node[end ^ 1]] - {end ^ 1})
            if len(onward) > 1:  # to turn right back is to follow a double
                turns = {each: self._turn(end ^ 1, each) for each in onward}
                onward.sort(key=lambda each: (abs(turns[each]) > 3.12, turns[each]))
            end = onward[0]
        return walk[places[self.node[end]] :]

    def _paths(self, loose: dict[int, set[int]]) -> Iterator[list[int]]:
        """From each free end, straight on at every fork, and in the direction that most of it was drawn."""
        for tip in sorted(loose, key=lambda node: len(loose[node]) > 1):
            while loose[tip]:
                walk: list[int] = []
                onward = [min(loose[tip])]
                while onward:
                    end = min(onward, key=lambda each: abs(self._turn(walk[-1] ^ 1, each))) if onward[1:] else onward[0]
                    walk.append(end)
                    loose[self.node[end]].remove(end)
                    loose[self.node[end ^ 1]].remove(end ^ 1)
                    onward = sorted(loose[self.node[end ^ 1]])
                forward = sum(self.lengths[end // 2] * (-1) ** end for end in walk) >= 0
                yield walk if forward else [end ^ 1 for end in walk[::-1]]

    def _reach(self, walk: list[int]) -> float:
        strokes = np.array(walk) // 2
        return float((self.high[strokes].max(axis=0) - self.low[strokes].min(axis=0)).sum())

    def _chain(self, walk: list[int], *, closed: bool) -> EntityChain:
        strokes, backward = np.divmod(walk, 2)
        which, step = runs(self.counts[strokes])
        step = np.where(backward[which], self.counts[strokes][which] - 1 - step, step)
        return EntityChain(
            self.edges[self.first[strokes][which] + step].flipped(backward[which] == 1), closed, strokes.tolist()
        )


def _nodes(ends: Array, lengths: Array, gap: float) -> Array:
    """A label for each end. Those that coincide share one; then a free end joins the nearest, a free one by choice."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    own = np.arange(len(ends))[:, None]
    apart, other = KDTree(xy(ends)).query(xy(ends), k=list(range(1, min(len(ends), 10) + 1)))
    allowed = (other != own) & (apart <= gap) & ((other != own ^ 1) | (lengths[:, None] > 3 * apart))
    links = allowed & (apart <= np.minimum(gap / 1000, lengths / 4)[:, None])
    free = ~links.any(axis=1)
    nearest = np.where(allowed, apart + gap * ~free[other], np.inf).argmin(axis=1)
    links[own[:, 0], nearest] |= free & allowed.any(axis=1)
    rows, columns = np.nonzero(links)
    graph = coo_array((np.ones(len(rows)), (rows, other[rows, columns])), (len(ends), len(ends)))
    return np.asarray(connected_components(graph, directed=False)[1])
