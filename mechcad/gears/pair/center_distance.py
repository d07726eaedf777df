"""From the driver's pitch curve to the speed ratio: its radius at the pitch point, and the mate that closes."""

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.pair.kinematics import Arrangement
from mechcad.geometry.calculus import antiderivative, composed, inverse
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN, PeriodicFunction
from mechcad.geometry.search import bracketed_newton, grid, merged, minimum
from mechcad.model.units import degrees

_STEEPEST = np.radians(88)


def radius_of(curve: Curve, advice: str) -> PeriodicFunction:
    """The radius that lies along +x when the curve has turned anticlockwise. `advice` is for a misplaced axis."""
    if not curve.bounded:
        raise DesignError('a line has no ends; use type = "parametric" for a stretch of one', "pitch")
    points = curve(grid(curve.breaks))
    if abs(points).min() < 1e-4 * abs(points).max():
        raise DesignError(f"passes through the gear's axis, which is at the origin{advice}", "pitch")
    swept = np.angle(points[1:] / points[:-1]).sum()
    if curve.closed and abs(swept) < np.pi:
        raise DesignError(f"must surround the gear's axis, which is at the origin{advice}", "pitch")
    if abs(swept) > TURN + 1e-3:
        raise DesignError(f"winds {degrees(abs(swept))} round its axis, and a gear has room for one turn", "pitch")
    if abs(swept) > TURN - 1e-3 and not curve.closed:
        raise DesignError(
            f"does not close: after a turn its radius is {abs(points[-1] / points[0]):.6g} times what it was; "
            "give it a whole number of lobes, or make sectors from a shorter stretch",
            "pitch",
        )
    curve = curve.reversed() if swept > 0 else curve
    _require_single_valued(curve)

    def turning(t: Array, order: int) -> Jet:
        series = curve.jet(t, order + 1)
        return -(series.derivative() / series).imag

    turned = antiderivative(turning, curve.breaks)
    breaks = merged(turned(curve.breaks, 0).value)
    radius = chebyshev_approximation(
        composed(lambda t, order: abs(curve.jet(t, order)), inverse(turned, curve.breaks)), breaks
    )
    start = -float(np.angle(curve(curve.start)))
    if curve.closed:
        breaks[-1] = TURN
    elif start + breaks[-1] / 2 > np.pi:
        start -= TURN
    return PeriodicFunction(radius, breaks, curve.closed).delayed(round(start, 12))


def _require_single_valued(curve: Curve) -> None:
    """For a curve that runs clockwise."""

    def squareness(t: Array) -> Array:
        series = curve.jet(t, 1)
        return np.asarray(-np.sin(np.angle(series.d(1) / series.value)))

    if (worst := minimum(squareness, curve.breaks)).value < np.cos(_STEEPEST):
        direction = degrees(float(np.angle(curve(worst.at))) % TURN)
        raise DesignError(
            f"is not single-valued about its axis: toward {direction} it runs along the radius or doubles back; "
            "make the lobe there shallower, or move the axis toward it",
            "pitch",
        )


def mate_of(radius: PeriodicFunction, mean: float, arrangement: Arrangement) -> tuple[PeriodicFunction, float]:
    """The ratio that has this mean, and the centre distance that gives it."""
    # The mate's radius is `own * radius + across * distance`.
    own, across = (-1, 1) if arrangement == "external" else (1, 1) if mean < 1 else (1, -1)
    least, most = (each.value for each in radius.extremes)

    def ratio(distance: float) -> PeriodicFunction:
        return radius.mapped(lambda value: value / (value * own + across * distance))

    def shortfall(distances: Array, order: int) -> Jet:
        rate = ratio(float(distances[0]))
        fall = radius.mapped(lambda value: value * (value * own + across * float(distances[0])) ** -2)
        return Jet([np.array([mean - rate.mean]) * across, np.array([fall.mean])])

    low, high = (each * (1 / mean - own) * across for each in (least, most))
    low, high = max(low, most * 1.0001) if own < 0 else low, min(high, least * 0.9999) if across < 0 else high
    distance = float(bracketed_newton(shortfall, np.array([low * (1 - 1e-9)]), np.array([high * (1 + 1e-9)]))[0])
    if abs(ratio(distance).mean / mean - 1) > 1e-7:
        raise DesignError("is too lopsided for a mate that small; give the driven gear more teeth", "pitch")
    return ratio(distance), distance
