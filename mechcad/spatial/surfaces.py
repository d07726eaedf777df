"""The intersection of two parametric surfaces, for scripts."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from mechcad.errors import DesignError
from mechcad.geometry.surfaces import IntersectionCurve, SurfacePatch, intersection_curves
from mechcad.inputs.formula import Constant, Formula, formula_in
from mechcad.model.spec import Spec

_MAX_COORDINATE = 1e12  # a formula that gives more is at a pole, which rounding has kept from being infinite
_MIN_TOLERANCE = 1e-9  # of the smaller surface's size, which is as well as points are solved


class Surface(Spec):
    """A smooth surface for `intersect_surfaces`, as three formulas in `u` and `v`.

    A parameter wraps round if the surface repeats after its range, as `u` does on this cylinder.

    Example:
        >>> cylinder = mechcad.Surface(x="10*cos(u)", y="10*sin(u)", z="v", v=(-30, 30))
        >>> cylinder.v
        (-30.0, 30.0)
    """

    x: Annotated[str, formula_in("u", "v")]
    """The x coordinate, as a formula in u and v."""
    y: Annotated[str, formula_in("u", "v")]
    """The y coordinate, as a formula in u and v."""
    z: Annotated[str, formula_in("u", "v")]
    """The z coordinate, as a formula in u and v."""
    u: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The range of u. A number may be a formula, such as "pi/2"."""
    v: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The range of v. A number may be a formula, such as "pi/2"."""

    @model_validator(mode="after")
    def _require_a_surface(self) -> Self:
        for key, (start, end) in {"u": self.u, "v": self.v}.items():
            if not start < end:
                raise DesignError("must run from a smaller number to a larger", key)
        patch = self._patch()
        is_finite = abs(patch.points(patch.sample_grid)) < _MAX_COORDINATE
        if not is_finite.all():
            row, column, axis = np.argwhere(~is_finite)[0]
            u, v = patch.parameters(patch.sample_grid[row, column])
            raise DesignError(f"has no finite real value at u = {u:.6g}, v = {v:.6g}", "xyz"[axis])
        if not patch.size:
            raise DesignError("x, y and z give one point, not a surface; use u and v in them")
        return self

    def _patch(self) -> SurfacePatch:
        formulas = [Formula.parse(text, "u", "v") for text in (self.x, self.y, self.z)]
        return SurfacePatch(lambda u, v: [formula(u=u, v=v) for formula in formulas], np.array([self.u, self.v]))


def intersect_surfaces(first: Surface, second: Surface, tolerance: float = 0.001) -> list[IntersectionCurve]:
    """Every curve in which two surfaces cross, the longest first. The list is empty if they do not meet.

    A curve has `points`, as rows of x, y and z; `first` and `second`, as rows of u and v on each surface; and `closed`.
    Each point lies on both surfaces to rounding error, and the chords between points are within `tolerance` of the
    curve. A curve is followed straight through a point at which it crosses itself. Surfaces that only touch raise
    `MechcadError`.

    Example:
        >>> cylinder = mechcad.Surface(x="10*cos(u)", y="10*sin(u)", z="v", v=(-30, 30))
        >>> plane = mechcad.Surface(x="u", y="v", z="u/2", u=(-20, 20), v=(-20, 20))
        >>> (ellipse,) = mechcad.intersect_surfaces(cylinder, plane)
        >>> ellipse.closed, round(float(ellipse.points[:, 2].max()), 2)
        (True, 5.0)
    """
    for name, surface in {"first": first, "second": second}.items():
        if not isinstance(surface, Surface):
            raise DesignError('must be a Surface, such as Surface(x="cos(u)", y="sin(u)", z="v")', name)
    patches = first._patch(), second._patch()
    min_tolerance = _MIN_TOLERANCE * min(patch.size for patch in patches)
    if not tolerance >= min_tolerance:
        # It is doubled so that the value in the message, which has one digit, is never too small.
        raise DesignError(f"must be at least {2 * min_tolerance:.0e} for surfaces of this size", "tolerance")
    with np.errstate(all="ignore"):
        return intersection_curves(*patches, tolerance)
