"""Straight segments in space: their distances, and enough of them to stand for a curve."""

from collections.abc import Callable

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array

_MOST_CHORDS = 500_000


def segment_distance(start: Array, end: Array, other_start: Array, other_end: Array) -> Array:
    """The least distance between two segments, either of which may be a point. x, y and z are the FIRST axis."""

    def dot(a: Array, b: Array) -> Array:
        return np.asarray(np.einsum("i...,i...->...", a, b))

    u, v, w = end - start, other_end - other_start, start - other_start
    uu, vv, uv, uw, vw = dot(u, u) + 1e-30, dot(v, v) + 1e-30, dot(u, v), dot(u, w), dot(v, w)
    # The lines' nearest points, kept on the first segment, then on the second, and on the first again.
    s = np.clip((uv * vw - uw * vv) / np.maximum(uu * vv - uv * uv, 1e-30), 0, 1)
    t = np.clip((uv * s + vw) / vv, 0, 1)
    s = np.clip((uv * t - uw) / uu, 0, 1)
    between = w + u * s - v * t
    return np.sqrt(dot(between, between))


def refined(errors: Callable[[Array], Array], parameters: Array, tolerance: float) -> Array:
    """Halves the steps between parameters until the error of each, which `errors` gives, is within the tolerance."""
    for _ in range(40):
        found = errors(parameters)
        if np.isnan(found).any() or len(parameters) > _MOST_CHORDS:
            break
        if not (coarse := found > tolerance).any():
            return parameters
        parameters = np.insert(parameters, 1 + np.flatnonzero(coarse), (parameters[1:] + parameters[:-1])[coarse] / 2)
    raise GeometryError("a curve in space cannot be held to the tolerance; a larger tolerance would do")


def within_steps(parameters: Array) -> Array:
    """Three parameters inside each step, at which to test it."""
    return np.asarray(parameters[:-1, None] + np.diff(parameters)[:, None] * [0.25, 0.5, 0.75])


def chord_parameters(curve: Callable[[Array], Array], parameters: Array, tolerance: float) -> Array:
    """These parameters and more, so that the chords between them are within the tolerance of a smooth curve."""

    def errors(t: Array) -> Array:
        corners, inner = curve(t).T[..., None], curve(within_steps(t).ravel()).T.reshape(3, -1, 3)
        return np.asarray(segment_distance(inner, inner, corners[:, :-1], corners[:, 1:]).max(axis=1))

    return refined(errors, parameters, 0.9 * tolerance)
