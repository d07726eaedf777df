"""How far a table's rows can be trusted, status_of from the rows themselves."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mechcad.geometry.jet import Array

_ROWS_TO_SEE_ROUNDING = 12
_ROWS_TO_SEE_NOISE = 30
_MOST = 0.02  # of the range: a larger scatter is the shape of a coarse table, and no error
_ROUNDING = 12**-0.5  # the standard deviation of rounding, in steps


@dataclass(frozen=True)
class Scatter:
    """`sigma` is the rows' standard deviation about the truth, and 0 if they are exact.

    `step` is what they were rounded to, if that is all their error. `bound` is how far a fit may pass from a row.
    """

    sigma: float = 0.0
    step: float = 0.0
    bound: float = np.inf

    @classmethod
    def of(cls, t: Array, values: Array, step: float) -> Scatter:
        """For real or complex values whose digits end at `step`.

        A difference of high order cancels a smooth signal and leaves the noise. What is left is noise only if it
        no longer falls as the order rises; otherwise the table is merely coarse, and its rows are taken as exact.
        """
        high, size = _differences(t, values, 8), np.ptp(values.real) + np.ptp(values.imag)
        if len(high) < _ROWS_TO_SEE_ROUNDING:
            return cls()
        sigma = _spread(high)
        noisy = len(high) >= _ROWS_TO_SEE_NOISE and sigma > 0.7 * _spread(_differences(t, values, 5))
        if noisy and max(1.4 * _ROUNDING * step, 1e-10 * size) < sigma < _MOST * size:
            return cls(sigma)
        if 1e-9 * size < step < (3 * _MOST if noisy else _MOST) * size and sigma > step / 10:
            return cls(_ROUNDING * step, step, step)
        return cls()

    def stated(self, error: float | None) -> Scatter:
        """With the bound that the user gave, if any."""
        if error is None:
            return self
        sigma = float(np.clip(self.sigma, error / 4, error / 1.6))
        return replace(self, sigma=sigma, step=self.step if error < 2 * self.step else 0.0, bound=error)

    @property
    def is_tight(self) -> bool:
        """Whether noise alone can put a row out of bounds, so that to chase the bound would be to follow noise."""
        return self.sigma > 0.3 * self.bound

    @property
    def error(self) -> float:
        """The size of an error that hardly any row exceeds."""
        return self.bound if np.isfinite(self.bound) else 4 * self.sigma


def last_digit(values: Array) -> float:
    """The step that the values are rounded to, whether by decimal places or by significant digits; 0 for none."""
    sizes = np.unique(abs(values[values != 0]))
    if not len(sizes) or sizes[-1] < 1e-12:
        return 0.0

    def places(numbers: Array) -> int | None:
        scaled = (numbers * 10.0**count for count in range(11))
        return next((k for k, each in enumerate(scaled) if abs(each - each.round()).max() < 1e-4), None)

    top, step = 10 ** np.ceil(np.log10(sizes[-1])), 0.0
    if (count := places(sizes / top)) is not None:
        step = np.gcd.reduce((sizes / top * 10.0**count).round().astype(np.int64)) * top / 10.0**count
    decades = 10 ** np.floor(np.log10(sizes.clip(1e-300)) + 1e-12)
    if (count := places(sizes / decades)) is not None:
        step = max(step, decades[3 * len(sizes) // 4] / 10.0**count)
    return float(step)


def strays(t: Array, values: Array, least: float) -> Array:
    """The rows that stand alone, more than `least` off the curve that their neighbours agree on."""
    if len(t) < 20:
        return np.zeros(0, int)
    around, heights = sliding_window_view(t, 9), sliding_window_view(values, 9)
    jolt = abs((_weights(around[:, 2:7]) * heights[:, 2:7]).sum(axis=1))
    rows = np.flatnonzero((jolt > least / 2) & (jolt >= np.roll(jolt, 1)) & (jolt > np.roll(jolt, -1)))
    offsets = np.delete(around[rows] - around[rows, 4:5], 4, axis=1)
    others = np.delete(heights[rows], 4, axis=1)[..., None]
    powers = (offsets / abs(offsets).max(axis=1, keepdims=True, initial=0))[..., None] ** np.arange(4)
    cubic = np.linalg.pinv(powers) @ others
    miss, disagreement = (
        abs(heights[rows, 4] - cubic[:, 0, 0]),
        abs(powers @ cubic - others).max(axis=(1, 2), initial=0),
    )
    return np.asarray(rows[(miss > least) & (miss > 4 * disagreement)] + 4)


def _weights(places: Array) -> Array:
    """For each row of places, the divided difference that keeps the size of white noise."""
    places = (places - places[:, :1]) / (places[:, -1:] - places[:, :1])
    weights = np.ones(places.shape)
    for shift in range(1, places.shape[1]):
        weights /= places - np.roll(places, shift, axis=1)
    return np.asarray(weights / np.linalg.norm(weights, axis=1, keepdims=True))


def _differences(t: Array, values: Array, order: int) -> Array:
    """Where the values move at all: a gauge that rests on one digit shows nothing of its noise."""
    if len(t) <= order:
        return np.zeros(0)
    heights = sliding_window_view(values, order + 1)
    found = (_weights(sliding_window_view(t, order + 1)) * (heights - heights[:, :1])).sum(axis=1)
    if np.iscomplexobj(values):
        found = (found * np.exp(-1j * np.angle(heights[:, -1] - heights[:, 0]))).imag  # across the curve
    return np.asarray(abs(found)[(heights != heights[:, :1]).any(axis=1)])


def _spread(sizes: Array) -> float:
    """A standard deviation that ignores the few large values which kinks and slips cause."""
    rough = np.median(sizes) / 0.6745
    return float(np.sqrt(np.mean(sizes[sizes <= 3.5 * rough] ** 2)))
