"""The whole motion as frames so close together that nothing can pass through anything between two of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.linkages.kinematics import InputRange, LinkageKinematics

_MOST_FRAMES = 40_000


@dataclass(frozen=True)
class LeastGap:
    """The least gap between two things, and the frame in which it comes."""

    gap: float
    frame: int


@dataclass(frozen=True, eq=False)
class SampledMotion:
    """From one of `inputs` to the next, no joint and no point of any link moves further than `step`."""

    span: InputRange
    repeats: bool
    inputs: Array
    step: float
    poses: Mapping[str, SampledPoses]
    points: Mapping[str, Array]

    @classmethod
    def of(cls, movement: LinkageKinematics, corners: Mapping[str, Array], step: float) -> SampledMotion:
        """`corners` surround each link, in its frame. The frames crowd together where the linkage is quick."""
        inputs = movement.inputs
        for _ in range(4):
            posture = movement.posture(inputs, 0)
            poses = {
                link: SampledPoses(movement.origin(link, posture).value, posture.turns[link].value) for link in corners
            }
            points = {joint: point.value for joint, point in posture.points.items()}
            paths = np.column_stack([*(poses[link].carry(corners[link]) for link in corners), *points.values()])
            moves = abs(np.diff(paths, axis=0)).max(axis=1)
            film = cls(movement.span, movement.repeats, inputs, float(moves.max()), poses, points)
            if film.step <= step:
                break
            covered = np.append(0, np.cumsum(moves + 1e-9))
            count = min(int(1.3 * covered[-1] / step) + 2, _MOST_FRAMES)
            inputs = np.interp(np.linspace(0, covered[-1], count), covered, inputs)
        return film

    def closest(self, gaps: Callable[[Array], Array], within: float, enough: float = -np.inf) -> LeastGap:
        """The least of the gaps at any frames, if it is under `within`; or any under `enough`.

        A gap changes by at most two steps a frame, so a wide one lets the frames round it be skipped.
        """
        last = len(self.inputs) - 1
        frames, best = np.minimum(np.arange(0, last + 32, 32), last), LeastGap(np.inf, 0)
        for stride, finer in ((32, 8), (8, 1), (1, 1)):
            found = gaps(frames)
            if found.min() < best.gap:
                best = LeastGap(float(found.min()), int(frames[found.argmin()]))
            near = frames[found - stride * self.step < min(best.gap, within)]
            if stride == 1 or not len(near) or best.gap < enough:
                break
            frames = np.unique(np.clip(near[:, None] + np.arange(-stride // 2, stride // 2 + 1, finer), 0, last))
        return best
