"""The clearance between capsules that move in space. A capsule is all that lies within a radius of a segment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, minimum
from mechcad.geometry.segments import segment_distance

_DISTANCES_AT_ONCE = 8000  # few enough for their arrays to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Capsule:
    """All that lies within `radius` of the segment from `start` to `end`. If those are one point, it is a sphere."""

    start: Array
    end: Array
    radius: float


NO_CAPSULE = Capsule(np.zeros(3), np.zeros(3), -np.inf)
"""Fills a place in an array of capsules. It is infinitely far from every other."""


@dataclass(frozen=True, eq=False)
class SweptCapsules:
    """Capsules at each of many poses. Several alternative sets of them may be stacked, as the axes `...` below.

    A pair is a row of the indices of two capsules. Its gap is negative if they overlap.
    """

    ends: Array
    """Of shape (2, 3, ..., capsules, poses): the start and the end, and their x, y and z."""
    radii: Array
    """Of shape (..., capsules)."""

    @classmethod
    def of(cls, ends: Array, radii: Array, placements: Array) -> SweptCapsules:
        """From the capsules' own ends (..., capsules, 2, 3), and the placements of each (capsules, poses, 4, 4)."""
        homogeneous = np.insert(ends, 3, 1, axis=-1)
        # All the poses of a capsule are laid side by side, so that one matrix product places it at every pose.
        matrices = np.ascontiguousarray(placements[:, :, :3].transpose(0, 3, 2, 1)).reshape(len(placements), 4, -1)
        placed = (homogeneous @ matrices).reshape(*ends.shape, -1)
        return cls(np.ascontiguousarray(np.moveaxis(placed, (-3, -2), (0, 1))), radii)

    @classmethod
    def at_rest(cls, ends: Array, radii: Array) -> SweptCapsules:
        """One set of capsules in one pose, from their ends (capsules, 2, 3)."""
        return cls(np.moveaxis(ends, 0, -1)[..., None], radii)

    def gap_bounds(self, pairs: Array) -> Array:
        """A quick lower bound on each pair's gap over all the poses, in each set, from the bounding boxes."""
        low = self.ends.min(axis=-1).min(axis=0)
        high = self.ends.max(axis=-1).max(axis=0)
        a, b = pairs.T
        apart = np.maximum(np.maximum(low[..., a] - high[..., b], low[..., b] - high[..., a]), 0)
        return np.asarray(np.sqrt((apart**2).sum(axis=0)) - self.radii[..., a] - self.radii[..., b])

    def gaps(self, pairs: Array, sets: Array | None = None) -> Array:
        """A row for each pair, with its gap at each pose. With several sets, `sets` says which each pair is in."""
        if sets is not None:
            pairs = pairs + sets[:, None] * self.radii.shape[-1]
        pose_count = self.ends.shape[-1]
        ends = self.ends.reshape(2, 3, self.radii.size, pose_count)
        distances = [
            segment_distance(*ends.take(batch[:, 0], axis=2), *ends.take(batch[:, 1], axis=2))
            for batch in np.array_split(pairs, 1 + len(pairs) * pose_count // _DISTANCES_AT_ONCE)
        ]
        return np.asarray(np.concatenate(distances) - self.radii.ravel()[pairs].sum(axis=1, keepdims=True))

    def max_steps(self) -> Array:
        """The farthest that any point of each capsule's segment moves from one pose to the next."""
        return np.asarray(np.linalg.norm(np.diff(self.ends), axis=1).max(axis=(0, -1)))


@dataclass(frozen=True)
class CapsuleGap:
    """The least gap between any two capsules, with the parameter at which it occurs, and which two they are."""

    gap: Extreme
    pair: tuple[int, int]


def least_capsule_gap(
    sweep: Callable[[Array], SweptCapsules], pairs: Array, samples: Array, breaks: Array, within: float
) -> CapsuleGap:
    """The closest approach of any pair in a whole motion, refined to rounding error.

    `sweep` places the capsules at a row of parameters, and `breaks` divide the motion for the search. The `samples`
    serve only to rule out pairs. So does `within`: a pair that always stays farther apart is ignored, unless all do.
    """
    sampled = sweep(samples)
    near = sampled.gap_bounds(pairs) < within
    if near.any():
        pairs = pairs[near]
    sampled_gaps = sampled.gaps(pairs).min(axis=1)
    # Between two samples, a gap cannot shrink by more than its two capsules move.
    lower_bounds = sampled_gaps - sampled.max_steps()[pairs].sum(axis=1)
    candidates = pairs[lower_bounds <= sampled_gaps.min()]
    gap = minimum(lambda parameters: sweep(parameters).gaps(candidates).min(axis=0), breaks)
    first, second = candidates[sweep(np.array([gap.at])).gaps(candidates).argmin()].tolist()
    return CapsuleGap(gap, (first, second))
