"""The three ways to state a rod's motion: on guides, as a link of a linkage, or by formulas."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.centrodes.rod import rod_glide
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.geometry.motion import Motion
from mechcad.geometry.search import merged
from mechcad.inputs.formula import compile_formula
from mechcad.linkages.source import solve_source
from mechcad.model.context import Context
from mechcad.model.spec import suggestion

if TYPE_CHECKING:
    from mechcad.gears.centrodes.design import Centrodes, PoseFormulas


def stated_glide(design: Centrodes, context: Context) -> RodMotion:
    if design.linkage is not None:
        movement = solve_source(design.linkage, context, "linkage")
        links = {name: joints for name, joints in movement.chain.links.items() if name != "ground"}
        if design.link not in links:
            raise DesignError(f"{design.link!r} is not a moving link; {suggestion(str(design.link), links)}", "link")
        first, second, *_ = links[design.link].values()
        return RodMotion.of(movement.motion(design.link), design.rod or abs(second - first), movement.unit)
    assert design.rod is not None
    if design.pose is not None:
        return RodMotion.of(_posed(design.pose, context.units.millimetres), design.rod)
    curves = [guide.curve(context, f"guides.{k}") for k, guide in enumerate(design.guides or ())]
    return rod_glide(curves, design.rod, None if design.start is None else np.array(design.start) @ [1, 1j], context)


def _posed(pose: PoseFormulas, unit: float) -> Motion:
    if pose.range[1] - pose.range[0] < 1e-9:
        raise DesignError("must run from a smaller value to a larger one", "pose.range")
    (x, y, angle), breaks = zip(
        *(compile_formula(getattr(pose, key), "t", *pose.range, f"pose.{key}") for key in ("x", "y", "angle")),
        strict=True,
    )
    return Motion.of(lambda t, order: (x(t, order) + y(t, order) * 1j) * unit, angle, merged(*breaks))
