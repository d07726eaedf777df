"""The design of a disc cam."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mechcad.cams.disc import solve_disc
from mechcad.cams.follower import Follower
from mechcad.cams.limits import Limits
from mechcad.cams.segment import Segment
from mechcad.errors import DesignError
from mechcad.inputs.curves import CurveSpec
from mechcad.model.context import Context
from mechcad.model.design import Design
from mechcad.model.solution import Solution
from mechcad.model.spec import Length, Positive
from mechcad.model.wheel import Wheel


class DiscCam(Design):
    """A plate that turns about the origin and lifts a follower. Give its `motion`, or its `profile`."""

    kind: Literal["disc-cam"] = "disc-cam"
    motion: Annotated[tuple[Segment, ...], Field(min_length=1, max_length=1000)] | None = None
    """The follower's motion over one turn, a segment at a time."""
    profile: CurveSpec | None = None
    """The cam's surface at input 0, from which the motion is found."""
    base_radius: Length | Literal["auto"] = "auto"
    """The surface's least radius. "auto" is the smallest that meets the limits and the rules of thumb."""
    rotation: Literal["ccw", "cw"] = "ccw"
    """Anticlockwise or clockwise."""
    rpm: Positive | None = None
    """The cam's speed. Rates are per second with it, and per radian of the cam without."""
    follower: Follower
    """What rides on the cam."""
    limits: Limits = Limits()
    """What the cam must meet."""
    part: Wheel = Wheel()
    """The material, and the holes in it."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.motion is None) == (self.profile is None):
            raise DesignError("give either the follower's motion or the cam's profile, and not both", "motion")
        if self.profile is not None and self.base_radius != "auto":
            raise DesignError("comes from the profile; leave it out", "base_radius")
        return self

    @property
    def _sense(self) -> int:
        return 1 if self.rotation == "ccw" else -1

    def _solve(self, context: Context) -> Solution:
        return solve_disc(self, context)
