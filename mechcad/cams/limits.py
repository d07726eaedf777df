"""The `[limits]` table of a cam, and the rules of thumb that stand in for it."""

from typing import Annotated

from pydantic import Field

from mechcad.model.spec import Length, LengthOrZero, Number, Spec

SLIDING_PRESSURE_ANGLE = 30.0
SWINGING_PRESSURE_ANGLE = 35.0
JAMMING_PRESSURE_ANGLE = 85.0
CURVATURE_RADIUS = 1.0


class Limits(Spec):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    pressure_angle: Annotated[Number, Field(gt=0, lt=JAMMING_PRESSURE_ANGLE)] | None = None
    """The largest pressure angle. The rule of thumb is 30° for a sliding follower and 35° for a swinging one."""
    curvature_radius: LengthOrZero | None = None
    """The least radius of the surface where it is convex. The rule of thumb is 1 mm, and none under a knife."""
    hollow_radius: Length | None = None
    """The least radius of the surface where it is concave, such as that of the cutter."""
    wall: Length | None = None
    """The least material between a hole and the outline. The rule of thumb is a quarter of the bore, and 1.5 mm."""
