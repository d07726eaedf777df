"""Tip relief. A tooth on a concave curve reaches into the path of its mate, and is cut back along that path."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import Rolling
from mechcad.gears.teeth.intrusions import Intrusions
from mechcad.gears.teeth.rows import spread
from mechcad.gears.teeth.sweep import Sweep
from mechcad.gears.teeth.tips import tips_of
from mechcad.gears.teeth.toothing import Toothing
from mechcad.geometry.jet import Array

_BLOCK = 128  # sides that are swept at once
_FLAT = 1e-4  # the bend, per module, that does not make a hollow
_HOLLOW_FIRST = 1.0  # modules of flank more that the tooth on the hollower curve will give up, to spare its mate


@dataclass(frozen=True, eq=False)
class _Threats:
    """To a wheel's sides in `rows`, from the mate's in `opposite`.

    The wheel must give way to the mate's roots. Where the two teeth clash, either may; `loss` is what that would
    cost each side of this wheel, and is infinite where it sees no clash.
    """

    rows: Array
    opposite: Array
    roots: Intrusions
    clashes: Intrusions
    loss: Array


def relieved(rolling: Rolling, form: ToothForm, first: Toothing, second: Toothing) -> tuple[Toothing, Toothing]:
    """Each wheel is cleared of its mate as generated, and so of whatever is left of that mate."""
    ours, theirs = _threats(rolling, form, first, second), _threats(rolling.swapped, form, second, first)
    return (
        _cut_back(first, ours, theirs, form.wheels[0].addendum, form.module),
        _cut_back(second, theirs, ours, form.wheels[1].addendum, form.module),
    )


def _threats(rolling: Rolling, form: ToothForm, own: Toothing, mate: Toothing) -> _Threats | None:
    """To the first wheel. Where both curves are convex there are none, since the rack has made room."""
    s, curve, module = own.flanks.s, own.pitch.curve, form.module
    if curve.closed and rolling.ends:  # the lap in which each tooth is first in full mesh with an open mate
        s = rolling.ends[0] + (s - rolling.ends[0]) % (curve.end - curve.start)
    opposite, reach = mate.facing(s, own.flanks.hand, form), 2 * module / np.tan(form.pressure_angle)
    around = spread(s - reach, s + reach)
    hollow = (np.minimum(rolling.first.bend(around), rolling.second.bend(around)) < -_FLAT / module).any(axis=1)
    rows = np.flatnonzero(hollow & (opposite >= 0))
    if not len(rows):
        return None
    tips, s, opposite = own.tips[rows], s[rows], opposite[rows]
    # The mate's corner rightly touches the flank where their contact begins, so the search stops short of there.
    floor = np.maximum(own.roots.start[rows], -mate.tips.working_end[opposite]) + 0.3 * module
    floor = np.minimum(floor, tips.action - 0.05 * module)
    by_roots, by_teeth = [], []
    for block in np.array_split(np.arange(len(rows)), 1 + len(rows) // _BLOCK):
        sweep = Sweep(rolling, form, s[block], mate.roots[opposite[block]], mate.tips[opposite[block]])
        by_roots.append(Intrusions.of(tips[block], floor[block], sweep.of_roots(), module))
        by_teeth.append(Intrusions.of(tips[block], floor[block], sweep.of_teeth(), module))
    roots, clashes = Intrusions.stacked(by_roots), Intrusions.stacked(by_teeth)
    spared = _HOLLOW_FIRST * module * (rolling.first.bend(s) > rolling.second.bend(s))
    loss = np.full(len(own.bulges), np.inf)
    loss[rows] = abs(tips.corners - tips.sides(np.minimum(clashes.lowest, tips.action))) + spared
    loss[rows[np.isinf(clashes.lowest)]] = np.inf
    return _Threats(rows, opposite, roots, clashes, loss)


def _cut_back(
    own: Toothing, threats: _Threats | None, mate: _Threats | None, addendum: float, module: float
) -> Toothing:
    if threats is None:
        return own
    cheaper = threats.loss[threats.rows] <= (mate.loss[threats.opposite] if mate else np.inf) + 0.01 * module
    intrusions = threats.roots.along_with(threats.clashes, cheaper)
    struck = np.isfinite(intrusions.lowest)
    if not struck.any():
        return own
    rows = threats.rows[struck]
    cuts = intrusions[struck].cuts(own.tips[rows], own.roots.start[rows], module)
    tips = tips_of(own.tips.sides.updated(rows, cuts.sides), own.roots.start, addendum, module)
    bulges = own.bulges.copy()
    bulges[rows] = cuts.bulges(tips.corners[rows])
    return Toothing(own.pitch, own.roots, tips, bulges)
