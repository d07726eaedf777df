"""Puts the rows of a function's table in rising order, and closes its turn."""

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.smoothing.noise import last_digit
from mechcad.inputs.tables.source import Readings


def rising(readings: Readings, factor: float, *, turns: bool) -> tuple[Readings, Array]:
    """The rows in order and without repeats, and their first column times `factor`.

    A table may run backwards, pass through 0° if it `turns`, or be evenly spaced and shuffled. Any other disorder
    is most likely a slip of the hand, and is refused.
    """
    changes = (np.diff(readings.first.values) != 0) | (np.diff(readings.second.values) != 0)
    readings = readings[np.append(True, changes)]
    at = readings.first.values * factor
    if len(at) < 3:
        raise DesignError(f"{readings.name} needs at least three different rows", readings.key)
    way = 1 if (np.diff(at) > 0).sum() >= (np.diff(at) < 0).sum() else -1
    back = np.flatnonzero(way * np.diff(at) <= 0)
    if turns and len(back) == 1 and 180 < abs(np.diff(at)[back[0]]) < 360 and np.ptp(at) <= 360:
        lapped = at + way * 360 * (np.arange(len(at)) > back[0])
        at, back = (lapped, back[:0]) if np.ptp(lapped) <= 360 + 1e-9 else (at, back)
    order = np.argsort(at)
    steps = np.diff(at[order])
    if len(back) and not np.ptp(steps) < 0.01 * steps.max():
        before, value = readings.first.values[back[0] : back[0] + 2]
        fault = f"{value:g} comes twice, with different values" if value == before else f"{value:g} follows {before:g}"
        advice = "the rows must run one way" + _other_way_round(readings) * (len(back) > 2)
        raise DesignError(f"{readings.place(back[0] + 1)}: {fault}; {advice}", readings.key)
    if steps.min() < 1e-7 * np.ptp(at) or np.ptp(at) < 1e-6:
        raise DesignError(f"{readings.place(order[steps.argmin() + 1])} all but repeats its neighbour", readings.key)
    # Thirds of a degree are written 0.33 and 0.67, and their rounding would pass for noise in the values.
    at, even = at[order], np.linspace(at.min(), at.max(), len(at))
    digit = last_digit(readings.first.values)
    return readings[order], even if abs(at - even).max() <= min(digit * abs(factor), 0.05 * steps.min()) else at


def _other_way_round(readings: Readings) -> str:
    """Advice for a file whose second column does run one way."""
    first, second = readings.first, readings.second
    if not readings.key.endswith(".file") or len(set(np.sign(np.diff(second.values)))) > 1:
        return ""
    return f", as they would with columns = [{second.position + 1}, {first.position + 1}]"


def whole_turn(readings: Readings, angles: Array, scale: tuple[float, float], key: str) -> Array:
    """The angles of a whole turn, in degrees, with the closing one added if the table lacks it."""
    steps, covered = np.diff(angles), angles[-1] - angles[0]
    missing = 360 - covered
    if abs(missing) <= min(0.05 * steps[-1], 0.02):
        return np.append(angles[:-1], angles[0] + 360)
    if 0 < missing <= 1.5 * steps.max() and missing < 170:
        return np.append(angles, angles[0] + 360)

    def near(whole: float) -> bool:
        return bool(-0.001 * whole <= whole - covered <= 1.5 * steps.max())

    def rescaled(factor: float) -> str:
        return f"{key}.scale = [{scale[0] * factor:.10g}, {scale[1]:g}]"

    if near(720):
        advice = f"if these are an engine's crank degrees, set {rescaled(0.5)}"
    elif near(2 * np.pi):
        advice = f"if these are radians, set {rescaled(180 / np.pi)}"
    elif missing > 0 and key.split(".")[-1].isdecimal():
        advice = f'if the follower rests for the rest, add {{ law = "dwell", angle = {missing:.10g} }} after the table'
    else:
        advice = f"add or delete rows, or stretch it with {rescaled(360 / covered)}"
    raise DesignError(f"{readings.name} covers {covered:.6g}°, and must cover 360°; {advice}", readings.key)
