"""A barrel's solid, put together face by face: true cylinders and planes, and a spline for each moving piece of wall.

Every rim runs anticlockwise from the same meridian, so the band of cylinder between two rims has a straight seam.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mechcad.cams.kinds.barrel import splines
from mechcad.cams.kinds.barrel.patches import PRECISION, FlankPatch
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq


def barrel_solid(walls: Sequence[Sequence[FlankPatch]], top: float, tolerance: float) -> cq.Solid:
    """Two walls make a groove in a barrel that is `top` long. One makes an end cam, hollowed down to `top`."""
    kernel = cadquery()
    faces = _Faces(walls[0][0], 4 * PRECISION * tolerance)
    base, (inner, outer) = faces.circle(faces.radius, 0), faces.wall(walls[0], upward=True)
    faces.disc(base, upward=False)
    faces.band(base, outer, outward=True)
    if len(walls) == 2:
        lid, (upper_inner, upper_outer) = faces.circle(faces.radius, top), faces.wall(walls[1], upward=False)
        faces.band(inner, upper_inner, outward=True)
        faces.band(upper_outer, lid, outward=True)
    else:
        lid = faces.circle(faces.floor, top)
        faces.band(lid, inner, outward=False)
    faces.disc(lid, upward=True)
    return cast("cq.Solid", kernel.Solid(faces.solid()))


@dataclass(frozen=True, eq=False)
class _Rim:
    """A closed chain of edges on a cylinder. Edge k leaves vertex k, and the first vertex is at height `z`."""

    radius: float
    z: float
    vertices: list[Any]
    edges: list[Any]


class _Faces:
    """Collects the faces of one shell. Edges and vertices are shared, and may stray from a face by `slack`."""

    def __init__(self, first: FlankPatch, slack: float) -> None:
        from OCP import BRep, Geom, TopLoc, TopoDS, gp

        self.floor, self.radius = first.surface.t[1][[0, -1]].tolist()
        self._meridian, self._slack, self._here = first.meridian, slack, TopLoc.TopLoc_Location()
        self._builder, self._shell = BRep.BRep_Builder(), TopoDS.TopoDS_Shell()
        self._builder.MakeShell(self._shell)
        self._cylinders = {
            radius: Geom.Geom_CylindricalSurface(gp.gp_Ax3(self._axes(0)), radius)
            for radius in (self.floor, self.radius)
        }

    def solid(self) -> Any:
        from OCP.TopoDS import TopoDS_Solid

        self._shell.Closed(True)
        self._builder.MakeSolid(solid := TopoDS_Solid())
        self._builder.Add(solid, self._shell)
        return solid

    def circle(self, radius: float, z: float) -> _Rim:
        vertex = self._vertex([radius * np.cos(self._meridian), radius * np.sin(self._meridian), z])
        return _Rim(radius, z, [vertex], [self._arc(radius, z, (vertex, vertex), (0, TURN))])

    def disc(self, rim: _Rim, *, upward: bool) -> None:
        from OCP import Geom, gp

        self._face(Geom.Geom_Plane(gp.gp_Ax3(self._axes(rim.z))), rim.edges, forward=upward)

    def band(self, low: _Rim, high: _Rim, *, outward: bool) -> None:
        cylinder = self._cylinders[low.radius]
        seam = self._edge(cylinder.UIso(0), (low.vertices[0], high.vertices[0]), (low.z, high.z))
        self._builder.UpdateEdge(seam, splines.line(TURN, 1j), splines.line(0, 1j), cylinder, self._here, self._slack)
        back = [edge.Reversed() for edge in [seam, *high.edges][::-1]]
        self._face(cylinder, [*low.edges, seam, *back], forward=outward)

    def wall(self, patches: Sequence[FlankPatch], *, upward: bool) -> tuple[_Rim, _Rim]:
        """Adds the wall's faces, and gives its inner and its outer rim."""
        surfaces, radii = [splines.surface(patch) for patch in patches], (self.floor, self.radius)
        inner, outer = (self._rim(patches, surfaces, radius) for radius in radii)
        ribs = [
            self._edge(
                self._rib(patches[k], surfaces[k], patches[k - 1]), (inner.vertices[k], outer.vertices[k]), radii
            )
            for k in range(len(patches))
        ]
        for k, (patch, surface) in enumerate(zip(patches, surfaces, strict=True)):
            edges = [inner.edges[k], ribs[(k + 1) % len(ribs)], outer.edges[k], ribs[k]]
            sides = [(1j * self.floor, 1), (patch.end, 1j), (1j * self.radius, 1), (patch.start, 1j)]
            for edge, side in zip(edges, sides, strict=True):
                if not patch.level:
                    self._builder.UpdateEdge(edge, splines.line(*side), surface, self._here, self._slack)
            self._face(surface, [*edges[:2], edges[2].Reversed(), edges[3].Reversed()], forward=not upward)
        return inner, outer

    def _rib(self, patch: FlankPatch, surface: Any, before: FlankPatch) -> Any:
        """The curve across the wall where a patch starts. Its parameter is the radius."""
        from OCP import Geom, gp

        if not patch.level and not before.level:
            return surface.UIso(patch.start)
        z, angle = patch.surface([patch.start, self.floor])[2], self._meridian + patch.start
        return Geom.Geom_Line(gp.gp_Pnt(0, 0, z), gp.gp_Dir(np.cos(angle), np.sin(angle), 0))

    def _rim(self, patches: Sequence[FlankPatch], surfaces: Sequence[Any], radius: float) -> _Rim:
        corners = [patch.surface([patch.start, radius])[:3] for patch in patches]
        vertices, edges = [self._vertex(corner) for corner in corners], []
        for k, (patch, surface) in enumerate(zip(patches, surfaces, strict=True)):
            ends, span = (vertices[k], vertices[(k + 1) % len(vertices)]), (patch.start, patch.end)
            if patch.level:
                edges.append(self._arc(radius, corners[k][2], ends, span))
            else:
                edges.append(self._edge(surface.VIso(radius), ends, span))
                poles = patch.surface.c[:, 0 if radius == self.floor else -1]
                trace = splines.trace(poles[:, 3] - self._meridian + 1j * poles[:, 2], patch.surface.t[0])
                self._builder.UpdateEdge(edges[-1], trace, self._cylinders[radius], self._here, self._slack)
        return _Rim(radius, corners[0][2], vertices, edges)

    def _axes(self, z: float) -> Any:
        from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

        return gp_Ax2(gp_Pnt(0, 0, z), gp_Dir(0, 0, 1), gp_Dir(np.cos(self._meridian), np.sin(self._meridian), 0))

    def _arc(self, radius: float, z: float, ends: Sequence[Any], span: Sequence[float]) -> Any:
        from OCP.Geom import Geom_Circle

        edge = self._edge(Geom_Circle(self._axes(z), radius), ends, span)
        self._builder.UpdateEdge(edge, splines.line(1j * z, 1), self._cylinders[radius], self._here, self._slack)
        return edge

    def _vertex(self, point: Sequence[float] | Array) -> Any:
        from OCP import TopoDS, gp

        self._builder.MakeVertex(vertex := TopoDS.TopoDS_Vertex(), gp.gp_Pnt(*point), self._slack)
        return vertex

    def _edge(self, curve: Any, ends: Sequence[Any], span: Sequence[float]) -> Any:
        from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge

        return BRepBuilderAPI_MakeEdge(curve, *ends, *span).Edge()

    def _face(self, surface: Any, edges: Sequence[Any], *, forward: bool) -> None:
        """The edges run anticlockwise in the surface's parameters. It is `forward` if its normal points outside."""
        from OCP.TopoDS import TopoDS_Face, TopoDS_Wire

        self._builder.MakeWire(wire := TopoDS_Wire())
        for edge in edges:
            self._builder.Add(wire, edge)
        self._builder.MakeFace(face := TopoDS_Face(), surface, 1e-7)
        self._builder.Add(face, wire)
        self._builder.Add(self._shell, face if forward else face.Reversed())
