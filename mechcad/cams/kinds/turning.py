"""What the flat cams that turn have in common: their holes, and their base radius."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis.sizing import SMALLEST, Holes, Sizing
from mechcad.cams.kinematics.drive import CamFollowerPair
from mechcad.cams.kinematics.followers import Guide
from mechcad.cams.motion.lift import Lift
from mechcad.errors import DesignError
from mechcad.kit.mounting import Mounting
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.cams.common import TurningCam

_AUTO_ROOM = 3.0  # an automatic size leaves room for a 3 mm automatic bore at least


def shaft_holes(design: TurningCam, units: Units, least_wall: float = 0.0) -> Holes:
    """A cam that holds a bolt circle has room for the largest automatic bore, and needs the wall for that."""
    room = np.inf if design.part.bolts else _AUTO_ROOM + (design.limits.wall or 0)
    mounting = Mounting.of(design.part, design.limits.wall, units, room)
    return Holes(mounting.rims(), max(mounting.wall, least_wall))


def base_sizing(
    design: TurningCam,
    lift: Lift,
    guide: Guide,
    family: Callable[[float], Sequence[CamFollowerPair]],
    holes: Holes,
    units: Units,
) -> Sizing:
    """Among the base radii on which the follower can rest, and from which it can rise by its stroke."""
    low, high = max(guide.reaches[0] - guide.radius, SMALLEST), guide.farthest_start(lift.stroke) - guide.radius
    if high <= low:
        swing = f"{np.degrees(lift.stroke):.4g}°"
        raise DesignError(f"the arm cannot swing {swing} on any cam; move the pivot, or lift it less", "follower")
    sign, moved = ("=", ", or move the pivot") if design.follower.pivot else ("≥", "")
    otherwise = f"no base_radius meets every limit, so spread the steepest lift over a longer angle{moved}"

    def remedy(base: float) -> str:
        return f"base_radius {sign} {units.at_least(base)}"

    return Sizing(design, lift, family, low, high, holes, remedy, design._forces(lift, units), otherwise)


def remedy_with(sizing: Sizing, units: Units, besides: Callable[[float], str | None]) -> Sizing:
    """`besides` words what else must change to make room for a base radius, if anything."""

    def remedy(base: float) -> str:
        typed = units.at_least(base)
        other = besides(float(typed) * units.millimetres)
        return f"base_radius = {typed} with {other}" if other else sizing.remedy(base)

    return replace(sizing, remedy=remedy)


def base_radius(stated: float | str, sizing: Sizing, units: Units, key: str = "base_radius") -> float:
    if isinstance(stated, str):
        return sizing.automatic()
    if not sizing.low < stated < sizing.high:
        upper = f" and less than {units.length(sizing.high)}" if np.isfinite(sizing.high) else ""
        needs = f"it needs a base radius of more than {units.length(sizing.low)}{upper}"
        raise DesignError(f"the follower cannot reach this cam; {needs}", key)
    return stated
