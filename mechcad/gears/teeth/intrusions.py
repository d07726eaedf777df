"""Where a mate's paths enter a tooth, and the least cut that clears them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.gears.teeth.flanks import Sides
from mechcad.gears.teeth.rows import Rows, spread
from mechcad.gears.teeth.tips import Tips
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.jet import Array

_TOUCH = 2e-5  # modules by which a path may enter a tooth and count as touching it
_BELOW = 0.02  # modules of action between the start of a relief and the first touch
_SPARE = 0.03  # radians by which a relief leans farther than it must
_STEEPEST = 1.2  # radians from the flank
_FULLEST = 0.6  # radians between a relief's arc and its chord


@dataclass(frozen=True, eq=False)
class Cuts(Rows):
    """Sides that turn in at their ends, just enough to clear a row of `obstacles` each. NaN is no obstacle."""

    sides: Sides
    obstacles: Array

    def bulges(self, corners: Array) -> Array:
        """Of the fullest arcs from the flanks' ends to these corners that still clear the obstacles."""
        sides, outward = self.sides, -self.sides.flanks.inward.imag
        start = sides(sides.end)
        local = (self.obstacles - start[:, None]) / (corners - start)[:, None]
        swell = np.where(abs(local.real - 0.5) < 0.49, outward[:, None] * np.angle(local / (1 - local)), np.inf)
        lean = outward * np.angle(sides.flanks.rising(sides.end) / sides.way)
        swell = np.clip(np.minimum(swell.min(axis=1), lean) - _SPARE, 0, _FULLEST)
        return np.asarray(-outward * np.tan(swell / 2))


@dataclass(frozen=True, eq=False)
class Intrusions(Rows):
    """The steps of paths that enter a tooth, as a row of their ends for each side, padded with NaN.

    `lowest` is the lowest action struck on each side, and is infinite if none is.
    """

    points: Array
    lowest: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, tips: Tips, floor: Array, paths: Array, module: float) -> Intrusions:
        """Looks between the action `floor` and the tip, at points by side, path and step."""
        table = _measured(tips, floor, paths, module)
        ends = np.stack([table[..., :-1], table[..., 1:]]).reshape(2, len(table), len(floor), -1)
        over = ends[:, 3].real
        share = np.where(over > 0, over / (over - over[::-1]), 0)  # a step that leaves through the tip ends there
        points, action, depth = (ends + (ends[::-1] - ends) * share[:, None]).swapaxes(0, 1)[:3]
        action, depth = action.real, depth.real
        enters = (over.min(axis=0) < 0) & (depth.max(axis=0) > _TOUCH * module)
        struck = action + (action[::-1] - action) * np.where(depth < 0, depth / (depth - depth[::-1]), 0)
        kept = np.arange(len(floor))[:, None], np.argsort(~enters, axis=1, kind="stable")[:, : enters.sum(axis=1).max()]
        points, lowest = np.where(enters, points, np.nan), np.where(enters, struck, np.inf).min(axis=(0, 2))
        return cls(np.hstack([points[0][kept], points[1][kept]]), lowest)

    @classmethod
    def stacked(cls, groups: Sequence[Intrusions]) -> Intrusions:
        width = max(each.points.shape[1] for each in groups)
        points = [
            np.pad(each.points, ((0, 0), (0, width - each.points.shape[1])), constant_values=np.nan) for each in groups
        ]
        return cls(np.vstack(points), np.concatenate([each.lowest for each in groups]))

    def along_with(self, others: Intrusions, chosen: Array) -> Intrusions:
        """With the others too, on the chosen sides."""
        points = np.hstack([self.points, np.where(chosen[:, None], others.points, np.nan)])
        return Intrusions(points, np.where(chosen, np.minimum(self.lowest, others.lowest), self.lowest))

    def cuts(self, tips: Tips, start: Array, module: float) -> Cuts:
        """For sides that each have one, and whose flanks begin at the action `start`."""
        sides, flanks = tips.sides, tips.sides.flanks
        end = np.maximum(np.minimum(self.lowest - _BELOW * module, sides.end), start + _BELOW * module)
        obstacles = np.hstack([self.points, sides[:, None](spread(end, tips.action, 9)[:, 1:])])
        rising, inward = flanks.rising(end), flanks.inward.imag
        leans = inward[:, None] * np.angle((obstacles - sides(end)[:, None]) / rising[:, None])
        lean = np.clip(np.nanmax(leans, axis=1) + _SPARE, 0, _STEEPEST)
        return Cuts(Sides(flanks, end, rising * np.exp(1j * inward * lean)), obstacles)


def _measured(tips: Tips, floor: Array, paths: Array, module: float) -> Array:
    """Four layers for the points near each tip, and NaN for the rest.

    They are the point, the action abreast of it, its depth in the tooth, and its height over the tip.
    """
    levels = spread(floor, tips.action, 25)
    series = tips.sides[:, None].jet(levels, 1)
    marks, chord = series.value, series.value[:, -1] - series.value[:, 0]
    arcs = Arcs.leaving(marks[:, :-1], (series.d(1) / abs(series.d(1)))[:, :-1], marks[:, 1:])
    near = np.nonzero(abs(paths - marks[:, -1, None, None]) < (abs(chord) + 0.5 * module)[:, None, None])
    row, points = near[0], paths[near]
    rise, share = ((marks - marks[:, :1]) / chord[:, None]).real, ((points - marks[row, 0]) / chord[row]).real
    step = np.clip((share[:, None] > rise[row]).sum(axis=1) - 1, 0, levels.shape[1] - 2)
    action = levels[row, step] + (share - rise[row, step]) * (np.diff(levels) / np.diff(rise))[row, step]
    depth = -arcs[row, step].side(points) * tips.sides.flanks.inward.imag[row]
    over = tips.sides.flanks.pitch.locate(points, tips.s[row]).height - tips.height[row]
    table = np.full((4, *paths.shape), np.nan, complex)
    table[:, near[0], near[1], near[2]] = np.where(
        (share > 0) & (depth < module), [points, action, depth, over], np.nan
    )
    return table
