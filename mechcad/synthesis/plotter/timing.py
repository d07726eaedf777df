"""When the pen passes each point of the curve.

A cam is as smooth as the pen's motion in time, not as the curve. So the pen keeps one speed where it can, slows for a
tight bend, and comes to rest in a corner, where it can then change direction with no jump in velocity or acceleration.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import merged, runs

STEPS = 11_520
"""In one turn of the shaft."""

_NODES = 4096
_BRAKING = 1 / 40  # of the whole path: twice the distance in which the pen stops from full speed


@dataclass(frozen=True, eq=False)
class Timing:
    """The pen at `STEPS` even angles of the shaft, and how often it stops. An open curve is drawn out and back."""

    points: Array
    stops: int

    @classmethod
    def along(cls, curve: Curve, tolerance: float) -> Timing:
        """A corner so slight that it can be rounded within the tolerance is taken without stopping."""
        even = curve.with_breaks(curve.cusps()).by_arc_length()
        breaks = merged(even.breaks, [] if even.closed else 2 * even.end - even.breaks)

        def points(distances: Array) -> Array:
            return even(even.end - abs(even.end - distances % breaks[-1]))

        # Time is measured so that full speed is 1.
        counts = np.ceil(_NODES * np.diff(breaks) / breaks[-1]).astype(int) + 1
        span, step = runs(counts)
        strides = (np.diff(breaks) / counts)[span]
        distances, at_break, acceleration = breaks[span] + strides * step, step == 0, 1 / (_BRAKING * breaks[-1])
        chords = np.roll(points(distances), -1) - points(distances)
        turns = abs(np.angle(chords * np.roll(chords, 1).conj())) + 1e-12
        rounding = np.minimum(8 * tolerance / turns, (np.diff(breaks) + np.roll(np.diff(breaks), 1))[span] / 2)
        squares = np.minimum(acceleration * np.where(at_break, rounding, strides) / turns, 1)
        stops = at_break & (squares < 0.04)
        speeds = np.sqrt(_reachable(np.where(stops, 0, squares), distances, breaks[-1], acceleration))
        durations = 2 * strides / (speeds + np.roll(speeds, -1))
        ease = min(0.6 / acceleration, 0.3 * durations.sum() / (stops.sum() + 1))
        return cls(points(_eased(distances, breaks[-1], durations, ease * stops, ease)), int(stops.sum()))


def _reachable(squares: Array, distances: Array, length: float, acceleration: float) -> Array:
    """The greatest squared speeds, round a loop, that keep under these and change by no more than the acceleration."""
    laps, gained = np.tile(squares, 3), 2 * acceleration * (distances + length * np.arange(3)[:, None]).ravel()
    speeding = np.minimum.accumulate(laps - gained) + gained
    slowing = np.minimum.accumulate((laps + gained)[::-1])[::-1] - gained
    return np.asarray(np.minimum(speeding, slowing).clip(0))[len(squares) : -len(squares)]


def _eased(distances: Array, length: float, durations: Array, waits: Array, ease: float) -> Array:
    """The distance at even times, averaged over the time `ease`. A wait that long keeps a stop in its place."""
    arrivals = np.append(0, np.cumsum(durations + waits))
    times = np.append(np.column_stack([arrivals[:-1], arrivals[:-1] + waits]), arrivals[-1]) - waits[0] / 2
    period, shares = arrivals[-1], np.arange(STEPS) / STEPS
    ahead = np.append(np.repeat(distances, 2), length) - length * times / period
    weights = np.cos(np.pi * np.minimum(np.minimum(shares, 1 - shares) * period / ease, 0.5)) ** 2
    rough = np.interp(shares * period, times[:-1], ahead[:-1], period=period)
    return np.asarray(length * shares + np.fft.irfft(np.fft.rfft(rough) * np.fft.rfft(weights / weights.sum())))
