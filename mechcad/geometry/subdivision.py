"""Adaptive subdivision of smooth pieces, all at once, into the fewest spans that arcs or cubics can follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.calculus import dispatch
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import INSIDE, expand_counts

_PROBES = np.linspace(0, 1, 13)
_SAMPLE_LENGTH = 2.0  # mm of curve in a span of the first sampling
_MAX_SPANS = 200_000
_STRAIGHT = 1e-8  # mm: a piece whose curvature times its length squared is less than this is a line
_ON_CIRCLE = 1e-7  # mm: a piece that keeps this near a circle is an arc, and the rest is rounding
_MIN_WEIGHT = 1e-9  # keeps the running total of the weights rising, so that it can be inverted


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches of pieces, from the fraction `low` to `high`, with points along each and its end tangents."""

    piece: Array
    low: Array
    high: Array
    points: Array
    leaving: Array
    arriving: Array

    def __getitem__(self, index: Any) -> Spans:
        return Spans(*(getattr(self, name)[index] for name in self.__dataclass_fields__))

    def __len__(self) -> int:
        return len(self.piece)

    @classmethod
    def in_order(cls, groups: Sequence[Spans]) -> Spans:
        every = cls(*(np.concatenate([getattr(spans, name) for spans in groups]) for name in cls.__dataclass_fields__))
        return every[np.lexsort((every.low, every.piece))]

    @property
    def start(self) -> Array:
        return self.points[:, 0]

    @property
    def end(self) -> Array:
        return self.points[:, -1]


Deviation = Callable[[Spans, Array], Array]
"""How far each span's approximating shape passes from a row of points."""


class Pieces:
    """Smooth curves that are evaluated together: those that share a function cost one call."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        numbers: dict[Function, int] = {}
        self._choice = np.array([numbers.setdefault(curve.function, len(numbers)) for curve in curves])
        self._functions = list(numbers)
        self._start = np.array([curve.start for curve in curves])
        self._width = np.array([curve.end for curve in curves]) - self._start
        self._margin = np.minimum(INSIDE + 16 * np.spacing(abs(self._start) + self._width) / self._width, 0.25)

    def __len__(self) -> int:
        return len(self._choice)

    def at(self, piece: Array, fraction: Array, order: int) -> Jet:
        """Points at a fraction of each piece's parameter range, with derivatives along its own parameter."""
        t = self._start[piece] + self._width[piece] * np.clip(fraction, self._margin[piece], 1 - self._margin[piece])
        return dispatch(self._functions, np.broadcast_to(self._choice[piece], t.shape), t, order)

    def spans(self, piece: Array, low: Array, high: Array) -> Spans:
        with np.errstate(all="ignore"):
            jet = self.at(piece[:, None], low[:, None] + (high - low)[:, None] * _PROBES, 1)
        points = jet.value.astype(complex)
        if not np.isfinite(points).all():
            raise GeometryError("a curve runs to infinity or has no value at some of its points")
        # At a cusp the derivative vanishes and its direction is noise; the chord there gives the direction.
        velocity = jet.d(1)[:, [0, -1]]
        chord = points[:, [1, -1]] - points[:, [0, -2]]
        velocity = np.where(np.isfinite(velocity) & (abs(velocity) > 0), velocity, chord)
        tangent = np.exp(1j * np.angle(np.where((velocity * chord.conj()).real < 0, -velocity, velocity)))
        return Spans(piece, low, high, points, tangent[:, 0], tangent[:, 1])

    def divided(self, spans: Spans, counts: Array) -> Spans:
        span, step = expand_counts(counts)
        low = spans.low[span]
        width = ((spans.high - spans.low) / counts)[span]
        return self.spans(spans.piece[span], low + width * step, low + width * (step + 1))

    @cached_property
    def whole(self) -> Spans:
        """One span for each piece."""
        return self.spans(np.arange(len(self)), np.zeros(len(self)), np.ones(len(self)))

    @cached_property
    def samples(self) -> Spans:
        """Short spans, close enough to notice any detail that can be cut."""
        lengths = abs(np.diff(self.whole.points)).sum(axis=1)
        spacing = max(_SAMPLE_LENGTH, lengths.sum() / 2000)
        return self.divided(self.whole, np.maximum(np.ceil(lengths / spacing), 2).astype(int))

    @cached_property
    def circles(self) -> Arcs:
        """For each piece, the arc that it is. The length is NaN for a piece that is no arc or line."""
        whole, samples = self.whole, self.samples
        first = Arcs.leaving(whole.start, whole.leaving, whole.points[:, len(_PROBES) // 2])
        second = Arcs.leaving(first.end, first.heading(first.length), whole.end)
        length = first.length + second.length
        straight = abs(first.curvature) * length**2 < _STRAIGHT
        arcs = Arcs(first.start, first.tangent, np.where(straight, 0, first.curvature), length)
        error = abs(arcs.end - whole.end)
        np.maximum.at(error, samples.piece, abs(arcs[samples.piece, None].side(samples.points)).max(axis=1))
        return Arcs(arcs.start, arcs.tangent, arcs.curvature, np.where(error < _ON_CIRCLE, length, np.nan))

    def subdivide(self, deviation: Deviation, power: int, tolerance: float) -> Spans:
        """Spans of the pieces that are not arcs, each with its deviation within the tolerance.

        The deviation grows as the `power` of a span's length, which says how to spread it evenly. The spans are
        placed by equidistribution of the error, twice, and any that still miss are then split.
        """
        samples = self.samples[np.isnan(self.circles.length)[self.samples.piece]]
        if not len(samples):
            return samples
        samples = self._subdivided(samples, deviation, tolerance, power)
        spans = samples
        errors = _errors(samples, deviation)
        done = []
        for allowance in (1.04, 1.1):
            spans = self._equidistributed(spans, allowance * np.minimum(errors / tolerance, 1e3) ** (1 / power))
            errors = _errors(spans, deviation, samples)
            redo = np.isin(spans.piece, spans.piece[errors > tolerance])
            done.append(spans[~redo])
            spans, errors = spans[redo], errors[redo]
            samples = samples[np.isin(samples.piece, spans.piece)]
            if not len(spans):
                return Spans.in_order(done)
        good = errors <= tolerance
        halves = self.divided(spans[~good], np.full((~good).sum(), 2))
        return Spans.in_order([*done, spans[good], self._subdivided(halves, deviation, tolerance, power)])

    def _subdivided(self, spans: Spans, deviation: Deviation, tolerance: float, power: int) -> Spans:
        done = []
        for _ in range(40):
            errors = _errors(spans, deviation)
            good = (errors <= tolerance) | (abs(spans.points - spans.start[:, None]).max(axis=1) < tolerance / 4)
            done.append(spans[good])
            if good.all():
                return Spans.in_order(done)
            if len(spans) > _MAX_SPANS:
                break
            counts = np.ceil(np.clip((errors[~good] / tolerance) ** (1 / power), 2, 4)).astype(int)
            spans = self.divided(spans[~good], counts)
        near = spans.start[0]
        raise GeometryError(f"a curve jumps or is too rough to follow near ({near.real:.3f}, {near.imag:.3f}) mm")

    def _equidistributed(self, spans: Spans, weights: Array) -> Spans:
        """New spans that each hold the same amount, at most 1, of the weights."""
        total = np.append(0, np.cumsum(weights + _MIN_WEIGHT))
        pieces, first = np.unique(spans.piece, return_index=True)
        before = total[first]
        held = np.diff(total[np.append(first, len(spans))])
        counts = np.ceil(held).astype(int)
        run, step = expand_counts(counts)
        places = np.append(np.searchsorted(pieces, spans.piece) + spans.low, len(pieces))
        low, high = (
            np.interp(before[run] + held[run] * k / counts[run], total, places) - run for k in (step, step + 1)
        )
        return self.spans(pieces[run], np.where(step == 0, 0, low), np.where(step + 1 == counts[run], 1, high))


def _errors(spans: Spans, deviation: Deviation, samples: Spans | None = None) -> Array:
    """The worst deviation of each span, at its own points and at the middles of the first samples."""
    with np.errstate(all="ignore"):
        errors = deviation(spans, spans.points[:, 1:-1]).max(axis=1)
        if samples is not None:
            middles = samples.piece + (samples.low + samples.high) / 2
            owner = np.searchsorted(spans.piece + spans.low, middles, "right") - 1
            np.maximum.at(errors, owner, deviation(spans[owner], samples.points[:, [len(_PROBES) // 2]])[:, 0])
    chord = (spans.end - spans.start).conj()
    too_curved = np.maximum(abs(np.angle(spans.leaving * chord)), abs(np.angle(spans.arriving * chord))) > 1
    return np.where(too_curved | np.isnan(errors), np.inf, errors)
