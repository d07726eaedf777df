"""Piecewise Chebyshev interpolation of a slow function, on panels that are divided until they follow its slope."""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Function, Jet

_COUNT = 7
_INSET = 1e-7  # keeps a panel's end nodes off the breaks, where a derivative may jump
_NODES = np.clip((1 - np.cos(np.linspace(0, np.pi, _COUNT))) / 2, _INSET, 1 - _INSET)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_TO_TAIL = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, _COUNT - 1))[-2:]
_TOLERANCE = 1e-8  # on the last two Chebyshev terms of the slope, as a fraction of its usual size
_MIN_PANEL = 1e-8  # as a fraction of the range: a singularity is not chased further than this
_MAX_PANELS = 20_000


def chebyshev_approximation(function: Function, breaks: ArrayLike) -> Function:
    """A real or complex function and its slope to about ten digits, and higher derivatives to fewer.

    It is cheap to evaluate however deeply the original is nested, and holds from the first break to the last.
    """
    starts, widths, values, slopes = _panels(function, np.asarray(breaks, float))
    powers = _TO_POWERS @ slopes.T * widths / np.arange(1, _COUNT + 1)[:, None]
    series = [np.vstack([values - powers[0] * _NODES[0], powers])]

    def evaluate(t: Array, order: int) -> Jet:
        while len(series) <= min(order, _COUNT):
            last = series[-1]
            series.append(last[1:] * (np.arange(1, len(last)) / len(series))[:, None] / widths)
        panel = np.searchsorted(starts[1:], t, "right")
        x = ((t - starts[panel]) / widths[panel]).astype(slopes.dtype)
        return Jet([_horner(series[k], panel, x) if k <= _COUNT else 0.0 for k in range(order + 1)])

    return evaluate


def _horner(powers: Array, panel: Array, x: Array) -> Array:
    value: Array = powers[-1].take(panel)
    for row in powers[-2::-1]:
        value *= x
        value += row.take(panel)
    return value


def _panels(function: Function, breaks: Array) -> tuple[Array, ...]:
    """In order: the panels' starts, their widths, the values at their first nodes and the slopes at all."""
    whole = breaks[-1] - breaks[0]
    starts, widths = _divided(breaks[:-1], np.diff(breaks), max(1, 96 // (len(breaks) - 1)))
    panels = []
    tolerance = None
    while len(starts):
        jet = function(starts[:, None] + widths[:, None] * _NODES, 1)
        slopes = jet.d(1)
        if tolerance is None:
            tolerance = _TOLERANCE * (abs(slopes).mean() + abs(jet.value).mean() / whole)
        unconverged = (abs(slopes @ _TO_TAIL.T).sum(axis=1) > tolerance) & (widths > _MIN_PANEL * whole)
        unconverged &= unconverged.sum() < _MAX_PANELS / 4
        panels.append((starts[~unconverged], widths[~unconverged], jet.value[~unconverged, 0], slopes[~unconverged]))
        starts, widths = _divided(starts[unconverged], widths[unconverged], 4)
    columns = [np.concatenate(column) for column in zip(*panels, strict=True)]
    rank = np.argsort(columns[0])
    return tuple(column[rank] for column in columns)


def _divided(starts: Array, widths: Array, parts: int) -> tuple[Array, Array]:
    return (starts[:, None] + widths[:, None] * np.arange(parts) / parts).ravel(), np.repeat(widths / parts, parts)
