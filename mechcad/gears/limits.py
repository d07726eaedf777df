"""The `[limits]` of toothed wheels, and the rules of thumb that stand in for them."""

from typing import Annotated

from pydantic import Field

from mechcad.model.spec import Length, Number, Positive, Spec

FORCE_ANGLE = 60.0
JAMMING_FORCE_ANGLE = 85.0
CONTACT_RATIO = 1.0
TIP_THICKNESS = 0.2  # modules
ROOT_THICKNESS = 0.8  # modules


class ToothLimits(Spec):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    contact_ratio: Positive | None = None
    """The least contact ratio. The rule of thumb is 1."""
    tip_thickness: Length | None = None
    """The least width of a tooth's tip. The rule of thumb is 0.2 of the module."""
    root_thickness: Length | None = None
    """The least width of a tooth below its flanks. The rule of thumb is 0.8 of the module."""


class GearLimits(ToothLimits):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    force_angle: Annotated[Number, Field(gt=0, lt=JAMMING_FORCE_ANGLE)] | None = None
    """The largest angle between a tooth's push and the way that the driven gear gives. The rule of thumb is 60°."""
    transmission_error: Positive | None = None
    """The most that the output may stray beyond its backlash: in degrees, or as a length for a rack."""
    wall: Length | None = None
    """The least material between a hole and the outline. The rule of thumb is a quarter of the bore, and 1.5 mm."""
