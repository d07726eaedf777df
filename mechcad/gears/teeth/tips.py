"""Where the sides of each tooth end: at the addendum, or lower if the tooth would come to a point first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.gears.rolling import MeshError
from mechcad.gears.teeth.batch import Rows, last_holding
from mechcad.gears.teeth.flanks import Sides
from mechcad.geometry.jet import Array

LEAST_LAND = 0.1
"""A tooth is cut off where it has thinned to this many modules."""


@dataclass(frozen=True, eq=False)
class Tips(Rows):
    """Each side meets its tip at `action`, in the corner that lies `height` over the pitch curve at `s`."""

    sides: Sides
    action: Array
    s: Array
    height: Array

    @property
    def corners(self) -> Array:
        return self.sides(self.action)

    @property
    def working_end(self) -> Array:
        """The action at which the involute ends."""
        return np.asarray(np.minimum(self.action, self.sides.end))

    @property
    def relieved(self) -> Array:
        return np.asarray(self.action > self.sides.end)


def tips_of(sides: Sides, start: Array, addendum: float, module: float) -> Tips:
    """For sides in pairs, a tooth to each, whose working flanks begin at the action `start`."""
    far = sides.end + 3 * module

    def cut_at(rows: Array, heights: Array) -> Tips:
        level = np.zeros(np.shape(heights))
        action = sides[rows].reaching(heights, start[rows] + level, far[rows] + level)
        place = sides[rows].place(action)
        return Tips(sides[rows], action, place.s, place.height)

    def blunt(back: Tips, front: Tips, heights: Array) -> Array:
        level = np.maximum(abs(back.height - heights), abs(front.height - heights)) < 1e-6
        return np.asarray(level & (front.s > back.s) & (abs(front.corners - back.corners) >= LEAST_LAND * module))

    every, heights = np.arange(len(start)), np.full(len(start) // 2, addendum)
    tips = cut_at(every, np.repeat(heights, 2))
    pointed = np.flatnonzero(~blunt(tips[::2], tips[1::2], heights))
    if not len(pointed):
        return tips

    def still_blunt(rows: Array, heights: Array) -> Array:
        return blunt(cut_at(2 * pointed[rows], heights), cut_at(2 * pointed[rows] + 1, heights), heights)

    lowest = sides.place(start).height.reshape(-1, 2).max(axis=1)[pointed] + 0.01 * module
    heights[pointed] = last_holding(still_blunt, lowest, np.maximum(lowest, addendum), 2)
    if (bare := pointed[heights[pointed] <= lowest]).size:
        at = sides.flanks.s.reshape(-1, 2)[bare[0]].mean()
        raise MeshError("a tooth has no flank left", at, "use more teeth, or another profile_shift")
    return cut_at(every, np.repeat(heights, 2))
