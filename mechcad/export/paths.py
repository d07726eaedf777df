"""Curves in space, within the tolerance: as 3D polylines for DXF, and as one spline each for STEP."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcad.export.step import curves_step
from mechcad.geometry.jet import Array
from mechcad.geometry.segments import refined, within_steps
from mechcad.model.drawing import SpaceCurve
from mechcad.model.units import Units
from mechcad.solids.kernel import cadquery


def paths_step(curves: Sequence[SpaceCurve], tolerance: float, units: Units) -> bytes:
    """Each spline bears the name of its curve."""
    edges = cadquery().Compound.makeCompound([_edge(curve, tolerance) for curve in curves])
    return curves_step(edges, "paths", [curve.name for curve in curves], units)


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

    t = refined(errors, curve.first_parameters, tolerance / 4)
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
