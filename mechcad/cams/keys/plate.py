"""The `[part]` table of a linear cam."""

from typing import Annotated

from pydantic import Field

from mechcad.model.spec import Length, Point, Spec


class CamPlate(Spec):
    """The material of a cam that slides, and the holes that fix it."""

    thickness: Length = 6.0
    """Of the plate."""
    holes: Annotated[tuple[Point, ...], Field(max_length=1000)] = ()
    """The centres of the fixing holes, with the cam at input 0."""
    hole_diameter: Length = 5.0
    """The diameter of each."""
