"""Holds a roller or a cutter against points of the exported walls. It knows nothing of their envelope."""

from collections.abc import Callable

import numpy as np

from mechcad.geometry.jet import Array


def nearest_approach(points: Array, axis: Callable[[Array], Array], sense: int, reach: float) -> Array:
    """For rows of x, y and z on the barrel: how near each comes, as the barrel turns, to a line that lies along x.

    `axis` gives the line's y + iz for each input. Only inputs that bring a point within `reach` sideways are tried.
    """
    around, heights = points[:, :1] + 1j * points[:, 1:2], points[:, 2:]
    inputs, half = -sense * np.angle(around), np.arcsin(np.minimum(reach / abs(around), 1))
    for count in (33, 9, 9, 9, 9):
        trials = inputs + half * np.linspace(-1, 1, count)
        distances = abs((around * np.exp(1j * sense * trials)).imag + 1j * heights - axis(trials))
        inputs, half = np.take_along_axis(trials, distances.argmin(axis=1)[:, None], 1), 2 * half / (count - 1)
    return np.asarray(distances.min(axis=1))
