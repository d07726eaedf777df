"""Solves a linear cam: a plate that slides along x, with a shaped upper edge or a slot."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis
from mechcad.cams.analysis.flank import CamFlank, two_walls
from mechcad.cams.analysis.sizing import Holes, Sizing
from mechcad.cams.kinds.linear_plate import made
from mechcad.cams.kinematics.drive import CamFollowerPair, CamMotion
from mechcad.cams.kinematics.followers import Guide, Oscillating
from mechcad.cams.motion.lift import Lift
from mechcad.cams.motion.programme import sliding_lift
from mechcad.errors import DesignError
from mechcad.geometry.search import maxima
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.cams.design import LinearCam


def solve_linear(design: LinearCam, context: Context) -> Solution:
    units, sense = context.units, 1 if design.direction == "left" else -1
    lift, scale = sliding_lift(design.motion, context, swings=design._swings), design._scale(units)
    guide, gap = _guide(design, lift, sense), design.clearance / 2 if design.form == "slot" else 0.0
    rest = _rest(guide, design.base_height + guide.radius + gap, lift.stroke, units)

    def family(stretch: float) -> list[CamFollowerPair]:
        drive = CamFollowerPair(guide, CamMotion(drift=-sense * stretch), lift, rest)
        return two_walls(drive, design.clearance) if design.form == "slot" else [drive]

    def remedy(stretch: float) -> str:
        return f"segments {np.ceil(stretch * 100) / 100:g} times as long"

    otherwise = "no length meets every limit, so change the law or move the pivot"
    advice = Sizing(design, lift, family, 1, np.inf, Holes(), remedy, None, otherwise).advice
    names = ("lower", "upper") if design.form == "slot" else ("",)
    walls = [CamFlank.of(drive, advice, name) for drive, name in zip(family(1), names, strict=True)]
    study = CamAnalysis(design, scale, walls)
    return study.solution({"travel_mm": lift.width}, lambda: made(design, study))


def _guide(design: LinearCam, lift: Lift, sense: int) -> Guide:
    """A flat face needs a surface that turns under it, or else a plane one, on which it moves as a knife does."""
    guide = design.follower.guide(datum=1j)
    if not guide.flat:
        return guide
    slowest, fastest = maxima(lambda x: sense * lift(x, 1).d(1) * [[-1], [1]], lift.breaks)
    if isinstance(guide, Oscillating) and slowest.value > -1e-9:
        way = f"{'rise' if sense > 0 else 'fall'} all the way, never at rest"
        problem = f"a swinging flat face on a cam that slides {design.direction} must {way}"
    elif not isinstance(guide, Oscillating) and fastest.value + slowest.value > 1e-9:
        problem = "a sliding flat face can ride only a wedge, which is one constant-velocity segment with blend = 0"
    else:
        return replace(guide, flat=isinstance(guide, Oscillating))
    raise DesignError(f"{problem}; use a roller or a knife for this motion", "follower.type")


def _rest(guide: Guide, height: float, stroke: float, units: Units) -> float:
    """The position that puts the follower's origin at this height."""
    if not isinstance(guide, Oscillating):
        return height
    drop, arm = guide.pivot.imag - height, complex(guide.arm, guide.face_offset)
    rest = float(np.arccos(drop / abs(arm)) + np.angle(arm))
    if not 0 < rest < np.pi - stroke:
        level = f"a pivot at y = {units.at_least(height + guide.arm * np.sin(stroke / 2))} suits this arm"
        raise DesignError(
            f"the arm cannot reach the cam and swing through its lift from there; {level}", "follower.pivot"
        )
    return rest
