"""The development of a barrel's outside, as seen from outside: x runs anticlockwise round it from its own x axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechcad.cams.kinds.barrel.envelope import BarrelPair
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import bracketed_newton


def unroll_wall(pair: BarrelPair, tolerance: float) -> Contour:
    """The wall's edge on the barrel's outside."""
    return _fit_one_turn(pair, lambda t, order: pair.section(t, order, pair.outer_radius), tolerance)


def unroll_heights(pair: BarrelPair, heights: Function, tolerance: float) -> Contour:
    """A height against the distance that the barrel's outside has turned past the roller's axis."""

    def points(inputs: Array, order: int) -> Jet:
        return Jet.variable(inputs, order) * (-pair.cam_motion.sense * pair.outer_radius) + heights(inputs, order) * 1j

    return _fit_one_turn(pair, points, tolerance)


def land_outlines(walls: Sequence[Contour], length: float) -> tuple[Contour, ...]:
    """What is left of the outside: the strip under the first unrolled wall, and the strip over a second."""
    outlines = []
    for wall, end_height in zip(walls, (0, length), strict=False):
        corners = wall.points[[-1, 0]].real + 1j * end_height
        outlines.append(Contour(np.append(wall.points, corners), np.append(wall.bulges, [0, 0])).anticlockwise())
    return tuple(outlines)


def _fit_one_turn(pair: BarrelPair, points: Function, tolerance: float) -> Contour:
    """Fits unrolled points, which are a function of any input, from x = 0 to the whole circumference."""
    sense = pair.cam_motion.sense
    quarter_turn = np.array([sense * TURN / 4])
    start = float(bracketed_newton(lambda t, order: points(t, order).real, quarter_turn, -quarter_turn)[0])
    # Taken as closed only here, so that the breaks repeat in every turn.
    one_turn = Curve(points, pair.lift.breaks, closed=True).between(*sorted([start, start - sense * TURN]))
    curve = Curve(points, one_turn.breaks)
    return fit_curve(curve.reversed() if sense > 0 else curve, tolerance)
