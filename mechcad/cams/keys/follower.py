"""The `[follower]` table, and the second roller of a conjugate pair."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mechcad.cams.kinematics.followers import Guide, Oscillating, Translating
from mechcad.errors import DesignError
from mechcad.model.spec import Distance, Length, Number, Point, Spec


class Follower(Spec):
    """What rides on the cam. It slides, unless it has a `pivot`."""

    type: Literal["knife", "roller", "flat"]
    """A point, a roller, or a flat face."""
    radius: Length | None = None
    """The roller's radius."""
    offset: Distance = 0.0
    """A sliding follower moves up the line x = offset."""
    pivot: Point | None = None
    """The point that a swinging follower turns about."""
    arm: Length | None = None
    """From the pivot to the roller's centre or the knife's tip, or to the middle of a flat face."""
    face_offset: Distance = 0.0
    """How far a swinging flat face lies from its pivot, positive toward the cam."""
    width: Length | None = None
    """The width of a flat face, centred on the stem or at `arm`. Without it, the width needed is reported."""

    @model_validator(mode="after")
    def _keys_fit_the_type(self) -> Self:
        if self.type == "roller" and self.radius is None:
            raise DesignError("is missing; a roller needs one", "radius")
        if self.pivot is None:
            if self.arm is not None or self.face_offset:
                raise DesignError("is missing; arm and face_offset describe a follower that swings about one", "pivot")
        elif self.offset:
            raise DesignError(
                "is for a sliding follower; move the pivot instead, or use face_offset on a flat face", "offset"
            )
        elif self.arm is None and (self.type != "flat" or self.width):
            raise DesignError("is missing; give the distance from the pivot to the follower's tip", "arm")
        return self

    def unused(self) -> list[str]:
        """The keys that were given and mean nothing to this type. They are allowed, so that the type can be varied."""
        keys = {"knife": ("radius", "width", "face_offset"), "roller": ("width", "face_offset"), "flat": ("radius",)}
        return [key for key in keys[self.type] if getattr(self, key)]

    def guide(self, datum: complex | None = None) -> Guide:
        """`datum` is the direction from the cam to the pivot. The default is that from the origin."""
        flat, radius = self.type == "flat", (self.radius or 0.0) if self.type == "roller" else 0.0
        if self.pivot is None:
            return Translating(flat, radius, self.offset)
        pivot = complex(*self.pivot)
        return Oscillating(flat, radius, pivot, datum or pivot, self.arm or 0.0, self.face_offset if flat else 0.0)


class ReturnRoller(Spec):
    """The follower's second roller, on the far side of the shaft, by which the return cam pulls it back."""

    radius: Length | None = None
    """The default is that of the first roller."""
    spacing: Length | None = None
    """For a sliding follower: the distance between the rollers' centres. The default comes from `base_radius`."""
    arm: Length | None = None
    """For a swinging follower: from the pivot to this roller's centre. The default is the first arm's length."""
    angle: Annotated[Number, Field(gt=0, lt=360)] | None = None
    """For a swinging follower: the angle between the arms, across the shaft. The default comes from `base_radius`."""
