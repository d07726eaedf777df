"""The design of a Frenet chain."""

from string import ascii_uppercase
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictStr, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.curves import CurveSpec
from mechcad.inputs.formula import Formula
from mechcad.model.design import Design
from mechcad.model.spec import Count, Distance, Length, LengthOrZero, Number, Point, Spec

# Strict, because a number here is in degrees or scaled to millimetres, and a formula is not.
_InS = Annotated[StrictStr, AfterValidator(lambda text: Formula.parse(text, "s").text)]


class ChainLink(Spec):
    """A link whose first end runs along a path. `s` is the distance along that path."""

    length: Length | _InS
    """From joint to joint: a number, or a formula in `s`."""
    angle: Number | _InS
    """From the path's tangent, anticlockwise: a number of degrees, or a formula in `s` that gives radians."""
    extend: tuple[LengthOrZero, LengthOrZero] = (0.0, 0.0)
    """How far the link reaches back past its first joint, and on past its second."""
    points: dict[str, Point] = Field(default_factory=dict)
    """Marked points by name: along the link from its first joint, and to its left."""


class FrenetChain(Design):
    """Point A runs along a guide and carries link AB. The path of B guides link BC, and so on."""

    kind: Literal["frenet-chain"] = "frenet-chain"
    guide: CurveSpec
    """The path of A."""
    links: Annotated[tuple[ChainLink, ...], Field(min_length=1, max_length=12)]
    """The links, from the guide outward."""
    range: tuple[Distance, Distance] | None = None
    """The first and last distance of A along the guide. The default is all of it; a line needs a range."""
    laps: Annotated[Number, Field(gt=0, le=100)] = 1.0
    """How many times A goes round a closed guide, instead of a `range`."""
    speed: Length = 1.0
    """The speed of A, in length per second. It only scales the rates."""
    positions: Annotated[Count, Field(ge=1, le=10_000)] = 72
    """How many positions of the links the drawing shows."""

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        taken = set(ascii_uppercase[: len(self.links) + 1])
        for k, link in enumerate(self.links):
            for name in link.points:
                if name in taken or not name.isalnum():
                    problem = "is taken by a joint or another point" if name in taken else "must be letters and digits"
                    raise DesignError(f"the name {name!r} {problem}", f"links.{k}.points")
                taken.add(name)
        if self.range is not None and self.laps != 1:
            raise DesignError("give either laps or a range, and not both", "laps")
        return self
