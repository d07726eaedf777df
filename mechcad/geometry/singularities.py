"""Places that a curve's own breaks leave out: where it stops, and where a higher derivative jumps."""

from dataclasses import replace

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import grid, merged, roots


def broken_at_cusps(curve: Curve, share: float = 1e-3) -> Curve:
    """With a break wherever it slows to under a `share` of its usual speed."""
    usual = float(abs(curve.jet(grid(curve.breaks), 1).d(1)).mean())

    def quickening(t: Array, order: int) -> Jet:
        """With a bias, or rounding would give a root at every step of a steady curve."""
        velocity = curve.jet(t, order + 2).derivative()
        return (velocity.derivative() * velocity.conj()).real + 1e-12 * usual**2 / (curve.end - curve.start)

    slowest = roots(quickening, curve.breaks, 4096)
    return replace(curve, breaks=merged(curve.breaks, slowest[abs(curve.jet(slowest, 1).d(1)) < share * usual]))


def knots(curve: Curve, order: int) -> Array:
    """The parameters at which the derivative of this order jumps, as it does between the spans of a spline.

    The trapezium rule misses a jump by as much however short the step, so each step is halved toward its worse half.
    """
    t = grid(curve.breaks, 16384)
    low, high = t[:-1], t[1:]
    noticed = 1e-6 * abs(curve.jet(t, order).d(order)).max() + 1e-9 * curve.length / (t[-1] - t[0]) ** order
    for _ in range(40):
        ends = np.array([low, (low + high) / 2, high])
        jet = curve.jet(ends, order + 1)
        slopes = jet.d(order + 1)
        misses = abs(np.diff(jet.d(order), axis=0) - (slopes[1:] + slopes[:-1]) / 2 * np.diff(ends, axis=0))
        low, high = np.where(misses[0] > misses[1], ends[:2], ends[1:])[:, misses.max(axis=0) > noticed]
        if not len(low):
            break
    return np.asarray(high)
