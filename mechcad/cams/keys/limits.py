"""The `[limits]` table of a cam, and the rules of thumb that stand in for it."""

from typing import Annotated

from pydantic import Field

from mechcad.cams.keys.follower import Follower
from mechcad.model.spec import Length, LengthOrZero, Number, Positive, Spec

_SLIDING_PRESSURE_ANGLE = 30.0
_SWINGING_PRESSURE_ANGLE = 35.0
JAMMING_PRESSURE_ANGLE = 85.0
_CURVATURE_RADIUS = 1.0


class CamLimits(Spec):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    pressure_angle: Annotated[Number, Field(gt=0, lt=JAMMING_PRESSURE_ANGLE)] | None = None
    """The largest pressure angle. The rule of thumb is 30° for a sliding follower and 35° for a swinging one."""
    curvature_radius: LengthOrZero | None = None
    """The least radius of the surface where it is convex. The rule of thumb is 1 mm, and none under a knife."""
    hollow_radius: Length | None = None
    """The least radius of the surface where it is concave, such as that of the cutter."""
    wall: Length | None = None
    """The least material between a hole and the outline. The rule of thumb is a quarter of the bore, and 1.5 mm."""
    contact_stress: Positive | None = None
    """The largest Hertz stress, in MPa. It needs `[loads]`, and has no rule of thumb."""

    def steepest(self, follower: Follower) -> float:
        """The largest pressure angle, as stated or by rule of thumb."""
        return self.pressure_angle or (_SWINGING_PRESSURE_ANGLE if follower.pivot else _SLIDING_PRESSURE_ANGLE)

    def sharpest(self, follower: Follower) -> float:
        """The least convex radius, as stated or by rule of thumb."""
        if self.curvature_radius is not None:
            return self.curvature_radius
        return 0.0 if follower.type == "knife" else _CURVATURE_RADIUS
