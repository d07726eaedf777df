"""Straight segments in space: the distance between two, and enough chords to stand for a curve."""

from collections.abc import Callable

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array

_TINY = 1e-30  # keeps a divisor above zero, in single precision too, for a segment that is a point or is parallel
_MAX_CHORDS = 500_000
_MAX_BISECTIONS = 40  # a step that is halved this often is near the rounding error of its parameters
_TEST_FRACTIONS = [0.25, 0.5, 0.75]
_CHORD_MARGIN = 0.9  # of the tolerance, since a chord's greatest error may lie between the points that are tested


def segment_distance(start: Array, end: Array, other_start: Array, other_end: Array) -> Array:
    """The least distance between two segments, either of which may be a point. x, y and z are the first axis."""

    def dot(a: Array, b: Array) -> Array:
        return np.asarray(np.einsum("i...,i...->...", a, b))

    u = end - start
    v = other_end - other_start
    w = start - other_start
    uu = dot(u, u) + _TINY
    vv = dot(v, v) + _TINY
    uv = dot(u, v)
    uw = dot(u, w)
    vw = dot(v, w)
    # Lumelsky's method. The closest points of the two lines are at the fractions s and t along the segments. Clamp s,
    # find the nearest t to that and clamp it, and then do the same for s again.
    s = np.clip((uv * vw - uw * vv) / np.maximum(uu * vv - uv * uv, _TINY), 0, 1)
    t = np.clip((uv * s + vw) / vv, 0, 1)
    s = np.clip((uv * t - uw) / uu, 0, 1)
    between = w + u * s - v * t
    return np.sqrt(dot(between, between))


def bisect_steps(step_errors: Callable[[Array], Array], parameters: Array, tolerance: float) -> Array:
    """Halves each step between parameters until its error is within the tolerance.

    `step_errors` takes rising parameters, and gives the error of each step between them.
    """
    for _ in range(_MAX_BISECTIONS):
        errors = step_errors(parameters)
        if np.isnan(errors).any() or len(parameters) > _MAX_CHORDS:
            break
        coarse = errors > tolerance
        if not coarse.any():
            return parameters
        middles = (parameters[1:] + parameters[:-1]) / 2
        parameters = np.insert(parameters, 1 + np.flatnonzero(coarse), middles[coarse])
    raise GeometryError("a curve in space cannot be held to the tolerance; use a larger tolerance")


def inner_parameters(parameters: Array) -> Array:
    """A row of three parameters inside each step, at which to measure its error."""
    return np.asarray(parameters[:-1, None] + np.diff(parameters)[:, None] * _TEST_FRACTIONS)


def chord_parameters(curve: Callable[[Array], Array], parameters: Array, tolerance: float) -> Array:
    """These parameters and more, so that the chords between them are within the tolerance of a smooth curve."""

    def chord_errors(t: Array) -> Array:
        corners = curve(t).T[..., None]
        inner = curve(inner_parameters(t).ravel()).T.reshape(3, -1, len(_TEST_FRACTIONS))
        return np.asarray(segment_distance(inner, inner, corners[:, :-1], corners[:, 1:]).max(axis=1))

    return bisect_steps(chord_errors, parameters, _CHORD_MARGIN * tolerance)
