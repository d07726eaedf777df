"""Outlines as CAD faces and solids: one edge for each smooth piece, and true circles for arcs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import SHORTEST
from mechcad.geometry.fitting import Cubic, fit_cubics
from mechcad.geometry.outline import GAP, Outline
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq


def wire(outline: Outline, tolerance: float, z: float = 0.0) -> cq.Wire:
    """The outline at height z, anticlockwise, with its splines within a quarter of the tolerance."""
    kernel = cadquery()
    from OCP.BRep import BRep_Builder
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.gp import gp_Pnt
    from OCP.TopoDS import TopoDS_Vertex, TopoDS_Wire

    ends, circles, cubics = outline.batch.whole, outline.batch.circles, fit_cubics(outline.batch, tolerance / 4)
    kept = np.flatnonzero(abs(np.diff(ends.points)).sum(axis=1) > SHORTEST)
    gaps = abs(ends.start[kept] - np.roll(ends.end[kept], 1))
    if gaps.max() > 10 * GAP:
        raise GeometryError(f"an outline has a gap of {gaps.max():.4g} mm")
    builder, vertices, chain = BRep_Builder(), [TopoDS_Vertex() for _ in kept], TopoDS_Wire()
    for vertex, point, gap in zip(vertices, ends.start[kept], gaps, strict=True):
        builder.MakeVertex(vertex, gp_Pnt(point.real, point.imag, z), 2e-7 + 1.5 * gap)
    builder.MakeWire(chain)
    for k, start, end in zip(kept.tolist(), vertices, [*vertices[1:], vertices[0]], strict=True):
        curve, last = _spline(cubics[k], z) if k in cubics else _arc(circles[k], z)
        builder.Add(chain, BRepBuilderAPI_MakeEdge(curve, start, end, 0.0, last).Edge())
    chain.Closed(True)
    points = outline.batch.survey.points.ravel()
    anticlockwise = (points.conj() * np.roll(points, -1)).imag.sum() > 0
    return cast("cq.Wire", kernel.Wire(chain if anticlockwise else chain.Reversed()))


def _arc(arc: Arcs, z: float) -> tuple[Any, float]:
    """A line or a circle that starts at parameter 0, and the parameter at which the arc ends."""
    from OCP.Geom import Geom_Circle, Geom_Line
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

    start, tangent, bend = complex(arc.start), complex(arc.tangent), float(arc.curvature)
    if not bend:
        return Geom_Line(gp_Pnt(start.real, start.imag, z), gp_Dir(tangent.real, tangent.imag, 0)), float(arc.length)
    spoke = -1j * tangent / bend
    center = complex(np.round(start - spoke, 9))
    axes = gp_Ax2(gp_Pnt(center.real, center.imag, z), gp_Dir(0, 0, np.sign(bend)), gp_Dir(spoke.real, spoke.imag, 0))
    sweep = abs(float(arc.sweep))
    return Geom_Circle(axes, round(abs(spoke), 9)), 2 * np.pi if sweep > 2 * np.pi - 1e-8 else sweep


def _spline(cubic: Cubic, z: float) -> tuple[Any, float]:
    from OCP.Geom import Geom_BSplineCurve
    from OCP.gp import gp_Pnt
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

    count = len(cubic.knots)
    poles = TColgp_Array1OfPnt(1, len(cubic.poles))
    knots, repeats = TColStd_Array1OfReal(1, count), TColStd_Array1OfInteger(1, count)
    for k, pole in enumerate(cubic.poles.tolist(), 1):
        poles.SetValue(k, gp_Pnt(pole.real, pole.imag, z))
    for k, knot in enumerate(cubic.knots.tolist(), 1):
        knots.SetValue(k, knot)
        repeats.SetValue(k, 4 if k in (1, count) else 2)
    return Geom_BSplineCurve(poles, knots, repeats, 3), float(cubic.knots[-1])


def face(outline: Outline, holes: Sequence[Outline], tolerance: float, z: float = 0.0) -> cq.Face:
    kernel = cadquery()
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
    from OCP.gp import gp_Dir, gp_Pln, gp_Pnt

    maker = BRepBuilderAPI_MakeFace(
        gp_Pln(gp_Pnt(0, 0, z), gp_Dir(0, 0, 1)), wire(outline, tolerance, z).wrapped, False
    )
    for hole in holes:
        maker.Add(kernel.Wire(wire(hole, tolerance, z).wrapped.Reversed()).wrapped)
    return cast("cq.Face", kernel.Face(maker.Face()))


def sketch(outline: Outline, holes: Sequence[Outline], tolerance: float) -> cq.Sketch:
    kernel = cadquery()
    return cast("cq.Sketch", kernel.Sketch(obj=kernel.Compound.makeCompound([face(outline, holes, tolerance)])))


def prism(outline: Outline, holes: Sequence[Outline], bottom: float, top: float, tolerance: float) -> cq.Solid:
    kernel = cadquery()
    from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
    from OCP.gp import gp_Vec

    base = face(outline, holes, tolerance, bottom)
    return cast("cq.Solid", kernel.Solid(BRepPrimAPI_MakePrism(base.wrapped, gp_Vec(0, 0, top - bottom)).Shape()))


def combined(name: str, body: cq.Shape, added: Sequence[cq.Shape] = (), removed: Sequence[cq.Shape] = ()) -> cq.Solid:
    """The one solid that is left after adding some shapes to a body and removing others."""
    if added:
        body = body.fuse(*added)
    if removed:
        body = body.cut(*removed)
    solids = (body.clean() if added or removed else body).Solids()
    if len(solids) != 1:
        raise GeometryError(f"{name} would be {len(solids)} solids instead of one")
    return solids[0]
