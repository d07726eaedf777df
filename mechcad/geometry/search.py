"""Roots and extremes of piecewise smooth functions, refined to rounding error from a first set of samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Function

INSIDE = 1e-10
"""How far inside a span, as a fraction of it, its one-sided limits are taken."""

SAMPLE_COUNT = 1024
"""How many samples a search starts from, by default."""

_SAME_BREAK = 1e-9  # as a fraction of the whole range: breaks that are nearer than this differ only by rounding
_ROOT_TOLERANCE = 1e-11  # as a fraction of the bracket; a Newton step this small leaves only rounding error
_PEAKS = 6  # how many of the highest sampled peaks are refined, since the highest sample may be on a lower one


@dataclass(frozen=True)
class Extreme:
    """A maximum or a minimum, and the parameter at which it occurs."""

    value: float
    at: float

    def __neg__(self) -> "Extreme":
        return Extreme(-self.value, self.at)


def sample_parameters(breaks: ArrayLike, count: int = SAMPLE_COUNT) -> Array:
    """About `count` rising parameters, with several in every span and one just each side of a break."""
    return _samples(np.asarray(breaks, float), count)[0]


def _samples(breaks: Array, count: int) -> tuple[Array, Array]:
    """The parameters of `sample_parameters`, and the span that each is in."""
    widths = np.diff(breaks)
    min_steps = int(np.clip(count // (2 * len(widths)), 4, 64))
    steps = np.maximum(np.ceil(count * widths / widths.sum()).astype(int), min_steps)
    span, step = expand_counts(steps + 1)
    margin = np.minimum(np.maximum(INSIDE, 16 * np.spacing(abs(breaks).max()) / widths), 0.25)[span]
    return breaks[span] + widths[span] * np.clip(step / steps[span], margin, 1 - margin), span


def expand_counts(counts: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end: each item's run, and its place within that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def merge_breaks(*breaks: ArrayLike) -> Array:
    """Several lists of breaks as one, without those that differ only by rounding."""
    every = np.sort(np.concatenate([np.ravel(each) for each in breaks]).astype(float))
    kept = every[np.append(True, np.diff(every) > _SAME_BREAK * (every[-1] - every[0]))]
    kept[-1] = every[-1]
    return np.asarray(kept)


def maxima(quantities: Callable[[Array], ArrayLike], breaks: ArrayLike, count: int = SAMPLE_COUNT) -> list[Extreme]:
    """The greatest value of each of several quantities, given as rows. NaN counts as no value."""

    def measure(parameters: Array) -> Array:
        values = np.asarray(quantities(parameters), float)
        return np.where(np.isnan(values), -np.inf, values)

    t, span = _samples(np.asarray(breaks, float), count)
    values = measure(t)
    index = np.arange(len(t))
    same_span = span[1:] == span[:-1]
    before = index - np.append(False, same_span)
    after = index + np.append(same_span, False)
    peaks = np.where((values >= values[:, before]) & (values >= values[:, after]), values, -np.inf)
    best = np.argsort(-peaks, axis=1, kind="stable")[:, :_PEAKS]
    rows = np.arange(len(values))

    def own_values(trial: Array) -> Array:
        """Every quantity is evaluated at every trial, and each keeps the values in its own brackets."""
        return np.asarray(measure(trial.ravel()).reshape(len(rows), *trial.shape)[rows, rows])

    found, at = zoom_maxima(own_values, t[before[best]], t[after[best]])
    return [Extreme(float(found[row, k]), float(at[row, k])) for row, k in enumerate(found.argmax(axis=1))]


def zoom_maxima(
    measure: Callable[[Array], Array], low: Array, high: Array, rounds: int = 4, steps: int = 32
) -> tuple[Array, Array]:
    """The greatest value in each of many brackets, and its parameter, by iterated grid search.

    Each round divides a bracket into `steps`, and keeps the two beside the best. It needs no derivative, so it
    also finds a peak at a corner. `measure` takes the brackets' shape with one more axis, and gives the same.
    """
    fractions = np.linspace(0, 1, steps + 1)
    for _ in range(rounds):
        width = high - low
        trial = low[..., None] + width[..., None] * fractions
        values = measure(trial)
        best = values.argmax(axis=-1)
        high = low + width * fractions[np.minimum(best + 1, steps)]
        low = low + width * fractions[np.maximum(best - 1, 0)]
    return values.max(axis=-1), np.take_along_axis(trial, best[..., None], axis=-1)[..., 0]


def refine_boundaries(
    holds: Callable[[Array], Array], inside: Array, outside: Array, rounds: int = 8, steps: int = 16
) -> tuple[Array, Array]:
    """Narrows many brackets round the place where a condition first fails, by bisection into `steps` at a time.

    The condition holds at each of `inside`, and fails at the matching one of `outside`. `holds` takes a row of
    parameters for each bracket. The result is the same two ends, closer together.
    """
    rows = np.arange(len(inside))
    fractions = np.linspace(0, 1, steps + 1)
    for _ in range(rounds if len(rows) else 0):
        trial = inside[:, None] + (outside - inside)[:, None] * fractions
        last_held = np.cumprod(holds(trial[:, 1:-1]), axis=1).sum(axis=1)
        inside = trial[rows, last_held]
        outside = trial[rows, last_held + 1]
    return inside, outside


def maximum(quantity: Callable[[Array], Array], breaks: ArrayLike, count: int = SAMPLE_COUNT) -> Extreme:
    return maxima(lambda t: [quantity(t)], breaks, count)[0]


def minimum(quantity: Callable[[Array], Array], breaks: ArrayLike, count: int = SAMPLE_COUNT) -> Extreme:
    return -maximum(lambda t: -quantity(t), breaks, count)


def minimum_and_maximum(
    quantity: Callable[[Array], Array], breaks: ArrayLike, count: int = SAMPLE_COUNT
) -> tuple[Extreme, Extreme]:
    """Both extremes, from one search."""
    negated_minimum, greatest = maxima(lambda t: quantity(t) * [[-1], [1]], breaks, count)
    return -negated_minimum, greatest


def bracketed_newton(function: Function, below: Array, above: Array, guess: Array | None = None) -> Array:
    """Many roots at once, by Newton's method, safeguarded by bisection inside brackets.

    The function is at most zero at each of `below` and at least zero at the matching one of `above`;
    either may be the larger parameter. It is always called with arrays of that same shape.
    """
    t = (below + above) / 2 if guess is None else guess
    tolerance = _ROOT_TOLERANCE * abs(above - below) + 64 * np.spacing(np.maximum(abs(below), abs(above)))
    done = np.zeros(np.shape(t), bool)
    with np.errstate(all="ignore"):
        for _ in range(80):
            jet = function(t, 1)
            below = np.where(jet.value <= 0, t, below)
            above = np.where(jet.value >= 0, t, above)
            newton = t - jet.value / jet.d(1)
            trusted = ((newton - below) * (newton - above) < 0) | (abs(newton - t) <= tolerance)
            moved = np.where(done, t, np.where(trusted, newton, (below + above) / 2))
            done |= ~(abs(moved - t) > tolerance)
            t = moved
            if done.all():
                break
    return t


def roots(function: Function, breaks: ArrayLike, count: int = SAMPLE_COUNT) -> Array:
    """Every parameter at which a real function changes sign inside a span."""
    t, span = _samples(np.asarray(breaks, float), count)
    values = function(t, 0).value
    positive = values > 0
    finite = np.isfinite(values)
    k = np.flatnonzero((positive[1:] != positive[:-1]) & (span[1:] == span[:-1]) & finite[1:] & finite[:-1])
    if not len(k):
        return np.zeros(0)
    return bracketed_newton(function, t[k + positive[k]], t[k + ~positive[k]])


def level_crossings(function: Function, levels: ArrayLike, samples: Array, values: Array | None = None) -> Array:
    """The parameters at which a continuous real function passes any of these levels, between rising `samples`.

    Pass its `values` at the samples if they are known already.
    """
    marks = np.ravel(levels)
    above = (function(samples, 0).value if values is None else values) > marks[:, None]
    level, k = np.nonzero(above[:, 1:] != above[:, :-1])
    if not len(k):
        return np.zeros(0)
    below = samples[k + above[level, k]]
    beyond = samples[k + ~above[level, k]]
    return bracketed_newton(lambda t, order: function(t, order) - marks[level], below, beyond)
