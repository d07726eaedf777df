"""What a speed ratio must do for gears to give it: go forward, close, and repeat as often as the teeth ask."""

import math
from fractions import Fraction

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN, PeriodicFunction
from mechcad.geometry.search import grid, merged
from mechcad.model.check import Check, status_of
from mechcad.model.context import Context
from mechcad.model.units import degrees

_SECTORS = "for sectors, give a range and one number of teeth"
_EXACT = 1e-9
_UNNOTICED, _NOTABLE = 1e-5, 1e-3  # shares by which a change is worth a note, and a warning
_MOST_LOBES = 64


def require_forward(ratio: PeriodicFunction, key: str) -> None:
    least, most = ratio.extremes
    if least.value > 1e-4 * most.value:
        return
    if most.value <= 0:
        raise DesignError("must rise as the driver turns; the output is counted in the sense in which it moves", key)
    if least.value > 0 and most.value > 100 * ratio.mean:
        raise DesignError(
            f"the output's speed soars at {degrees(most.at)}; give a range that stops short of there", key
        )
    cures = []
    if ratio.mean > 1e-3 * most.value and key != "linkage":
        share = math.floor(80 * ratio.mean / (ratio.mean - least.value)) / 100
        cures.append(f"scale the variation of its speed by {share:g} or less")
    if ends := _workable_range(ratio, least.at):
        cures.append(f"make sectors with range = {ends} and one number of teeth")
    problem = "goes backwards" if least.value < -1e-4 * most.value else "stops"
    advice = ", or ".join(cures) or "give a range over which it moves forward"
    raise DesignError(f"the output {problem} at {degrees(least.at)}, and gears only drive one way; {advice}", key)


def _workable_range(ratio: PeriodicFunction, standstill: float) -> list[int]:
    """The longest stretch, in degrees, over which the speed changes gently and both gears make less than a turn."""
    angles = np.linspace(0, ratio.span, 3601) + (standstill if ratio.repeats else ratio.breaks[0])
    speed = ratio(angles, 1)
    gentle = (speed.value > 0.1 * speed.value.max()) & (abs(speed.d(1)) < 1.2 * speed.value)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], gentle, [0]]))).reshape(-1, 2)
    if not len(edges):
        return []
    stretch = angles[slice(*edges[np.diff(edges).argmax()])]
    turned = np.maximum(
        abs(stretch - stretch.mean()), abs(ratio.integral(stretch).value - ratio.integral(stretch.mean()).value)
    )
    first, last = np.degrees(stretch[turned < 0.4 * TURN][[0, -1]])
    laps = 360 * round((first + last) / 720) if ratio.repeats else 0
    return [math.ceil(first) - laps, math.floor(last) - laps] if last - first > 5 else []


def closed(
    ratio: PeriodicFunction, teeth: tuple[int, int], slack: float, key: str, context: Context
) -> PeriodicFunction:
    """The ratio with the mean that the teeth give, if it is within the share `slack` of that already."""
    wanted = teeth[0] / teeth[1]
    factor = wanted / ratio.mean
    if abs(factor - 1) > slack:
        cure = f"multiply it by {factor:.8g}"
        fraction = Fraction(ratio.mean).limit_denominator(24)
        if fraction and max(abs(fraction / ratio.mean - 1), _unlikeness(ratio, fraction.numerator)) <= slack:
            times = max(round(teeth[0] / fraction.numerator), 1)
            cure = f"teeth = [{times * fraction.numerator}, {times * fraction.denominator}] would fit, or {cure}"
        raise DesignError(
            f"does not close: in one turn of the driver the output turns {np.degrees(ratio.total):.6g}°, and "
            f"{teeth[0]} teeth on {teeth[1]} need {360 * wanted:.6g}°; {cure}; {_SECTORS}",
            key,
        )
    if abs(factor - 1) > _UNNOTICED:
        status = status_of(abs(factor - 1) < _NOTABLE, hard=False)
        context.notes.append(Check("closure", status, f"the {key} was multiplied by {factor:.6g}, so that it closes"))
    return ratio.mapped(lambda value: value * factor)


def fitted_to_lobes(
    rate: PeriodicFunction, teeth: tuple[int, int], slack: float, key: str, context: Context
) -> PeriodicFunction:
    """The driven gear closes only if the driver is alike wherever it stands after each turn of that gear.

    Lobes that differ by less than the share `slack` are replaced by their mean.
    """
    needed = teeth[0] // math.gcd(*teeth)
    if (difference := _unlikeness(rate, needed)) < _EXACT:
        return rate
    if difference > slack:
        lobes = max(count for count in range(1, _MOST_LOBES + 1) if _unlikeness(rate, count) <= slack)
        raise DesignError(
            f"the {key} repeats {'once' if lobes == 1 else f'{lobes} times'} in a turn, so the driven gear needs a "
            f"multiple of {Fraction(teeth[0], lobes)} teeth to close, and has {teeth[1]}; "
            f"teeth = {_nearest_teeth(teeth, lobes)} would fit",
            "teeth",
        )
    if difference > _UNNOTICED:
        message = f"the {needed} lobes of the {key} differ by {difference:.2%}, and their mean was used"
        context.notes.append(Check("lobes", status_of(difference < _NOTABLE, hard=False), message))
    if needed > _MOST_LOBES:
        return PeriodicFunction.constant(rate.mean)
    shifts = TURN * np.arange(needed) / needed

    def mean(angles: Array, order: int) -> Jet:
        lobes = rate(angles[..., None] + shifts, order)
        return Jet.from_derivatives([lobes.d(k).mean(axis=-1) for k in range(order + 1)])

    breaks = merged([0, TURN], (rate.breaks[:, None] + shifts) % TURN)
    return PeriodicFunction(chebyshev_approximation(mean, breaks), breaks, repeats=True)


def _unlikeness(rate: PeriodicFunction, lobes: int) -> float:
    angles = grid(rate.breaks[[0, -1]], 512)
    values = rate(angles).value
    shifts = TURN * np.array([[1], [lobes // 2]]) / lobes
    return float(abs(rate(angles + shifts).value - values).max() / values.mean())


def _nearest_teeth(teeth: tuple[int, int], lobes: int) -> list[int]:
    """The counts nearest to those asked for that have the same number of teeth to each lobe."""
    driven_lobes = max(round(teeth[1] * lobes / teeth[0]), 1)
    common = math.gcd(lobes, driven_lobes)
    each = max(round(teeth[0] * common / lobes), 1)
    return [each * lobes // common, each * driven_lobes // common]
