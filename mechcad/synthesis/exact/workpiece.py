"""What the ellipse chuck turns, in the frame of its plate: the ellipse's centre, with x along the major axis."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry import shapes
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion
from mechcad.geometry.outline import Outline
from mechcad.model.body import COLOURS, Body, placements
from mechcad.model.drawing import Drawing
from mechcad.model.output import Output
from mechcad.model.part import Part, Prism
from mechcad.model.units import Units
from mechcad.solids.kernel import cadquery
from mechcad.synthesis.exact.curves import EllipseCurve
from mechcad.synthesis.layout import TracerLayout, sizes_of
from mechcad.synthesis.spec import Workpiece

if TYPE_CHECKING:
    import cadquery as cq


def workpiece(work: Workpiece, ellipse: EllipseCurve, layout: TracerLayout, output: Output, units: Units) -> Part:
    """A plate has the chuck's two bolt holes, if there is room for them inside the cut."""
    if work.type == "solid":
        return Part("work", output, make_solid=lambda: _spheroid(*_radii(work, ellipse)))
    curve, pin = shapes.ellipse(ellipse.a, ellipse.b), sizes_of(layout.stock).pin
    bolts = np.array([layout.frame("plate").seen(layout.places[joint]) for joint in layout.links["plate"]])
    inside = np.hypot(bolts.real / ellipse.a, bolts.imag / ellipse.b) < 1
    clear = fit_curve(curve, 0.01).distance(bolts) > pin + work.width / 2 * (work.type == "groove")
    holes = tuple(Outline.circle((pin + layout.stock.fit) / 2, bolt) for bolt in bolts[inside & clear])
    plate = Part("work", output, Outline([curve]), holes, work.thickness)
    if work.type == "profile":
        return plate
    tightest, depth = ellipse.b**2 / ellipse.a, work.depth or work.thickness / 2
    if work.width >= 2 * tightest:
        raise DesignError(f"must be less than {units.length(2 * tightest)}, to turn the ellipse's ends", "work.width")
    if depth >= work.thickness:
        raise DesignError(f"must be less than the thickness, {units.length(work.thickness)}", "work.depth")
    inner, outer, rim = (Outline([curve.offset(work.width * share)]) for share in (-0.5, 0.5, 2))
    return replace(plate, outline=rim, pockets=(Prism(outer, work.thickness - depth, work.thickness, (inner,)),))


def mounted(work: Workpiece, part: Part, ellipse: EllipseCurve, plate: Motion, z: float) -> Body:
    """The work on the chuck's plate, with its underside at this height. A solid lies with its axis level."""
    if work.type != "solid":
        return Body("work", part, plate, COLOURS[3], z=z)
    equator, polar = _radii(work, ellipse)
    tipped = np.array([[0, 0, 1, -polar], [0, 1, 0, 0], [-1, 0, 0, equator], [0, 0, 0, 1]])
    lying = placements(Motion.fixed(0, np.pi / 2 if work.axis == "minor" else 0.0), np.zeros(1))[0] @ tipped

    def matrices(inputs: Array, order: int) -> Jet:
        pose = plate.pose(inputs, order)
        turn, origin = pose.angle.cis(), pose.origin
        entries = {(0, 0): turn.real, (0, 1): -turn.imag, (1, 0): turn.imag, (1, 1): turn.real}
        entries |= {(0, 3): origin.real, (1, 3): origin.imag}
        derivatives = np.zeros((order + 1, *np.shape(inputs), 4, 4))
        derivatives[0, ..., 2:, 2:] = np.array([[1, z], [0, 1]])
        for (row, column), entry in entries.items():
            derivatives[..., row, column] = [entry.d(k) for k in range(order + 1)]
        return Jet.from_derivatives(list(derivatives @ lying))

    return Body("work", part, matrices, COLOURS[3])


def tool_path(work: Part, ellipse: EllipseCurve) -> Drawing:
    """The pen's path on the work, and the walls of a groove."""
    tolerance = work.output.tolerance
    walls = tuple(wall.contour(tolerance) for groove in work.pockets for wall in (groove.outline, *groove.holes))
    return Drawing("tool-path", {"PATH": (fit_curve(shapes.ellipse(ellipse.a, ellipse.b), tolerance),), "WALLS": walls})


def _radii(work: Workpiece, ellipse: EllipseCurve) -> tuple[float, float]:
    """Of a solid: at its equator, and along its axis."""
    return (ellipse.b, ellipse.a) if work.axis == "major" else (ellipse.a, ellipse.b)


def _spheroid(equator: float, polar: float) -> cq.Solid:
    """Standing on one pole, with its axis along z."""
    kernel = cadquery()
    meridian = kernel.Edge.makeEllipse(equator, polar, (0, 0, polar), (0, -1, 0), (1, 0, 0), -90, 90)
    axis = kernel.Edge.makeLine(meridian.endPoint(), meridian.startPoint())
    section = kernel.Wire.assembleEdges([meridian, axis])
    return cast("cq.Solid", kernel.Solid.revolve(section, [], 360, (0, 0, 0), (0, 0, 1)))
