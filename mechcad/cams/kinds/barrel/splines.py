"""A patch's splines as the CAD kernel's own. Points in a surface's parameters are complex."""

from typing import Any

import numpy as np

from mechcad.cams.kinds.barrel.patches import FlankPatch
from mechcad.geometry.jet import Array


def surface(patch: FlankPatch) -> Any:
    """Its normal points down, whether it is a spline or a plane."""
    from OCP.Geom import Geom_BSplineSurface, Geom_Plane
    from OCP.gp import gp_Dir, gp_Pnt
    from OCP.TColgp import TColgp_Array2OfPnt

    spline = patch.surface
    if patch.level:
        return Geom_Plane(gp_Pnt(0, 0, spline.c[0, 0, 2]), gp_Dir(0, 0, -1))
    poles = TColgp_Array2OfPnt(1, spline.c.shape[0], 1, spline.c.shape[1])
    for row, column in np.ndindex(spline.c.shape[:2]):
        poles.SetValue(row + 1, column + 1, gp_Pnt(*spline.c[row, column, :3]))
    (along, along_repeats), (across, across_repeats) = map(_knots, spline.t)
    return Geom_BSplineSurface(poles, along, across, along_repeats, across_repeats, *map(int, spline.k))


def trace(points: Array, knots: Array) -> Any:
    """The spline in a surface's parameters that has these poles."""
    from OCP.Geom2d import Geom2d_BSplineCurve
    from OCP.gp import gp_Pnt2d
    from OCP.TColgp import TColgp_Array1OfPnt2d

    poles = TColgp_Array1OfPnt2d(1, len(points))
    for k, point in enumerate(points.tolist(), 1):
        poles.SetValue(k, gp_Pnt2d(point.real, point.imag))
    return Geom2d_BSplineCurve(poles, *_knots(knots), len(knots) - len(points) - 1)


def line(start: complex, direction: complex) -> Any:
    """A straight line in a surface's parameters."""
    from OCP.Geom2d import Geom2d_Line
    from OCP.gp import gp_Dir2d, gp_Pnt2d

    return Geom2d_Line(gp_Pnt2d(start.real, start.imag), gp_Dir2d(direction.real, direction.imag))


def _knots(sequence: Array) -> tuple[Any, Any]:
    """The distinct knots, and how often each comes."""
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

    values, counts = np.unique(sequence, return_counts=True)
    knots, repeats = TColStd_Array1OfReal(1, len(values)), TColStd_Array1OfInteger(1, len(values))
    for k, (value, count) in enumerate(zip(values.tolist(), counts.tolist(), strict=True), 1):
        knots.SetValue(k, value)
        repeats.SetValue(k, count)
    return knots, repeats
