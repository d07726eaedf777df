"""Curves in space, within the tolerance: as 3D polylines for DXF, and as one spline each for STEP."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcad.export.step import curves_step
from mechcad.geometry.jet import Array
from mechcad.geometry.segments import bisect_steps, inner_parameters
from mechcad.model.drawing import SpaceCurve
from mechcad.model.units import Units
from mechcad.solids.kernel import cadquery
from mechcad.solids.splines import spline_curve


def paths_step(curves: Sequence[SpaceCurve], tolerance: float, units: Units) -> bytes:
    """Each spline bears the name of its curve."""
    edges = cadquery().Compound.makeCompound([_edge(curve, tolerance) for curve in curves])
    return curves_step(edges, "paths", [curve.name for curve in curves], units)


def _edge(curve: SpaceCurve, tolerance: float) -> Any:
    """A cubic spline through points of the curve, within a quarter of the tolerance."""
    kernel = cadquery()
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from scipy.interpolate import make_interp_spline

    def errors(t: Array) -> Array:
        inner = inner_parameters(t).ravel()
        distances = np.linalg.norm(make_interp_spline(t, curve.points(t))(inner) - curve.points(inner), axis=1)
        return np.asarray(distances.reshape(-1, 3).max(axis=1))

    t = bisect_steps(errors, curve.first_parameters, tolerance / 4)
    spline = make_interp_spline(t, curve.points(t))
    return kernel.Edge(BRepBuilderAPI_MakeEdge(spline_curve(spline.c.round(9), spline.t)).Edge())
