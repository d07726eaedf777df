"""Where a motion's pole goes: to infinity, back on itself, or round and round."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechcad.gears.centrodes.guides import corners
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.geometry.curve import Curve, curvature
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import grid, merged, roots

FARTHEST = 100.0
"""A pole this many sizes of the mechanism away is as good as at infinity."""
_AT_REST = 1e-2  # sizes of the mechanism that the pole would travel in the whole motion


@dataclass(frozen=True, eq=False)
class CentrodePair:
    """The centrodes of a glide, with its input as their parameter."""

    glide: RodMotion

    @cached_property
    def fixed(self) -> Curve:
        return replace(self.glide.motion.fixed_centrode(), closed=self.glide.repeats)

    @cached_property
    def moving(self) -> Curve:
        return replace(self.glide.motion.moving_centrode(), closed=self.glide.repeats)

    def within(self, t: Array, sizes: float) -> Array:
        """Whether the pole is this many sizes of the mechanism from the middle of the rod, or nearer."""
        return np.asarray(abs(self.moving(t) - self.glide.rod / 2) < sizes * self.glide.size)

    @cached_property
    def translates(self) -> bool:
        return not self.within(grid(self.fixed.breaks, 256), 1e6).any()

    @cached_property
    def pivots(self) -> bool:
        """True if the pole never moves."""
        points = self.fixed(grid(self.fixed.breaks, 256))
        return bool(np.nanmax(abs(points - np.nanmedian(points.real) - 1j * np.nanmedian(points.imag))) < 1e-5)

    @cached_property
    def breaks(self) -> Array:
        """With those where the rod turns back or turns slowest, and where the pole is slowest."""
        motion = self.glide.motion

        def turning(t: Array, order: int) -> Jet:
            rate = motion.pose(t, order + 2).angle.derivative()
            return rate * rate.derivative()

        def speeding_up(t: Array, order: int) -> Jet:
            velocity = self.fixed.jet(t, order + 2).derivative()
            return (velocity.derivative() * velocity.conj()).real

        slowest = np.concatenate([roots(turning, motion.breaks, 512), roots(speeding_up, motion.breaks, 512)])
        speed, rate = abs(self.fixed.jet(slowest, 1).d(1)), abs(motion.pose(slowest, 1).angle.d(1))
        usual = np.ptp(motion.breaks)
        return merged(motion.breaks, slowest[~(speed * usual > 0.05 * self.glide.size) | (rate * usual < 0.05)])

    @cached_property
    def finite(self) -> Array:
        """Rows of the first and last input of each stretch on which the pole is not at infinity."""
        return self.where(lambda t: self.within(t, FARTHEST))

    @property
    def is_finite(self) -> bool:
        return len(self.finite) == 1 and bool((self.finite[0] == self.breaks[[0, -1]]).all())

    def rounded(self, radius: float, sizes: float) -> Array:
        """The stretches on which the pole is near and moves, and neither centrode bends tighter than `radius`."""
        slowest = _AT_REST * self.glide.size / np.ptp(self.breaks)

        def holds(t: Array) -> Array:
            fixed, moving = self.fixed.jet(t, 2), self.moving.jet(t, 2)
            bend = np.maximum(abs(curvature(fixed)), abs(curvature(moving)))
            return np.asarray(self.within(t, sizes) & (bend * radius < 1) & (abs(fixed.d(1)) > slowest))

        return self.where(holds)

    def between_corners(self, found: Array, corner: float) -> Array:
        """Stretches, parted where the centrodes turn by more than an angle at once. They do if a guide's bend jumps."""
        sharp, period = corners(self.fixed, corner), np.ptp(self.breaks)
        if not len(sharp):
            return found
        if self.glide.repeats and (np.diff(found) >= period).any():
            found = sharp[:1, None] + [0, period]
        sharp = np.append(sharp, sharp + period) if self.glide.repeats else sharp
        stops = [np.array([low, *sharp[(low < sharp) & (sharp < high)], high]) for low, high in found]
        parts = np.array([part for each in stops for part in pairwise(each)]).reshape(-1, 2)
        inset = np.array([1e-8, -1e-8]) * period  # so that an end has the bend of its own side
        return np.asarray(parts[np.diff(parts).ravel() > 1e-6 * period] + inset)

    def where(self, holds: Callable[[Array], Array]) -> Array:
        """The stretches on which a condition holds. One may run on past the end of a motion that repeats."""
        found, ends = intervals_where(holds, self.breaks, 1024), self.breaks[[0, -1]]
        if not (self.glide.repeats and len(found) > 1 and (found.ravel()[[0, -1]] == ends).all()):
            return found
        return np.array([*found[1:-1], [found[-1, 0], found[0, 1] + np.ptp(ends)]])
