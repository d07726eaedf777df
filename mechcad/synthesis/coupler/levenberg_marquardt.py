"""Levenberg-Marquardt on many starting points at once, which costs little more than one."""

from collections.abc import Callable, Sequence

import numpy as np

from mechcad.geometry.jet import Array

_NUDGE = 1e-6
_DAMPINGS = np.array([0.1, 1, 10, 300])  # tried together, as multiples of the one that last did best


def descend(residuals: Callable[[Array], Array], rows: Array, free: Sequence[int], steps: int) -> Array:
    """Lowers each row's sum of squared residuals by changing its `free` columns.

    `residuals` takes arrays of shape (trials, rows, columns), and gives (trials, rows, residuals).
    """
    axes, every = np.eye(rows.shape[1])[list(free)], np.arange(len(rows))
    nudges = np.vstack([0 * axes[0], _NUDGE * axes])[:, None]
    damping = np.full(len(rows), 1e-3)
    for _ in range(steps):
        values = np.nan_to_num(residuals(rows + nudges), nan=1e3, posinf=1e3, neginf=-1e3)
        slopes = np.moveaxis(values[1:] - values[0], 0, 1) / _NUDGE
        normal, downhill = slopes @ slopes.swapaxes(1, 2), -slopes @ values[0][..., None]
        dampings = _DAMPINGS[:, None] * damping + 1e-13 * np.trace(normal, axis1=1, axis2=2)
        moves = np.linalg.solve(normal + dampings[..., None, None] * np.eye(len(axes)), downhill)[..., 0]
        trials = rows + np.clip(moves, -0.5, 0.5) @ axes
        before, costs = (values[0] ** 2).sum(axis=-1), np.nan_to_num((residuals(trials) ** 2).sum(axis=-1), nan=np.inf)
        best = costs.argmin(axis=0)
        better = costs[best, every] < before
        rows = np.where(better[:, None], trials[best, every], rows)
        damping = np.clip(np.where(better, dampings[best, every], 1000 * damping), 1e-14, 1e6)
        if ((damping > 1e3) | (better & (costs[best, every] > 0.9999 * before))).all():
            break
    return rows
