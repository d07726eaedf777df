"""The CadQuery plugin. Importing it adds `Workplane.mechcad(part)`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypeVar

from mechcad.errors import DesignError
from mechcad.model.part import Part
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq

__all__ = ["place"]

W = TypeVar("W", bound="cq.Workplane")


def place(workplane: W, part: Part, combine: bool | Literal["a", "cut", "s"] = True, clean: bool = True) -> W:
    """Stands a part on the current plane at each point of the stack, or at the plane's origin if there is none.

    The part's origin goes to the point, its x axis along the plane's, and its thickness along the plane's normal.
    Lengths are millimetres. `combine` and `clean` are CadQuery's own: True or "a" adds the part to the solid so
    far, "cut" or "s" removes it, and False leaves one separate solid for each point.
    """
    if not isinstance(part, Part):
        raise DesignError(f'must be a part, such as result.parts["cam"], not a {type(part).__name__}', "part")
    if combine not in (True, False, "a", "cut", "s"):
        raise DesignError(f'must be True, False, "a", "cut" or "s", not {combine!r}', "combine")
    return workplane.eachpoint(part.solid(), useLocalCoordinates=True, combine=combine, clean=clean)


cadquery().Workplane.mechcad = place
