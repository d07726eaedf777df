"""Outlines as CAD faces and solids: one edge for each smooth piece, and true circles for arcs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import SHORTEST, xy
from mechcad.geometry.curve import polygon_area
from mechcad.geometry.fitting import Cubic, fit_cubics
from mechcad.geometry.outline import GAP, Outline
from mechcad.solids.kernel import cadquery
from mechcad.solids.splines import spline_curve

if TYPE_CHECKING:
    import cadquery as cq

_VERTEX_TOLERANCE = 2e-7  # mm: twice the kernel's own precision
_FULL_CIRCLE = 2 * np.pi - 1e-8  # an arc that sweeps this far is whole but for rounding


def wire(outline: Outline, tolerance: float, z: float = 0.0) -> cq.Wire:
    """The outline at height z, anticlockwise, with its splines within a quarter of the tolerance."""
    kernel = cadquery()
    from OCP.BRep import BRep_Builder
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.gp import gp_Pnt
    from OCP.TopoDS import TopoDS_Vertex, TopoDS_Wire

    ends = outline.batch.whole
    circles = outline.batch.circles
    cubics = fit_cubics(outline.batch, tolerance / 4)
    kept = np.flatnonzero(abs(np.diff(ends.points)).sum(axis=1) > SHORTEST)
    gaps = abs(ends.start[kept] - np.roll(ends.end[kept], 1))
    if gaps.max() > 10 * GAP:
        raise GeometryError(f"an outline has a gap of {gaps.max():.4g} mm")
    builder = BRep_Builder()
    vertices = [TopoDS_Vertex() for _ in kept]
    chain = TopoDS_Wire()
    for vertex, point, gap in zip(vertices, ends.start[kept], gaps, strict=True):
        builder.MakeVertex(vertex, gp_Pnt(point.real, point.imag, z), _VERTEX_TOLERANCE + 1.5 * gap)
    builder.MakeWire(chain)
    for k, start, end in zip(kept.tolist(), vertices, [*vertices[1:], vertices[0]], strict=True):
        curve, last = _spline(cubics[k], z) if k in cubics else _arc(circles[k], z)
        builder.Add(chain, BRepBuilderAPI_MakeEdge(curve, start, end, 0.0, last).Edge())
    chain.Closed(True)
    anticlockwise = polygon_area(outline.batch.samples.points.ravel()) > 0
    return cast("cq.Wire", kernel.Wire(chain if anticlockwise else chain.Reversed()))


def _arc(arc: Arcs, z: float) -> tuple[Any, float]:
    """A line or a circle that starts at parameter 0, and the parameter at which the arc ends."""
    from OCP.Geom import Geom_Circle, Geom_Line
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

    start = complex(arc.start)
    tangent = complex(arc.tangent)
    curvature = float(arc.curvature)
    if not curvature:
        return Geom_Line(gp_Pnt(start.real, start.imag, z), gp_Dir(tangent.real, tangent.imag, 0)), float(arc.length)
    spoke = -1j * tangent / curvature
    center = complex(np.round(start - spoke, 9))
    axes = gp_Ax2(
        gp_Pnt(center.real, center.imag, z), gp_Dir(0, 0, np.sign(curvature)), gp_Dir(spoke.real, spoke.imag, 0)
    )
    sweep = abs(float(arc.sweep))
    return Geom_Circle(axes, round(abs(spoke), 9)), 2 * np.pi if sweep > _FULL_CIRCLE else sweep


def _spline(cubic: Cubic, z: float) -> tuple[Any, float]:
    """A spline that starts at parameter 0, and the parameter at which it ends."""
    poles = np.insert(xy(cubic.poles), 2, z, axis=1)
    return spline_curve(poles, cubic.knot_sequence), float(cubic.knots[-1])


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
