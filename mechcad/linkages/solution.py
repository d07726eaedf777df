"""From a linkage design to all that is reported and cut."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import GeometryError
from mechcad.linkages.chain import read_chain
from mechcad.linkages.checks import motion_checks
from mechcad.linkages.curves import Sketch, sketches
from mechcad.linkages.display import linkage_columns, linkage_plots
from mechcad.linkages.measures import least_transmission, linkage_figures
from mechcad.linkages.movement import Movement
from mechcad.linkages.scene import Rig, linkage_scene, stick_bodies
from mechcad.linkages.solver import move
from mechcad.linkages.study import Study, check_requests
from mechcad.linkages.tables import TRANSMISSION_ANGLE
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.scene import Drawing
from mechcad.model.solution import Solution

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage


def solve_linkage(design: Linkage, context: Context) -> Solution:
    chain = read_chain(design, context)
    check_requests(design, chain)
    try:
        movement = move(chain, design.drive, context.units)
    except GeometryError as error:
        return Solution([Check("assembly", "fail", str(error))])
    study, rig = Study(design, movement, context.units), Rig(movement)
    squeeze, curves = least_transmission(study), sketches(study)
    return Solution(
        motion_checks(study, squeeze),
        linkage_figures(study, squeeze),
        linkage_columns(study),
        [],
        linkage_scene(rig, stick_bodies(rig), study.traced, curves),
        linkage_plots(study, design.limits.transmission_angle or TRANSMISSION_ANGLE),
        [_drawing(curves, movement)],
    )


def _drawing(curves: list[Sketch], movement: Movement) -> Drawing:
    """A layer for each curve. One that a link carries is drawn in that link's first pose."""
    layers = {}
    for curve in curves:
        pose = movement.motion(curve.frame).pose(np.array([movement.span.start]), 0)
        turn, origin = np.exp(1j * pose.angle.value[0]), pose.origin.value[0]
        layers[curve.name] = tuple(contour.placed(turn, origin) for contour in curve.contours)
    return Drawing("curves", layers)
