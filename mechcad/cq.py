"""The CadQuery plugin. Importing it adds `Workplane.mechcad(part)`."""

from typing import TYPE_CHECKING, Literal, TypeVar

from mechcad.errors import DesignError
from mechcad.model.part import Part
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq

__all__ = ["place"]

WorkplaneT = TypeVar("WorkplaneT", bound="cq.Workplane")


def place(
    workplane: WorkplaneT, part: Part, combine: bool | Literal["a", "cut", "s"] = True, clean: bool = True
) -> WorkplaneT:
    """Stands a part on the current plane at each point of the stack, or at the plane's origin if there is none.

    The part's origin goes to the point, its x axis along the plane's, and its thickness along the plane's normal.
    Lengths are millimetres. `combine` and `clean` are CadQuery's own: True or "a" adds the part to the solid so
    far, "cut" or "s" removes it, and False leaves one separate solid for each point.

    `workplane.mechcad(part)` is the same call. This form is the one that a type checker can see.

    Example:
        >>> import cadquery as cq
        >>> from mechcad.cq import place
        >>> cam = mechcad.load("roller-cam").build().parts["cam"]
        >>> pair = place(cq.Workplane("XZ").pushPoints([(0, 0), (120, 0)]), cam, combine=False)
        >>> pair.solids().size()
        2
    """
    if not isinstance(part, Part):
        raise DesignError(f'must be a part, such as result.parts["cam"], not a {type(part).__name__}', "part")
    if combine not in (True, False, "a", "cut", "s"):
        raise DesignError(f'must be True, False, "a", "cut" or "s", not {combine!r}', "combine")
    return workplane.eachpoint(part.solid(), useLocalCoordinates=True, combine=combine, clean=clean)


cadquery().Workplane.mechcad = place
