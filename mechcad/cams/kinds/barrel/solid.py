"""A barrel's solid, put together face by face: true cylinders and planes, and a spline for each moving piece of wall.

Every rim runs anticlockwise from the same meridian, so the band of cylinder between two rims has a straight seam.
Points in a surface's two parameters are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mechcad.cams.kinds.barrel.patches import PATCH_TOLERANCE, FlankPatch
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.model.part import Part
from mechcad.solids.kernel import cadquery
from mechcad.solids.prisms import combined, prism

if TYPE_CHECKING:
    import cadquery as cq

_FACE_TOLERANCE = 1e-7  # mm; the kernel's own least distance


def barrel_solid(walls: Sequence[Sequence[FlankPatch]], core: Part) -> cq.Solid:
    """The barrel with these walls, and with the holes and the hub of its `core`."""
    tolerance = core.output.tolerance
    hubs = [prism(hub.outline, (), hub.bottom, hub.top, tolerance) for hub in core.bosses]
    top = max([core.thickness, *(hub.top for hub in core.bosses)])
    holes = [prism(hole, (), -1, top + 1, tolerance) for hole in core.holes]
    return combined("cam", _solid_without_holes(walls, core.thickness, tolerance), hubs, holes)


def _solid_without_holes(walls: Sequence[Sequence[FlankPatch]], top: float, tolerance: float) -> cq.Solid:
    """Two walls make a groove in a barrel that is `top` long. One makes an end cam, recessed down to `top`."""
    kernel = cadquery()
    shell = _BarrelShell(walls[0][0], 4 * PATCH_TOLERANCE * tolerance)
    bottom_rim = shell.circular_rim(shell.outer_radius, 0)
    lower_inner, lower_outer = shell.add_wall(walls[0], upward=True)
    shell.add_disc(bottom_rim, upward=False)
    shell.add_band(bottom_rim, lower_outer, outward=True)
    if len(walls) == 2:
        top_rim = shell.circular_rim(shell.outer_radius, top)
        upper_inner, upper_outer = shell.add_wall(walls[1], upward=False)
        shell.add_band(lower_inner, upper_inner, outward=True)
        shell.add_band(upper_outer, top_rim, outward=True)
    else:
        top_rim = shell.circular_rim(shell.floor_radius, top)
        shell.add_band(top_rim, lower_inner, outward=False)
    shell.add_disc(top_rim, upward=True)
    return cast("cq.Solid", kernel.Solid(shell.close()))


@dataclass(frozen=True, eq=False)
class _Rim:
    """A closed chain of edges on a cylinder. Edge k leaves vertex k, and the first vertex is at height `z`."""

    radius: float
    z: float
    vertices: list[Any]
    edges: list[Any]


class _BarrelShell:
    """Collects the faces of one shell. Edges and vertices are shared, and may stray from a face by `tolerance`."""

    def __init__(self, first: FlankPatch, tolerance: float) -> None:
        from OCP import BRep, Geom, TopLoc, TopoDS, gp

        self.floor_radius, self.outer_radius = first.spline.t[1][[0, -1]].tolist()
        self._meridian = first.meridian
        self._tolerance = tolerance
        self._location = TopLoc.TopLoc_Location()
        self._builder = BRep.BRep_Builder()
        self._shell = TopoDS.TopoDS_Shell()
        self._builder.MakeShell(self._shell)
        self._cylinders = {
            radius: Geom.Geom_CylindricalSurface(gp.gp_Ax3(self._axes(0)), radius)
            for radius in (self.floor_radius, self.outer_radius)
        }

    def close(self) -> Any:
        """The solid inside the faces."""
        from OCP.TopoDS import TopoDS_Solid

        self._shell.Closed(True)
        solid = TopoDS_Solid()
        self._builder.MakeSolid(solid)
        self._builder.Add(solid, self._shell)
        return solid

    def circular_rim(self, radius: float, z: float) -> _Rim:
        vertex = self._vertex([radius * np.cos(self._meridian), radius * np.sin(self._meridian), z])
        return _Rim(radius, z, [vertex], [self._arc(radius, z, (vertex, vertex), (0, TURN))])

    def add_disc(self, rim: _Rim, *, upward: bool) -> None:
        from OCP import Geom, gp

        self._add_face(Geom.Geom_Plane(gp.gp_Ax3(self._axes(rim.z))), rim.edges, forward=upward)

    def add_band(self, low: _Rim, high: _Rim, *, outward: bool) -> None:
        """Adds the cylinder between two rims."""
        cylinder = self._cylinders[low.radius]
        seam = self._edge(cylinder.UIso(0), (low.vertices[0], high.vertices[0]), (low.z, high.z))
        self._builder.UpdateEdge(seam, _line_2d(TURN, 1j), _line_2d(0, 1j), cylinder, self._location, self._tolerance)
        returning = [edge.Reversed() for edge in [seam, *high.edges][::-1]]
        self._add_face(cylinder, [*low.edges, seam, *returning], forward=outward)

    def add_wall(self, patches: Sequence[FlankPatch], *, upward: bool) -> tuple[_Rim, _Rim]:
        """Adds a wall's faces, and gives its inner and its outer rim."""
        surfaces = [patch.kernel_surface() for patch in patches]
        inner = self._wall_rim(patches, surfaces, self.floor_radius)
        outer = self._wall_rim(patches, surfaces, self.outer_radius)
        radial_edges = []
        for k, patch in enumerate(patches):
            curve = self._radial_curve(patch, surfaces[k], patches[k - 1])
            radial_edges.append(self._edge(curve, (inner.vertices[k], outer.vertices[k]), (inner.radius, outer.radius)))
        for k, (patch, surface) in enumerate(zip(patches, surfaces, strict=True)):
            start_edge = radial_edges[k]
            end_edge = radial_edges[(k + 1) % len(patches)]
            if not patch.is_plane:
                self._add_pcurve(inner.edges[k], _line_2d(1j * inner.radius, 1), surface)
                self._add_pcurve(end_edge, _line_2d(patch.end, 1j), surface)
                self._add_pcurve(outer.edges[k], _line_2d(1j * outer.radius, 1), surface)
                self._add_pcurve(start_edge, _line_2d(patch.start, 1j), surface)
            boundary = [inner.edges[k], end_edge, outer.edges[k].Reversed(), start_edge.Reversed()]
            self._add_face(surface, boundary, forward=not upward)
        return inner, outer

    def _radial_curve(self, patch: FlankPatch, surface: Any, previous: FlankPatch) -> Any:
        """The curve across the wall where a patch starts. Its parameter is the radius."""
        from OCP import Geom, gp

        if not patch.is_plane and not previous.is_plane:
            return surface.UIso(patch.start)
        z = patch.spline([patch.start, self.floor_radius])[2]
        angle = self._meridian + patch.start
        return Geom.Geom_Line(gp.gp_Pnt(0, 0, z), gp.gp_Dir(np.cos(angle), np.sin(angle), 0))

    def _wall_rim(self, patches: Sequence[FlankPatch], surfaces: Sequence[Any], radius: float) -> _Rim:
        corners = [patch.spline([patch.start, radius])[:3] for patch in patches]
        vertices = [self._vertex(corner) for corner in corners]
        edges = []
        for k, (patch, surface) in enumerate(zip(patches, surfaces, strict=True)):
            ends = (vertices[k], vertices[(k + 1) % len(vertices)])
            span = (patch.start, patch.end)
            if patch.is_plane:
                edges.append(self._arc(radius, corners[k][2], ends, span))
            else:
                edges.append(self._edge(surface.VIso(radius), ends, span))
                pcurve = patch.kernel_edge_on_cylinder(at_floor=radius == self.floor_radius)
                self._add_pcurve(edges[-1], pcurve, self._cylinders[radius])
        return _Rim(radius, corners[0][2], vertices, edges)

    def _axes(self, z: float) -> Any:
        """Axes at a height on the barrel's own, with x through the meridian."""
        from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

        return gp_Ax2(gp_Pnt(0, 0, z), gp_Dir(0, 0, 1), gp_Dir(np.cos(self._meridian), np.sin(self._meridian), 0))

    def _arc(self, radius: float, z: float, ends: Sequence[Any], span: Sequence[float]) -> Any:
        from OCP.Geom import Geom_Circle

        edge = self._edge(Geom_Circle(self._axes(z), radius), ends, span)
        self._add_pcurve(edge, _line_2d(1j * z, 1), self._cylinders[radius])
        return edge

    def _vertex(self, point: Sequence[float] | Array) -> Any:
        from OCP import TopoDS, gp

        vertex = TopoDS.TopoDS_Vertex()
        self._builder.MakeVertex(vertex, gp.gp_Pnt(*point), self._tolerance)
        return vertex

    def _edge(self, curve: Any, ends: Sequence[Any], span: Sequence[float]) -> Any:
        from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge

        return BRepBuilderAPI_MakeEdge(curve, *ends, *span).Edge()

    def _add_pcurve(self, edge: Any, pcurve: Any, surface: Any) -> None:
        """Gives an edge its curve in the parameters of a surface that it bounds."""
        self._builder.UpdateEdge(edge, pcurve, surface, self._location, self._tolerance)

    def _add_face(self, surface: Any, edges: Sequence[Any], *, forward: bool) -> None:
        """The edges run anticlockwise in the surface's parameters. It is `forward` if its normal points outside."""
        from OCP.TopoDS import TopoDS_Face, TopoDS_Wire

        wire = TopoDS_Wire()
        self._builder.MakeWire(wire)
        for edge in edges:
            self._builder.Add(wire, edge)
        face = TopoDS_Face()
        self._builder.MakeFace(face, surface, _FACE_TOLERANCE)
        self._builder.Add(face, wire)
        self._builder.Add(self._shell, face if forward else face.Reversed())


def _line_2d(start: complex, direction: complex) -> Any:
    """A straight line in a surface's parameters."""
    from OCP.Geom2d import Geom2d_Line
    from OCP.gp import gp_Dir2d, gp_Pnt2d

    return Geom2d_Line(gp_Pnt2d(start.real, start.imag), gp_Dir2d(direction.real, direction.imag))
