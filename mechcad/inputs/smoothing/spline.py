"""A least-squares quintic spline, with adaptive knot insertion.

The spline starts with no interior knots. Wherever its residuals are larger than the noise explains, a knot is added
in the middle of the span. With every knot in use it interpolates the rows, so the search always ends.

This is built on scipy's `BSpline`, but it is not `scipy.interpolate.make_splrep` (FITPACK's algorithm). That bounds
only the sum of the squared residuals, and has no arguments for the two things that are needed here: a bound on the
largest residual, which is the design's `error`, and prescribed end derivatives, with which a rise leaves a dwell.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.geometry.jet import Array, Function, Jet
from mechcad.inputs.smoothing.noise import NoiseModel

_DEGREE = 5
_MAX_KNOT_ROUNDS = 120  # then it interpolates: rows that suit no smooth curve would take a round for every few knots

_MAX_REWEIGHTINGS = 8
_TARGET_RESIDUAL = 0.96  # of the bound: reweighting aims just inside it, so as to get there in a few rounds
_MAX_RESIDUAL_RATIO = 1.15  # with the next, this lets a weight grow about fivefold in a round
_WEIGHT_EXPONENT = 12

_SINGLE_ROW_MARGIN = 1.5  # real gauges have longer tails than normal noise, so one row is allowed more
_ROUNDING_BIAS = 0.4  # of a rounding step: the mean error of a stretch over which the values change slowly
_NEIGHBOURING_SPANS = 7
_NEARLY_WORST = 0.7  # of the worst residual nearby: a span with less may only be suffering from its neighbour


@dataclass(frozen=True)
class EndConditions:
    """What is prescribed at the first row and at the last: nothing, or the value and then up to two derivatives.

    A `periodic` spline prescribes nothing, and its last row repeats its first.
    """

    first: tuple[complex, ...] = ()
    last: tuple[complex, ...] = ()
    periodic: bool = False

    @property
    def derivative_counts(self) -> tuple[int, int]:
        """How many derivatives are prescribed at each end."""
        return max(len(self.first) - 1, 0), max(len(self.last) - 1, 0)


def wrap_spline(spline: Any) -> Function:
    """One of scipy's piecewise polynomials as a function that carries its derivatives."""
    return lambda t, order: Jet.from_derivatives([spline(t, k) for k in range(order + 1)])


def fit_spline(t: Array, values: Array, noise: NoiseModel, ends: EndConditions) -> Any:
    """A scipy BSpline that fits real or complex values at rising parameters."""
    candidates = _list_candidate_knots(len(t), ends)
    degree = _DEGREE if ends.periodic else min(_DEGREE, len(t) + sum(ends.derivative_counts) - 1)
    in_use = np.full(len(candidates), noise.is_exact)
    if ends.periodic and len(candidates):
        in_use[len(candidates) // 2] = True  # a periodic spline of a single span is a constant
    for _ in range(_MAX_KNOT_ROUNDS):
        if in_use.all():
            break
        system = _SplineSystem(t, t[candidates[in_use]], degree, ends)
        spline = system.solve(values, np.ones(len(t)))
        residuals = system.residuals(spline, values)
        normalised = _normalised_residuals(residuals, noise)
        if normalised.max() <= 1:
            # The residuals are only noise, but they must also be within the bound.
            normalised = abs(residuals) / noise.bound
            if normalised.max() <= 1:
                return spline
            reweighted = _reweighted_fit(system, values, normalised, noise.bound)
            if reweighted is not None:
                return reweighted
            if noise.has_tight_bound:
                return spline
        in_use[_choose_new_knots(candidates, in_use, normalised)] = True
    return _SplineSystem(t, t[candidates], degree, ends).solve(values, np.ones(len(t)))


def _list_candidate_knots(row_count: int, ends: EndConditions) -> Array:
    """The rows that are the interior knots of the interpolating spline, by the not-a-knot condition at an open end."""
    rows = np.arange(row_count)
    if ends.periodic:
        return rows[1:-1]
    at_first, at_last = ends.derivative_counts
    skipped = (_DEGREE + 1) // 2
    return rows[skipped - at_first : max(row_count - skipped + at_last, 0)]


def _reweighted_fit(system: _SplineSystem, values: Array, normalised: Array, bound: float) -> Any:
    """A spline within the bound, by iteratively reweighted least squares. It is None if none is found.

    `normalised` holds the residuals of the unweighted fit, as fractions of the bound.
    """
    weights = np.ones(len(values))
    for _ in range(_MAX_REWEIGHTINGS):
        weights *= np.clip(normalised / _TARGET_RESIDUAL, 1, _MAX_RESIDUAL_RATIO) ** _WEIGHT_EXPONENT
        spline = system.solve(values, weights)
        normalised = abs(system.residuals(spline, values)) / bound
        if normalised.max() <= 1:
            return spline
    return None


def _normalised_residuals(residuals: Array, noise: NoiseModel) -> Array:
    """For each row, the worst mean residual of a window about it, as a fraction of what noise would explain.

    This is a multiresolution test, over windows of 1, 3, 7, 15 and more rows. The largest of n normal errors is
    about sqrt(2 ln n) standard deviations, and one more is allowed.
    """
    count = len(residuals)
    threshold = (np.sqrt(2 * np.log(count)) + 1) * noise.sigma
    worst = abs(residuals) / (_SINGLE_ROW_MARGIN * threshold)
    totals = np.append(0, np.cumsum(residuals))
    width = 3
    while width <= count:
        rounding_bias = noise.rounding_step * (_ROUNDING_BIAS + _ROUNDING_BIAS / width)
        allowed = max(threshold / np.sqrt(width), rounding_bias)
        means = abs(totals[width:] - totals[:-width]) / width
        middles = slice(width // 2, count - width // 2)
        worst[middles] = np.maximum(worst[middles], means / allowed)
        width = 2 * width + 1
    return np.asarray(worst)


def _choose_new_knots(candidates: Array, in_use: Array, normalised: Array) -> Array:
    """Positions in `candidates`: the unused one nearest to the middle of each span that is locally the worst."""
    from scipy.ndimage import maximum_filter1d

    span_ends = np.concatenate([[-1], np.flatnonzero(in_use), [len(candidates)]])
    worst = np.maximum.reduceat(normalised, np.append(0, candidates[in_use]))
    worst_nearby = maximum_filter1d(worst, _NEIGHBOURING_SPANS)
    to_split = np.flatnonzero((worst > 1) & (worst >= _NEARLY_WORST * worst_nearby))
    middles = (span_ends[to_split] + span_ends[to_split + 1]) // 2
    unused = np.flatnonzero(~in_use)
    place = np.searchsorted(unused, middles).clip(max=len(unused) - 1)
    after = unused[place]
    before = unused[(place - 1).clip(0)]
    return np.asarray(np.where(abs(after - middles) <= abs(before - middles), after, before))


class _SplineSystem:
    """The linear equations of the rows for one set of knots.

    The spline's coefficients are `prescribed + selection @ unknowns`. The end conditions give the first term. The
    second puts each unknown in its place, or in two places where a periodic spline wraps round.
    """

    def __init__(self, t: Array, interior_knots: Array, degree: int, ends: EndConditions) -> None:
        from scipy.interpolate import BSpline
        from scipy.sparse import csr_array

        span_count = len(interior_knots) + 1
        count = span_count + degree
        if ends.periodic:
            periods, place = np.divmod(np.arange(-degree, count + 1), span_count)
            knots = np.append(t[0], interior_knots)[place] + periods * (t[-1] - t[0])
            knots[count] = t[-1]  # exactly, so that rounding cannot put the last row outside the knots
            free = np.arange(count)
            unknown = free % span_count
        else:
            knots = np.concatenate([np.repeat(t[0], degree + 1), interior_knots, np.repeat(t[-1], degree + 1)])
            free = np.arange(len(ends.first), count - len(ends.last))
            unknown = np.arange(len(free))
        self.degree = degree
        self.knots = knots
        self.prescribed = np.zeros(count, np.result_type(float, *ends.first, *ends.last))
        self.prescribed[: len(ends.first)] = _end_coefficients(ends.first, knots - t[0], degree)
        self.prescribed[::-1][: len(ends.last)] = _end_coefficients(ends.last, knots[::-1] - t[-1], degree)
        self.selection = csr_array((np.ones(len(free)), (free, unknown)), (count, unknown.max(initial=-1) + 1))
        self.fitted_rows = slice(1 if ends.first else 0, -1 if ends.last or ends.periodic else None)
        self.basis = BSpline.design_matrix(t, knots, degree)[self.fitted_rows]
        self.matrix = self.basis @ self.selection

    def residuals(self, spline: Any, values: Array) -> Array:
        """Each value less the spline's. It is zero at a row that is prescribed, or that repeats the first."""
        residuals = np.zeros_like(values)
        residuals[self.fitted_rows] = values[self.fitted_rows] - self.basis @ spline.c
        return residuals

    def solve(self, values: Array, weights: Array) -> Any:
        """The weighted least-squares spline, by the normal equations. A square system is solved as it stands."""
        from scipy.interpolate import BSpline
        from scipy.sparse.linalg import spsolve

        matrix = self.matrix
        right_side = values[self.fitted_rows] - self.basis @ self.prescribed
        if matrix.shape[0] > matrix.shape[1]:
            weighted = matrix.T.multiply(weights[self.fitted_rows]).tocsr()
            matrix = weighted @ matrix
            right_side = weighted @ right_side
        unknowns = np.atleast_1d(spsolve(matrix.tocsc(), right_side)) if len(right_side) else right_side
        return BSpline(self.knots, self.prescribed + self.selection @ unknowns, self.degree)


def _end_coefficients(derivatives: tuple[complex, ...], knots: Array, degree: int) -> list[complex]:
    """The B-spline coefficients that give these derivatives at an end: the blossom of its Taylor polynomial.

    The knots are measured from that end.
    """
    value, slope, second_derivative = (*derivatives, 0, 0, 0)[:3]
    a = knots[degree + 1]
    b = knots[min(degree + 2, len(knots) - 1)]
    second = value + slope * a / degree
    third = value + slope * (a + b) / degree + second_derivative * a * b / max(degree * (degree - 1), 1)
    return [value, second, third][: len(derivatives)]
