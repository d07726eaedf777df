"""Curves in space, within the tolerance: as 3D polylines for DXF, and as one spline each for STEP."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcad.export.step import curves_step
from mechcad.geometry.jet import Array
from mechcad.geometry.segments import chord_parameters, refined, within_steps
from mechcad.model.scene import SpaceCurve
from mechcad.model.units import Units
from mechcad.solids.kernel import cadquery

_FIRST_STEPS = 32


def polyline(curve: SpaceCurve, tolerance: float) -> Array:
    """Rows of x, y and z, with no two alike in a row."""
    points = curve.points(chord_parameters(curve.points, _first_parameters(curve), tolerance))
    return np.asarray(points[np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-7)])


def paths_step(curves: Sequence[SpaceCurve], tolerance: float, units: Units) -> bytes:
    """Each spline bears the name of its curve."""
    edges = cadquery().Compound.makeCompound([_edge(curve, tolerance) for curve in curves])
    return curves_step(edges, "paths", [curve.name for curve in curves], units)


def _first_parameters(curve: SpaceCurve) -> Array:
    return np.linspace(curve.start, curve.end, _FIRST_STEPS + 1)


def _edge(curve: SpaceCurve, tolerance: float) -> Any:
    kernel = cadquery()
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.Geom import Geom_BSplineCurve
    from OCP.gp import gp_Pnt
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
    from scipy.interpolate import make_interp_spline

    def errors(t: Array) -> Array:
        inner = within_steps(t).ravel()
        misses = np.linalg.norm(make_interp_spline(t, curve.points(t))(inner) - curve.points(inner), axis=1)
        return np.asarray(misses.reshape(-1, 3).max(axis=1))

    t = refined(errors, _first_parameters(curve), tolerance / 4)
    spline = make_interp_spline(t, curve.points(t))
    values, counts = np.unique(spline.t, return_counts=True)
    poles = TColgp_Array1OfPnt(1, len(spline.c))
    knots, repeats = TColStd_Array1OfReal(1, len(values)), TColStd_Array1OfInteger(1, len(values))
    for k, pole in enumerate(spline.c.round(9).tolist(), 1):
        poles.SetValue(k, gp_Pnt(*pole))
    for k, (knot, count) in enumerate(zip(values.tolist(), counts.tolist(), strict=True), 1):
        knots.SetValue(k, knot)
        repeats.SetValue(k, count)
    return kernel.Edge(BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(poles, knots, repeats, 3)).Edge())
