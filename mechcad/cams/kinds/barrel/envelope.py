"""The true wall of a barrel cam: the envelope of a roller whose own axis points at the barrel's.

The barrel turns about z, and the roller's axis lies along x. At the distance u along it, the roller moves over the
barrel by -sense * u sideways and by the lift's slope s' upward. The contact normal is square to that velocity, so
the roller touches each radius of the wall at a different angle.

An unrolled point is complex: the distance round a cylinder, plus i times z.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.cams.kinematics.pair import STRAIGHT_CURVATURE, CamContact, CamFollowerPair
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.model.drawing import SpaceCurve
from mechcad.model.input import Axis


@dataclass(frozen=True, eq=False)
class BarrelPair(CamFollowerPair):
    """A roller on one wall of a barrel, between two radii. `side` is 1 for the wall under the roller."""

    floor_radius: float = 0.0
    outer_radius: float = 0.0

    @property
    def follower_axis(self) -> Axis:
        return Axis((self.outer_radius, 0.0, 0.0), (0.0, 0.0, 1.0))

    def roller_height(self, inputs: Array, order: int) -> Jet:
        return self.lift(inputs, order) + self.rest

    def contact_direction(self, slope: Jet, radius: ArrayLike) -> Jet:
        """The unit vector, as y + iz, from the roller's axis to where it touches the wall at this radius."""
        distance = self._distance_along_roller(slope, np.asarray(radius))
        return (slope * self.cam_motion.sense + distance * 1j).unit() * -self.side

    def _distance_along_roller(self, slope: Jet, radius: Array) -> Jet:
        """The u at which a roller of radius r touches this radius: a root of u² + (r s')² / (u² + s'²) = radius²."""
        slope_squared = slope * slope
        half_sum = (radius**2 - slope_squared) / 2
        discriminant = half_sum * half_sum + slope_squared * (radius**2 - self.guide.radius**2)
        distance_squared: Jet = half_sum + discriminant.sqrt()
        return distance_squared.sqrt()

    def section(self, inputs: Array, order: int, radius: ArrayLike) -> Jet:
        """The wall at one radius, unrolled."""
        radius = np.asarray(radius)
        height = self.roller_height(inputs, order + 1)
        to_contact = self.contact_direction(height.derivative(), radius) * self.guide.radius
        angle = (to_contact.real / radius).asin() - Jet.variable(inputs, order) * self.cam_motion.sense
        return angle * radius + (height + to_contact.imag) * 1j

    def contact(self, inputs: Array) -> CamContact:
        """The contact at the floor, where the wall is steepest. Its point is as seen from above."""
        convex_radius, concave_radius = self._curvature_radii(inputs)
        slope = self.lift(inputs, 1).d(1)
        direction = self.contact_direction(Jet([slope]), self.floor_radius).value
        y = self.guide.radius * direction.real
        x = np.sqrt(self.floor_radius**2 - y**2)
        return CamContact(x + 1j * y, np.arctan(slope / x), convex_radius, concave_radius, abs(direction.imag), y)

    def _curvature_radii(self, inputs: Array) -> tuple[Array, Array]:
        """The convex and the concave radius of the unrolled wall, each the lesser of the floor's and the outside's."""
        lift = self.lift(inputs, 2)
        radii = np.reshape([self.floor_radius, self.outer_radius], (2, *[1] * inputs.ndim))
        tangent = -self.cam_motion.sense * radii + 1j * lift.d(1)  # the unrolled wall has the slope s' / radius
        speed = (self.section(inputs, 1, radii).d(1) * tangent.conj()).real / abs(tangent)
        turning_rate = -self.side * radii * lift.d(2) / abs(tangent) ** 2
        convex = np.where(turning_rate > STRAIGHT_CURVATURE, speed / turning_rate, np.inf)
        concave = np.where(turning_rate < -STRAIGHT_CURVATURE, -speed / turning_rate, np.inf)
        return convex.min(axis=0), concave.min(axis=0)

    def contact_points(self, inputs: Array, contact: CamContact) -> tuple[Array, Array]:
        """They are on the barrel's outside, as rows of x, y and z."""
        on_cam = self.section(inputs, 0, self.outer_radius).value
        fixed = on_cam + self.outer_radius * self.cam_motion.omega * inputs
        return wrap_on_cylinder(fixed, self.outer_radius), wrap_on_cylinder(on_cam, self.outer_radius)

    def pitch_corners(self) -> Array:
        """There are none, since a barrel's wall cannot follow a jump in velocity."""
        return np.zeros(0, complex)

    def reported_pitch_curve(self) -> SpaceCurve:
        """The path of the roller's axis over the barrel's outside."""

        def points(inputs: Array) -> Array:
            unrolled = -self.cam_motion.sense * self.outer_radius * inputs + 1j * self.roller_height(inputs, 0).value
            return wrap_on_cylinder(unrolled, self.outer_radius)

        return SpaceCurve("pitch", points, 0.0, TURN)

    def outer_edge(self) -> SpaceCurve:
        """The curve in which the wall meets the barrel's outside."""

        def points(inputs: Array) -> Array:
            return wrap_on_cylinder(self.section(inputs, 0, self.outer_radius).value, self.outer_radius)

        return SpaceCurve("profile", points, 0.0, TURN)


def wrap_on_cylinder(unrolled: Array, radius: ArrayLike) -> Array:
    """Unrolled points back on their cylinder, with x, y and z on a last axis."""
    plan = radius * np.exp(1j * unrolled.real / radius)
    return np.stack([plan.real, plan.imag, unrolled.imag], axis=-1)
