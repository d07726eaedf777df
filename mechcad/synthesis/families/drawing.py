"""What the drawings of families share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.synthesis.window import Window

if TYPE_CHECKING:
    pass


def spread_along(contours: tuple[Contour, ...]) -> Array:
    """Points at even distances."""
    step = sum(contour.length for contour in contours) / 2000
    return np.concatenate([each.curve()(np.arange(0, each.length, step)) for each in contours])


def dots(points: Array, frame: Window) -> tuple[Contour, ...]:
    return tuple(Contour.circle(frame.size / 250, point) for point in points)


def evenly(span: tuple[float, float], count: int, *, closed: bool) -> Array:
    return np.linspace(*span, count, endpoint=not closed)
