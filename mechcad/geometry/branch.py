"""A traced curve of solutions, which can be evaluated anywhere between the nodes that were found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.calculus import inverse, polynomial
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.newton import Equations, newton_solve, series
from mechcad.geometry.periodic import Cycle
from mechcad.geometry.search import roots

_BRIDGE = 0.01  # arc length each side of a change point within which Newton's method is not trusted
_STEEP = 0.03  # an unknown that changes less than this for each unit of arc length is near a dead point
_AT_START = 1e-9  # of arc length: a dead point this near the end of a closed branch is the one at its start


def hermite(lengths: Array, points: Array, tangents: Array, s: Array) -> tuple[Array, Array]:
    """Cubic Hermite interpolation between nodes: approximate points, and their directions."""
    k = np.searchsorted(lengths[1:-1], s, "right")
    width = (lengths[k + 1] - lengths[k])[..., None]
    t = (s - lengths[k])[..., None] / width
    chord = points[k + 1] - points[k]
    a, b = tangents[k] * width, tangents[k + 1] * width
    square = 3 * chord - 2 * a - b
    cube = a + b - 2 * chord
    return points[k] + ((cube * t + square) * t + a) * t, ((3 * cube * t + 2 * square) * t + a) / width


@dataclass(frozen=True, eq=False)
class Branch:
    """A traced curve. Its points and derivatives satisfy the equations to rounding error at any arc length.

    The arc length itself is only a label, good to about six digits. A closed branch goes round and round.
    """

    equations: Equations
    lengths: Array
    points: Array
    tangents: Array
    closed: bool
    change_points: Array

    @property
    def length(self) -> float:
        return float(self.lengths[-1] - self.lengths[0])

    def approximate(self, s: Array) -> tuple[Array, Array]:
        """Points and tangents of shape (..., m), to about five digits, without solving the equations."""
        periods, within = self._cycle.split(s)
        points, tangents = hermite(self.lengths, self.points, self.tangents, within)
        return points + periods[..., None] * (self.points[-1] - self.points[0]), tangents

    def jets(self, s: ArrayLike, order: int) -> list[Jet]:
        """Each unknown, with its derivatives along the arc length."""
        flat = np.ravel(s).astype(float)
        return _unknowns(_by_arc_length(self._series(flat, order)), np.shape(s))

    def dead_points(self, unknown: int) -> Array:
        """The arc lengths at which one unknown turns back."""
        # A closed branch is searched from between two nodes, in case its start is itself a dead point.
        start = float(0.37 * self.lengths[1] if self.closed else self.lengths[0])
        found = roots(
            lambda s, order: self.jets(s, order + 1)[unknown].derivative(),
            [start, start + self.length],
            4 * len(self.lengths),
        )
        return np.sort(np.maximum(found - self._cycle.split(found + _AT_START)[0] * self.length, self.lengths[0]))

    def driven_by(self, unknown: int, start: float, end: float) -> Callable[[Array, int], list[Jet]]:
        """Every unknown as a function of one, between two arc lengths with no dead point of it inside.

        Values beyond the range give its ends.
        """
        count = int(4 * len(self.lengths) * max(1, (end - start) / self.length))
        exact = inverse(lambda s, order: self.jets(s, order)[unknown], [start, end], count)
        low, high = np.sort(self.jets([start, end], 0)[unknown].value)
        table = np.linspace(start, end, 8 * count)
        values_in_table = self.approximate(table)[0][:, unknown]
        if values_in_table[-1] < values_in_table[0]:
            table, values_in_table = table[::-1], values_in_table[::-1]
        axis = np.eye(self.points.shape[1])[unknown]

        def unknowns(values: Array, order: int) -> list[Jet]:
            wanted = np.clip(np.ravel(values), low, high)
            s = np.interp(wanted, values_in_table, table)
            guess, toward = self.approximate(s)
            regular = abs(toward[:, unknown]) > _STEEP
            for middle in self.change_points:
                regular &= abs(self._past(middle, s)) > _BRIDGE
            guess, toward = guess[regular], toward[regular]
            guess += toward * ((wanted[regular] - guess[:, unknown]) / toward[:, unknown])[:, None]
            terms = np.empty((order + 1, len(s), len(axis)))
            terms[:, regular] = series(self.equations, newton_solve(self.equations, guess, axis), axis, order)
            if not regular.all():
                near_singular = self._series(exact(wanted[~regular], 0).value, order)
                terms[:, ~regular] = _by_coordinate(near_singular, Jet(list(near_singular[..., unknown])))
            return _unknowns(terms, np.shape(values))

        return unknowns

    @cached_property
    def _cycle(self) -> Cycle:
        return Cycle(0.0, self.length, self.closed)

    def _past(self, middle: float, s: Array) -> Array:
        """How far each arc length is past `middle`, in the nearest period."""
        return Cycle(-self.length / 2, self.length / 2, self.closed).wrap(s - middle)

    def _series(self, s: Array, order: int) -> Array:
        """Taylor terms (order + 1, count, m) by some parameter that rises with the arc length."""
        terms = np.empty((order + 1, len(s), self.points.shape[1]))
        regular = np.ones(len(s), bool)
        for middle, coefficients in zip(self.change_points, self._bridges, strict=True):
            past = self._past(middle, s)
            near = regular & (abs(past) < _BRIDGE)
            if near.any():
                x = past[near, None] / _BRIDGE + np.zeros(terms.shape[2])
                terms[:, near] = polynomial(coefficients)(x, order).terms
                terms[0, near] += ((s - middle - past)[near, None] / self.length).round() * (
                    self.points[-1] - self.points[0]
                )
                regular &= ~near
        guess, toward = self.approximate(s[regular])
        terms[:, regular] = series(self.equations, newton_solve(self.equations, guess, toward), toward, order)
        return terms

    @cached_property
    def _bridges(self) -> list[Array]:
        """For each change point, a polynomial through regular points on both sides of it."""
        offsets = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], float)
        bridges = []
        for middle in self.change_points:
            center, toward = self.approximate(np.array(middle))
            points = newton_solve(self.equations, self.approximate(middle + _BRIDGE * offsets)[0], toward)
            along = (points - center) @ toward / (toward @ toward)
            bridges.append(np.linalg.solve(np.vander(along / _BRIDGE, increasing=True), points - center))
            bridges[-1][0] += center
        return bridges


def _unknowns(terms: Array, shape: tuple[int, ...]) -> list[Jet]:
    return [Jet(list(each.reshape(len(terms), *shape))) for each in np.moveaxis(terms, -1, 0)]


def _by_coordinate(terms: Array, coordinate: Jet) -> Array:
    """The same curve's terms by another parameter, which is given as a jet of the present one."""
    if len(terms) == 1:
        return terms
    with np.errstate(all="ignore"):
        return np.array(Jet(list(terms)).compose(coordinate.inverse(coordinate.value)[:, None]).terms)


def _by_arc_length(terms: Array) -> Array:
    if len(terms) == 1:
        return terms
    rate = Jet(list(terms)).derivative()
    speed = Jet([term.sum(axis=1) for term in (rate * rate).terms]).sqrt()
    return _by_coordinate(terms, speed.integral(np.zeros(terms.shape[1])))
