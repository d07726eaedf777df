"""Distances between contours that stand still."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array

_SAMPLES = 4001  # along a contour, beside its vertices


@dataclass(frozen=True)
class Deviation:
    """How far one curve strays from another, and the point at which it does."""

    size: float
    place: complex


def distance_to(contours: Sequence[Contour], points: Array) -> Array:
    """The exact distance of each point from the nearest of the contours."""
    return np.asarray(np.min([contour.distance(points) for contour in contours], axis=0))


def deviation(points: Array, contours: Sequence[Contour]) -> Deviation:
    """The farthest of the points from the contours: the directed Hausdorff distance."""
    distances = distance_to(contours, points)
    return Deviation(float(distances.max()), complex(points[distances.argmax()]))


def hausdorff_distance(one: Contour, other: Contour) -> Deviation:
    """The farthest that a point of either contour lies from the other."""
    both_ways = deviation(_points_along(one), [other]), deviation(_points_along(other), [one])
    return max(both_ways, key=lambda each: each.size)


def _points_along(contour: Contour) -> Array:
    return np.append(contour.curve()(np.linspace(0, contour.length, _SAMPLES)), contour.points)
