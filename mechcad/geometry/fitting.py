"""Approximates true curves within a tolerance: by biarcs for cutters, and by cubic Hermite splines for CAD."""

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import expand_counts
from mechcad.geometry.subdivision import Pieces, Spans

_PROBED = 0.85
"""The fraction of a tolerance allowed at the probed points, which leaves room for the peaks between them."""

_HALF_TURN = np.pi + 1e-6  # an exact arc that sweeps more is written as two, whose bulges are well conditioned
_MIN_CHORD = 1e-9  # mm: keeps the knots of a spline apart where a span has no length


@dataclass(frozen=True, eq=False)
class Cubic:
    """A smooth cubic B-spline. Its end knots count four times and its inner knots twice."""

    poles: Array
    knots: Array

    @property
    def knot_sequence(self) -> Array:
        """Each knot as often as it counts."""
        return np.repeat(self.knots, [4, *[2] * (len(self.knots) - 2), 4])


def fit_arcs(pieces: Pieces, tolerance: float, *, closed: bool) -> Contour:
    """Lines and arcs that follow the pieces, tangent to them at every joint. True arcs stay exact."""
    spans = pieces.subdivide(_biarc_deviation, 3, _PROBED * tolerance)
    exact = np.flatnonzero(np.isfinite(pieces.circles.length))
    counts = np.where(abs(pieces.circles.sweep[exact]) > _HALF_TURN, 2, 1)
    run, step = expand_counts(counts)
    whole = pieces.circles[exact[run]]
    length = whole.length / counts[run]
    arcs = Arcs.concatenate(whole.between(length * step, length * (step + 1)), *_biarcs(spans))
    order = np.concatenate([step, 2 * np.arange(len(spans)), 2 * np.arange(len(spans)) + 1])
    return Contour.of(arcs[np.lexsort((order, np.concatenate([exact[run], spans.piece, spans.piece])))], closed=closed)


def fit_curve(curve: Curve, tolerance: float) -> Contour:
    """One curve, open or closed, as lines and arcs."""
    return fit_arcs(Pieces(curve.pieces()), tolerance, closed=curve.closed)


def fit_cubics(pieces: Pieces, tolerance: float) -> dict[int, Cubic]:
    """A spline for each piece that is not a line or an arc, by the piece's position."""
    spans = pieces.subdivide(_cubic_deviation, 4, _PROBED * tolerance)
    handles = _handles(spans)
    inner = np.column_stack([spans.start + handles * spans.leaving, spans.end - handles * spans.arriving])
    numbers, first = np.unique(spans.piece, return_index=True)
    return {
        int(number): Cubic(
            np.concatenate([spans.start[[low]], inner[low:high].ravel(), spans.end[[high - 1]]]),
            np.append(0, np.cumsum(3 * handles[low:high])),
        )
        for number, low, high in zip(numbers, first, [*first[1:], len(spans)], strict=False)
    }


def _biarcs(spans: Spans) -> tuple[Arcs, Arcs]:
    """Two arcs with equal chords that share a tangent and match both ends of each span."""
    chord = spans.end - spans.start
    before, after = (np.clip(np.angle(way * chord.conj()), -1, 1) for way in (spans.leaving, spans.arriving))
    lean = (before - after) / 4
    joint = spans.start + chord / 2 * (1 + 1j * np.tan(lean))
    return (
        Arcs.from_bulges(spans.start, joint, np.tan((lean - before) / 2)),
        Arcs.from_bulges(joint, spans.end, np.tan((after + lean) / 2)),
    )


def _biarc_deviation(spans: Spans, points: Array) -> Array:
    """The distance of points from each span's biarc, counting any overshoot past the ends of its chord."""
    first, second = (arcs[:, None] for arcs in _biarcs(spans))
    along = ((points - spans.start[:, None]) / (spans.end - spans.start)[:, None]).real
    beyond = np.maximum(abs(along - 0.5) - 0.5, 0) * abs(spans.end - spans.start)[:, None]
    early = ((points - second.start) * second.tangent.conj()).real < 0
    return np.asarray(np.hypot(np.where(early, first.side(points), second.side(points)), beyond))


def _handles(spans: Spans) -> Array:
    """The length of Bézier handle that would follow a circle through the span's turn."""
    turn = np.angle(spans.arriving * spans.leaving.conj())
    return np.asarray(np.maximum(abs(spans.end - spans.start), _MIN_CHORD) / (3 * np.cos(turn / 4) ** 2))


def _cubic_deviation(spans: Spans, points: Array) -> Array:
    """The distance of points from each span's cubic, whose nearest point is found by three Gauss-Newton steps."""
    chord = (spans.end - spans.start)[:, None]
    speeds = 3 * _handles(spans)
    linear = (speeds * spans.leaving)[:, None]
    final_slope = (speeds * spans.arriving)[:, None]
    square = 3 * chord - 2 * linear - final_slope
    cube = linear + final_slope - 2 * chord
    target = points - spans.start[:, None]

    def residual(t: Array) -> Array:
        return np.asarray(((cube * t + square) * t + linear) * t - target)

    t = np.clip((target / chord).real, 0, 1)
    for _ in range(3):
        slope = (3 * cube * t + 2 * square) * t + linear
        t = np.clip(t - (residual(t) / slope).real, 0, 1)
    return np.asarray(abs(residual(t)))
