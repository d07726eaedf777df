"""The true wall of a barrel cam: the envelope of a roller whose own axis points at the barrel's.

The barrel turns about z, and the roller's axis lies along x. At the distance u along it, the roller moves over the
barrel by -sense * u sideways and by the lift's slope s' upward. It touches square to that, so it touches each
radius of the wall at a different angle. An unrolled point is the distance round a cylinder, plus i times z.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.cams.kinematics.drive import CamContact, CamFollowerPair
from mechcad.geometry.jet import Array, Jet


@dataclass(frozen=True, eq=False)
class BarrelDrive(CamFollowerPair):
    """The wall stands between the radii `floor` and `radius`. `side` is 1 for the one under the roller."""

    floor: float = 0.0
    radius: float = 0.0

    def _station(self, slope: Jet, radius: Array) -> Jet:
        """The u at which the roller touches this radius: a root of u² + (roller s')² / (u² + s'²) = radius²."""
        square = slope * slope
        half = (radius**2 - square) / 2
        root: Jet = half + (half * half + square * (radius**2 - self.guide.radius**2)).sqrt()
        return root.sqrt()

    def toward_wall(self, slope: Jet, radius: ArrayLike) -> Jet:
        """The unit vector, as y + iz, from the roller's axis to where it touches this radius."""
        return (slope * self.feed.sense + self._station(slope, np.asarray(radius)) * 1j).unit() * -self.side

    def section(self, inputs: Array, order: int, radius: ArrayLike, lift: Jet | None = None) -> Jet:
        """The wall at one radius, unrolled. `lift` may be given, one order higher."""
        radius, lift = np.asarray(radius), self.lift(inputs, order + 1) if lift is None else lift
        spoke = self.toward_wall(lift.derivative(), radius) * self.guide.radius
        angle = (spoke.real / radius).asin() - Jet.variable(inputs, order) * self.feed.sense
        return angle * radius + (lift + self.rest + spoke.imag) * 1j

    def contact(self, inputs: Array, lift: Jet | None = None) -> CamContact:
        """At the floor, where the wall is steepest, seen from above. The radii are the least of floor and rim."""
        lift = self.lift(inputs, 2) if lift is None else lift.truncated(2)
        slope, radii = lift.d(1), np.reshape([self.floor, self.radius], (2, *[1] * inputs.ndim))
        heading = -self.feed.sense * radii + 1j * slope  # the unrolled wall has the slope s' / radius
        speed = (self.section(inputs, 1, radii, lift).d(1) * heading.conj()).real / abs(heading)
        turning = -self.side * radii * lift.d(2) / abs(heading) ** 2
        radius = np.where(turning > 1e-12, speed / turning, np.inf).min(axis=0)
        hollow = np.where(turning < -1e-12, -speed / turning, np.inf).min(axis=0)
        toward = self.toward_wall(Jet([slope]), self.floor).value
        sideways = self.guide.radius * toward.real
        point = np.sqrt(self.floor**2 - sideways**2) + 1j * sideways
        return CamContact(point, np.arctan(slope / point.real), radius, hollow, abs(toward.imag), sideways)

    def seats(self) -> Array:
        """None, as a barrel's wall cannot follow a jump in velocity."""
        return np.zeros(0, complex)

    def points(self, inputs: Array, touch: CamContact) -> dict[str, Array]:
        """On the barrel's outside, as rows of x, y and z."""
        on_cam = self.section(inputs, 0, self.radius).value
        fixed = on_cam + self.radius * self.feed.spin * inputs
        return {"contact": wrapped(fixed, self.radius), "surface": wrapped(on_cam, self.radius)}


def wrapped(unrolled: Array, radius: ArrayLike) -> Array:
    """Unrolled points back on their cylinder, with x, y and z on a last axis."""
    around = radius * np.exp(1j * unrolled.real / radius)
    return np.stack([around.real, around.imag, unrolled.imag], axis=-1)
