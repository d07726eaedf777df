"""Joins rows of points end to end into curves: straight on through a node, and with a corner at a cusp."""

from itertools import pairwise

import numpy as np

from mechcad.geometry.calculus import piecewise
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function
from mechcad.geometry.shapes import through
from mechcad.synthesis.window import Window

_NEAR = 1e-3  # of the curve's size: ends this close meet
_FINE = 2e-5  # of the curve's size: closer points say nothing of its direction
_CORNER = 0.1  # radians


def joined(strands: list[Array]) -> list[Curve]:
    """As few curves as the strands make, longest first."""
    size = Window.around(np.concatenate(strands)).size
    # Strand k has the ends 2k and 2k + 1, and each end has the row that leads in from it.
    inward = [row for strand in strands if _distances(strand)[-1] > 2 * _FINE * size for row in (strand, strand[::-1])]
    tips = np.array([row[0] for row in inward])
    ways = np.array([row[np.searchsorted(_distances(row), _FINE * size)] for row in inward]) - tips
    gaps, turns = abs(tips[:, None] - tips) / size, abs(np.angle(-ways[:, None] * ways.conj()))
    crowded = (gaps < _NEAR / 10).sum(axis=1) > 2
    partner = _partners(gaps, turns, crowded)
    smooth = {end for end, other in partner.items() if turns[end, other] < _CORNER and not crowded[[end, other]].any()}
    curves, seen = [], set[int]()
    # An open chain starts at a loose end, and a closed one at a break if it has any.
    for first in sorted(range(len(tips)), key=lambda end: (end in partner, end in smooth)):
        if first // 2 in seen:
            continue
        chain = [first]
        while (following := partner.get(chain[-1] ^ 1, first)) != first:
            chain.append(following)
        seen.update(end // 2 for end in chain)
        points = np.concatenate([inward[end][:-1] for end in chain])
        points = np.append(points, tips[first if first in partner else chain[-1] ^ 1])
        starts = np.cumsum([0, *(len(inward[end]) - 1 for end in chain)])
        cuts = [0, *(start for start, end in zip(starts[1:], chain[1:], strict=False) if end not in smooth), starts[-1]]
        rows = [_thinned(points[low : high + 1], size) for low, high in pairwise(cuts)]
        curves.append(
            through(rows[0][:-1], closed=True) if first in smooth else _chained(rows, closed=first in partner)
        )
    return sorted(curves, key=lambda curve: curve.start - curve.end)


def _distances(points: Array) -> Array:
    return np.append(0, np.cumsum(abs(np.diff(points))))


def _partners(gaps: Array, turns: Array, crowded: Array) -> dict[int, int]:
    """Pairs the ends, straightest first. Loops are closed last and at a crowd, so curves that touch become one."""
    first, second = np.nonzero(np.triu(gaps < _NEAR, 1))
    rank = np.lexsort(((gaps + _NEAR * turns / 10)[first, second], crowded[first] | crowded[second]))
    partner: dict[int, int] = {}
    far_end = {end: end ^ 1 for end in range(len(gaps))}
    for closing in (False, True):
        for a, b in zip(first[rank].tolist(), second[rank].tolist(), strict=True):
            if a not in partner and b not in partner and (far_end[a] == b) == closing:
                partner[a], partner[b] = b, a
                far_end[far_end[a]], far_end[far_end[b]] = far_end[b], far_end[a]
    return partner


def _thinned(points: Array, size: float) -> Array:
    """Some of the points, with both ends: evenly spread, and closer where the curve bends."""

    def spread(points: Array, measure: Array) -> Array:
        steps = np.linspace(0, measure[-1], int(measure[-1]) + 2)
        return np.asarray(points[np.unique(np.append(np.searchsorted(measure, steps[:-1]), len(points) - 1))])

    points = spread(points, _distances(points) / (_FINE * size))
    turned = np.cumsum(abs(np.angle(np.diff(points)[1:] * np.diff(points)[:-1].conj())))
    return spread(points, 200 * _distances(points) / size + 40 * np.concatenate([[0], turned, turned[-1:]]))


def _chained(rows: list[Array], *, closed: bool) -> Curve:
    """Splines through rows of points, with a break between each and the next."""
    splines = [through(row) for row in rows]
    breaks = np.cumsum([0, *(spline.end for spline in splines)])

    def delayed(spline: Curve, start: float) -> Function:
        return lambda t, order: spline.function(t - start, order)

    functions = [delayed(spline, start) for spline, (start, _) in zip(splines, pairwise(breaks), strict=True)]
    return Curve(piecewise(breaks, functions), breaks, closed)
