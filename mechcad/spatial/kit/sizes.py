"""The `[part]` table of a spatial linkage, and the proportions that follow from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mechcad.errors import DesignError
from mechcad.model.spec import Length, Spec
from mechcad.model.units import Units

_PINS = np.outer(10.0 ** np.arange(6), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
_SLENDERNESS = 22  # the chain's size over the thickest automatic pin


class SpatialHardware(Spec):
    """The sizes of the joints. Hubs, rods and the stand are in proportion to the pin."""

    pin: Length | Literal["auto"] = "auto"
    """The diameter of the pins and shafts. "auto" suits the chain's size, and is thinner if the parts need the room."""
    ball: Length | Literal["auto"] = "auto"
    """The diameter of the balls; "auto" is 2.8 pins. A larger ball tilts farther in its seat."""
    clearance: Length = 0.2
    """By how much a running bore or a seat is wider than its pin or ball."""

    def _require_proportion(self, units: Units) -> None:
        """No validator can do this: in a design in inches, a default is in millimetres until it is solved."""
        pin, ball = (np.nan if each == "auto" else each for each in (self.pin, self.ball))
        if ball < 2 * pin * (1 - 1e-9):
            problem = f"must be at least twice part.pin, {units.at_least(2 * pin)}, to stand out from its neck"
            raise DesignError(problem, "part.ball")
        for most, share in ((pin / 4, "a quarter of part.pin"), (ball / 8, "an eighth of part.ball")):
            if self.clearance > most * (1 + 1e-9):
                problem = f"is {units.length(self.clearance)}, and must be at most {share}, {units.at_most(most)}"
                raise DesignError(problem, "part.clearance")

    def _choices(self, size: float) -> list[JointSizes]:
        """What to try for a chain of this size, the stoutest first."""
        if self.pin != "auto":
            pins = [self.pin]
        else:
            least, most = 4 * self.clearance, np.inf if self.ball == "auto" else self.ball / 2
            stoutest = min(max(size / _SLENDERNESS, 2.0), most)
            wanted = (_PINS[stoutest * share * (1 + 1e-9) >= _PINS].max(initial=0) for share in (1, 0.75, 0.5))
            pins = list(dict.fromkeys(min(max(float(pin), least), most) for pin in wanted))
        return [JointSizes(pin, 2.8 * pin if self.ball == "auto" else self.ball, self.clearance) for pin in pins]


@dataclass(frozen=True)
class LinkRadii:
    """The radii of a link's rods, of the knuckles at their bends and of its hubs, and the hubs' width."""

    rod: float
    knuckle: float
    hub: float
    width: float


@dataclass(frozen=True)
class JointSizes:
    """`pin` and `ball` are diameters."""

    pin: float
    ball: float
    clearance: float

    @property
    def link(self) -> LinkRadii:
        return LinkRadii(0.7 * self.pin, 0.8 * self.pin, 1.25 * self.pin, 2 * self.pin)

    @property
    def post(self) -> LinkRadii:
        return LinkRadii(1.25 * self.pin, 1.45 * self.pin, 1.6 * self.pin, 3.5 * self.pin)

    @property
    def air(self) -> float:
        """The gap that the layout seeks between parts that pass each other."""
        return 0.2 * self.pin

    @property
    def head(self) -> float:
        """The radius of a pin's head."""
        return 0.85 * self.pin

    @property
    def neck(self) -> float:
        """The radius of the stud under a ball."""
        return 0.45 * self.pin

    @property
    def seat(self) -> float:
        return (self.ball + self.clearance) / 2

    def opening(self, tilt: float) -> float:
        """The half-angle of a seat's mouth: narrow enough for the ball to snap in, unless its tilt needs more."""
        snapping = np.arcsin(0.94 * self.ball / 2 / self.seat)
        return float(max(snapping, tilt + self._neck_angle))

    @property
    def held_tilt(self) -> float:
        """The most tilt at which the mouth is still 2% narrower than the ball."""
        return float(np.arcsin(0.98 * self.ball / 2 / self.seat) - self._neck_angle)

    def with_larger_balls(self) -> list[JointSizes]:
        return [
            JointSizes(self.pin, self.ball * factor, self.clearance) for factor in np.arange(1.05, 3, 0.05).tolist()
        ]

    @property
    def _neck_angle(self) -> float:
        return float(np.arcsin(self.neck / self.seat) + np.radians(1.5))
