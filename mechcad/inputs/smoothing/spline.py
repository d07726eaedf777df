"""A quintic spline with just the knots that its rows call for.

It starts with none, and is fitted by least squares. Wherever the rows stray from it by more than chance allows, the
span is halved. With every knot in use it passes through every row, so the search always ends.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.geometry.jet import Array, Function, Jet
from mechcad.inputs.smoothing.noise import Scatter

_DEGREE = 5
_PRESSES = 8
_MOST_ROUNDS = 120


@dataclass(frozen=True)
class Ends:
    """What is prescribed at the first row and the last: nothing, or the value and then up to two derivatives.

    A `periodic` spline prescribes nothing, and its last row repeats its first.
    """

    first: tuple[complex, ...] = ()
    last: tuple[complex, ...] = ()
    periodic: bool = False


def as_function(spline: Any) -> Function:
    """From one of scipy's piecewise polynomials."""
    return lambda t, order: Jet.from_derivatives([spline(t, k) for k in range(order + 1)])


def fit_spline(t: Array, values: Array, scatter: Scatter, ends: Ends) -> Any:
    """A scipy BSpline of real or complex values at rising parameters."""
    rates = [max(len(end) - 1, 0) for end in (ends.first, ends.last)]
    rows = np.arange(len(t))
    possible = rows[1:-1] if ends.periodic else rows[3 - rates[0] : max(len(t) - 3 + rates[1], 0)]
    degree = _DEGREE if ends.periodic else min(_DEGREE, len(t) + sum(rates) - 1)
    used, rounds = np.full(len(possible), not scatter.sigma), 0
    used[len(used) // 2 : len(used) // 2 + ends.periodic] = True
    while True:
        system = _System(t, t[possible[used]], degree, ends)
        spline = system.solved(values, np.ones(len(t)))
        if used.all():
            return spline
        misses = system.misses(spline, values)
        if (surprise := _surprise(misses, scatter)).max() <= 1:
            if (surprise := abs(misses) / scatter.bound).max() <= 1:
                return spline
            if (bounded := _pressed(system, values, surprise, scatter.bound)) is not None:
                return bounded
            if scatter.is_tight:
                return spline
        used[_next_knots(possible, used, surprise)] = True
        # Rows that no smooth curve suits would take a round for every few knots.
        used |= (rounds := rounds + 1) == _MOST_ROUNDS


def _pressed(system: _System, values: Array, excess: Array, bound: float) -> Any:
    """The spline brought within the bound by weighting the rows that lie outside it; None if that fails."""
    weights = np.ones(len(values))
    for _ in range(_PRESSES):
        weights *= np.clip(excess / 0.96, 1, 1.15) ** 12
        spline = system.solved(values, weights)
        if (excess := abs(system.misses(spline, values)) / bound).max() <= 1:
            return spline
    return None


def _surprise(misses: Array, scatter: Scatter) -> Array:
    """For each row, the worst mean miss of a window round it, as a share of what chance allows such a window."""
    chance = (np.sqrt(2 * np.log(len(misses))) + 1) * scatter.sigma
    worst, totals, width = abs(misses) / (1.5 * chance), np.append(0, np.cumsum(misses)), 3
    while width <= len(misses):
        # Rounding errors do not average out where the values move slowly.
        allowed = max(chance / np.sqrt(width), scatter.step * (0.4 + 0.4 / width))
        middles = slice(width // 2, len(misses) - width // 2)
        worst[middles] = np.maximum(worst[middles], abs(totals[width:] - totals[:-width]) / width / allowed)
        width = 2 * width + 1
    return np.asarray(worst)


def _next_knots(possible: Array, used: Array, surprise: Array) -> Array:
    """Positions in `possible`: the middle of each span that is worse than its neighbours, which it may be spoiling."""
    from scipy.ndimage import maximum_filter1d

    edges = np.concatenate([[-1], np.flatnonzero(used), [len(possible)]])
    worst = np.maximum.reduceat(surprise, np.append(0, possible[used]))
    bad = np.flatnonzero((worst > 1) & (worst >= 0.7 * maximum_filter1d(worst, 7)))
    middles, free = (edges[bad] + edges[bad + 1]) // 2, np.flatnonzero(~used)
    after = np.searchsorted(free, middles).clip(max=len(free) - 1)
    before = (after - 1).clip(0)
    return np.asarray(np.where(abs(free[after] - middles) <= abs(free[before] - middles), free[after], free[before]))


class _System:
    """The rows' equations for one set of knots. The coefficients are `known + spread @ unknowns`."""

    def __init__(self, t: Array, inner: Array, degree: int, ends: Ends) -> None:
        from scipy.interpolate import BSpline
        from scipy.sparse import csr_array

        count = len(inner) + degree + 1
        self.degree, self.rows = degree, slice(bool(ends.first), len(t) - bool(ends.last or ends.periodic))
        if ends.periodic:
            laps, place = np.divmod(np.arange(-degree, count + 1), len(inner) + 1)
            self.knots = np.append(t[0], inner)[place] + laps * (t[-1] - t[0])
            self.knots[count] = t[-1]
            free, unknown = np.arange(count), np.arange(count) % (len(inner) + 1)
        else:
            self.knots = np.concatenate([np.repeat(t[0], degree + 1), inner, np.repeat(t[-1], degree + 1)])
            free = np.arange(len(ends.first), count - len(ends.last))
            unknown = np.arange(len(free))
        self.known = np.zeros(count, np.result_type(float, *ends.first, *ends.last))
        self.known[: len(ends.first)] = _end_coefficients(ends.first, self.knots - t[0], degree)
        self.known[::-1][: len(ends.last)] = _end_coefficients(ends.last, self.knots[::-1] - t[-1], degree)
        self.spread = csr_array((np.ones(len(free)), (free, unknown)), (count, unknown.max(initial=-1) + 1))
        self.basis = BSpline.design_matrix(t, self.knots, degree)[self.rows]
        self.matrix = self.basis @ self.spread

    def misses(self, spline: Any, values: Array) -> Array:
        """Nothing at a row that is prescribed, or repeated."""
        misses = np.zeros_like(values)
        misses[self.rows] = values[self.rows] - self.basis @ spline.c
        return misses

    def solved(self, values: Array, weights: Array) -> Any:
        from scipy.interpolate import BSpline
        from scipy.sparse.linalg import spsolve

        matrix, wanted = self.matrix, values[self.rows] - self.basis @ self.known
        if matrix.shape[0] > matrix.shape[1]:
            weighted = matrix.T.multiply(weights[self.rows]).tocsr()
            matrix, wanted = weighted @ matrix, weighted @ wanted
        unknowns = np.atleast_1d(spsolve(matrix.tocsc(), wanted)) if len(wanted) else wanted
        return BSpline(self.knots, self.known + self.spread @ unknowns, self.degree)


def _end_coefficients(derivatives: tuple[complex, ...], knots: Array, degree: int) -> list[complex]:
    """The B-spline coefficients that give these derivatives at an end: the blossom of its Taylor polynomial."""
    value, slope, bend = (*derivatives, 0, 0, 0)[:3]
    a, b = knots[degree + 1], knots[min(degree + 2, len(knots) - 1)]
    third = value + slope * (a + b) / degree + bend * a * b / max(degree * (degree - 1), 1)
    return [value, value + slope * a / degree, third][: len(derivatives)]
