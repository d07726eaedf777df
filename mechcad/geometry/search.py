"""Roots and extremes of piecewise smooth functions, refined to rounding error from a survey."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Function

INSIDE = 1e-10
"""How far inside a span, as a share of it, its one-sided limits are taken."""

SURVEY = 1024
_ZOOM = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Extreme:
    value: float
    at: float

    def __neg__(self) -> "Extreme":
        return Extreme(-self.value, self.at)


def grid(breaks: ArrayLike, count: int = SURVEY) -> Array:
    """About `count` rising parameters, with several in every span and one just each side of a break."""
    return _survey(np.asarray(breaks, float), count)[0]


def _survey(breaks: Array, count: int) -> tuple[Array, Array]:
    widths = np.diff(breaks)
    least = int(np.clip(count // (2 * len(widths)), 4, 64))
    steps = np.maximum(np.ceil(count * widths / widths.sum()).astype(int), least)
    span, step = runs(steps + 1)
    margin = np.minimum(np.maximum(INSIDE, 16 * np.spacing(abs(breaks).max()) / widths), 0.25)[span]
    return breaks[span] + widths[span] * np.clip(step / steps[span], margin, 1 - margin), span


def runs(counts: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end: each item's run, and its place within that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def merged(*breaks: ArrayLike) -> Array:
    """Several lists of breaks as one, without those that differ only by rounding."""
    every = np.sort(np.concatenate([np.ravel(each) for each in breaks]).astype(float))
    kept = every[np.append(True, np.diff(every) > 1e-9 * (every[-1] - every[0]))]
    kept[-1] = every[-1]
    return np.asarray(kept)


def maxima(quantities: Callable[[Array], ArrayLike], breaks: ArrayLike, count: int = SURVEY) -> list[Extreme]:
    """The greatest value of each of several quantities, given as rows. NaN counts as no value."""

    def measure(parameters: Array) -> Array:
        values = np.asarray(quantities(parameters), float)
        return np.where(np.isnan(values), -np.inf, values)

    t, span = _survey(np.asarray(breaks, float), count)
    values = measure(t)
    index, joined = np.arange(len(t)), span[1:] == span[:-1]
    before, after = index - np.append(False, joined), index + np.append(joined, False)
    peaks = np.where((values >= values[:, before]) & (values >= values[:, after]), values, -np.inf)
    best = np.argsort(-peaks, axis=1, kind="stable")[:, :6]
    low, high = t[before[best]], t[after[best]]
    rows = np.arange(len(values))
    for _ in range(4):
        trial = low[..., None] + (high - low)[..., None] * _ZOOM
        found = measure(trial.ravel()).reshape(len(rows), *trial.shape)[rows, rows]
        top = found.argmax(axis=2)
        low, high = (low + (high - low) * _ZOOM[np.clip(top + side, 0, len(_ZOOM) - 1)] for side in (-1, 1))
    trial, found = trial.reshape(len(rows), -1), found.reshape(len(rows), -1)
    return [Extreme(float(found[row, k]), float(trial[row, k])) for row, k in enumerate(found.argmax(axis=1))]


def maximum(quantity: Callable[[Array], Array], breaks: ArrayLike, count: int = SURVEY) -> Extreme:
    return maxima(lambda t: [quantity(t)], breaks, count)[0]


def minimum(quantity: Callable[[Array], Array], breaks: ArrayLike, count: int = SURVEY) -> Extreme:
    return -maximum(lambda t: -quantity(t), breaks, count)


def bracketed_newton(function: Function, below: Array, above: Array, guess: Array | None = None) -> Array:
    """Many roots at once, by Newton's method kept inside brackets.

    The function is at most zero at each of `below` and at least zero at the matching one of `above`;
    either may be the larger parameter. It is always called with arrays of that same shape.
    """
    t = (below + above) / 2 if guess is None else guess
    enough = 1e-11 * abs(above - below) + 64 * np.spacing(np.maximum(abs(below), abs(above)))
    done = np.zeros(np.shape(t), bool)
    with np.errstate(all="ignore"):
        for _ in range(80):
            jet = function(t, 1)
            below, above = np.where(jet.value <= 0, t, below), np.where(jet.value >= 0, t, above)
            newton = t - jet.value / jet.d(1)
            trusted = ((newton - below) * (newton - above) < 0) | (abs(newton - t) <= enough)
            moved = np.where(done, t, np.where(trusted, newton, (below + above) / 2))
            done |= ~(abs(moved - t) > enough)
            t = moved
            if done.all():
                break
    return t


def roots(function: Function, breaks: ArrayLike, count: int = SURVEY) -> Array:
    """Every parameter at which a real function changes sign inside a span."""
    t, span = _survey(np.asarray(breaks, float), count)
    values = function(t, 0).value
    positive, finite = values > 0, np.isfinite(values)
    k = np.flatnonzero((positive[1:] != positive[:-1]) & (span[1:] == span[:-1]) & finite[1:] & finite[:-1])
    if not len(k):
        return np.zeros(0)
    return bracketed_newton(function, t[k + positive[k]], t[k + ~positive[k]])
