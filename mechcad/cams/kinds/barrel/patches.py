"""A barrel's wall as the spline surfaces that its solid is made of."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mechcad.cams.kinds.barrel.wall import BarrelDrive, wrapped
from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import INSIDE, merged, roots

PRECISION = 0.05
"""The share of the tolerance by which a patch may stray from the true wall."""

_MOST_POLES = 60_000


@dataclass(frozen=True, eq=False)
class FlankPatch:
    """One smooth piece of a wall, between two angles of the roller's axis, anticlockwise from `meridian`.

    `surface` is a scipy spline that takes such an angle and a radius, and gives x, y, z and the point's own
    angle. A piece that is `level` is part of a plane.
    """

    meridian: float
    start: float
    end: float
    surface: Any
    level: bool

    def samples(self) -> Array:
        """Points between the spline's knots, as rows of x, y and z."""
        knots = np.unique(self.surface.t[0])
        angles = np.interp(np.linspace(0, len(knots) - 1, min(3 * len(knots), 150)), range(len(knots)), knots)
        radii = np.linspace(self.surface.t[1][0], self.surface.t[1][-1], 4)
        return np.asarray(self.surface(_pairs(angles, radii))[..., :3].reshape(-1, 3))


def patches(drive: BarrelDrive, tolerance: float) -> list[FlankPatch]:
    """They start at a meridian where the follower is at rest, so that the wall there is radial."""
    lift, sense = drive.lift, drive.feed.sense
    resting = lift.breaks[abs(lift(lift.breaks, 1).d(1)) < 1e-9]
    first = resting[0] if len(resting) else roots(lambda t, order: lift(t, order + 1).derivative(), lift.breaks)[0]
    angles = merged([0, TURN], (-sense * (lift.breaks[:-1] - first)) % TURN)
    spans = pairwise(angles if len(angles) > 2 else np.linspace(0, TURN, 3))
    return [_fitted(drive, -sense * first, start, end, PRECISION * tolerance) for start, end in spans]


def _fitted(drive: BarrelDrive, meridian: float, start: float, end: float, allowed: float) -> FlankPatch:
    """Halves the steps that are too long, each way, until the spline is true between its points."""
    from scipy.interpolate import NdBSpline, make_interp_spline

    def true(angles: Array, radii: Array) -> Array:
        inside = meridian + np.clip(angles, start + INSIDE, end - INSIDE)[:, None]
        points = drive.section(-drive.feed.sense * inside, 0, radii).value
        return np.dstack([wrapped(points, radii), points.real / radii])

    def errors(angles: Array, radii: Array) -> Array:
        return np.asarray(np.linalg.norm((surface(_pairs(angles, radii)) - true(angles, radii))[..., :3], axis=-1))

    angles, radii = np.linspace(start, end, 9), np.linspace(drive.floor, drive.radius, 4)
    while len(angles) * len(radii) < _MOST_POLES:
        points = true(angles, radii)
        across = make_interp_spline(radii, points.swapaxes(0, 1), min(len(radii) - 1, 5))
        along = make_interp_spline(angles, across.c.swapaxes(0, 1), 5)
        surface = NdBSpline((along.t, across.t), along.c, (along.k, across.k))
        between, midway = (angles[1:] + angles[:-1]) / 2, (radii[1:] + radii[:-1]) / 2
        rough, coarse = errors(between, radii).max(axis=1) > allowed / 2, errors(angles, midway).max() > allowed / 2
        if not rough.any() and not coarse:
            return FlankPatch(meridian, start, end, surface, bool(np.ptp(points[..., 2]) < 1e-9))
        angles = np.union1d(angles, between[np.convolve(rough, np.ones(3), "same") > 0])
        radii = np.linspace(drive.floor, drive.radius, len(radii) + 2 * coarse)
    raise GeometryError("the barrel's wall is too rough to hold to the tolerance; smooth the motion")


def _pairs(angles: Array, radii: Array) -> Array:
    return np.stack(np.meshgrid(angles, radii, indexing="ij"), axis=-1)
