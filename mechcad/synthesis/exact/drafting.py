"""What laying out a lever's mechanism needs. It is surveyed over its swing, and drawn in the middle of it."""

from collections.abc import Callable

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array

DRAWN = 100
"""The place in a survey of the pose that is drawn."""


def survey(piece: Curve) -> Array:
    """Parameters from one end of the piece to the other."""
    return np.linspace(piece.start, piece.end, 2 * DRAWN + 1)


def swing(lever: Array) -> tuple[float, float]:
    """A lever's first and last angle from the pose that is drawn, given its directions over a survey."""
    angles = np.unwrap(np.angle(lever))
    return float(angles[0] - angles[DRAWN]), float(angles[-1] - angles[DRAWN])


def along(start: complex, way: complex) -> Callable[[float], complex]:
    """The points of a line, by their distance from its start."""
    return lambda distance: start + distance * way / abs(way)
