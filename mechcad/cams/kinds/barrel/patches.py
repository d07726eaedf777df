"""A barrel's wall as the tensor-product B-spline surfaces that its solid is made of."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mechcad.cams.kinds.barrel.envelope import BarrelPair, wrap_on_cylinder
from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import INSIDE, merge_breaks, roots
from mechcad.solids.splines import spline_curve_2d, spline_surface

PATCH_TOLERANCE = 0.05
"""The fraction of the design's tolerance by which a patch may stray from the true wall."""

_DEGREE_OF_SPLINE = 5
_MAX_POLES = 60_000
_MAX_SAMPLE_ANGLES = 150
_ROUNDING = 1e-9  # a smaller slope of the lift, or range of heights, is rounding error on a dwell


@dataclass(frozen=True, eq=False)
class FlankPatch:
    """One smooth piece of a wall, between two angles of the roller's axis, anticlockwise from `meridian`."""

    meridian: float
    start: float
    end: float
    spline: Any
    """A scipy `NdBSpline`. It takes such an angle and a radius, and gives x, y, z and the point's own angle."""
    is_plane: bool

    def sample_points(self) -> Array:
        """Points between the spline's knots, where it is farthest from the true wall, as rows of x, y and z."""
        angle_knots = np.unique(self.spline.t[0])
        positions = np.linspace(0, len(angle_knots) - 1, min(3 * len(angle_knots), _MAX_SAMPLE_ANGLES))
        angles = np.interp(positions, range(len(angle_knots)), angle_knots)
        radii = np.linspace(self.spline.t[1][0], self.spline.t[1][-1], 4)
        return np.asarray(self.spline(_parameter_grid(angles, radii))[..., :3].reshape(-1, 3))

    def kernel_surface(self) -> Any:
        """The patch as the CAD kernel's surface. Its normal points down, whether it is a spline or a plane."""
        if not self.is_plane:
            return spline_surface(self.spline.c[..., :3], *self.spline.t)
        from OCP.Geom import Geom_Plane
        from OCP.gp import gp_Dir, gp_Pnt

        return Geom_Plane(gp_Pnt(0, 0, self.spline.c[0, 0, 2]), gp_Dir(0, 0, -1))

    def kernel_edge_on_cylinder(self, *, at_floor: bool) -> Any:
        """The inner or the outer edge, as a curve in its cylinder's parameters: the angle from the meridian, and z."""
        poles = self.spline.c[:, 0 if at_floor else -1]
        return spline_curve_2d(poles[:, 3] - self.meridian + 1j * poles[:, 2], self.spline.t[0])


def fit_patches(pair: BarrelPair, tolerance: float) -> list[FlankPatch]:
    """A patch for each span of the lift, from a meridian where the follower is at rest and so the wall is radial."""
    lift = pair.lift
    sense = pair.cam_motion.sense
    at_rest = lift.breaks[abs(lift(lift.breaks, 1).d(1)) < _ROUNDING]
    if not len(at_rest):
        at_rest = roots(lambda t, order: lift(t, order + 1).derivative(), lift.breaks)
    angles = merge_breaks([0, TURN], (-sense * (lift.breaks[:-1] - at_rest[0])) % TURN)
    if len(angles) == 2:  # a face may not close on itself
        angles = np.linspace(0, TURN, 3)
    meridian = -sense * at_rest[0]
    return [_fit_patch(pair, meridian, start, end, PATCH_TOLERANCE * tolerance) for start, end in pairwise(angles)]


def _fit_patch(pair: BarrelPair, meridian: float, start: float, end: float, tolerance: float) -> FlankPatch:
    """Interpolates a grid of true points, and refines the grid each way until the spline is true between them."""

    def true_points(angles: Array, radii: Array) -> Array:
        inside = meridian + np.clip(angles, start + INSIDE, end - INSIDE)[:, None]
        unrolled = pair.section(-pair.cam_motion.sense * inside, 0, radii).value
        return np.dstack([wrap_on_cylinder(unrolled, radii), unrolled.real / radii])

    def errors(spline: Any, angles: Array, radii: Array) -> Array:
        differences = spline(_parameter_grid(angles, radii)) - true_points(angles, radii)
        return np.asarray(np.linalg.norm(differences[..., :3], axis=-1))

    angles = np.linspace(start, end, 9)
    radii = np.linspace(pair.floor_radius, pair.outer_radius, 4)
    while len(angles) * len(radii) < _MAX_POLES:
        points = true_points(angles, radii)
        spline = _interpolate(angles, radii, points)
        mid_angles = (angles[1:] + angles[:-1]) / 2
        mid_radii = (radii[1:] + radii[:-1]) / 2
        long_steps = errors(spline, mid_angles, radii).max(axis=1) > tolerance / 2
        needs_radii = errors(spline, angles, mid_radii).max() > tolerance / 2
        if not long_steps.any() and not needs_radii:
            return FlankPatch(meridian, start, end, spline, bool(np.ptp(points[..., 2]) < _ROUNDING))
        with_neighbours = np.convolve(long_steps, np.ones(3), "same") > 0
        angles = np.union1d(angles, mid_angles[with_neighbours])
        if needs_radii:
            radii = np.linspace(pair.floor_radius, pair.outer_radius, len(radii) + 2)
    raise GeometryError("the barrel's wall is too uneven to hold to the tolerance; smooth the motion")


def _interpolate(angles: Array, radii: Array, points: Array) -> Any:
    from scipy.interpolate import NdBSpline, make_interp_spline

    across = make_interp_spline(radii, points.swapaxes(0, 1), min(len(radii) - 1, _DEGREE_OF_SPLINE))
    along = make_interp_spline(angles, across.c.swapaxes(0, 1), _DEGREE_OF_SPLINE)
    return NdBSpline((along.t, across.t), along.c, (along.k, across.k))


def _parameter_grid(angles: Array, radii: Array) -> Array:
    return np.stack(np.meshgrid(angles, radii, indexing="ij"), axis=-1)
