"""The tables of a curve tracer's design."""

from typing import Annotated, Literal

from pydantic import Field

from mechcad.model.spec import Length, Number, Spec

TracerMechanism = Literal[
    "auto", "ellipsograph", "ellipse-chuck", "hyperbolograph", "parabolograph", "semicubical", "trident",
    "two-cam", "four-bar",
]  # fmt: skip


class TracerLimits(Spec):
    """The `limits` of a curve tracer. A stated limit that is not met fails the build. A rule of thumb only warns."""

    error: Length | None = None
    """The maximum path error. The rule of thumb is `output.tolerance`, or for a four-bar 2% of the curve's size."""
    transmission_angle: Annotated[Number, Field(gt=0, le=80)] | None = None
    """The minimum transmission angle at any joint. The rule of thumb is 30°. A four-bar is fitted to meet it."""
    pressure_angle: Annotated[Number, Field(ge=5, le=60)] | None = None
    """The maximum pressure angle of two cams. The rule of thumb is 35°. The arms are sized to meet it."""


class Workpiece(Spec):
    """The `work` of a curve tracer: what the ellipse chuck turns."""

    type: Literal["profile", "groove", "solid"] = "profile"
    """An elliptical plate, a plate with an elliptical groove, or the ellipse revolved about one of its axes."""
    thickness: Length = 6.0
    """The thickness of the plate."""
    width: Length = 4.0
    """The width of the groove, which is the diameter of the cutter. The cutter's centre is the pen."""
    depth: Length | None = None
    """The depth of the groove. The default is half the thickness."""
    axis: Literal["major", "minor"] = "major"
    """The axis that a solid is revolved about."""


class Plotter(Spec):
    """The `plotter` of a curve tracer: the sizes of the two-cam mechanism."""

    shaft: Length = 8.0
    """The diameter of the shaft, which has a flat to keep the cams in step."""
    roller: Length = 6.0
    """The radius of the rollers."""
    arm: Length | None = None
    """The length of each arm, from pivot to elbow. The default is the shortest that keeps the pressure angle low."""
    pivot: Length | None = None
    """The distance from the shaft to each pivot, which sets the size of the cams. The default leaves no undercut."""
