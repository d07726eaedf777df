"""The outside of a barrel laid flat, as seen from outside: x runs anticlockwise round it from its own x axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechcad.cams.kinds.barrel.wall import BarrelDrive
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import bracketed_newton


def once_round(drive: BarrelDrive, points: Function, tolerance: float) -> Contour:
    """An unrolled function of the input, from x = 0 to the whole circumference."""
    sense = drive.feed.sense
    quarter = np.array([sense * TURN / 4])
    start = float(bracketed_newton(lambda t, order: points(t, order).real, quarter, -quarter)[0])
    # Marked as closed, so that the breaks repeat in every turn; the function itself takes any input.
    breaks = Curve(points, drive.lift.breaks, closed=True).between(*sorted([start, start - sense * TURN])).breaks
    curve = Curve(points, breaks)
    return fit_curve(curve.reversed() if sense > 0 else curve, tolerance)


def wall_line(drive: BarrelDrive, tolerance: float) -> Contour:
    return once_round(drive, lambda t, order: drive.section(t, order, drive.radius), tolerance)


def center_line(drive: BarrelDrive, heights: Function, tolerance: float) -> Contour:
    """A height against the distance that the barrel's outside has turned past the roller's axis."""

    def points(inputs: Array, order: int) -> Jet:
        return Jet.variable(inputs, order) * (-drive.feed.sense * drive.radius) + heights(inputs, order) * 1j

    return once_round(drive, points, tolerance)


def lands(lines: Sequence[Contour], length: float) -> tuple[Contour, ...]:
    """What is left of the outside: the strip under the first wall, and any over the second."""
    return tuple(
        Contour(
            np.append(line.points, line.points[[-1, 0]].real + 1j * end), np.append(line.bulges, [0, 0])
        ).anticlockwise()
        for line, end in zip(lines, (0, length), strict=False)
    )
