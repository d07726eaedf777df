"""A smooth function through, or within the error of, a table's rows: flat in its dwells and a spline between them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from mechcad.geometry.calculus import piecewise, polynomial
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import merged
from mechcad.inputs.smoothing.dwells import Dwell, Onset, find_dwells, onset
from mechcad.inputs.smoothing.noise import Scatter
from mechcad.inputs.smoothing.spline import Ends, as_function, fit_spline

Boundary = Literal["periodic", "at rest", "free"]
"""A periodic table's last row repeats its first. One at rest starts and stops gently unless its rows say otherwise."""


@dataclass(frozen=True, eq=False)
class FittedFunction:
    """A smooth function. Its breaks hold its first and last parameter, and the ends of its dwells."""

    function: Function
    breaks: Array
    dwells: int = 0


def laps(t: Array, values: Array) -> tuple[Array, Array]:
    """A periodic table three times over, with the table itself in the middle."""
    period = t[-1] - t[0]
    return np.concatenate([t[:-1] - period, t[:-1], t + period]), np.concatenate([values[:-1], values[:-1], values])


def fit_function(t: Array, values: Array, scatter: Scatter, boundary: Boundary) -> FittedFunction:
    if np.ptp(values) <= (2 * scatter.bound if np.isfinite(scatter.bound) and not scatter.step else 0):
        return FittedFunction(polynomial([(values.max() + values.min()) / 2]), t[[0, -1]], 1)
    return _periodic(t, values, scatter) if boundary == "periodic" else _open(t, values, scatter, boundary)


def _periodic(t: Array, values: Array, scatter: Scatter) -> FittedFunction:
    period, (long_t, long_values) = t[-1] - t[0], laps(t, values)
    dwells = find_dwells(long_t, long_values, scatter, period)
    dwells = [dwell for dwell in dwells if -1e-9 <= (dwell.start.at - t[0]) / period < 1 - 1e-9]
    if dwells and dwells[-1].end.at < dwells[0].start.at + period:
        again = replace(dwells[0].start, at=dwells[0].start.at + period)
        lap = _joined(long_t, long_values, scatter, [*dwells, Dwell(again, again, dwells[0].level)])
    else:
        lap = FittedFunction(as_function(fit_spline(t, values, scatter, Ends(periodic=True))), t[[0, -1]])
    first = lap.breaks[0]

    def repeating(at: Array, order: int) -> Jet:
        return lap.function(first + (at - first) % period, order)

    return FittedFunction(repeating, merged(t[[0, -1]], t[0] + (lap.breaks - t[0]) % period), lap.dwells)


def _open(t: Array, values: Array, scatter: Scatter, boundary: Boundary) -> FittedFunction:
    dwells = find_dwells(t, values, scatter, t[-1] - t[0])
    if not dwells or dwells[0].start.at > t[0]:
        leaving = onset(t, values - values[0], 0, 0, scatter) if boundary == "at rest" else Onset(t[0], 0)
        dwells.insert(0, Dwell(leaving, leaving, values[0]))
    if dwells[-1].end.at < t[-1]:
        power = onset(-t[::-1], values[::-1] - values[-1], 0, 0, scatter).power if boundary == "at rest" else 0
        dwells.append(Dwell(Onset(t[-1], power), Onset(t[-1], power), values[-1]))
    if boundary == "at rest":
        # Other segments must make up this one's rise, which the user reads off its first and last row.
        first, last = dwells[0].level, dwells[-1].level
        rise = 0.0 if abs(last - first) <= scatter.error else values[-1] - values[0]
        first = (first + last - rise) / 2 if scatter.sigma and not scatter.step else first
        dwells[0], dwells[-1] = replace(dwells[0], level=first), replace(dwells[-1], level=first + rise)
    return _joined(t, values, scatter, dwells)


def _joined(t: Array, values: Array, scatter: Scatter, dwells: list[Dwell]) -> FittedFunction:
    """From the first dwell to the last. One of no length only says how the function starts or ends."""
    starts, functions = [], []
    for dwell, following in pairwise([*dwells, None]):
        assert dwell is not None
        if dwell.end.at > dwell.start.at:
            starts.append(dwell.start.at)
            functions.append(polynomial([dwell.level]))
        if following is not None:
            starts.append(dwell.end.at)
            functions.append(_move(t, values, scatter, dwell, following))
    breaks = np.append(starts, dwells[-1].end.at)
    return FittedFunction(piecewise(breaks, functions), breaks, len(starts) - len(dwells) + 1)


def _move(t: Array, values: Array, scatter: Scatter, before: Dwell, after: Dwell) -> Function:
    start, end = before.end, after.start
    margin = np.diff(t).min() * (0.19 if scatter.sigma else 1e-6)
    rows = (t > start.at + margin) & (t < end.at - margin)
    ends = Ends((before.level, 0.0, 0.0)[: start.power], (after.level, 0.0, 0.0)[: end.power])
    heights = np.concatenate([[before.level], values[rows], [after.level]])
    return as_function(fit_spline(np.concatenate([[start.at], t[rows], [end.at]]), heights, scatter, ends))
