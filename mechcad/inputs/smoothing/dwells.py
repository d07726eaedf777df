"""Finds the dwells in a table, and how the motion leaves each of them.

Rows that agree within their error only bracket a dwell: a smooth rise stays inside that error for several degrees, and
so does the nose of a cam. The true end of the dwell is found by extrapolating the rise back to where it began.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.smoothing.noise import NoiseModel

_MIN_DWELL = 0.015  # of the table's extent: about 5° of a turn
_MAX_SHRINKAGE = 2.5  # if its onsets make a level run this many times shorter, it was a peak and not a dwell
_EQUAL_VALUES = 1e-12  # of the range of the values: exact rows that differ by less differ by floating-point error
_PEAK_RESIDUAL = 1.3  # standard deviations: a cubic that fits this well leaves only noise
_SAME_LEVEL = 4  # times the greatest error: two runs with no larger change between them are one dwell

_ONSET_POWERS = np.array([3, 2, 1])  # the smoothest first
_MIN_ONSET_ROWS = 7  # of a rise, to tell how it begins
_MAX_ONSET_ROWS = 200  # a denser table is thinned to about this many, for speed
_CLEAR_RISE = 25  # times the greatest error: a rise is fitted as far as this, where noise no longer hides its shape
_EXTRA_TERM_RISES = (100, 10_000)  # times the greatest error: each of these that a rise reaches supports another term
_ONSET_TRIALS = 60
_LATEST_ONSET = 0.8  # of the step after the last level row, since the next row has already moved
_NOISE_ALLOWANCE = 12  # variances: noise alone seldom makes a sum of squares worse by more (3.5 standard deviations)
_MODEL_ALLOWANCE = 20  # times the part of the best sum of squares that noise does not explain


@dataclass(frozen=True)
class Onset:
    """Where a rise leaves a dwell, and how smoothly.

    The rise grows as this `power` of the distance from `at`. So 1 is a jump in velocity, and 2 a jump in acceleration.
    It is also the number of end conditions of the spline, so 0 leaves the end free.
    """

    at: float
    power: int = 3


@dataclass(frozen=True)
class Dwell:
    """An interval over which the function stays at one level."""

    start: Onset
    end: Onset
    level: float


@dataclass(frozen=True)
class _LevelRun:
    """Consecutive rows that agree within their error, from `first` to `last` inclusive."""

    first: int
    last: int
    level: float

    def __len__(self) -> int:
        return self.last - self.first + 1


def find_dwells(t: Array, values: Array, noise: NoiseModel, extent: float) -> list[Dwell]:
    """The dwells, in order. `extent` is the range of the table itself, since `t` may hold several periods of it."""
    dwells: list[Dwell] = []
    final_row = len(t) - 1
    for run in _find_level_runs(t, values, noise, extent):
        middle = (run.first + run.last) // 2
        rise = values - run.level
        mirrored_start = find_onset(-t[::-1], rise[::-1], final_row - run.first, final_row - middle, noise)
        start = Onset(-mirrored_start.at, mirrored_start.power)
        end = find_onset(t, rise, run.last, middle, noise)
        is_long_enough = end.at - start.at > (t[run.last] - t[run.first]) / _MAX_SHRINKAGE
        follows_previous = not dwells or start.at > dwells[-1].end.at
        if is_long_enough and follows_previous:
            inside = values[(t >= start.at) & (t <= end.at)]
            level = _average_within_bound(inside, noise.bound) if noise.is_random and np.ptp(inside) else run.level
            dwells.append(Dwell(start, end, level))
    return dwells


def find_onset(t: Array, rise: Array, last: int, earliest: int, noise: NoiseModel) -> Onset:
    """Where and how `rise` leaves zero. Row `last` is the last that is near zero, and row `earliest` is surely at rest.

    This is change-point regression. For each trial place and each leading power, a short power series is fitted to
    the start of the rise. The result is the smoothest onset that the rows do not rule out.
    """
    clear_rows = np.flatnonzero(abs(rise[last:]) > min(_CLEAR_RISE * noise.max_error, np.ptp(rise) / 4))
    stop = last + max(_MIN_ONSET_ROWS, clear_rows[0] if len(clear_rows) else 0)
    if stop >= len(t):
        return Onset(float(t[last]))
    first = last if noise.is_exact else max(earliest, 2 * last - stop)
    rows = slice(first, stop + 1, (stop - first) // _MAX_ONSET_ROWS + 1)
    latest = t[last] if earliest == last else t[last] + _LATEST_ONSET * (t[last + 1] - t[last])
    trials = np.append(t[last], np.linspace(t[first], latest, _ONSET_TRIALS))
    distances = np.clip((t[rows] - trials[:, None]) / (t[stop] - t[first]), 0, None)
    term_count = 2 + sum(bool(abs(rise[stop]) >= noise.max_error * each) for each in _EXTRA_TERM_RISES)
    squares = _sum_squared_residuals(distances, rise[rows], term_count)

    variance = noise.sigma**2
    floating_point_error = 1e-20 * np.ptp(rise) ** 2
    unexplained = max(squares.min() - 2 * distances.shape[1] * variance, floating_point_error)
    plausible = squares <= squares.min() + _NOISE_ALLOWANCE * variance + _MODEL_ALLOWANCE * unexplained
    smoothest = plausible.any(axis=1).argmax()
    best = trials[squares[smoothest].argmin()]
    # Tables are usually written with a row at the end of each dwell, so that place is preferred. It is trial 0.
    is_on_row = plausible[smoothest, 0] and best >= t[max(last - 1, 0)]
    return Onset(float(t[last] if is_on_row else best), int(_ONSET_POWERS[smoothest]))


def _sum_squared_residuals(distances: Array, rise: Array, term_count: int) -> Array:
    """The misfit of a least-squares power series, with a row for each leading power and a column for each trial.

    `distances` has a row for each trial, which holds how far each of the table's rows is past that onset.
    """
    exponents = _ONSET_POWERS[:, None, None, None] + np.arange(term_count)
    basis = np.linalg.qr(distances[..., None] ** exponents).Q
    fitted = (basis @ (rise @ basis)[..., None])[..., 0]
    return np.asarray(((rise - fitted) ** 2).sum(axis=2))


def _average_within_bound(values: Array, bound: float) -> float:
    """The mean, moved if need be so that it is within the bound of every value, where that is possible."""
    low = values.max() - bound
    high = values.min() + bound
    return float(np.clip(values.mean(), low, high) if low <= high else values.mean())


def _find_level_runs(t: Array, values: Array, noise: NoiseModel, extent: float) -> list[_LevelRun]:
    """The runs that may be dwells, in order. Each is grown outward from a flat stretch, while it stays in a band."""
    from scipy.ndimage import median_filter

    exact_band = _EQUAL_VALUES * np.ptp(values)
    band = max(3 * noise.sigma, noise.bound if noise.is_bounded else 0) if noise.is_random else exact_band
    filtered = median_filter(values, 5, mode="mirror") if band > exact_band else values
    flat = _mark_flat_rows(t, values, filtered, band, extent)
    candidates = []
    for start, stop in np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2):
        level = float(np.median(values[start:stop]))
        seed = start + abs(filtered[start:stop] - level).argmin()
        outside = np.concatenate([[-1], np.flatnonzero(abs(filtered - level) > band), [len(t)]])
        place = np.searchsorted(outside, seed)
        before, after = outside[place - 1 : place + 1].tolist()
        if after != seed and after - before > 2:
            candidates.append(_LevelRun(before + 1, after - 1, level))
    runs: list[_LevelRun] = []
    for run in sorted(candidates, key=len, reverse=True):
        if not _is_peak(run, t, values, noise) and not any(_adjoins(run, longer, filtered, noise) for longer in runs):
            runs.append(run)
    return sorted(runs, key=lambda run: run.first)


def _mark_flat_rows(t: Array, values: Array, filtered: Array, band: float, extent: float) -> Array:
    """Whether the values stay within the band, over the length of the shortest dwell, about each row."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    steps = np.diff(t)
    half_width = max(1, int(_MIN_DWELL * extent / np.median(steps) / 2))
    width = 2 * half_width + 1
    flat = maximum_filter1d(filtered, width) - minimum_filter1d(filtered, width) <= band
    flat[:half_width] = False
    flat[len(flat) - half_width :] = False
    # A table may list only the two ends of a dwell, which then shows as one long step between equal values.
    neighbouring_steps = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    is_long = (steps > 1.5 * neighbouring_steps) | (steps > extent / 5)
    flat[:-1] |= (np.diff(values) == 0) & is_long & (steps > _MIN_DWELL * extent)
    return np.asarray(flat)


def _is_peak(run: _LevelRun, t: Array, values: Array, noise: NoiseModel) -> bool:
    """Whether one cubic fits the run together with the slopes on both sides, as at a smooth maximum or minimum."""
    margin = max(len(run) // 2, 2)
    if noise.is_exact or run.first < margin or run.last + margin >= len(t):
        return False
    rows = slice(run.first - margin, run.last + margin + 1)
    cubic = np.polynomial.Polynomial.fit(t[rows], values[rows], 3)
    return bool(np.std(values[rows] - cubic(t[rows])) < _PEAK_RESIDUAL * noise.sigma)


def _adjoins(run: _LevelRun, longer: _LevelRun, values: Array, noise: NoiseModel) -> bool:
    """Whether a run overlaps a longer one, or is only a rounding step on the slow rise that leads away from it."""
    between = values[min(run.last, longer.last) : max(run.first, longer.first) + 1]
    return len(between) < 2 or bool(np.ptp(between) < _SAME_LEVEL * noise.max_error)
