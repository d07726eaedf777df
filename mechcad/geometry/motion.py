"""A moving plane: the paths of its points, its centrodes, and the envelopes of its curves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet, Operand
from mechcad.geometry.search import merged
from mechcad.geometry.shapes import TURN


@dataclass(frozen=True)
class Pose:
    """Where a body is: its own point `p` lies at `origin + p * exp(i * angle)`."""

    origin: Jet
    angle: Jet

    def carry(self, point: Operand) -> Jet:
        return self.origin + self.angle.cis() * point

    def inverse(self) -> Pose:
        return Pose(-self.origin * (-self.angle).cis(), -self.angle)

    def relative_to(self, observer: Pose) -> Pose:
        return Pose((self.origin - observer.origin) * (-observer.angle).cis(), self.angle - observer.angle)

    def pole(self) -> Jet:
        """The instant centre, one order lower. It is not finite where the body does not turn."""
        with np.errstate(all="ignore"):
            return self.origin + 1j * self.origin.derivative() / self.angle.derivative()

    def circle_contact(self, center: complex, radius: float) -> Jet:
        """Where a circle on the body touches its envelope, one order lower.

        A positive radius gives the envelope on the right of the centre's path; a negative one, on the left.
        """
        path = self.carry(center)
        return path - path.derivative().unit() * (1j * radius) if radius else path.truncated(path.order - 1)

    def line_contact(self, point: complex, angle: float) -> Jet:
        """Where a line on the body touches its envelope, one order lower: at the foot of the pole."""
        through, direction = self.carry(point), (self.angle + angle).cis()
        with np.errstate(all="ignore"):
            return through - direction * ((through.derivative() * direction.conj()).imag / self.angle.derivative())


@dataclass(frozen=True, eq=False)
class Motion:
    """A body's pose for each value of a parameter, smooth between `breaks`, which include both ends."""

    pose: Callable[[Array, int], Pose]
    breaks: Array

    @classmethod
    def of(cls, origin: Function, angle: Function, breaks: ArrayLike) -> Motion:
        return cls(lambda t, order: Pose(origin(t, order), angle(t, order)), np.asarray(breaks, float))

    @classmethod
    def turning(cls, rate: float = 1.0, center: complex = 0, breaks: ArrayLike = (0, TURN)) -> Motion:
        """A steady spin, of a body whose own origin stays at `center`."""
        return cls.of(
            lambda t, order: Jet.constant(np.full(np.shape(t), complex(center)), order),
            lambda t, order: Jet.variable(t, order) * rate,
            breaks,
        )

    @classmethod
    def along(cls, guide: Curve) -> Motion:
        """The guide's Frenet frame: the origin on the curve, the x axis on its tangent."""
        return cls.of(guide.jet, lambda t, order: guide.jet(t, order + 1).derivative().angle(), guide.breaks)

    def inverse(self) -> Motion:
        """The ground's motion, as seen from the body."""
        return Motion(lambda t, order: self.pose(t, order).inverse(), self.breaks)

    def relative_to(self, observer: Motion) -> Motion:
        """This motion as seen from another body that moves with the same parameter."""
        breaks = merged(self.breaks, np.clip(observer.breaks, self.breaks[0], self.breaks[-1]))
        return Motion(lambda t, order: self.pose(t, order).relative_to(observer.pose(t, order)), breaks)

    def path(self, point: complex = 0) -> Curve:
        return Curve(lambda t, order: self.pose(t, order).carry(point), self.breaks)

    def fixed_centrode(self) -> Curve:
        return Curve(lambda t, order: self.pose(t, order + 1).pole(), self.breaks)

    def moving_centrode(self) -> Curve:
        """The pole's path in the body's own frame."""
        return self.inverse().fixed_centrode()

    def circle_envelope(self, center: complex, radius: float) -> Curve:
        """On the right of the centre's path for a positive radius, on the left for a negative one."""
        return Curve(lambda t, order: self.pose(t, order + 1).circle_contact(center, radius), self.breaks)

    def line_envelope(self, point: complex, angle: float) -> Curve:
        """Of the body's line through `point` at `angle` to its x axis."""
        return Curve(lambda t, order: self.pose(t, order + 1).line_contact(point, angle), self.breaks)

    def envelope(self, shape: Curve, guess: Callable[[Array], Array]) -> Curve:
        """Of any curve on the body. `guess` picks the branch: it gives the shape's rough parameter of contact.

        Contact is where the shape's own velocity runs along it. Where none is found the points are NaN.
        """

        def contact(t: Array, order: int) -> Jet:
            pose = self.pose(t, order + 1)
            drift, spin = pose.origin.derivative() * (-pose.angle).cis(), pose.angle.derivative()

            def crossing(u: Jet, drift: Operand, spin: Operand) -> Jet:
                points = shape.jet(u.value, u.order + 1)
                return ((1j * points.compose(u) * spin + drift) * points.derivative().compose(u).conj()).imag

            found = np.asarray(guess(t), float)
            with np.errstate(all="ignore"):
                for _ in range(40):
                    miss = crossing(Jet.variable(found, 1), drift.value, spin.value)
                    step = miss.value / miss.d(1)
                    found = found - step
                    if not (abs(step) > 1e-13 * (shape.end - shape.start)).any():
                        break
                u = Jet.constant(np.where(abs(step) < 1e-8 * (shape.end - shape.start), found, np.nan), order)
                for _ in range(order):  # each pass makes one more derivative exact
                    u = u - crossing(u, drift, spin) / miss.d(1)
                return pose.carry(shape.at(u))

        return Curve(contact, self.breaks)
