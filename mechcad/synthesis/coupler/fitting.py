"""Path synthesis without prescribed timing: the four-bar whose coupler curve lies nearest to a given curve.

Both curves are sampled at equal arc lengths and compared point by point. That keeps the points in order, and counts
any spare loop of the coupler curve. Procrustes analysis gives the best position, angle and size of any one shape in
closed form, so the search is only over shapes. It has three stages.

1. Random four-bars are ranked by their cross-correlation with the target, and the best become seeds.
2. The Levenberg-Marquardt method lowers the sum of squares from each seed, and keeps fewer of them in each round.
3. The points are freed to slide along the target, and the worst are given more and more weight. That is iteratively
   reweighted least squares after Lawson, which approaches the minimax fit.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.geometry.contour import xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import sample_parameters
from mechcad.geometry.shapes import chord_lengths
from mechcad.synthesis.coupler.four_bars import COLUMN_COUNT, START, SWEEP, FourBars
from mechcad.synthesis.coupler.levenberg_marquardt import minimise_squares
from mechcad.synthesis.window import Window

_TARGET_SAMPLES = 8192
_POLYLINE_TOLERANCE = 2e-5  # of the curve's size, for the polylines between which a fit's error is measured
_ANGLE_MARGIN = 0.003  # radians; a penalty lets its limit be passed a little, so it starts this much sooner
_ANGLE_WEIGHT = 3  # of the penalty on the transmission angle, against those on the lengths and the sweep

# Stage 1. Each stage compares so many points, and measures a coupler curve's length along so many chords.
_RANDOM_COUNT = 60_000
_MAX_RANKED = 15_000
_SEED_COUNT = 96
_SEED_POINTS = 32
_SEED_CHORDS = 48
_SEED_ANGLE_FRACTION = 0.8  # of the limit on the transmission angle; the next stage can make up the rest
_SEED_PENALTY = 0.01  # the weight of a violated limit, against the errors of the points
_PHASE_STEPS = 96  # in a turn of the crank, to find the angle at which a seed starts

# Stage 2.
_SEARCH_ROUNDS = ((14, 32), (25, 12), (50, 4))  # the steps of each round, and the four-bars that it keeps
_SEARCH_POINTS = 40
_SEARCH_CHORDS = 64
_SEARCH_PENALTY = 2
_EQUAL_COSTS = 1e-3  # four-bars whose costs differ by a smaller fraction are cognates, or the same one

# Stage 3.
_REFINING_STEPS = (30, 6, 6, 6, 6)  # before each reweighting
_REFINING_POINTS = 120
_REFINING_CHORDS = 160
_REFINING_PENALTY = 30
_TIMING_TERMS = 12  # in the Fourier series by which the points slide along the target
_TIMING_SCALE = 0.1  # of the target's length: how far a coefficient of 1 slides them
_MIN_ADVANCE = 0.3  # of the mean step from one point to the next; it keeps them in order
_TANGENTIAL_WEIGHT = 0.25  # of an error along the curve, against one across it
_MIN_WEIGHT = 0.2  # of the root mean square weight, so that no point is forgotten
_MEASURED_CHORDS = 1200

# In stage 3, a row goes on with corrections to the Procrustes fit, and then the coefficients of the timing.
_CORRECTIONS = COLUMN_COUNT
_TIMING = _CORRECTIONS + 4


@dataclass(frozen=True)
class FourBarLimits:
    """What a four-bar must meet. The distances between its joints are multiples of the curve's size."""

    transmission_angle: float
    """The minimum, in radians."""
    min_distance: float
    max_distance: float
    allows_double_crank: bool

    def violations(self, four_bars: FourBars, scale: Array) -> Array:
        """How far each limit is passed, along the last axis. `scale` is the length of the frame."""
        distances = four_bars.joint_distances * scale
        excesses = [
            _ANGLE_WEIGHT * (four_bars.max_cos_transmission - np.cos(self.transmission_angle + _ANGLE_MARGIN)),
            self.min_distance - distances.min(axis=0),
            np.log(distances.max(axis=0) / self.max_distance),
            abs(four_bars.sweep) - TURN,
        ]
        return np.asarray(np.concatenate(excesses, axis=-1).clip(0))


@dataclass(frozen=True, eq=False)
class FourBarFit:
    """One four-bar, whose point z lies at `origin + frame * z`."""

    four_bar: FourBars
    origin: complex
    frame: complex
    error: float
    """The Hausdorff distance from the target, as a fraction of the target's size."""
    max_distance: float
    """The longest distance between its joints, in the same unit."""


class TargetCurve:
    """The curve to fit, by the fraction of its length. It is centred on the origin and scaled to a size of 1."""

    def __init__(self, curve: Curve) -> None:
        points = curve(sample_parameters(curve.breaks, _TARGET_SAMPLES))
        lengths = chord_lengths(points)
        self.closed = curve.closed
        self.box = Window.around(points)
        self._points = (points - self.box.center) / self.box.size
        self._fractions = lengths / lengths[-1]

    def __call__(self, fractions: Array) -> Array:
        return np.asarray(np.interp(fractions % 1 if self.closed else fractions, self._fractions, self._points))

    def even_fractions(self, count: int) -> Array:
        return np.linspace(0, 1, count, endpoint=not self.closed)

    @cached_property
    def polyline(self) -> shapely.LineString:
        return _polyline(self._points)


def fit_four_bar(target: TargetCurve, limits: FourBarLimits, seed: int) -> FourBarFit | None:
    """The best four-bar that was found, or None if none meets the limit on the transmission angle."""
    seeds = _select_seeds(target, limits, np.random.default_rng(seed))
    if not len(seeds):
        return None
    # For a closed curve the sweep stays a whole turn. The assembly never changes.
    free_columns = range(SWEEP if target.closed else SWEEP + 1)
    shapes = _search_shapes(seeds, free_columns, target, limits)
    fits = _MinimaxRefinement(target, limits).refine(shapes, free_columns)
    valid = [fit for fit in fits if fit.four_bar.max_cos_transmission.item() <= np.cos(limits.transmission_angle)]
    return min(valid, key=lambda fit: fit.error, default=None)


def _procrustes(points: Array, goals: Array) -> tuple[Array, Array]:
    """The shift and the complex factor that bring each row of points nearest to the goals, by least squares."""
    centroid = points.mean(axis=-1, keepdims=True)
    centred = points - centroid
    factor = (centred.conj() * goals).sum(axis=-1, keepdims=True) / (abs(centred) ** 2).sum(axis=-1, keepdims=True)
    return goals.mean(axis=-1, keepdims=True) - factor * centroid, factor


def _select_seeds(target: TargetCurve, limits: FourBarLimits, generator: np.random.Generator) -> Array:
    """The rows of the random four-bars whose curves are most like the target, each started where it matches best."""
    four_bars = FourBars.random(generator, _RANDOM_COUNT, closed=target.closed)
    usable = four_bars.max_cos_transmission < np.cos(_SEED_ANGLE_FRACTION * limits.transmission_angle)
    if target.closed and not limits.allows_double_crank:
        usable &= four_bars.lengths[0] < 1
    candidates = FourBars(four_bars.rows[usable[:, 0]][:_MAX_RANKED])
    if not len(candidates.rows):
        return candidates.rows

    fractions = target.even_fractions(_SEED_POINTS)
    points = candidates.pen_points_by_length(fractions, _SEED_CHORDS)
    centroids = points.mean(axis=1)
    points -= centroids[:, None]
    # The circular cross-correlation, by FFT, tries every starting point of a closed curve at once.
    correlations = abs(np.fft.ifft(np.fft.fft(points) * np.fft.fft(target(fractions)).conj()))
    if not target.closed:
        correlations = correlations[:, :1]
    peaks = correlations.max(axis=1)
    powers = (abs(points) ** 2).sum(axis=1)
    violations = limits.violations(candidates, (peaks / powers)[:, None]).sum(axis=1)
    # But for a constant, the second term is the mean squared error that a Procrustes fit would leave.
    costs = _SEED_PENALTY * violations - peaks**2 / powers / _SEED_POINTS
    best = np.argsort(costs)[:_SEED_COUNT]

    seeds: Array = candidates.rows[best]
    if target.closed:
        first_points = points[best, correlations[best].argmax(axis=1)] + centroids[best]
        steps = np.linspace(0, 1, _PHASE_STEPS + 1)
        nearest_steps = abs(FourBars(seeds).pen_points(steps) - first_points[:, None]).argmin(axis=1)
        seeds[:, START] += seeds[:, SWEEP] * steps[nearest_steps]
    return seeds


def _search_shapes(rows: Array, free_columns: range, target: TargetCurve, limits: FourBarLimits) -> Array:
    """The few best distinct four-bars that least squares reaches from the seeds."""
    fractions = target.even_fractions(_SEARCH_POINTS)
    goals = target(fractions)

    def residuals(trials: Array) -> Array:
        four_bars = FourBars(trials)
        points = four_bars.pen_points_by_length(fractions, _SEARCH_CHORDS)
        shift, factor = _procrustes(points, goals)
        errors = shift + factor * points - goals
        penalties = _SEARCH_PENALTY * limits.violations(four_bars, abs(factor))
        return np.concatenate([errors.real, errors.imag, penalties], axis=-1)

    for steps, kept in _SEARCH_ROUNDS:
        rows = minimise_squares(residuals, rows, free_columns, steps)
        costs = (residuals(rows) ** 2).sum(axis=-1)
        order = np.argsort(costs)
        log_costs = np.log(costs[order] + 1e-30)  # an exact fit may cost 0
        is_distinct = np.append(True, np.diff(log_costs) > _EQUAL_COSTS)
        rows = rows[order[is_distinct][:kept]]
    return rows


class _MinimaxRefinement:
    """The last stage, which frees the timing and the placement, and lowers the largest error."""

    def __init__(self, target: TargetCurve, limits: FourBarLimits) -> None:
        self.target = target
        self.limits = limits
        self.fractions = target.even_fractions(_REFINING_POINTS)
        self.timing_basis = _TIMING_SCALE * _fourier_basis(self.fractions, closed=target.closed)
        self.tangential_weights = np.full(_REFINING_POINTS, _TANGENTIAL_WEIGHT)
        if not target.closed:
            self.tangential_weights[[0, -1]] = 1  # at an end, an error along the curve is a true one

    def refine(self, shapes: Array, free_columns: range) -> list[FourBarFit]:
        """A fit from each of these four-bars after each reweighting, since a later one is not always better."""
        column_count = _TIMING + len(self.timing_basis)
        rows = np.column_stack([shapes, np.zeros((len(shapes), column_count - COLUMN_COUNT))])
        free = [*free_columns, *range(COLUMN_COUNT, column_count)]
        weights = np.ones((len(rows), _REFINING_POINTS))

        def residuals(trials: Array) -> Array:
            errors, violations = self._errors(trials)
            weighted = [errors.real * weights, errors.imag * weights, _REFINING_PENALTY * violations]
            return np.concatenate(weighted, axis=-1)

        fits: list[FourBarFit] = []
        for steps in _REFINING_STEPS:
            rows = minimise_squares(residuals, rows, free, steps)
            fits += map(self._measure, rows)
            errors, _ = self._errors(rows)
            weights *= np.sqrt(abs(errors) + 1e-12)  # an exact fit must keep some weight to divide by
            weights = np.maximum(weights / np.sqrt((weights**2).mean(axis=1, keepdims=True)), _MIN_WEIGHT)
        return fits

    def _placement(self, rows: Array, points: Array) -> tuple[Array, Array]:
        """The shift and the factor of the Procrustes fit, with the rows' corrections."""
        shift, factor = _procrustes(points, self.target(self.fractions))
        shift_x, factor_x, shift_y, factor_y = (rows[..., column, None] for column in range(_CORRECTIONS, _TIMING))
        extra_shift = shift_x + 1j * shift_y
        extra_factor = 1 + (factor_x + 1j * factor_y)
        return shift * extra_factor + extra_shift, factor * extra_factor

    def _errors(self, rows: Array) -> tuple[Array, Array]:
        """Each point's error, with its real part along the curve, and how far each limit is passed."""
        four_bars = FourBars(rows[..., :COLUMN_COUNT])
        points = four_bars.pen_points_by_length(self.fractions, _REFINING_CHORDS)
        shift, factor = self._placement(rows, points)
        timing = self.fractions + rows[..., _TIMING:] @ self.timing_basis
        tangent_angles = np.angle(np.gradient(points, axis=-1) * factor)
        errors = (shift + factor * points - self.target(timing)) * np.exp(-1j * tangent_angles)
        out_of_order = np.maximum(_MIN_ADVANCE / _REFINING_POINTS - np.diff(timing), 0).sum(axis=-1, keepdims=True)
        violations = np.concatenate([self.limits.violations(four_bars, abs(factor)), out_of_order], axis=-1)
        return self.tangential_weights * errors.real + 1j * errors.imag, violations

    def _measure(self, row: Array) -> FourBarFit:
        """One row's four-bar at the curve's true size, with its Hausdorff distance from the target."""
        four_bar = FourBars(row[:COLUMN_COUNT])
        points = four_bar.pen_points_by_length(self.fractions, _REFINING_CHORDS)
        shift, factor = (complex(each.item()) for each in self._placement(row, points))
        path = shift + factor * four_bar.pen_points(np.linspace(0, 1, _MEASURED_CHORDS + 1))
        box = self.target.box
        return FourBarFit(
            four_bar,
            origin=box.center + box.size * shift,
            frame=box.size * factor,
            error=shapely.hausdorff_distance(_polyline(path), self.target.polyline),
            max_distance=float(four_bar.joint_distances.max()) * abs(factor),
        )


def _fourier_basis(fractions: Array, *, closed: bool) -> Array:
    """A row for each term: a periodic series for a closed curve, and a sine series, which fixes the ends, if open."""
    angles = np.arange(1, _TIMING_TERMS + 1)[:, None] * np.pi * fractions
    if not closed:
        return np.asarray(np.sin(angles))
    whole_periods = angles[1::2]
    return np.array([*np.sin(whole_periods), *np.cos(whole_periods), np.ones(len(fractions))])


def _polyline(points: Array) -> shapely.LineString:
    return shapely.LineString(xy(points)).simplify(_POLYLINE_TOLERANCE)
