"""Where a mate's paths enter a tooth, and the least cut that clears them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.gears.teeth.batch import Rows, spread
from mechcad.gears.teeth.flanks import Sides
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
        marks = _Marks.of(tips, floor, paths, module)
        early, late = marks[..., :-1], marks[..., 1:]
        # A step that leaves through the tip is cut short there.
        first, last = early.until_zero(early.over, late.over, late), late.until_zero(late.over, early.over, early)
        enters = (np.minimum(early.over, late.over) < 0) & (np.maximum(first.depth, last.depth) > _TOUCH * module)
        struck = np.minimum(
            first.until_zero(-first.depth, -last.depth, last).action,
            last.until_zero(-last.depth, -first.depth, first).action,
        )
        points = np.hstack([np.where(enters, end.point, np.nan).reshape(len(floor), -1) for end in (first, last)])
        kept = np.argsort(np.isnan(points), axis=1, kind="stable")[:, : np.isfinite(points).sum(axis=1).max()]
        return cls(np.take_along_axis(points, kept, axis=1), np.where(enters, struck, np.inf).min(axis=(1, 2)))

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


@dataclass(frozen=True, eq=False)
class _Marks(Rows):
    """Points of paths, each with the action abreast of it, its depth in the tooth and its height over the tip."""

    point: Array
    action: Array
    depth: Array
    over: Array

    @classmethod
    def of(cls, tips: Tips, floor: Array, paths: Array, module: float) -> _Marks:
        """Only those near a tip are measured, against a chain of arcs along its side. The rest are NaN."""
        levels = spread(floor, tips.action, 25)
        series = tips.sides[:, None].jet(levels, 1)
        joints, chord = series.value, series.value[:, -1] - series.value[:, 0]
        arcs = Arcs.leaving(joints[:, :-1], (series.d(1) / abs(series.d(1)))[:, :-1], joints[:, 1:])
        near = np.nonzero(abs(paths - joints[:, -1, None, None]) < (abs(chord) + 0.5 * module)[:, None, None])
        row, points = near[0], paths[near]
        rise, share = ((joints - joints[:, :1]) / chord[:, None]).real, ((points - joints[row, 0]) / chord[row]).real
        step = np.clip((share[:, None] > rise[row]).sum(axis=1) - 1, 0, levels.shape[1] - 2)
        action = levels[row, step] + (share - rise[row, step]) * (np.diff(levels) / np.diff(rise))[row, step]
        depth = -arcs[row, step].side(points) * tips.sides.flanks.inward.imag[row]
        over = tips.sides.flanks.pitch.locate(points, tips.s[row]).height - tips.height[row]

        def placed(values: Array) -> Array:
            whole = np.full(paths.shape, np.nan, values.dtype)
            whole[near] = np.where((share > 0) & (depth < module), values, np.nan)
            return whole

        return cls(placed(points), placed(action), placed(depth), placed(over))

    def until_zero(self, here: Array, there: Array, others: _Marks) -> _Marks:
        """Where a quantity is positive, these are moved toward the others until it has fallen to zero."""
        share = np.where(here > 0, here / (here - there), 0)
        return _Marks(*(mine + (getattr(others, name) - mine) * share for name, mine in vars(self).items()))
