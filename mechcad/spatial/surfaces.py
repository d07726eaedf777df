"""The intersection of two parametric surfaces, for scripts."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from mechcad.errors import DesignError
from mechcad.geometry.surfaces import Intersection, SurfacePatch, intersections
from mechcad.inputs.formula import Constant, Formula, formula_in
from mechcad.model.spec import Spec


class Surface(Spec):
    """A smooth surface, as three formulas in `u` and `v`. A parameter that repeats after its range wraps round."""

    x: Annotated[str, formula_in("u", "v")]
    """A formula in u and v."""
    y: Annotated[str, formula_in("u", "v")]
    """A formula in u and v."""
    z: Annotated[str, formula_in("u", "v")]
    """A formula in u and v."""
    u: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The range of u."""
    v: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The range of v."""

    @model_validator(mode="after")
    def _is_a_surface(self) -> Self:
        for key, (start, end) in {"u": self.u, "v": self.v}.items():
            if not start < end:
                raise DesignError("must run from a smaller number to a larger", key)
        patch = self._patch()
        if (wrong := np.argwhere(~(abs(patch.points(patch.survey)) < 1e12))).size:
            row, column, axis = wrong[0]
            u, v = patch.parameters(patch.survey[row, column])
            raise DesignError(f"has no finite real value at u = {u:.6g}, v = {v:.6g}", "xyz"[axis])
        if not patch.size:
            raise DesignError("x, y and z give one point, not a surface; use u and v in them")
        return self

    def _patch(self) -> SurfacePatch:
        formulas = [Formula.parse(text, "u", "v") for text in (self.x, self.y, self.z)]
        return SurfacePatch(lambda u, v: [formula(u=u, v=v) for formula in formulas], np.array([self.u, self.v]))


def intersect_surfaces(first: Surface, second: Surface, tolerance: float = 0.001) -> list[Intersection]:
    """Every curve in which two surfaces cross, the longest first; none if they do not meet.

    Each point lies on both surfaces to rounding error, and the chords between points stray from the curve by
    `tolerance` at most. A curve is followed straight through a point at which it crosses itself. Surfaces that
    only touch raise MechcadError.
    """
    for name, surface in {"first": first, "second": second}.items():
        if not isinstance(surface, Surface):
            raise DesignError('must be a Surface, such as Surface(x="cos(u)", y="sin(u)", z="v")', name)
    patches = first._patch(), second._patch()
    if not tolerance >= (finest := 1e-9 * min(patch.size for patch in patches)):
        raise DesignError(f"must be at least {2 * finest:.0e} for surfaces of this size", "tolerance")
    with np.errstate(all="ignore"):
        return intersections(*patches, tolerance)
