"""Tip relief. A tooth on a concave curve reaches into the path of its mate, and is cut back along that path."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import Rolling
from mechcad.gears.teeth.flanks import Flanks
from mechcad.gears.teeth.roots import Roots
from mechcad.gears.teeth.rows import spread
from mechcad.gears.teeth.tips import Tips
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.jet import Array

_TOUCH = 2e-5  # modules by which a path may enter a tooth and count as touching it
_BELOW = 0.015  # modules of action between the start of a relief and the first touch
_SPARE = 0.03  # radians by which a relief leans farther than it must
_STEEPEST = 1.2  # radians from the flank
_STEPS = 64


@dataclass(frozen=True, eq=False)
class Relief:
    """Tips whose `rows` are to be cut back, clear of a row of `obstacles` each. NaN is no obstacle."""

    tips: Tips
    rows: Array
    obstacles: Array

    def bulges(self, tips: Tips) -> Array:
        """For each side of the finished tips, the fullest arc from flank to corner that still clears the obstacles."""
        cut, bulges = tips[self.rows, None], np.zeros(len(tips.s))
        start, end = cut.sides(cut.sides.end), cut.corners
        local = (self.obstacles - start) / (end - start)
        outward = -cut.sides.flanks.inward.imag
        swell = np.where(abs(local.real - 0.5) < 0.49, outward * np.angle(local / (1 - local)), np.inf)
        lean = outward * np.angle(cut.sides.flanks.rising(cut.sides.end) / cut.sides.way)
        swell = np.clip(np.minimum(swell.min(axis=1), lean[:, 0]) - _SPARE, 0, 0.6)
        bulges[self.rows] = -outward[:, 0] * np.tan(swell / 2)
        return bulges


def near_hollows(rolling: Rolling, flanks: Flanks, form: ToothForm) -> Array:
    """Whether either pitch curve is concave where each flank is in mesh. Elsewhere the rack has made room."""
    reach = 1.5 * form.module / np.tan(form.pressure_angle)
    s = spread(flanks.s - reach, flanks.s + reach, 17)
    return np.asarray((np.minimum(rolling.first.bend(s), rolling.second.bend(s)) < -1e-4 / form.module).any(axis=1))


def relief_of(rolling: Rolling, form: ToothForm, tips: Tips, start: Array, rows: Array, mates: Mates) -> Relief:
    """Looks at the sides in `rows`, whose flanks begin at the action `start`, each against its mate's."""
    chosen = tips[rows]
    paths = _paths(rolling, form, chosen.sides.flanks, mates)
    floor = np.maximum(start[rows], -mates.tips.working_end) + 0.3 * form.module
    points, action, depth = _against(chosen, np.minimum(floor, chosen.action - 0.05 * form.module), paths, form.module)
    entering = (depth > _TOUCH * form.module).any(axis=1)
    with np.errstate(all="ignore"):
        crossing = action[:, 0] + (action[:, 1] - action[:, 0]) * np.clip(
            depth[:, 0] / -np.diff(depth, axis=1)[:, 0], 0, 1
        )
    inside = np.where(depth > 0, action, np.inf).min(axis=1)
    first = np.where(entering, np.where((depth > 0).all(axis=1), inside, np.fmin(inside, crossing)), np.inf).min(axis=1)
    hit = np.flatnonzero(np.isfinite(first))
    cut = chosen[hit]
    end = np.maximum(
        np.minimum(first[hit] - _BELOW * form.module, cut.sides.end), start[rows[hit]] + 0.01 * form.module
    )
    own = cut.sides[:, None](spread(end, cut.action, 9)[:, 1:])
    obstacles = np.hstack(
        [np.where(entering[hit, None], points[hit], np.nan).reshape(len(hit), 2 * entering.shape[1]), own]
    )
    rising, turn = cut.sides.flanks.rising(end), cut.sides.flanks.inward.imag
    leans = turn[:, None] * np.angle((obstacles - cut.sides(end)[:, None]) / rising[:, None])
    ends, ways = tips.sides.end.copy(), tips.sides.way.copy()
    ends[rows[hit]] = end
    ways[rows[hit]] = rising * np.exp(1j * turn * np.clip(np.nanmax(leans, axis=1, initial=0) + _SPARE, 0, _STEEPEST))
    return Relief(replace(tips, sides=replace(tips.sides, end=ends, way=ways)), rows[hit], obstacles)


@dataclass(frozen=True, eq=False)
class Mates:
    """The sides of the other wheel that some sides meet, row for row."""

    roots: Roots
    tips: Tips


def _paths(rolling: Rolling, form: ToothForm, flanks: Flanks, mates: Mates) -> Array:
    """The bounds of the mate's sweep, widened by the designed gap. The axes are the side, the path and the step.

    They are the envelope of its fillet, and the paths of the two ends of its flank.
    """
    feet, hand = mates.roots.feet[:, None], flanks.hand[:, None]
    laps = (flanks.s + flanks.hand * form.backlash / 2 - mates.tips.sides.flanks.s)[:, None]
    slope = spread(np.minimum(mates.roots.top, mates.roots.feet.fillets.end), 0 * flanks.s, _STEPS)
    fillet = feet.fillets.jet(slope, 1)
    widened = fillet.value - fillet.d(1) / abs(fillet.d(1)) * feet.flanks.inward * form.gap
    envelope = rolling.carry(feet.fillets.rolled(slope) + laps, widened)

    def trail(point: Array, s: Array) -> Array:
        s = np.clip(s, *rolling.ends) if rolling.ends else s
        path = rolling.carry(s, point[:, None])
        normal = path - rolling.first.curve(s)
        facing = -(normal * flanks.rising(0 * flanks.s)[:, None].conj() / flanks.inward[:, None]).real
        return np.asarray(path - normal / abs(normal) * np.sign(facing) * form.gap)

    mate = mates.tips.sides.flanks
    depth = form.wheels[0].addendum + form.wheels[1].addendum
    reach = 1.5 * np.sqrt(2 * depth / rolling.spin(spread(flanks.s - form.pitch, flanks.s + form.pitch, 9)).min(axis=1))
    reach = np.minimum(reach, min(each.curve.end - each.curve.start for each in (rolling.first, rolling.second)) / 2)
    onward = spread(0 * reach, reach, _STEPS)
    shoulder = trail(mate(mates.roots.start), mate.rolled(mates.roots.start)[:, None] + laps - hand * onward)
    # Two tips that meet are one clash, and the tooth on the hollower curve gives way.
    hollower = (rolling.first.bend(flanks.s) < rolling.second.bend(flanks.s))[:, None]
    corners = [
        np.where(hollower, trail(mates.tips.corners, flanks.s[:, None] + way * onward), np.nan) for way in (1, -1)
    ]
    return np.stack([envelope, shoulder, *corners], axis=1)


def _against(tips: Tips, floor: Array, paths: Array, module: float) -> tuple[Array, Array, Array]:
    """The steps of the paths that pass below the tips and above the action `floor`; NaN for the others.

    Gives their points, the actions abreast of them and their depths in the tooth, each by side, end and step.
    """
    levels = spread(floor, tips.action + 0.0, 25)
    series = tips.sides[:, None].jet(levels, 1)
    marks, chord = series.value, series.value[:, -1] - series.value[:, 0]
    arcs = Arcs.leaving(marks[:, :-1], (series.d(1) / abs(series.d(1)))[:, :-1], marks[:, 1:])
    near = np.nonzero(abs(paths - marks[:, -1, None, None]) < (abs(chord) + 0.5 * module)[:, None, None])
    row, points = near[0], paths[near]
    rise = ((marks - marks[:, :1]) / chord[:, None]).real
    share = ((points - marks[row, 0]) / chord[row]).real
    step = np.clip((share[:, None] > rise[row]).sum(axis=1) - 1, 0, levels.shape[1] - 2)
    action = levels[row, step] + (share - rise[row, step]) * (np.diff(levels) / np.diff(rise))[row, step]
    depth = -arcs[row, step].side(points) * tips.sides.flanks.inward.imag[row]
    over = tips.sides.flanks.pitch.locate(points, tips.s[row]).height - tips.height[row]
    table = np.full((4, *paths.shape), np.nan, complex)
    table[:, *near] = np.where((share > 0) & (depth < module), [points, action, depth, over], np.nan)
    ends = np.stack([table[..., :-1], table[..., 1:]], axis=2).reshape(4, len(paths), 2, -1)
    over, other = ends[3].real, ends[:, :, ::-1]
    with np.errstate(all="ignore"):  # a step that leaves through the tip is cut short there
        ends = ends + (other - ends) * np.where(over > 0, over / (over - other[3].real), 0)
    ends = np.where((over.min(axis=1) < 0)[:, None], ends, np.nan)
    return ends[0], ends[1].real, ends[2].real
