"""One form for all that is drawn: polynomial edges, which any transform, mirrored or skewed, maps exactly.

Lines, Béziers and plain splines are polynomials already. Conics are cut so short that their series is true to rounding.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import comb, factorial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import runs

_POWERS = np.arange(10)
_FACTORIALS = np.array([factorial(k) for k in range(10)], float)
_BACKWARD = np.array([[comb(j, k) * (-1) ** k for k in range(10)] for j in range(10)], float)
_SWEEP = np.radians(15.001)


@dataclass(frozen=True)
class Affine:
    """The map from z to `a z + b conj(z) + shift`."""

    a: complex = 1
    b: complex = 0
    shift: complex = 0

    @classmethod
    def of_axes(cls, x: complex, y: complex, origin: complex) -> Affine:
        """From where it takes the two unit vectors and the origin."""
        return cls((x - 1j * y) / 2, (x + 1j * y) / 2, origin)


@dataclass(frozen=True, eq=False)
class Edges:
    """Row k of `terms` is the power series of edge k from 0 to 1; `widths[k]` is its share of a curve's parameter."""

    terms: Array
    widths: Array

    @classmethod
    def polyline(cls, points: ArrayLike, bulges: ArrayLike = 0.0) -> Edges:
        """Through all the points; `bulges[k]` bends the segment that leaves point k."""
        vertices = np.asarray(points, complex)
        bends = (np.zeros(len(vertices)) + np.asarray(bulges, float))[:-1]
        if not bends.any():
            terms = np.zeros((len(bends), len(_POWERS)), complex)
            terms[:, 0], terms[:, 1] = vertices[:-1], np.diff(vertices)
            return cls(terms, abs(terms[:, 1]))
        arcs = Arcs.bulged(vertices[:-1], vertices[1:], bends)
        counts = np.ceil(abs(np.nan_to_num(arcs.sweep)) / _SWEEP).clip(1, 24).astype(int)
        arc, step = runs(counts)
        widths = (arcs.length / counts)[arc]
        arcs = arcs[arc].between(widths * step, widths * (step + 1))
        rates = (arcs.tangent * widths)[:, None] * (1j * arcs.sweep[:, None]) ** _POWERS[:-1] / _FACTORIALS[1:]
        return cls(np.column_stack([arcs.start, rates]), widths)

    @classmethod
    def conic(cls, center: complex, major: complex, minor: complex, start: float, sweep: float) -> Edges:
        """The points `center + major cos t + minor sin t`, from t = `start`."""
        count = int(np.clip(np.ceil(abs(np.nan_to_num(sweep)) / _SWEEP), 1, 24))
        step = sweep / count
        turn = np.exp(1j * (start + step * np.arange(count)))[:, None] * (1j * step) ** _POWERS / _FACTORIALS
        terms = turn.real * complex(major) + turn.imag * complex(minor)
        terms[:, 0] += center
        return cls(terms, np.full(count, abs(step) * (abs(major) + abs(minor)) / 2))

    @classmethod
    def bezier(cls, *controls: complex) -> Edges:
        poles, chord = np.array(controls, complex), controls[-1] - controls[0]
        if chord and abs(((poles - poles[0]) / chord).imag).max() < 1e-6:
            return cls.polyline(poles[[0, -1]])
        # A handle that is drawn right back would leave the end without a direction.
        for end, handle, beyond in ((0, 1, 2), (-1, -2, -3)):
            poles[handle] += 1e-4 * (poles[beyond] - poles[end]) * (abs(poles[handle] - poles[end]) < 1e-6 * abs(chord))
        terms = np.zeros((1, len(_POWERS)), complex)
        terms[0, : len(poles)] = [comb(len(poles) - 1, k) * np.diff(poles, k)[0] for k in range(len(poles))]
        return cls(terms, abs(np.diff(poles)).sum(keepdims=True))

    @classmethod
    def following(cls, function: Function, knots: Array) -> Edges:
        """Any function that is smooth between its knots. Spans are halved until their series reach their ends."""
        for _ in range(8):
            widths, jet = np.diff(knots), function(knots[:-1], len(_POWERS) - 1)
            terms = np.stack(np.broadcast_arrays(*jet.terms), axis=1) * widths[:, None] ** _POWERS
            reached = terms @ (1 - 1e-9) ** _POWERS
            short = abs(reached - function(knots[1:] - 1e-9 * widths, 0).value) > 1e-11 * abs(terms).max()
            if not short.any():
                break
            knots = np.union1d(knots, (knots[:-1] + widths / 2)[short])
        edges = cls(terms.astype(complex), widths)
        return cls(edges.terms, widths * edges.lengths.sum() / widths.sum())

    @classmethod
    def joined(cls, parts: Iterable[Edges]) -> Edges:
        every = [cls.polyline([0]), *parts]
        return cls(np.concatenate([part.terms for part in every]), np.concatenate([part.widths for part in every]))

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, index: Any) -> Edges:
        return Edges(self.terms[index], self.widths[index])

    @property
    def start(self) -> Array:
        return self.terms[:, 0]

    @property
    def end(self) -> Array:
        return np.asarray(self.terms.sum(axis=1))

    @property
    def leaving(self) -> Array:
        """The velocity at each edge's start, along its own series."""
        return self.terms[:, 1]

    @property
    def arriving(self) -> Array:
        return np.asarray(self.terms @ _POWERS)

    @property
    def turns(self) -> Array:
        """The angle at each edge's start, from the edge before; the first is from the last."""
        return np.asarray(np.angle(self.leaving * np.roll(self.arriving, 1).conj()))

    @property
    def bends(self) -> Array:
        """The curvature at each edge's start."""
        return np.asarray(2 * (self.terms[:, 2] * self.leaving.conj()).imag / abs(self.leaving).clip(1e-30) ** 3)

    @property
    def straight(self) -> Array:
        return np.asarray(abs(self.terms[:, 2:]).sum(axis=1) <= 1e-9 * abs(self.terms[:, 1]))

    @cached_property
    def samples(self) -> Array:
        """A row of nine points along each edge, with both its ends."""
        return np.asarray(self.terms @ np.linspace(0, 1, 9) ** _POWERS[:, None])

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(abs(np.diff(self.samples)).sum(axis=1))

    @property
    def area(self) -> float:
        """Roughly; positive if the edges run anticlockwise."""
        points = self.samples.ravel() - self.start[0]
        return float((points.conj() * np.roll(points, -1)).imag.sum() / 2)

    def flipped(self, which: Array) -> Edges:
        """With some edges turned end for end, each in its place."""
        return Edges(np.where(which[:, None], self.terms @ _BACKWARD, self.terms), self.widths)

    def reversed(self) -> Edges:
        return self[::-1].flipped(np.ones(len(self), bool))

    def rolled(self, first: int | np.integer) -> Edges:
        return self[np.roll(np.arange(len(self)), -first)]

    def mapped(self, by: Affine) -> Edges:
        terms = by.a * self.terms + by.b * self.terms.conj()
        terms[:, 0] += by.shift
        return Edges(terms, self.widths * (abs(by.a) + abs(by.b)))

    def curve(self, *, closed: bool) -> Curve:
        """With a break wherever the velocity or the acceleration jumps. Its parameter is roughly its length."""
        from scipy.interpolate import PPoly

        knots = np.append(0, np.cumsum(self.widths))
        series = PPoly((self.terms / np.diff(knots)[:, None] ** _POWERS).T[::-1], knots)
        scale = self.widths[:, None] ** np.array([-1.0, -2.0])
        ending, starting = (self.terms @ _BACKWARD)[:, 1:3] * [-1, 1] * scale, self.terms[:, 1:3] * scale
        smooth = (abs(ending[:-1] - starting[1:]) <= 1e-7 * (abs(starting[1:]) + np.array([0, 1 / knots[-1]]))).all(
            axis=1
        )

        def points(t: Array, order: int) -> Jet:
            return Jet.from_derivatives([series(t, k) for k in range(order + 1)])

        return Curve(points, knots[np.concatenate([[True], ~smooth, [True]])], closed)
