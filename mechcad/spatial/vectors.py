"""Vectors and rigid placements in space, as jets whose last axis has 3 entries, or last two 4 by 4."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Jet


def _bilinear(operation: Callable[[Array, Array], Array], a: Jet, b: Jet) -> Jet:
    """The product rule, for any kind of product."""
    order = min(a.order, b.order)
    return Jet([reduce(np.add, map(operation, a.terms, b.terms[n::-1])) for n in range(order + 1)])


def product(first: Jet, second: Jet) -> Jet:
    """The placement that applies `second`, and then `first`."""
    return _bilinear(np.matmul, first, second)


def dot(a: Jet, b: Jet | Array) -> Jet:
    return Jet([term.sum(axis=-1) for term in (a * b).terms])


def cross(a: Jet, b: Jet) -> Jet:
    return _bilinear(np.cross, a, b)


def norm(vector: Jet) -> Jet:
    return dot(vector, vector).sqrt()


def unit(vector: Jet) -> Jet:
    return vector / norm(vector)[..., None]


def components(vector: Jet) -> list[Jet]:
    return [Jet([term[..., k] for term in vector.terms]) for k in range(3)]


def carried(placement: Jet, point: Array) -> Jet:
    return _applied(placement, np.array([*point, 1.0]))


def turned(placement: Jet, direction: Array) -> Jet:
    return _applied(placement, np.array([*direction, 0.0]))


def _applied(placement: Jet, column: Array) -> Jet:
    """As one long matrix, which is many times quicker than a stack of small ones."""
    return Jet([(term.reshape(-1, 4) @ column).reshape(term.shape[:-1])[..., :3] for term in placement.terms])


def placement_of(columns: Sequence[Jet]) -> Jet:
    """From the three axes of a frame, and its origin."""
    terms = [np.stack(each, axis=-1) for each in zip(*(column.terms for column in columns), strict=True)]
    return Jet([np.insert(term, 3, [0, 0, 0, k == 0], axis=-2) for k, term in enumerate(terms)])


def turning(point: Array, axis: Array) -> Callable[[Jet], Jet]:
    """The right-handed turn about a line, as a function of its angle: Rodrigues' formula."""
    twist = np.zeros((4, 4))
    twist[:3, :3], twist[:3, 3] = np.cross(np.eye(3), axis), np.cross(point, axis)
    steady, waves = np.eye(4) + twist @ twist, np.reshape([-twist @ twist, twist], (2, 16))

    def placement(angle: Jet) -> Jet:
        """I + K² - K² cos θ + K sin θ. Seen as reals, each e^iθ is a row of its cosine and sine."""
        rows = ((np.ravel(term).view(float).reshape(-1, 2), np.shape(term)) for term in angle.cis().terms)
        return Jet([(row @ waves).reshape(*shape, 4, 4) for row, shape in rows]) + steady

    return placement


def direction(vectors: ArrayLike) -> Array:
    """Plain vectors scaled to length 1. A zero stays zero."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def angle_between(a: Array, b: Array) -> Array:
    return np.asarray(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.vecdot(a, b)))


def frame(origin: ArrayLike, z: Array, toward: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """A plain placement with this origin and z axis, and with its x axis as near to `toward` as it can be."""
    z = direction(z)
    y = np.cross(z, np.asarray(toward))
    if np.linalg.norm(y) < 1e-6:
        y = np.cross(z, np.eye(3)[abs(z).argmin()])
    matrix, y = np.eye(4), direction(y)
    matrix[:3] = np.column_stack([np.cross(y, z), y, z, origin])
    return matrix
