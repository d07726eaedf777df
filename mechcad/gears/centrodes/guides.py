"""A rod's two guides, made ready for tracing, and a place where the rod reaches from one to the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.outline import GAP
from mechcad.geometry.search import grid
from mechcad.model.units import Units

_CORNER = 1e-3  # radians


@dataclass(frozen=True, eq=False)
class Rail:
    """A guide without corners. Its unknown is the curve's parameter times `scale`, which makes it of order 1."""

    curve: Curve
    scale: float

    def at(self, unknown: Jet) -> Jet:
        """An open guide goes on along its end tangents, so that a trace can step past an end and notice."""
        curve, t = self.curve, unknown / self.scale
        if curve.closed:
            return curve.at(t)
        margin = 1e-9 * (curve.end - curve.start)
        within = np.clip(t.value, curve.start + margin, curve.end - margin)
        series = curve.jet(within, max(t.order, 1))
        return Jet.where(within == t.value, series.compose(t), (t - within) * series.d(1) + series.value)

    @property
    def period(self) -> float:
        return (self.curve.end - self.curve.start) * self.scale if self.curve.closed else 0.0

    def holds(self, unknown: Array) -> Array:
        t = unknown / self.scale
        return np.asarray(self.curve.closed | ((self.curve.start <= t) & (t <= self.curve.end)))


def bounded(guides: Sequence[Curve], rod: float) -> list[Curve]:
    """The guides, with each endless line cut down to more than the rod can use of it."""

    def cut(line: Curve, other: Curve) -> Curve:
        origin, direction = complex(line(0.0)), complex(line.tangent(0.0).value)
        if other.bounded:
            along = ((other(grid(other.breaks)) - origin) / direction).real
            return line.between(along.min() - 1.5 * rod, along.max() + 1.5 * rod)
        apart, slope = (complex(other(0.0)) - origin) / direction, complex(other.tangent(0.0).value) / direction
        if abs(slope.imag) < 1e-9:
            return line.between(apart.real / 2 - 2 * rod, apart.real / 2 + 2 * rod)
        crossing, reach = apart.real - apart.imag * slope.real / slope.imag, 1.5 * rod / abs(slope.imag)
        return line.between(crossing - reach, crossing + reach)

    return [guide if guide.bounded else cut(guide, other) for guide, other in zip(guides, guides[::-1], strict=True)]


def corners(curve: Curve, least: float = _CORNER) -> Array:
    """The parameters at which a curve jumps, or its direction does by more than an angle."""
    inner, step = curve.breaks[1 - curve.closed : -1], 1e-7 * np.diff(curve.breaks).min()
    before, after = curve.jet(inner - step, 1), curve.jet(inner + step, 1)
    jumps = abs(after.value - before.value) > 10 * GAP + 4 * step * abs(after.d(1))
    return np.asarray(inner[jumps | (abs(np.angle(after.d(1) / before.d(1))) > least)])


def between_corners(guide: Curve, at: float) -> Curve:
    """The smooth stretch of a guide that holds a parameter."""
    if not len(sharp := corners(guide)):
        return guide
    period = guide.end - guide.start
    ends = (sharp[-1] - period, sharp[0] + period) if guide.closed else (guide.start, guide.end)
    stops = np.array([ends[0], *sharp, ends[1]])
    k = np.searchsorted(stops[1:-1], at, "right")
    return guide.between(stops[k], stops[k + 1])


def first_place(guides: Sequence[Curve], rod: float, rough: Array | None, units: Units) -> Array:
    """A parameter on each guide, a rod apart to within a survey's step: the nearest to two rough points, if given."""
    u, v = (grid(guide.breaks, 800) for guide in guides)
    m, n = guides[0](u), guides[1](v)
    apart = abs(n - m[:, None])
    long = apart > rod
    row, column = np.nonzero((long[1:, :-1] != long[:-1, :-1]) | (long[:-1, 1:] != long[:-1, :-1]))
    if not len(row):
        k = np.unravel_index(apart.argmin() if long.all() else apart.argmax(), apart.shape)
        places = " and ".join(map(units.point, (m[k[0]], n[k[1]])))
        word, bound = ("nearest", f"more than {units.at_least(apart[k])}")
        if not long.all():
            word, bound = "farthest", f"less than {units.at_most(apart[k])}"
        raise DesignError(f"cannot join the guides, which are {word} at {places}; it must be {bound}", "rod")
    if rough is None:
        best = len(row) // 3
    else:
        best = int((abs(m[row] - rough[0]) ** 2 + abs(n[column] - rough[1]) ** 2).argmin())
    return np.array([u[row[best]], v[column[best]]])
