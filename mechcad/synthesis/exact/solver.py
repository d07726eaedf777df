"""Builds the exact mechanism of a recognised curve, and measures its pen against the equation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.distance import Deviation
from mechcad.geometry.search import maximum
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.model.body import COLOURS, Body
from mechcad.model.context import Context
from mechcad.model.mechanism import Mechanism
from mechcad.model.quantity import Quantity
from mechcad.model.solution import Solution
from mechcad.synthesis.accuracy import error_check
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.exact import curves, levers, trammels
from mechcad.synthesis.exact.trident import tridents
from mechcad.synthesis.exact.workpiece import mounted, tool_path, workpiece
from mechcad.synthesis.layout import TracerLayout
from mechcad.synthesis.pieces import CurvePiece
from mechcad.synthesis.to_linkage import Linked, first_sound

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer


@dataclass(frozen=True)
class Exact:
    """`layouts` takes a curve of the type that the mechanism `draws` and the piece wanted, and gives the best first."""

    draws: type[curves.RecognisedCurve]
    layouts: Callable[[Any, Curve, KitStock], Sequence[TracerLayout]]


MECHANISMS = {
    "ellipsograph": Exact(curves.EllipseCurve, lambda *given: [trammels.ellipsograph(*given)]),
    "ellipse-chuck": Exact(curves.EllipseCurve, lambda *given: [trammels.ellipse_chuck(*given)]),
    "hyperbolograph": Exact(curves.Hyperbola, lambda *given: [levers.hyperbolograph(*given)]),
    "parabolograph": Exact(curves.Parabola, lambda *given: [levers.parabolograph(*given)]),
    "semicubical": Exact(curves.Semicubical, lambda *given: [levers.semicubical(*given)]),
    "trident": Exact(curves.Trident, tridents),
}
"""The simplest for each curve comes first."""


def solve_exact(
    mechanism: str,
    shape: curves.RecognisedCurve,
    piece: CurvePiece,
    equation: Equation,
    design: CurveTracer,
    context: Context,
) -> Solution:
    linkage = first_sound(MECHANISMS[mechanism].layouts(shape, piece.curve, design.part), mechanism, design, context)
    layout = linkage.layout
    solution, path = linkage.solution, _drawn_path(layout, linkage.movement)
    worst = maximum(lambda t: equation.distance(path(t)), path.breaks)
    check = error_check(
        "the edge's envelope" if "edge1" in layout.places else "the pen's path",
        Deviation(worst.value, complex(path(worst.at))),
        stated=design.limits.error,
        rule_of_thumb=design.output.tolerance,
        advice=f"the equation is only nearly that of the {shape.name}: give its coefficients more digits, "
        'or use mechanism = "two-cam"',
        units=context.units,
    )
    solution = replace(
        solution,
        checks=[check, *piece.checks(context.units), *solution.checks],
        figures={"mechanism": mechanism, **shape.figures(), "curve_error_mm": worst.value, **solution.figures},
    )
    if layout.marker == GROUND and isinstance(shape, curves.EllipseCurve):
        return _with_work(replace(linkage, solution=solution), shape, design, context)
    return solution


def _drawn_path(layout: TracerLayout, movement: LinkageKinematics) -> Curve:
    """What the solved linkage draws, in the equation's own frame."""
    if layout.marker == GROUND:
        frame = layout.frame(layout.drive)
        return movement.motion(layout.drive).inverse().path(layout.places["pen"]).placed(frame.axis, frame.origin)
    if "pen" in layout.places:
        return movement.path("pen")
    first, second = (movement.chain.links[layout.marker][joint] for joint in ("edge1", "edge2"))
    return movement.motion(layout.marker).line_envelope(first, float(np.angle(second - first)))


def _with_work(chuck: Linked, ellipse: curves.EllipseCurve, design: CurveTracer, context: Context) -> Solution:
    solution, layout, movement = chuck.solution, chuck.layout, chuck.movement
    work, plate = workpiece(design.work, ellipse, layout, design.output, context.units), movement.motion(layout.drive)
    drawing = tool_path(work, ellipse)
    lines = tuple(contour for layer in drawing.layers.values() for contour in layer)
    bodies = [Body("tool path", None, plate, COLOURS[3], lines=lines, on_top=True)]
    if isinstance(height := solution.figures.get("stack_height_mm"), float):
        bodies.append(mounted(design.work, work, ellipse, plate, height + layout.stock.gap))
    on_work = Quantity.point("work", plate.inverse().path(layout.places["pen"]).function)
    mechanism = Mechanism(movement.input, [on_work], bodies)
    return solution.merged(Solution(mechanism=mechanism, parts=[work], drawings=[drawing]))
