"""The checks of a spatial linkage's parts."""

from collections.abc import Sequence

import numpy as np

from mechcad.model.check import Check
from mechcad.model.units import Units, degrees
from mechcad.spatial.kit.fittings import WIDEST_OPENING
from mechcad.spatial.kit.layout import SpatialLayout
from mechcad.spatial.kit.sizes import JointSizes


def clash_check(layout: SpatialLayout, bodies: Sequence[str], units: Units) -> Check:
    """`bodies` are the names of the ground and the links."""
    skeleton, gap = layout.skeleton, layout.closest.gap
    if gap.value > 0:
        message = f"no parts meet in the whole motion; all clear each other by {units.length(gap.value)} or more"
        return Check("clash", "pass", message, gap.value, 0.0, "mm")
    one, other = (
        f"the pin of {skeleton.chain.joints[skeleton.joints[k]].name}"
        if skeleton.pins[k]
        else bodies[skeleton.bodies[k]]
        for k in layout.closest.capsules
    )
    message = (
        f"{one} and {other} clash at {degrees(gap.at)}, by up to {units.length(-gap.value)}, in the best layout "
        f"found for pins of {units.length(skeleton.sizes.pin)}; try a thinner part.pin, a narrower drive.range, "
        "or joints that are farther apart"
    )
    return Check("clash", "fail", message, gap.value, 0.0, "mm")


def access_check(layout: SpatialLayout) -> Check:
    if not (blocked := [layout.skeleton.chain.joints[k].name for k in layout.blocked]):
        return Check("pin_access", "pass", "every pin can be pushed straight into its two hubs")
    message = f"a link may be in the way of pushing in the pin of {' and '.join(blocked)}; try a thinner part.pin"
    return Check("pin_access", "warn", message)


def seat_check(name: str, tilt: float, sizes: JointSizes, units: Units) -> Check:
    """For the ball that tilts most."""
    held = sizes.held_tilt
    values = float(np.degrees(tilt)), float(np.degrees(held)), "deg"
    if tilt <= held:
        message = f"each ball snaps into its seat, which could allow {degrees(held)} of tilt"
        return Check("ball_seat", "pass", message, *values)
    message = f"{name} must tilt {degrees(tilt)}, and a seat that holds its ball allows {degrees(held)}"
    if sizes.opening(tilt) > WIDEST_OPENING:
        cure = "longer links beside it, a shorter crank or a narrower drive.range lessen the tilt"
        return Check("ball_seat", "fail", f"{message}; no seat opens that far; {cure}", *values)
    larger = next((each for each in sizes.with_larger_balls() if tilt <= each.held_tilt), None)
    cure = f"part.ball ≥ {units.at_least(larger.ball)} would pass" if larger else "or else lessen the tilt"
    message += f"; this one is wider, so a spring must hold the ball in; {cure}"
    return Check("ball_seat", "warn", message, *values)
