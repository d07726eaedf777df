"""The joints of a spatial chain, as a design states them: in the ground's frame, in one assembled pose."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.formula import Constant
from mechcad.model.spec import Length, Point3, Spec, tagged

LEAST_CROSSING = np.radians(5)
"""Touching levers that are nearer to parallel than this have no definite point of contact."""


def _plain_word(name: str) -> str:
    if not 0 < len(name) <= 60 or not name.replace("_", "a").replace("-", "a").isalnum() or name[0] == "-":
        raise ValueError(f"{name[:60]!r} cannot name a column or a file; use up to 60 letters, digits, _ and -")
    return name


def _not_zero(direction: tuple[float, float, float]) -> tuple[float, float, float]:
    if max(map(abs, direction)) < 1e-12:
        raise ValueError("is zero, so it has no direction; give one such as [0, 0, 1]")
    return direction


Name = Annotated[str, AfterValidator(_plain_word)]
Direction = Annotated[tuple[Constant, Constant, Constant], AfterValidator(_not_zero)]


class RevoluteJoint(Spec):
    """A hinge."""

    name: Name
    """Names the joint's columns."""
    type: Literal["R"] = "R"
    """A revolute joint."""
    point: Point3
    """Any point of the axis. The bearing is put as near to it as there is room."""
    axis: Direction
    """The axis's direction, of any length; a number may be a formula such as "cos(pi/6)". Angles are right-handed."""


class BallJoint(Spec):
    """A ball in its seat."""

    name: Name
    """Names the joint's columns."""
    type: Literal["S"] = "S"
    """A ball, or spherical, joint."""
    point: Point3
    """The ball's centre."""


class TouchJoint(Spec):
    """Two straight round levers that cross and slide on each other. A spring or a load keeps them together."""

    name: Name
    """Names the columns of the point of contact."""
    type: Literal["touch"] = "touch"
    """Touching levers."""
    point: Point3
    """Where the levers' surfaces touch."""
    levers: tuple[Direction, Direction]
    """The directions of the earlier and the later link's lever. The later lies on the side of their cross product."""
    diameter: Length = 6.0
    """The thickness of both levers."""

    @model_validator(mode="after")
    def _crossing(self) -> Self:
        first, second = (np.divide(lever, np.linalg.norm(lever)) for lever in self.levers)
        if np.linalg.norm(np.cross(first, second)) <= np.sin(LEAST_CROSSING):
            raise DesignError(
                f"must cross at more than {np.degrees(LEAST_CROSSING):g}°, not lie side by side", "levers"
            )
        return self


Joint = Annotated[
    RevoluteJoint | BallJoint | TouchJoint, Field(discriminator="type"), tagged(RevoluteJoint, BallJoint, TouchJoint)
]
