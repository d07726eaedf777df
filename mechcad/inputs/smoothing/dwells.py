"""Finds where a table stands still, and how it leaves each such place.

Rows that agree within their error only bracket a dwell: a smooth rise stays inside that error for several degrees, and
so does the top of a hill. The true end is found by following the rise back to where it began.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.smoothing.noise import Scatter

_SHORTEST = 0.015  # of the table's range
_ROWS = 7  # of a rise, at least, to tell how it begins


@dataclass(frozen=True)
class Onset:
    """A rise begins `at` a parameter, as this `power` of the distance: 1 jumps in velocity, 2 in acceleration."""

    at: float
    power: int = 3


@dataclass(frozen=True)
class Dwell:
    start: Onset
    end: Onset
    level: float


@dataclass(frozen=True)
class _LevelRun:
    """Rows, both included, that agree."""

    first: int
    last: int
    level: float

    def __len__(self) -> int:
        return self.last - self.first + 1


def find_dwells(t: Array, values: Array, scatter: Scatter, extent: float) -> list[Dwell]:
    """In order. `extent` is the range of the table itself, of which `t` may hold several laps."""
    dwells: list[Dwell] = []
    for run in _runs(t, values, scatter, extent):
        middle = (run.first + run.last) // 2
        start = onset(-t[::-1], values[::-1] - run.level, len(t) - 1 - run.first, len(t) - 1 - middle, scatter)
        end = onset(t, values - run.level, run.last, middle, scatter)
        start = Onset(-start.at, start.power)
        if end.at - start.at > (t[run.last] - t[run.first]) / 2.5 and (not dwells or start.at > dwells[-1].end.at):
            inside = values[(t >= start.at) & (t <= end.at)]
            steady = scatter.step or not scatter.sigma or not np.ptp(inside)
            dwells.append(Dwell(start, end, run.level if steady else _level(inside, scatter.bound)))
    return dwells


def onset(t: Array, rise: Array, last: int, earliest: int, scatter: Scatter) -> Onset:
    """How `rise` leaves zero, where row `last` is the last that is near it and `earliest` is surely at rest."""
    clear = np.flatnonzero(abs(rise[last:]) > min(25 * scatter.error, np.ptp(rise) / 4))
    stop = last + max(_ROWS, clear[0] if len(clear) else 0)
    if stop >= len(t):
        return Onset(float(t[last]))
    first = max(earliest, 2 * last - stop) if scatter.sigma else last
    rows = slice(first, stop + 1, (stop - first) // 200 + 1)
    latest = t[last] if earliest == last else t[last] + 0.8 * (t[last + 1] - t[last])
    trials = np.append(t[last], np.linspace(t[first], latest, 60))
    gone = np.clip((t[rows] - trials[:, None]) / (t[stop] - t[first]), 0, None)
    terms = 2 + int((abs(rise[stop]) >= scatter.error * np.array([100, 10_000])).sum())
    powers = np.array([3, 2, 1])
    basis = np.linalg.qr(gone[..., None] ** (powers[:, None, None, None] + np.arange(terms))).Q
    misfit = ((rise[rows] - (basis @ (rise[rows] @ basis)[..., None])[..., 0]) ** 2).sum(axis=2)
    # The gentlest start that the rows do not rule out, by their noise or by how badly even the best model fits.
    unexplained = max(misfit.min() - 2 * gone.shape[1] * scatter.sigma**2, 1e-20 * np.ptp(rise) ** 2)
    plausible = misfit <= misfit.min() + 12 * scatter.sigma**2 + 20 * unexplained
    kind = plausible.any(axis=1).argmax()
    best = trials[misfit[kind].argmin()]
    on_the_row = plausible[kind, 0] and best >= t[max(last - 1, 0)]
    return Onset(float(t[last] if on_the_row else best), int(powers[kind]))


def _level(values: Array, bound: float) -> float:
    low, high = values.max() - bound, values.min() + bound
    return float(np.clip(values.mean(), low, high) if low <= high else values.mean())


def _runs(t: Array, values: Array, scatter: Scatter, extent: float) -> list[_LevelRun]:
    from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

    band = (
        1e-12 * np.ptp(values)
        if scatter.step or not scatter.sigma
        else max(3 * scatter.sigma, scatter.bound if np.isfinite(scatter.bound) else 0)
    )
    calm = median_filter(values, 5, mode="mirror") if band > 1e-12 * np.ptp(values) else values
    steps = np.diff(t)
    reach = max(1, int(_SHORTEST * extent / np.median(steps) / 2))
    flat = maximum_filter1d(calm, 2 * reach + 1) - minimum_filter1d(calm, 2 * reach + 1) <= band
    flat[:reach] = flat[len(flat) - reach :] = False
    # A table may list only the two ends of a dwell.
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    flat[:-1] |= (np.diff(values) == 0) & ((steps > 1.5 * beside) | (steps > extent / 5)) & (steps > _SHORTEST * extent)
    found = []
    for low, high in np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2):
        level = float(np.median(values[low:high]))
        seed = low + abs(calm[low:high] - level).argmin()
        off = np.concatenate([[-1], np.flatnonzero(abs(calm - level) > band), [len(t)]])
        place = np.searchsorted(off, seed)
        if off[place] != seed and off[place] - off[place - 1] > 2:
            found.append(_LevelRun(int(off[place - 1] + 1), int(off[place] - 1), level))
    found.sort(key=len, reverse=True)
    kept: list[_LevelRun] = []
    for run in found:
        if not _is_hilltop(run, t, values, scatter) and not any(_fringes(run, other, calm, scatter) for other in kept):
            kept.append(run)
    return sorted(kept, key=lambda run: run.first)


def _is_hilltop(run: _LevelRun, t: Array, values: Array, scatter: Scatter) -> bool:
    """Whether one cubic explains the run together with the slopes on both sides of it."""
    reach = max(len(run) // 2, 2)
    if not scatter.sigma or run.first < reach or run.last + reach >= len(t):
        return False
    rows = slice(run.first - reach, run.last + reach + 1)
    cubic = np.polynomial.Polynomial.fit(t[rows], values[rows], 3)
    return bool(np.std(values[rows] - cubic(t[rows])) < 1.3 * scatter.sigma)


def _fringes(run: _LevelRun, longer: _LevelRun, values: Array, scatter: Scatter) -> bool:
    """Whether a run is only a tread of the slow slope that leads from a longer one."""
    between = values[min(run.last, longer.last) : max(run.first, longer.first) + 1]
    return len(between) < 2 or bool(np.ptp(between) < 4 * scatter.error)
