"""One working surface of a cam."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mechcad.cams.kinematics.drive import CamFollowerPair
from mechcad.cams.kinematics.follower_contact import ride
from mechcad.cams.kinematics.measures import CamMeasures, measure
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline

Advice = Callable[[str], str]
"""Takes the name of a limit that is not met; says what would meet it."""


@dataclass(frozen=True, eq=False)
class CamFlank:
    """`name` tells the walls of one design apart, and goes before the names of their checks.

    `bridges`, the inputs at which the follower spans a hollow, exist only for a surface that was given.
    """

    drive: CamFollowerPair
    measures: CamMeasures
    advice: Advice
    name: str = ""
    bridges: Array | None = None

    @classmethod
    def of(cls, drive: CamFollowerPair, advice: Advice, name: str = "") -> CamFlank:
        return cls(drive, measure(drive), advice, name)

    @property
    def given(self) -> bool:
        return self.bridges is not None

    @property
    def undercut(self) -> bool:
        return self.measures.radius.value < -1e-7

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"the {self.name} {'cam' if self.drive.rest < 0 else 'wall'}" if self.name else "the surface"

    def named(self, word: str) -> str:
        return f"{self.name}_{word}" if self.name else word

    def roller_named(self, word: str) -> str:
        """For what belongs to the roller, which the two walls of a groove share."""
        return self.named(word) if self.drive.rest < 0 else word

    def more_wall(self) -> str:
        """What would leave more material round the holes."""
        return self.advice("wall")

    def outline(self) -> Outline:
        """Of a wall that closes on itself."""
        return trimmed(self.drive.surface(), [self])

    def ridden(self, contour: Contour, inputs: Array, gap: float = 0.0) -> Array:
        """The lift at which the gauge, made smaller by `gap`, meets a contour with the material on its left."""
        drive, feed = self.drive, self.drive.feed
        guide, beyond = replace(drive.guide, radius=drive.guide.radius - gap), int(np.sign(drive.rest))
        return ride(contour, guide, feed.spin * inputs, feed.drift * inputs, drive.push, beyond) - drive.rest


def trimmed(curves: list[Curve], walls: Sequence[CamFlank]) -> Outline:
    """An outline that holds these walls, without the loops that undercut makes."""
    outline = Outline(curves)
    return outline.without_loops() if any(wall.undercut for wall in walls) else outline


def two_walls(drive: CamFollowerPair, clearance: float) -> list[CamFollowerPair]:
    """Both sides of a groove that is wider than the drive's roller by the clearance."""
    gauge = replace(drive.guide, radius=drive.guide.radius + clearance / 2)
    return [replace(drive, guide=gauge, side=side, gap=clearance / 2) for side in (1, -1)]
