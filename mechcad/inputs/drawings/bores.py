"""Recognises a shaft's bore in a drawing, and finds its centre. The bore may be round, D-shaped or keyed."""

import numpy as np

from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.inputs.drawings.chains import EntityChain
from mechcad.inputs.drawings.edges import Edges

# Residuals are differences of squared radii, as fractions of the mean squared radius.
_MAX_RESIDUAL = 0.005  # this accepts a circle that is drawn as four Bézier curves with rounded coordinates
_INLIER_RESIDUAL = 1e-3  # a point this near to the circle is never trimmed

_TRIM_ROUNDS = 12
_KEPT_FRACTION = 0.7  # of the points: a keyway or a flat has fewer than the rest


def is_bore(chain: EntityChain) -> bool:
    """Whether a chain is closed, and all its curved edges lie on one circle."""
    points = chain.edges.samples[~chain.edges.is_straight].ravel()
    if not chain.closed or not len(points):
        return False
    offsets = points - points.mean()
    _, residuals = _fit_circle(offsets, np.ones(len(offsets), bool))
    return bool(residuals.max() < _MAX_RESIDUAL * np.mean(abs(offsets) ** 2))


def find_bore_center(edges: Edges) -> complex:
    """The centre of the circle that most of a hole follows, by least trimmed squares. A keyway does not move it."""
    points = edges.start if edges.is_straight.all() else edges.samples[~edges.is_straight, :-1].ravel()
    mean = points.mean()
    offsets = points - mean
    inlier_residual = _INLIER_RESIDUAL * np.mean(abs(offsets) ** 2)
    kept = np.ones(len(points), bool)
    for _ in range(_TRIM_ROUNDS):
        center, residuals = _fit_circle(offsets, kept)
        kept = residuals <= max(np.quantile(residuals, _KEPT_FRACTION), inlier_residual)
    return complex(mean + center)


def _fit_circle(points: Array, kept: Array) -> tuple[complex, Array]:
    """The centre of the circle through the `kept` points by Kåsa's algebraic fit, and the residual of every point."""
    matrix = np.column_stack([2 * xy(points), np.ones(len(points))])
    squares = abs(points) ** 2
    solution = np.linalg.lstsq(matrix[kept], squares[kept])[0]
    return complex(*solution[:2]), abs(matrix @ solution - squares)
