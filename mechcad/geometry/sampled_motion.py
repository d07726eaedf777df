"""A motion as frames so close together that nothing can pass through anything else between two of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion, SampledPoses

_MAX_FRAMES = 40_000
_MAX_RESAMPLINGS = 3
_OVERSAMPLING = 1.3  # frames are spaced by an estimate of the travel, so this many more are taken than it needs
_MIN_MOVE = 1e-9  # mm; keeps the travel rising strictly through a dwell, so that it can be inverted
_STRIDES = (32, 8, 1)  # a search looks at every 32nd frame, then at every 8th near the closest, and so on


@dataclass(frozen=True)
class LeastGap:
    """The least gap between two bodies, and the frame in which it occurs."""

    gap: float
    frame: int


@dataclass(frozen=True, eq=False)
class SampledMotion:
    """From each of the rising `inputs` to the next, no point of any body moves farther than `step`."""

    inputs: Array
    step: float
    _poses: dict[Motion, SampledPoses] = field(default_factory=dict)

    @classmethod
    def of(cls, bodies: Sequence[tuple[Motion, Array]], inputs: Array, max_step: float = np.inf) -> SampledMotion:
        """Each body is its motion, and points in its own frame that surround it.

        If these inputs leave a step of more than `max_step`, they are replaced by others between the same ends,
        which crowd together where the bodies move quickly.
        """
        poses, moves = _sample(bodies, inputs)
        for _ in range(_MAX_RESAMPLINGS):
            if moves.max() <= max_step:
                break
            travel = np.append(0, np.cumsum(moves + _MIN_MOVE))
            count = min(int(_OVERSAMPLING * travel[-1] / max_step) + 2, _MAX_FRAMES)
            inputs = np.interp(np.linspace(0, travel[-1], count), travel, inputs)
            poses, moves = _sample(bodies, inputs)
        return cls(inputs, float(moves.max()), poses)

    def poses(self, motion: Motion) -> SampledPoses:
        """A motion's pose in every frame. Each motion is evaluated only once."""
        if motion not in self._poses:
            self._poses[motion] = motion.sampled(self.inputs)
        return self._poses[motion]

    def least_gap(self, gaps: Callable[[Array], Array], within: float, stop_below: float = -np.inf) -> LeastGap:
        """The least gap between two bodies, by branch and bound. `gaps` takes the numbers of some frames.

        The result is exact only if it is under `within`, and the search ends at any gap under `stop_below`.
        A gap changes by at most two steps a frame, so a wide one lets the frames round it be skipped.
        """
        last = len(self.inputs) - 1
        frames = np.minimum(np.arange(0, last + _STRIDES[0], _STRIDES[0]), last)
        least = LeastGap(np.inf, 0)
        for stride, finer_stride in zip(_STRIDES, (*_STRIDES[1:], None), strict=True):
            found = gaps(frames)
            if found.min() < least.gap:
                least = LeastGap(float(found.min()), int(frames[found.argmin()]))
            promising = frames[found - stride * self.step < min(least.gap, within)]
            if finer_stride is None or not len(promising) or least.gap < stop_below:
                break
            offsets = np.arange(-stride // 2, stride // 2 + 1, finer_stride)
            frames = np.unique(np.clip(promising[:, None] + offsets, 0, last))
        return least


def _sample(bodies: Sequence[tuple[Motion, Array]], inputs: Array) -> tuple[dict[Motion, SampledPoses], Array]:
    """The poses of each motion, and the farthest that any point moves from each frame to the next."""
    poses = {motion: motion.sampled(inputs) for motion in dict.fromkeys(motion for motion, _ in bodies)}
    paths = np.column_stack([poses[motion].carry(points) for motion, points in bodies])
    return poses, abs(np.diff(paths, axis=0)).max(axis=1)
