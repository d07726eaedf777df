"""From a linkage design to all that is reported and cut."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.contour import xy
from mechcad.kit.bom import kit_tables
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.chain import read_chain
from mechcad.linkages.checks import motion_checks
from mechcad.linkages.curves import LinkCurve, sketches
from mechcad.linkages.display import linkage_columns, linkage_plots
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.kit.build import CheckedKit, make_kit
from mechcad.linkages.kit.layout import KitLayout
from mechcad.linkages.measures import least_transmission, linkage_figures
from mechcad.linkages.outputs import LinkageAnalysis, check_requests
from mechcad.linkages.position import move
from mechcad.linkages.scene import Rig, linkage_scene, stick_bodies
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.linkages.swept import swept_outline
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.scene import Drawing
from mechcad.model.solution import Figure, Solution

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage


def solve_linkage(design: Linkage, context: Context) -> Solution:
    chain, sizes = read_chain(design, context), KitSizes.of(design.part, context.units)
    check_requests(design, chain)
    try:
        movement = move(chain, design.drive, context.units)
    except GeometryError as error:
        return Solution([Check("assembly", "fail", str(error))])
    study, rig = LinkageAnalysis(design, movement, context.units), Rig(movement)
    squeeze, curves = least_transmission(study), sketches(study)
    made = make_kit(study, rig, sizes) if context.parts or design.swept else None
    bodies = made.kit.stack.bodies() if made and context.parts else stick_bodies(rig)
    solution = Solution(
        motion_checks(study, squeeze),
        linkage_figures(study, squeeze),
        linkage_columns(study),
        scene=linkage_scene(rig, bodies, study.traced, curves),
        plots=linkage_plots(study, design.limits.transmission_angle or TRANSMISSION_ANGLE),
        drawings=[_drawing(curves, movement)],
    )
    if made is None:
        return solution
    return _with_swept(_with_kit(solution, made) if context.parts else solution, made.kit.layout, study)


def _with_kit(solution: Solution, made: CheckedKit) -> Solution:
    kit, sizes = made.kit, made.kit.layout.sizes
    figures = {
        "layers": len(kit.layout.stacking.layers),
        "stack_height_mm": kit.stack.height,
        "pin_mm": sizes.pin,
        "link_width_mm": sizes.width,
    }
    return replace(
        solution,
        checks=[*solution.checks, *made.checks],
        figures={**solution.figures, **figures},
        parts=kit.stack.parts,
        tables=kit_tables(kit.stack),
    )


def _with_swept(solution: Solution, layout: KitLayout, study: LinkageAnalysis) -> Solution:
    drawings, figures = [], dict[str, Figure]()
    for swept in study.design.swept:
        plates = [layout.links[link] for link in dict.fromkeys(swept.links or layout.links)]
        contours = swept_outline(study.movement, plates, swept.clearance, study.design.output.tolerance)
        drawings.append(Drawing(swept.name, {"CUT": tuple(contours)}))
        width, height = np.ptp(xy(np.concatenate([contour.flattened(1e-4) for contour in contours])), axis=0).round(3)
        figures |= {f"{swept.name}_width_mm": width, f"{swept.name}_height_mm": height}
    return replace(solution, figures={**solution.figures, **figures}, drawings=[*solution.drawings, *drawings])


def _drawing(curves: list[LinkCurve], movement: LinkageKinematics) -> Drawing:
    """A layer for each curve. One that a link carries is drawn in that link's first pose."""
    layers = {}
    for curve in curves:
        pose = movement.motion(curve.frame).pose(np.array([movement.span.start]), 0)
        turn, origin = np.exp(1j * pose.angle.value[0]), pose.origin.value[0]
        layers[curve.name] = tuple(contour.placed(turn, origin) for contour in curve.contours)
    return Drawing("curves", layers)
